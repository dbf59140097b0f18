//! Checks the records of an edit and flattens them. What passes can be exported and read back.

use stepgraph_model::limits::{self, NESTING, RECORD_BYTES, TOKEN_BYTES};
use stepgraph_model::part21::tape::{self, Item};
use stepgraph_model::part21::{Layout, Names, Part};
use stepgraph_model::schema::Schema;
use stepgraph_model::{Error, ErrorKind, Record, Result, Value};

use crate::read::{Node, Shape};

#[derive(Default)]
pub struct Encoded {
    pub shape: u32,
    pub tape: Vec<u8>,
    /// The ids referred to, in the order of the tape.
    pub references: Vec<u64>,
    /// The node of each of them.
    pub targets: Vec<Option<Node>>,
    /// The slots whose large values stay as they are stored. The tape has `$` for them.
    pub kept: Vec<usize>,
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

pub fn encode(
    mut records: Vec<Record>,
    old: Option<&Shape>,
    schema: &Schema,
    names: &mut Names,
) -> Result<Encoded> {
    records
        .iter_mut()
        .for_each(|record| record.entity.make_ascii_uppercase());
    records.sort_by(|a, b| a.entity.cmp(&b.entity));
    // An instance that came in a form which the schema disowns stays editable in that form.
    let kept = old.filter(|old| {
        let new = records
            .iter()
            .map(|record| (&record.entity, record.values.len()));
        new.eq(old.parts().iter().map(|part| (&part.name, part.count)))
    });
    if kept.is_none() {
        check_form(&records, schema)?;
    }
    let mut encoded = Encoded::default();
    let mut parts = Vec::new();
    for record in &records {
        parts.push(Part {
            name: name_number(&record.entity, false, names)?,
            count: record.values.len().try_into().unwrap_or(u32::MAX),
        });
        record
            .values
            .iter()
            .try_for_each(|value| encoded.push(value, 0, names))?;
    }
    encoded.shape = names.layout(Layout {
        complex: kept.map_or(parts.len() > 1, Shape::is_complex),
        section: old.map_or(0, Shape::section) as u32,
        parts,
    })?;
    Ok(encoded)
}

fn check_form(records: &[Record], schema: &Schema) -> Result<()> {
    if records.is_empty() {
        return Err(invalid("an instance needs at least one record".to_owned()));
    }
    if let Some(pair) = records
        .windows(2)
        .find(|pair| pair[0].entity == pair[1].entity)
    {
        return Err(invalid(format!(
            "{} is a part of the instance twice",
            pair[0].entity
        )));
    }
    for record in records {
        let Some(entity) = schema.entity_id(&record.entity) else {
            continue;
        };
        let slots = if records.len() > 1 {
            schema.own_slots(entity)
        } else {
            schema.slots(entity)
        };
        if slots.len() != record.values.len() {
            let declared: Vec<_> = slots
                .iter()
                .map(|&slot| schema.attribute_name(slot))
                .collect();
            return Err(invalid(format!(
                "{} is given {} values, but the schema declares {}: {}",
                record.entity,
                record.values.len(),
                slots.len(),
                declared.join(", ")
            )));
        }
    }
    Ok(())
}

fn is_word(text: &str) -> bool {
    let is_name_byte = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
    (1..TOKEN_BYTES).contains(&text.len()) && text.bytes().all(is_name_byte)
}

fn name_number(name: &str, is_enumeration: bool, names: &mut Names) -> Result<u32> {
    let bare = name
        .strip_prefix('!')
        .filter(|_| !is_enumeration)
        .unwrap_or(name);
    if !is_word(bare) || !bare.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        return Err(invalid(format!(
            "`{name}` is not a name that Part 21 can hold"
        )));
    }
    names.number(name.as_bytes())
}

fn is_external(name: &str) -> bool {
    let is_uri = |uri: &str| !uri.contains(['<', '>', '\r', '\n']);
    match name.split_at_checked(1) {
        Some(("<", rest)) => rest.strip_suffix('>').is_some_and(is_uri),
        Some(("@", rest)) => is_word(rest) && !rest.starts_with('-'),
        Some(("#", rest)) => {
            is_word(rest) && !rest.starts_with(|c: char| c == '-' || c.is_ascii_digit())
        }
        _ => false,
    }
}

fn is_binary(digits: &str) -> bool {
    (digits == "0" || (digits.len() > 1 && digits.starts_with(['0', '1', '2', '3'])))
        && digits
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F'))
}

impl Encoded {
    fn push(&mut self, value: &Value, depth: usize, names: &mut Names) -> Result<()> {
        let (item, inner): (_, &[Value]) = match value {
            Value::Null => (Item::Null, &[]),
            Value::Derived => (Item::Derived, &[]),
            Value::Integer(number) => (Item::Integer(*number), &[]),
            Value::Real(number) => (Item::Real(*number), &[]),
            Value::Text(text) => (Item::Text(text.as_bytes()), &[]),
            Value::Enum(item) => (Item::Enum(name_number(item, true, names)?), &[]),
            Value::Binary(digits) if is_binary(digits) => (Item::Binary(digits.as_bytes()), &[]),
            Value::External(name) if is_external(name) => (Item::External(name.as_bytes()), &[]),
            Value::Ref(id) => {
                self.references.push(id.get());
                (Item::Ref(id.get()), &[])
            }
            Value::List(_) | Value::Typed(..) if depth == NESTING => {
                return Err(limits::exceeded(NESTING, "levels of nesting"));
            }
            Value::List(members) => (Item::List(members.len() as u32), members),
            Value::Typed(name, inner) => (
                Item::Typed(name_number(name, false, names)?),
                std::slice::from_ref(inner),
            ),
            _ => {
                return Err(invalid(format!(
                    "{value} is not a value that Part 21 can hold"
                )));
            }
        };
        tape::push(&mut self.tape, item);
        if self.tape.len() > RECORD_BYTES {
            return Err(limits::exceeded(RECORD_BYTES, "bytes in one instance"));
        }
        inner
            .iter()
            .try_for_each(|member| self.push(member, depth + 1, names))
    }
}
