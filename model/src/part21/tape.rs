//! Values flattened to bytes in reading order: the form in which an import moves instances
//! between threads and through its spill file. It is never stored in a database.

use super::{Names, TextDecoder};
use crate::warning::{Origin, Warnings};
use crate::{InstanceId, Record, Value};

const NULL: u8 = 0;
const DERIVED: u8 = 1;
const INTEGER: u8 = 2;
const REAL: u8 = 3;
const TEXT: u8 = 4;
const RAW_TEXT: u8 = 5;
const ENUM: u8 = 6;
const BINARY: u8 = 7;
const REF: u8 = 8;
const SHORT_REF: u8 = 9;
const LIST: u8 = 10;
const TYPED: u8 = 11;
const EXTERNAL: u8 = 12;
const EMPTY_TEXT: u8 = 13;
const SHORT_INTEGER: u8 = 14;
const BEGINNING: u8 = 15;

/// One step along a tape. Names are indexes into [`Names`].
#[derive(Clone, Copy)]
pub enum Item<'t> {
    Null,
    Derived,
    Integer(i64),
    Real(f64),
    /// UTF-8.
    Text(&'t [u8]),
    /// A string as written, whose code page is known only at the end of the file.
    RawText(&'t [u8]),
    Enum(u32),
    Binary(&'t [u8]),
    Ref(u64),
    /// This many values follow.
    List(u32),
    /// One value follows.
    Typed(u32),
    External(&'t [u8]),
    /// A list follows, whose first members are in the [`Piece`](super::Piece)s of this number.
    Beginning(u32),
}

#[inline(always)]
pub fn push(tape: &mut Vec<u8>, item: Item<'_>) {
    #[inline(always)]
    fn small(tape: &mut Vec<u8>, tag: u8, number: u32) {
        let [a, b, c, d] = number.to_le_bytes();
        tape.extend_from_slice(&[tag, a, b, c, d]);
    }
    #[inline(always)]
    fn large(tape: &mut Vec<u8>, tag: u8, number: u64) {
        let [a, b, c, d, e, f, g, h] = number.to_le_bytes();
        tape.extend_from_slice(&[tag, a, b, c, d, e, f, g, h]);
    }
    fn counted(tape: &mut Vec<u8>, tag: u8, bytes: &[u8]) {
        small(tape, tag, bytes.len() as u32);
        tape.extend_from_slice(bytes);
    }
    match item {
        Item::Null => tape.push(NULL),
        Item::Derived => tape.push(DERIVED),
        Item::Integer(number) => match u32::try_from(number) {
            Ok(number) => small(tape, SHORT_INTEGER, number),
            Err(_) => large(tape, INTEGER, number as u64),
        },
        Item::Real(number) => large(tape, REAL, number.to_bits()),
        Item::Text([]) => tape.push(EMPTY_TEXT),
        Item::Text(bytes) => counted(tape, TEXT, bytes),
        Item::RawText(bytes) => counted(tape, RAW_TEXT, bytes),
        Item::Enum(name) => small(tape, ENUM, name),
        Item::Binary(bytes) => counted(tape, BINARY, bytes),
        Item::Ref(id) => match u32::try_from(id) {
            Ok(id) => small(tape, SHORT_REF, id),
            Err(_) => large(tape, REF, id),
        },
        Item::List(length) => small(tape, LIST, length),
        Item::Typed(name) => small(tape, TYPED, name),
        Item::External(bytes) => counted(tape, EXTERNAL, bytes),
        Item::Beginning(list) => small(tape, BEGINNING, list),
    }
}

/// Sets the length of the list that was pushed when the tape was `at` bytes long.
#[inline]
pub(crate) fn close_list(tape: &mut [u8], at: usize, length: u32) {
    tape[at + 1..at + 5].copy_from_slice(&length.to_le_bytes());
}

/// Reads a tape that [`push`] wrote.
pub struct Cursor<'t>(pub &'t [u8]);

impl<'t> Cursor<'t> {
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> [u8; N] {
        let (head, rest) = self.0.split_first_chunk().unwrap_or((&[0; N], &[]));
        self.0 = rest;
        *head
    }

    #[inline(always)]
    fn small(&mut self) -> u32 {
        u32::from_le_bytes(self.take())
    }

    fn counted(&mut self) -> &'t [u8] {
        let length = self.small() as usize;
        self.0.split_off(..length).unwrap_or_default()
    }

    #[inline(always)]
    pub fn item(&mut self) -> Item<'t> {
        match self.take::<1>()[0] {
            DERIVED => Item::Derived,
            INTEGER => Item::Integer(i64::from_le_bytes(self.take())),
            SHORT_INTEGER => Item::Integer(self.small().into()),
            REAL => Item::Real(f64::from_le_bytes(self.take())),
            EMPTY_TEXT => Item::Text(&[]),
            TEXT => Item::Text(self.counted()),
            RAW_TEXT => Item::RawText(self.counted()),
            ENUM => Item::Enum(self.small()),
            BINARY => Item::Binary(self.counted()),
            REF => Item::Ref(u64::from_le_bytes(self.take())),
            SHORT_REF => Item::Ref(self.small().into()),
            LIST => Item::List(self.small()),
            TYPED => Item::Typed(self.small()),
            EXTERNAL => Item::External(self.counted()),
            BEGINNING => Item::Beginning(self.small()),
            _ => Item::Null,
        }
    }

    #[inline(always)]
    pub fn is_at_beginning(&self) -> bool {
        self.0.first() == Some(&BEGINNING)
    }

    /// Takes one value with all that is inside it.
    pub fn value(&mut self) -> &'t [u8] {
        let (whole, mut pending) = (self.0, 1);
        while pending > 0 {
            match self.item() {
                Item::List(length) => pending += length as usize,
                Item::Typed(_) | Item::Beginning(_) => pending += 1,
                _ => {}
            }
            pending -= 1;
        }
        &whole[..whole.len() - self.0.len()]
    }
}

/// Turns tapes into owned values, for the few instances that a message or the header needs.
pub struct Unpacker<'a> {
    pub names: &'a Names,
    pub text: &'a TextDecoder,
    pub warnings: &'a mut Warnings,
    pub origin: Origin,
}

impl Unpacker<'_> {
    pub fn records(&mut self, layout: u32, tape: &[u8]) -> Vec<Record> {
        let (mut cursor, names) = (Cursor(tape), self.names);
        let parts = names.layouts()[layout as usize].parts.iter();
        parts
            .map(|part| Record::new(names.name(part.name), self.values(&mut cursor, part.count)))
            .collect()
    }

    pub fn values(&mut self, cursor: &mut Cursor<'_>, count: u32) -> Vec<Value> {
        (0..count).map(|_| self.value(cursor)).collect()
    }

    pub fn value(&mut self, cursor: &mut Cursor<'_>) -> Value {
        let owned = |bytes| String::from_utf8_lossy(bytes).into_owned();
        match cursor.item() {
            Item::Null => Value::Null,
            Item::Derived => Value::Derived,
            Item::Integer(number) => Value::Integer(number),
            Item::Real(number) => Value::Real(number),
            Item::Text(bytes) => Value::Text(owned(bytes)),
            Item::RawText(raw) => Value::Text(self.text.decode(raw, self.origin, self.warnings)),
            Item::Enum(name) => Value::Enum(self.names.name(name).to_owned()),
            Item::Binary(bytes) => Value::Binary(owned(bytes)),
            Item::Ref(id) => Value::Ref(InstanceId::new(id)),
            Item::List(length) => Value::List(self.values(cursor, length)),
            Item::Typed(name) => Value::Typed(
                self.names.name(name).to_owned(),
                Box::new(self.value(cursor)),
            ),
            Item::External(bytes) => Value::External(owned(bytes)),
            // Callers rejoin a tape that may have one.
            Item::Beginning(_) => self.value(cursor),
        }
    }
}
