//! Writing one large value as blocks, each of which goes to the sink as soon as it is full.

use stepgraph_model::Result;
use stepgraph_model::part21::tape::{Cursor, Item};

use super::cells::{CellWriter, Resolver};
use crate::page::{Block, Cell, LargeValue, PageRef, PageType, RecordsView};
use crate::pager::Sink;
use crate::tree;

const BLOCK_BYTES: usize = 256 << 10;

pub struct LargeWriter<'s, S> {
    sink: &'s mut S,
    block: Block,
    /// The cells of the block's members, which go behind all that lies inside them.
    members: Vec<u32>,
    written_members: u32,
    pages: Vec<PageRef>,
    has_references: bool,
}

impl<'s, S: Sink> LargeWriter<'s, S> {
    pub fn new(sink: &'s mut S) -> Self {
        Self {
            sink,
            block: Block::default(),
            members: Vec::new(),
            written_members: 0,
            pages: Vec::new(),
            has_references: false,
        }
    }

    /// Writes the value that is all of `tape`.
    pub fn encode(
        mut self,
        tape: &[u8],
        slot: usize,
        resolver: &mut impl Resolver,
    ) -> Result<LargeValue> {
        let mut cursor = Cursor(tape);
        let mut first = cursor.item();
        if let Item::Beginning(list) = first {
            let (mut piece, mut index) = (Vec::new(), 0);
            while resolver.piece(list, index, &mut piece)? {
                self.encode_all(&piece, slot, resolver)?;
                piece.clear();
                index += 1;
            }
            first = cursor.item();
        }
        let is_list = matches!(first, Item::List(_));
        self.encode_all(if is_list { cursor.0 } else { tape }, slot, resolver)?;
        self.finish(is_list)
    }

    /// Moves a value out of an older page.
    pub fn copy(mut self, page: &RecordsView, at: u32) -> Result<LargeValue> {
        let members = match page.cell(at) {
            Cell::List(list) => Some(list + 1..list + 1 + page.opening(list)),
            _ => None,
        };
        for member in members.clone().unwrap_or(at..at + 1) {
            let cell = CellWriter(&mut self.block.values).copy(page, member);
            self.add(cell)?;
        }
        self.finish(members.is_some())
    }

    fn encode_all(&mut self, tape: &[u8], slot: usize, resolver: &mut impl Resolver) -> Result<()> {
        let mut cursor = Cursor(tape);
        while !cursor.0.is_empty() {
            let cell = CellWriter(&mut self.block.values).encode(&mut cursor, slot, resolver);
            self.add(cell)?;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, member: Cell) -> Result<()> {
        self.members.push(member.encode());
        match self.block.size_hint() + 4 * self.members.len() < BLOCK_BYTES {
            true => Ok(()),
            false => self.close_block(),
        }
    }

    fn close_block(&mut self) -> Result<()> {
        let (first, cells) = (self.written_members, &mut self.block.values.cells);
        self.block.start = cells.len() as u32;
        self.written_members += self.members.len() as u32;
        cells.append(&mut self.members);
        self.has_references |= cells.iter().any(|&cell| Cell::as_ref(cell).is_some());
        CellWriter(&mut self.block.values).ensure_fits()?;
        self.pages.push(self.sink.write(0, first, &self.block)?);
        CellWriter(&mut self.block.values).clear();
        Ok(())
    }

    fn finish(mut self, is_list: bool) -> Result<LargeValue> {
        if !self.members.is_empty() {
            self.close_block()?;
        }
        let blocks = tree::build(self.sink, self.pages)?;
        Ok(LargeValue {
            owner: 0,
            members: is_list.then_some(self.written_members),
            has_references: self.has_references,
            blocks: blocks.ok_or_else(|| crate::damaged("a large value has no content"))?,
        })
    }
}
