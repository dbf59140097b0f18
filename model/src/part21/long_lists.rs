//! Reading a list of millions of members a piece at a time.
//!
//! A statement is scanned anew until the window holds all of it. So that it need not hold a whole
//! mesh, the members that are complete are set aside, and their text is cut out of the window.

use std::ops::Range;

use super::tape::{self, Cursor, Item};
use crate::Result;
use crate::limits::{self, LIST_BYTES, LIST_MEMBERS};

const SHORTEST_PIECE: usize = 64 << 10;

/// The tape of consecutive members of a list.
pub struct Piece {
    /// Counts the long lists of a file from 0.
    pub list: u32,
    pub tape: Vec<u8>,
}

/// An instance's tape with the pieces of its lists put back. `pieces` gives all of one list's.
pub fn rejoin(tape: &[u8], mut pieces: impl FnMut(u32) -> Result<Vec<u8>>) -> Result<Vec<u8>> {
    let (mut whole, mut cursor) = (Vec::new(), Cursor(tape));
    while !cursor.0.is_empty() {
        let item = cursor.item();
        if let Item::Beginning(list) = item
            && let Item::List(mut length) = cursor.item()
        {
            let beginning = pieces(list)?;
            let mut members = Cursor(&beginning);
            while !members.0.is_empty() {
                members.value();
                length += 1;
            }
            tape::push(&mut whole, Item::List(length));
            whole.extend_from_slice(&beginning);
        } else {
            tape::push(&mut whole, item);
        }
    }
    Ok(whole)
}

/// The members of an attribute's list that were complete, with their commas, when the window ended.
pub struct Stretch {
    pub members: u32,
    pub text: Range<usize>,
    pub tape: Range<usize>,
    pub remarks: Range<usize>,
}

#[derive(Default)]
pub struct LongLists {
    /// Those of the current statement.
    begun: Vec<Begun>,
    count: u32,
    pub unfinished: Option<Stretch>,
}

struct Begun {
    number: u32,
    /// Where its remaining members start, counted from the start of the statement.
    offset: usize,
    members: usize,
    bytes: usize,
}

impl LongLists {
    /// The number of the list whose members start at `offset`, if some of them were set aside.
    #[inline(always)]
    pub fn begun_at(&self, offset: usize) -> Option<u32> {
        let list = self.begun.iter().find(|list| list.offset == offset)?;
        Some(list.number)
    }

    #[inline(always)]
    pub fn end_statement(&mut self) {
        self.begun.clear();
    }

    /// The unfinished stretch, if setting it aside pays for scanning again all that is before it.
    pub fn take_stretch(&mut self, statement: usize) -> Option<Stretch> {
        let stretch = self.unfinished.take()?;
        let before = stretch.text.start - statement;
        (stretch.text.len() >= before.max(SHORTEST_PIECE)).then_some(stretch)
    }

    /// Counts the stretch towards the limits, and gives the number of its list.
    pub fn set_aside(&mut self, stretch: &Stretch, statement: usize) -> Result<u32> {
        let offset = stretch.text.start - statement;
        let mut list = self
            .begun
            .pop_if(|list| list.offset == offset)
            .unwrap_or_else(|| {
                self.count += 1;
                Begun {
                    number: self.count - 1,
                    offset,
                    members: 0,
                    bytes: 0,
                }
            });
        list.members += stretch.members as usize;
        list.bytes += stretch.text.len();
        if list.members > LIST_MEMBERS {
            return Err(limits::exceeded(LIST_MEMBERS, "members in one list"));
        } else if list.bytes > LIST_BYTES {
            return Err(limits::exceeded(LIST_BYTES, "bytes in one list"));
        }
        let number = list.number;
        self.begun.push(list);
        Ok(number)
    }
}
