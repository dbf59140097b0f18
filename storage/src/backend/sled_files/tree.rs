//! Looking keys up in sled's tree, as one page table has it.

use std::io;

use rustc_hash::FxHashMap;

use super::cursor::malformed;
use super::node::{Files, Node, ROOTS_PAGE, Span, Target};
use super::table::{Offsets, Scrutiny, Table, Tip};
use crate::backend::chunks;
use crate::page::{Bytes, PageRef};

/// Far more than levels and steps to the right add up to. Damage could make a circle.
pub const MOST_STEPS: usize = 10_000;
/// Covers some gigabytes of values, in about 20 MB.
const MOST_NODES: usize = 32 << 10;

pub struct Tree {
    pub table: Table,
    root: Option<u64>,
    nodes: FxHashMap<u64, Node>,
}

pub enum Lookup {
    Found(Option<Span>),
    Needs(UnreadNode),
}

/// Where a node lies, so that a thread can read it while others use the tree.
pub struct UnreadNode {
    page: u64,
    offsets: Offsets,
    tip: Tip,
}

impl Tree {
    pub fn new(table: Table) -> Self {
        Self {
            table,
            root: None,
            nodes: FxHashMap::default(),
        }
    }

    pub fn advance(&mut self, files: &Files, scrutiny: Scrutiny) -> io::Result<()> {
        self.root = None;
        (self.table).advance(&files.log, scrutiny, &mut |page| {
            drop(self.nodes.remove(&page))
        })
    }

    pub fn advance_nearby(&mut self, files: &Files) -> io::Result<()> {
        self.root = None;
        (self.table).advance_nearby(&files.log, &mut |page| drop(self.nodes.remove(&page)))
    }

    pub fn read(&mut self, files: &Files, page: &PageRef) -> io::Result<Bytes> {
        let span = |key: chunks::Key| self.find(files, &key)?.ok_or_else(malformed);
        let spans = chunks::keys(page)
            .map(span)
            .collect::<io::Result<Vec<_>>>()?;
        super::assemble(files, page, &spans)
    }

    pub fn find(&mut self, files: &Files, key: &[u8]) -> io::Result<Option<Span>> {
        for _ in 0..MOST_STEPS {
            match self.look_up(files, key)? {
                Lookup::Found(span) => return Ok(span),
                Lookup::Needs(unread) => self.keep(&unread, unread.parse(files)?),
            }
        }
        Err(malformed())
    }

    /// Goes as far as the nodes that have been read lead.
    pub fn look_up(&mut self, files: &Files, key: &[u8]) -> io::Result<Lookup> {
        let mut page = self.root(files)?;
        for _ in 0..MOST_STEPS {
            let Some(node) = self.nodes.get(&page) else {
                let (offsets, tip) = (self.table.offsets(page)?, self.table.tip);
                return Ok(Lookup::Needs(UnreadNode { page, offsets, tip }));
            };
            match node.find(key) {
                Some(Target::Page(next)) => page = next,
                Some(Target::Value(span)) => return Ok(Lookup::Found(Some(span))),
                None => return Ok(Lookup::Found(None)),
            }
        }
        Err(malformed())
    }

    /// Drops a node that was read by a table which has advanced since.
    pub fn keep(&mut self, place: &UnreadNode, node: Node) {
        if self.nodes.len() == MOST_NODES {
            self.nodes.clear();
        }
        if place.tip == self.table.tip {
            self.nodes.insert(place.page, node);
        }
    }

    fn root(&mut self, files: &Files) -> io::Result<u64> {
        if let Some(root) = self.root {
            return Ok(root);
        }
        let offset = *self
            .table
            .offsets(ROOTS_PAGE)?
            .first()
            .ok_or_else(malformed)?;
        let root = files.parse(ROOTS_PAGE, offset, |content| content.root())?;
        Ok(*self.root.insert(root))
    }
}

impl UnreadNode {
    pub fn parse(&self, files: &Files) -> io::Result<Node> {
        let (&first, amendments) = self.offsets.split_first().ok_or_else(malformed)?;
        let mut node = files.parse(self.page, first, Node::parse)?;
        for &offset in amendments {
            files.parse(self.page, offset, |content| node.amend(content))?;
        }
        Ok(node)
    }
}
