//! Forms that an import reads and keeps, but that the syntax of Part 21 lacks. No edit adds one.

use stepgraph_model::{Error, ErrorKind, Record, Result, Value};

use crate::read::LazyInstance;

/// What is written, and why it cannot be.
type Fault = (String, &'static str);

/// What `old` came with may stay, so that every instance of a real file can be edited.
pub fn check(records: &[Record], old: Option<LazyInstance<'_>>) -> Result<()> {
    let mut new = faults(records);
    if let Some(old) = old.filter(|_| !new.is_empty()) {
        let kept = faults(&old.records_with(|slot| old.to_value(slot))?);
        new.retain(|fault| !kept.contains(fault));
    }
    new.first().map_or(Ok(()), |(written, cause)| {
        let message = format!("Part 21 cannot hold `{written}`: {cause}");
        Err(Error::new(ErrorKind::Invalid, message))
    })
}

fn faults(records: &[Record]) -> Vec<Fault> {
    let mut found: Vec<_> = records
        .iter()
        .filter_map(|it| of_name(&it.entity))
        .collect();
    let mut open: Vec<_> = records.iter().map(|record| record.values.iter()).collect();
    while let Some(values) = open.last_mut() {
        match values.next() {
            None => drop(open.pop()),
            Some(Value::List(members)) => open.push(members.iter()),
            Some(Value::Typed(name, inner)) => {
                found.extend(of_name(name));
                open.push(std::slice::from_ref(&**inner).iter());
            }
            Some(Value::Enum(item)) => found.extend(of_name(item)),
            Some(Value::Real(real)) if real.is_nan() => {
                found.push((real.to_string(), "it has no way to write that"))
            }
            Some(Value::External(name)) => {
                found.extend(of_external(name).map(|cause| (name.clone(), cause)))
            }
            Some(_) => {}
        }
    }
    found
}

fn of_name(name: &str) -> Option<Fault> {
    let cause = "a name has only letters, digits and underscores";
    name.contains('-')
        .then(|| (name.to_ascii_uppercase(), cause))
}

fn of_external(name: &str) -> Option<&'static str> {
    let is_in_name = |byte: &u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_');
    let is_whole = match name.as_bytes() {
        [b'<', ..] => {
            return Some("an address stands in the REFERENCE section, not in an instance");
        }
        [_, number @ ..] if number.first().is_some_and(u8::is_ascii_digit) => {
            number.iter().all(u8::is_ascii_digit)
        }
        word => word.iter().skip(1).all(is_in_name),
    };
    (!is_whole).then_some("after its sign comes a number, or a name in capitals")
}
