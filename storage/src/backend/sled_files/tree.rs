//! Looking keys up in sled's tree, as one page table has it.

use std::collections::hash_map::Entry;
use std::io;

use rustc_hash::FxHashMap;

use super::cursor::malformed;
use super::node::{Files, Node, ROOTS_PAGE, Span, Target};
use super::table::{Scrutiny, Table};
use crate::backend::chunks;
use crate::page::{Bytes, PageRef};

/// Far more than levels and steps to the right add up to. Damage could make a circle.
const MOST_STEPS: usize = 10_000;
/// Covers some gigabytes of values, in about 20 MB.
const MOST_NODES: usize = 32 << 10;

pub struct Tree {
    pub table: Table,
    root: Option<u64>,
    nodes: FxHashMap<u64, Node>,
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
        super::assemble(files, page, &self.spans(files, page)?)
    }

    /// Where the chunks of `page` lie.
    pub fn spans(&mut self, files: &Files, page: &PageRef) -> io::Result<Vec<Span>> {
        let span = |key: chunks::Key| self.find(files, &key)?.ok_or_else(malformed);
        chunks::keys(page).map(span).collect()
    }

    pub fn find(&mut self, files: &Files, key: &[u8]) -> io::Result<Option<Span>> {
        let mut page = self.root(files)?;
        for _ in 0..MOST_STEPS {
            match self.node(files, page)?.find(key) {
                Some(Target::Page(next)) => page = next,
                Some(Target::Value(span)) => return Ok(Some(span)),
                None => return Ok(None),
            }
        }
        Err(malformed())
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

    fn node(&mut self, files: &Files, page: u64) -> io::Result<&Node> {
        if self.nodes.len() == MOST_NODES {
            self.nodes.clear();
        }
        Ok(match self.nodes.entry(page) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => {
                let offsets = self.table.offsets(page)?;
                let (&first, amendments) = offsets.split_first().ok_or_else(malformed)?;
                let mut node = files.parse(page, first, Node::parse)?;
                for &offset in amendments {
                    files.parse(page, offset, |content| node.amend(content))?;
                }
                unknown.insert(node)
            }
        })
    }
}
