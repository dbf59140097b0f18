//! Turning values into the cells of one page.

use stepgraph_model::part21::tape::{Cursor, Item};
use stepgraph_model::{Result, limits};

use crate::page::{Cell, Records, RecordsView};

/// What has to be known to store a value from a tape.
pub trait Resolver {
    /// The node with this id, which the given slot refers to.
    fn reference(&mut self, id: u64, slot: usize) -> Option<u32>;

    fn raw_text(&mut self, raw: &[u8]) -> String;

    /// Appends one piece of a list's beginning to `tape`. False means that there are no more.
    fn piece(&mut self, _list: u32, _index: usize, _tape: &mut Vec<u8>) -> Result<bool> {
        Ok(false)
    }
}

/// Appends to the cells, words and text of a page.
pub struct CellWriter<'p>(pub &'p mut Records);

impl CellWriter<'_> {
    pub fn ensure_fits(&self) -> Result<()> {
        let page = &self.0;
        let most = (page.cells.len())
            .max(page.words.len())
            .max(page.text.len() / 4);
        match most < Cell::PAYLOAD_LIMIT {
            true => Ok(()),
            false => Err(limits::exceeded(Cell::PAYLOAD_LIMIT, "values in one page")),
        }
    }

    /// Keeps the buffers.
    pub fn clear(&mut self) {
        let page = &mut self.0;
        page.ids.clear();
        page.heads.clear();
        page.cells.clear();
        page.words.clear();
        page.text.clear();
    }

    #[inline]
    pub fn reserve(&mut self, count: usize) -> usize {
        let start = self.0.cells.len();
        self.0.cells.resize(start + count, 0);
        start
    }

    /// Makes room for `count` cells behind an opening one.
    #[inline]
    fn open(&mut self, opening: u32, count: usize) -> usize {
        let at = self.reserve(count + 1);
        self.0.cells[at] = Cell::Opening(opening).encode();
        at
    }

    #[inline]
    fn word(&mut self, word: u64) -> u32 {
        self.0.words.push(word);
        self.0.words.len() as u32 - 1
    }

    fn span(&mut self, text: &str) -> u32 {
        let start = self.0.text.len() as u64;
        self.0.text.push_str(text);
        self.word(start << 32 | self.0.text.len() as u64)
    }

    fn text(&mut self, text: &str) -> Cell {
        match Cell::short_text(self.0.text.len(), text.len()) {
            Some(cell) => {
                self.0.text.push_str(text);
                cell
            }
            None => Cell::Text(self.span(text)),
        }
    }

    fn utf8_span(&mut self, bytes: &[u8]) -> u32 {
        self.span(&String::from_utf8_lossy(bytes))
    }

    #[inline(always)]
    pub fn encode(
        &mut self,
        cursor: &mut Cursor<'_>,
        slot: usize,
        resolver: &mut impl Resolver,
    ) -> Cell {
        match cursor.item() {
            Item::Null | Item::Beginning(_) => Cell::Null,
            Item::Derived => Cell::Derived,
            Item::Integer(number) if (number as u64) < Cell::PAYLOAD_LIMIT as u64 => {
                Cell::Natural(number as u32)
            }
            Item::Integer(number) => Cell::Integer(self.word(number as u64)),
            Item::Real(number) => Cell::Real(self.word(number.to_bits())),
            Item::Text([]) => Cell::ShortText(0),
            Item::Text(bytes) => self.text(&String::from_utf8_lossy(bytes)),
            Item::RawText(raw) => self.text(&resolver.raw_text(raw)),
            Item::Enum(name) => Cell::Enum(name),
            Item::Binary(digits) => Cell::Binary(self.utf8_span(digits)),
            Item::External(name) => Cell::External(self.utf8_span(name)),
            Item::Ref(id) => match resolver.reference(id, slot) {
                Some(node) => Cell::Ref(node),
                None => Cell::Dangling(self.word(id)),
            },
            Item::List(length) => {
                Cell::List(self.encode_group(length, length, cursor, slot, resolver))
            }
            Item::Typed(name) => Cell::Typed(self.encode_group(name, 1, cursor, slot, resolver)),
        }
    }

    fn encode_group(
        &mut self,
        opening: u32,
        count: u32,
        cursor: &mut Cursor<'_>,
        slot: usize,
        resolver: &mut impl Resolver,
    ) -> u32 {
        let at = self.open(opening, count as usize);
        for member in 1..=count as usize {
            self.0.cells[at + member] = self.encode(cursor, slot, resolver).encode();
        }
        at as u32
    }

    /// Takes over a value of another page.
    pub fn copy(&mut self, page: &RecordsView, at: u32) -> Cell {
        match page.cell(at) {
            Cell::Integer(word) => Cell::Integer(self.word(page.word(word))),
            Cell::Real(word) => Cell::Real(self.word(page.word(word))),
            Cell::Dangling(word) => Cell::Dangling(self.word(page.word(word))),
            Cell::Text(word) => self.text(page.span(word)),
            Cell::ShortText(span) => self.text(page.text(Cell::short_span(span))),
            Cell::Binary(word) => Cell::Binary(self.span(page.span(word))),
            Cell::External(word) => Cell::External(self.span(page.span(word))),
            Cell::List(at) => Cell::List(self.copy_group(page, at, page.opening(at))),
            Cell::Typed(at) => Cell::Typed(self.copy_group(page, at, 1)),
            inline => inline,
        }
    }

    fn copy_group(&mut self, page: &RecordsView, from: u32, count: u32) -> u32 {
        let at = self.open(page.opening(from), count as usize);
        for member in 1..=count {
            self.0.cells[at + member as usize] = self.copy(page, from + member).encode();
        }
        at as u32
    }
}

/// About the bytes that a stored value would take on a tape.
pub fn weight(page: &RecordsView, at: u32) -> usize {
    let group = |at: u32, count: u32| (1..=count).map(|member| weight(page, at + member)).sum();
    5 + match page.cell(at) {
        Cell::Integer(_) | Cell::Real(_) => 4,
        Cell::ShortText(span) => Cell::short_span(span).len(),
        Cell::Text(word) | Cell::Binary(word) | Cell::External(word) => page.span(word).len(),
        Cell::List(at) => group(at, page.opening(at)),
        Cell::Typed(at) => group(at, 1),
        _ => 0,
    }
}
