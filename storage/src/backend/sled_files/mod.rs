//! Reading sled 0.34's files without starting sled: no lock, no thread and no write.
//!
//! A writer in another process may move any value at any time. But a page never changes and its
//! reference has its checksum, so bytes that pass are right however they were found. On a miss
//! the reader catches up with the log and tries again.

mod cursor;
mod keeper;
mod log;
mod node;
mod saved_table;
mod scavenger;
mod soundness;
mod table;
#[cfg(test)]
mod tests;
mod tree;

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rkyv::util::AlignedVec;
use stepgraph_model::{BuildError, Error, Result};

pub use cursor::read_up_to;
pub use keeper::TableKeeper;
pub use log::SEGMENT_BYTES;
pub use scavenger::Scavenger;

use super::chunks::{self, CHUNK_BYTES};
use super::{PageSource, quiet};
use crate::lock;
use crate::page::{Bytes, PageRef};
use crate::per_process::PerProcess;
use cursor::{intact, malformed};
use node::{Files, Span};
use saved_table::SavedTable;
use table::{Scrutiny, Table};
use tree::{Lookup, MOST_STEPS, Tree};

/// Tries for one page while a writer keeps moving it.
const MOST_ATTEMPTS: usize = 40;

/// One store. It stays readable after a compaction has removed its folder.
pub struct SledFiles {
    files: Files,
    tree: PerProcess<Mutex<Option<Tree>>>,
}

impl SledFiles {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let files = Files {
            log: quiet::open(&folder.join("db"))?,
            folder: folder.to_owned(),
        };
        Ok(Self {
            files,
            tree: PerProcess::default(),
        })
    }

    fn fail(&self, cause: io::Error) -> Error {
        Error::io(
            format_args!("cannot read {}", self.files.folder.display()),
            &cause,
        )
    }

    fn sled_snapshot(&self) -> io::Result<Table> {
        Ok(intact(Table::from_sled_snapshot(&self.files.folder))?.unwrap_or_default())
    }

    fn quickest_table(&self) -> io::Result<Table> {
        match SavedTable::open(&self.files.folder) {
            Ok(saved) => Ok(saved.into()),
            Err(_) => self.sled_snapshot(),
        }
    }

    fn with_tree<T>(&self, work: impl FnOnce(&mut Tree) -> io::Result<T>) -> io::Result<T> {
        let mut slot = lock(self.tree.get());
        let tree = match slot.take() {
            Some(tree) => tree,
            None => Tree::new(self.quickest_table()?),
        };
        work(slot.insert(tree))
    }

    /// As [`Tree::find`], but other threads go on while this one reads a node.
    fn span(&self, key: &[u8]) -> io::Result<Span> {
        let mut read = None;
        for _ in 0..MOST_STEPS {
            let lookup = self.with_tree(|tree| {
                if let Some((node, place)) = read.take() {
                    tree.keep(&place, node);
                }
                tree.look_up(&self.files, key)
            })?;
            match lookup {
                Lookup::Found(span) => return span.ok_or_else(malformed),
                Lookup::Needs(unread) => read = Some((unread.parse(&self.files)?, unread)),
            }
        }
        Err(malformed())
    }

    fn read_page(&self, page: &PageRef) -> io::Result<Option<Bytes>> {
        let files = &self.files;
        if let Some(spans) = intact(
            chunks::keys(page)
                .map(|key| self.span(&key))
                .collect::<io::Result<Vec<_>>>(),
        )? && let Some(bytes) = intact(assemble(files, page, &spans))?
        {
            return Ok(Some(bytes));
        }
        // Other threads wait, as each remedy relies on the table that the last one left.
        let found = self.with_tree(|tree| self.search(tree, page))?;
        if found.is_none() {
            *lock(self.tree.get()) = None;
        }
        Ok(found)
    }

    /// Tries ever costlier ways to a table that has the page.
    fn search(&self, tree: &mut Tree, page: &PageRef) -> io::Result<Option<Bytes>> {
        let files = &self.files;
        for attempt in 0..MOST_ATTEMPTS {
            let before = tree.table.tip;
            match attempt {
                0 => tree.advance_nearby(files)?,
                1 => {
                    let saved = SavedTable::open(&files.folder).ok();
                    if let Some(saved) = saved.filter(|it| it.tip.position > before.position) {
                        *tree = Tree::new(saved.into());
                    }
                }
                4 => *tree = Tree::new(self.sled_snapshot()?),
                7 => *tree = Tree::new(Table::default()),
                _ => tree.advance(files, Scrutiny::Tail)?,
            }
            match intact(tree.read(files, page))? {
                None if attempt <= 7 || tree.table.tip != before => {}
                outcome => return Ok(outcome),
            }
        }
        Ok(None)
    }
}

impl PageSource for SledFiles {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        let found = self.read_page(page).map_err(|cause| self.fail(cause))?;
        found.ok_or_else(|| super::lost(page))
    }

    fn check(&self) -> Result<()> {
        self.ensure_sound()
    }
}

/// Copies the chunks into one aligned buffer, which all later reads borrow from.
fn assemble(files: &Files, page: &PageRef, spans: &[Span]) -> io::Result<Bytes> {
    let mut bytes = AlignedVec::with_capacity(page.length as usize);
    bytes.resize(page.length as usize, 0);
    for (chunk, &span) in bytes.chunks_mut(CHUNK_BYTES).zip(spans) {
        files.read(span, chunk)?;
    }
    match chunks::is_content_of(page, &bytes) {
        true => Ok(Arc::new(bytes)),
        false => Err(malformed()),
    }
}
