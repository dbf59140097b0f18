//! Damage that a reader gets past, but sled does not.

use std::collections::HashSet;
use std::io;

use stepgraph_model::Result;

use super::SledFiles;
use super::cursor::intact;
use super::log::{self, Message, Segments, segment_start};
use super::table::{Scrutiny, Table};
use super::tree::Tree;
use crate::page::PageRef;

impl SledFiles {
    /// Fails if starting sled would cost `newest` or anything else that can still be read: its
    /// recovery drops all behind a bad message or header, and then overwrites it.
    /// No writer may be running.
    pub fn ensure_recoverable(&self, newest: &PageRef) -> Result<()> {
        let is_recoverable = || {
            let mut strict = self.recovered(Scrutiny::All)?;
            strict.read(&self.files, newest)?;
            let (strict, lenient) = (strict.table, self.recovered(Scrutiny::Tail)?.table);
            let segments = self.segment_offsets()?;
            for (page, offset) in self.current_table()?.messages() {
                if !segments.contains(&segment_start(offset)) && self.is_intact(page, offset)? {
                    return Ok(false);
                }
            }
            Ok(strict.tip == lenient.tip && strict.pages == lenient.pages)
        };
        match intact(is_recoverable()).map_err(|cause| self.fail(cause))? {
            Some(true) => Ok(()),
            _ => Err(crate::damaged("the page store's log is broken")),
        }
    }

    /// Reads all that is in use.
    pub(super) fn ensure_sound(&self) -> Result<()> {
        // A segment that a writer overwrites while it is read can look damaged once.
        for _ in 0..3 {
            if intact(self.is_sound()).map_err(|cause| self.fail(cause))? == Some(true) {
                return Ok(());
            }
        }
        Err(crate::damaged(
            "its models are whole, but the page store around them is not, so a write may fail",
        ))
    }

    fn is_sound(&self) -> io::Result<bool> {
        // It is not found if a writer has just replaced it, or removed the whole store.
        if let Err(cause) = Table::from_sled_snapshot(&self.files.folder)
            && cause.kind() != io::ErrorKind::NotFound
        {
            return Err(cause);
        }
        let (mut table, mut unsound) = (self.current_table()?, HashSet::new());
        let segments = self.segment_offsets()?;
        for (page, offset) in table.messages() {
            if !segments.contains(&segment_start(offset)) || !self.is_intact(page, offset)? {
                unsound.insert(page);
            }
        }
        // What a running writer has moved meanwhile is not damaged.
        table.advance(&self.files.log, Scrutiny::Tail, &mut |moved| {
            unsound.remove(&moved);
        })?;
        Ok(unsound.is_empty())
    }

    /// The tree as sled would recover it, or with `Scrutiny::Tail` as readers see it.
    pub(super) fn recovered(&self, scrutiny: Scrutiny) -> io::Result<Tree> {
        let mut tree = Tree::new(Table::from_sled_snapshot(&self.files.folder)?);
        tree.advance(&self.files, scrutiny).map(|()| tree)
    }

    fn current_table(&self) -> io::Result<Table> {
        let mut table = self.quickest_table()?;
        table.load_saved();
        table.advance(&self.files.log, Scrutiny::Tail, &mut drop)?;
        Ok(table)
    }

    fn segment_offsets(&self) -> io::Result<HashSet<u64>> {
        Ok(Segments::list(&self.files.log)?
            .offsets
            .into_values()
            .collect())
    }

    fn is_intact(&self, page: u64, offset: u64) -> io::Result<bool> {
        let message = Message::read_verified(&mut log::cursor_at(&self.files.log, offset, 64));
        Ok(intact(message)?.is_some_and(|message| message.page == page))
    }
}
