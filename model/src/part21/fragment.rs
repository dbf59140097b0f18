//! Pieces of Part 21 on their own, as typed at a prompt.

use std::str::FromStr;

use super::Names;
use super::charset::Evidence;
use super::scanner::{Scan, Scanner, Stop};
use super::tape::{Cursor, Unpacker};
use crate::warning::{Origin, Warnings};
use crate::{BuildError, BuildLocation, Error, ErrorKind, Location, Record, Result, Value};

/// Reads one value, such as `'text'`, `(#1,#2)` or `.T.`.
impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let scan = |scanner: &mut Scanner<'_>| scanner.value(0).and_then(|()| scanner.expect(b';'));
        parse(text, scan, |unpacker, (), tape| {
            unpacker.value(&mut Cursor(tape))
        })
    }
}

impl Record {
    /// Reads what follows `#12=` in a file: `PRODUCT('a',...)`, or `(A() B())` for a complex instance.
    pub fn parse_instance(text: &str) -> Result<Vec<Self>> {
        parse(
            text,
            |scanner| scanner.instance_body(0),
            |unpacker, layout, tape| unpacker.records(layout, tape),
        )
    }
}

fn parse<S, T>(
    text: &str,
    scan: impl FnOnce(&mut Scanner<'_>) -> Scan<S>,
    unpack: impl FnOnce(&mut Unpacker<'_>, S, &[u8]) -> T,
) -> Result<T> {
    let text = text.trim_end().trim_end_matches(';');
    let ended = format!("{};", text.replace(['\r', '\n'], " "));
    let (mut tape, mut names, mut remarks) = (Vec::new(), Names::default(), Vec::new());
    let mut scanner = Scanner {
        bytes: ended.as_bytes(),
        at: 0,
        tape: &mut tape,
        names: &mut names,
        remarks: &mut remarks,
        long_lists: &mut Default::default(),
    };
    let outcome = scan(&mut scanner).and_then(|scanned| match scanner.at == ended.len() {
        true => Ok(scanned),
        false => Err(scanner.unexpected("the end")),
    });
    let scanned = outcome.map_err(|stop| match stop {
        Stop::Fault(fault) if fault.1.start < text.len() => {
            fault.0.at(Location::in_text(text, fault.1))
        }
        _ => Error::new(
            ErrorKind::Syntax,
            "the text ends too early: a value, `'` or `)` is missing",
        )
        .at(Location::in_text(text, text.len()..text.len())),
    })?;
    let warnings = &mut Warnings::default();
    let mut unpacker = Unpacker {
        names: &names,
        text: &Evidence::default().conclude(None, warnings),
        warnings,
        origin: Origin::default(),
    };
    Ok(unpack(&mut unpacker, scanned, &tape))
}
