use stepgraph_model::part21::tape::{Cursor, Item};
use stepgraph_model::{Result, limits};

use super::{Cell, RecordHead, Records, RecordsView};

/// Fills a [`Records`] page, one instance after another.
#[derive(Default)]
pub struct RecordsBuilder(Records);

/// What the builder needs to know to store a value from a tape.
pub trait Resolver {
    /// The node with this id, which the given slot refers to.
    fn reference(&mut self, id: u64, slot: usize) -> Option<u32>;

    fn raw_text(&mut self, raw: &[u8]) -> String;
}

impl RecordsBuilder {
    pub fn len(&self) -> usize {
        self.0.heads.len()
    }

    pub fn push(
        &mut self,
        id: u64,
        shape: u32,
        count: usize,
        tape: &[u8],
        resolver: &mut impl Resolver,
    ) {
        let start = self.begin(id, shape, count);
        let mut cursor = Cursor(tape);
        for slot in 0..count {
            self.0.cells[start + slot] = self.encode(&mut cursor, slot, resolver).encode();
        }
    }

    /// Takes over the instance at `index` of an older page.
    pub fn copy(&mut self, page: &RecordsView, index: usize) -> Result<()> {
        let head = page
            .head(index)
            .ok_or_else(|| crate::damaged("a page is too short"))?;
        let count = head.width.to_native().into();
        let start = self.begin(page.id(index), head.shape.to_native().into(), count);
        self.copy_cells(page, head.start.to_native(), start, count);
        Ok(())
    }

    /// Hands the page to `store` and starts the next in the same buffers.
    pub fn finish<T>(&mut self, store: impl FnOnce(&Records) -> Result<T>) -> Result<T> {
        let page = &mut self.0;
        let most = page
            .cells
            .len()
            .max(page.words.len())
            .max(page.text.len() / 4);
        if most >= Cell::PAYLOAD_LIMIT {
            return Err(limits::exceeded(
                Cell::PAYLOAD_LIMIT,
                "values in 1024 neighbouring instances",
            ));
        }
        page.first_id = page.ids.first().copied().unwrap_or(0);
        if page
            .ids
            .last()
            .is_some_and(|last| last - page.first_id == page.ids.len() as u64 - 1)
        {
            page.ids.clear();
        }
        let stored = store(page);
        page.ids.clear();
        page.heads.clear();
        page.cells.clear();
        page.words.clear();
        page.text.clear();
        stored
    }

    #[inline]
    fn begin(&mut self, id: u64, shape: u32, count: usize) -> usize {
        let start = self.reserve(count);
        self.0.ids.push(id);
        self.0.heads.push(RecordHead {
            shape: shape as u16,
            width: count as u16,
            start: start as u32,
        });
        start
    }

    #[inline]
    fn reserve(&mut self, count: usize) -> usize {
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
    fn encode(
        &mut self,
        cursor: &mut Cursor<'_>,
        slot: usize,
        resolver: &mut impl Resolver,
    ) -> Cell {
        match cursor.item() {
            Item::Null => Cell::Null,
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

    fn copy_cells(&mut self, page: &RecordsView, from: u32, to: usize, count: usize) {
        for offset in 0..count {
            let cell = match page.cell(from + offset as u32) {
                Cell::Integer(word) => Cell::Integer(self.word(page.word(word))),
                Cell::Real(word) => Cell::Real(self.word(page.word(word))),
                Cell::Dangling(word) => Cell::Dangling(self.word(page.word(word))),
                Cell::Text(word) => self.text(page.span(word)),
                Cell::ShortText(span) => self.text(page.text(Cell::short_span(span))),
                Cell::Binary(word) => Cell::Binary(self.span(page.span(word))),
                Cell::External(word) => Cell::External(self.span(page.span(word))),
                Cell::List(at) => Cell::List(self.copy_group(page, at, page.opening(at) as usize)),
                Cell::Typed(at) => Cell::Typed(self.copy_group(page, at, 1)),
                inline => inline,
            };
            self.0.cells[to + offset] = cell.encode();
        }
    }

    fn copy_group(&mut self, page: &RecordsView, from: u32, count: usize) -> u32 {
        let at = self.open(page.opening(from), count);
        self.copy_cells(page, from + 1, at + 1, count);
        at as u32
    }
}
