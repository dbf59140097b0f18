//! Filling a page of records, one instance after another, with its large values kept apart.

use stepgraph_model::Result;
use stepgraph_model::part21::tape::Cursor;

use super::cells::{self, CellWriter, Resolver};
use super::large::LargeWriter;
use crate::page::{Cell, LargeValue, PageRef, PageType, RecordHead, RecordsView, RecordsWithLarge};
use crate::pager::Sink;

/// A value that takes more on a tape is large.
const SMALL_BYTES: usize = 8 << 10;
/// The same, once the page has [`FULL_BYTES`]. That bounds what an edit rewrites. A page of its
/// own costs about 500 bytes, so it would not pay for a shorter value.
const TINY_BYTES: usize = 2 << 10;
const FULL_BYTES: usize = 256 << 10;

#[derive(Default)]
pub struct RecordsBuilder(RecordsWithLarge);

impl RecordsBuilder {
    pub fn len(&self) -> usize {
        self.0.records.heads.len()
    }

    #[inline]
    pub fn push(
        &mut self,
        (id, shape, count): (u64, u32, usize),
        tape: &[u8],
        resolver: &mut impl Resolver,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let (start, mut cursor) = (self.begin(id, shape, count), Cursor(tape));
        for slot in 0..count {
            let cell = match self.take_large(&mut cursor) {
                Some(value) => self.note(LargeWriter::new(sink).encode(value, slot, resolver)?),
                None => self.cells().encode(&mut cursor, slot, resolver),
            };
            self.0.records.cells[start + slot] = cell.encode();
        }
        Ok(())
    }

    /// Puts a stored large value into a slot of the last instance.
    pub fn keep(&mut self, slot: usize, large: LargeValue) {
        let start = self.0.records.heads.last().map_or(0, |head| head.start);
        self.0.records.cells[start as usize + slot] = self.note(large).encode();
    }

    /// Takes over the instance at `index` of an older page. One of format version 1 has even
    /// its large values within.
    pub fn copy(&mut self, page: &RecordsView, index: usize, sink: &mut impl Sink) -> Result<()> {
        let too_short = || crate::damaged("a page is too short");
        let head = page.head(index).ok_or_else(too_short)?;
        let count = head.width.to_native().into();
        let start = self.begin(page.id(index), head.shape.to_native().into(), count);
        for (slot, at) in (head.start.to_native()..).take(count).enumerate() {
            let cell = match page.cell(at) {
                Cell::Large(large) => self.note(
                    page.large()
                        .get(large as usize)
                        .ok_or_else(too_short)?
                        .stored,
                ),
                _ if cells::weight(page, at) > self.room() => {
                    self.note(LargeWriter::new(sink).copy(page, at)?)
                }
                _ => self.cells().copy(page, at),
            };
            self.0.records.cells[start + slot] = cell.encode();
        }
        Ok(())
    }

    /// Writes the page and starts the next in the same buffers.
    pub fn finish(&mut self, number: u32, sink: &mut impl Sink) -> Result<PageRef> {
        self.cells().ensure_fits()?;
        let page = &mut self.0.records;
        page.first_id = page.ids.first().copied().unwrap_or(0);
        if (page.ids.last()).is_some_and(|last| last - page.first_id == page.ids.len() as u64 - 1) {
            page.ids.clear();
        }
        let written = match self.0.large.is_empty() {
            true => sink.write(page.first_id, number, page),
            false => sink.write(page.first_id, number, &self.0),
        };
        self.cells().clear();
        self.0.large.clear();
        written
    }

    #[inline(always)]
    fn cells(&mut self) -> CellWriter<'_> {
        CellWriter(&mut self.0.records)
    }

    #[inline]
    fn begin(&mut self, id: u64, shape: u32, count: usize) -> usize {
        let start = self.cells().reserve(count);
        self.0.records.ids.push(id);
        self.0.records.heads.push(RecordHead {
            shape: shape as u16,
            width: count as u16,
            start: start as u32,
        });
        start
    }

    /// The weight up to which the next value stays in the page.
    fn room(&self) -> usize {
        match self.0.size_hint() < FULL_BYTES {
            true => SMALL_BYTES,
            false => TINY_BYTES,
        }
    }

    /// Takes the next value off the tape if it is large.
    #[inline(always)]
    fn take_large<'t>(&self, cursor: &mut Cursor<'t>) -> Option<&'t [u8]> {
        if cursor.0.len() <= TINY_BYTES && !cursor.is_at_beginning() {
            return None;
        }
        let mut after = Cursor(cursor.0);
        let value = after.value();
        let is_large = value.len() > self.room() || cursor.is_at_beginning();
        is_large.then(|| *cursor = after).map(|()| value)
    }

    fn note(&mut self, large: LargeValue) -> Cell {
        let owner = self.len() as u32 - 1;
        self.0.large.push(LargeValue { owner, ..large });
        Cell::Large(self.0.large.len() as u32 - 1)
    }
}
