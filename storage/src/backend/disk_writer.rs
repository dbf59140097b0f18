//! The one writer of a database directory. sled runs for as long as this lives.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepgraph_model::Result;

use super::directory::{self, access_error, store_folder};
use super::head_file::HeadFile;
use super::locks::{self, WriterLock};
use super::sled_files::TableKeeper;
use super::sled_pages::SledPages;
use super::{Batch, PageSource, Writer, durability};
use crate::catalog::Head;
use crate::page::{Bytes, PageRef};

/// sled queues writes in memory without bound, so a slow disk has to hold up a bulk load.
const MOST_UNSYNCED_BYTES: usize = 48 << 20;
/// About what a removal adds to the log, as sled rewrites a leaf after every ten.
const REMOVAL_COST: usize = 16 << 10;

/// Past this, a writer has sled replay its log on closing. See [`Restart`].
const LONG_LOG_BYTES: usize = 256 << 20;

pub struct DiskWriter {
    directory: PathBuf,
    head: HeadFile,
    store: RunningStore,
    warning: Option<String>,
    after_compaction: Box<dyn Fn() + Send + Sync>,
    restart: Restart,
    /// Last, so that it is released once sled can write no more.
    lock: WriterLock,
}

impl DiskWriter {
    pub fn start(directory: &Path, after_compaction: Box<dyn Fn() + Send + Sync>) -> Result<Self> {
        let _span = tracing::debug_span!("start writer").entered();
        let fail = |cause| access_error(directory, &cause);
        SledPages::ensure_can_start()?;
        let lock = WriterLock::take(directory)?;
        let head = HeadFile::open(directory, fail)?;
        let folder = store_folder(directory, head.record.store);
        match head.record.head.history.or(head.record.head.catalog) {
            // Nothing was ever committed, and making the folder may have been cut short.
            None => directory::remove_stores_but(directory, None).map_err(fail)?,
            Some(_) if !folder.join("conf").is_file() => {
                return Err(directory::missing_files(&folder));
            }
            Some(newest) => super::disk::open_files(&folder)?.ensure_recoverable(&newest)?,
        }
        let store = RunningStore::start(folder)?;
        let warning = durability::warning(directory, store.pages.writes_through());
        if let Some(warning) = &warning {
            tracing::warn!("{warning}");
        }
        Ok(Self {
            directory: directory.to_owned(),
            head,
            store,
            warning,
            after_compaction,
            restart: Restart(None),
            lock,
        })
    }

    /// Every other call that writes goes through sled, which has its own guard against a fork.
    fn remove_other_stores(&self) -> Result<()> {
        SledPages::ensure_can_start()?;
        directory::remove_stores_but(&self.directory, Some(self.head.record.store))
            .map_err(|cause| access_error(&self.directory, &cause))
    }

    fn swap_head(&mut self, store: u64, head: Head) -> Result<()> {
        let fail = |cause| access_error(&self.directory, &cause);
        self.head.write(store, head, fail)
    }
}

impl Writer for DiskWriter {
    fn head(&self) -> Head {
        self.head.record.head
    }

    fn pages(&self) -> Arc<dyn PageSource> {
        self.store.pages.clone()
    }

    fn put(&mut self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        self.store.put(pages)
    }

    fn remove(&mut self, pages: &[PageRef]) -> Result<()> {
        self.store.table.note_write(pages.len() * REMOVAL_COST);
        self.store.pages.remove(pages)
    }

    fn remove_leftovers(&mut self) -> Result<()> {
        self.remove_other_stores()?;
        self.store.pages.remove_after(self.head().stamp)
    }

    fn sync(&mut self) -> Result<()> {
        self.store.sync(TableKeeper::is_far_behind)
    }

    fn publish(&mut self, head: &Head) -> Result<()> {
        self.swap_head(self.head.record.store, *head)
    }

    fn has_reader_before(&self, stamp: u64) -> bool {
        locks::has_lease_before(&self.head.file, self.head.record.store, stamp)
    }

    /// sled never gives space back, so the pages move to a new store and the head follows.
    /// Readers of the old one have it open, and read on.
    fn compact(&mut self, batches: &mut dyn Iterator<Item = Result<Batch>>) -> Result<bool> {
        self.remove_other_stores()?;
        let number = self.head.record.store + 1;
        let mut fill = || {
            let mut fresh = RunningStore::start(store_folder(&self.directory, number))?;
            for batch in &mut *batches {
                fresh.put(&batch?)?;
            }
            fresh.sync(TableKeeper::is_behind).map(|()| fresh)
        };
        let fresh = fill().inspect_err(|_| drop(self.remove_other_stores()))?;
        self.swap_head(number, self.head())?;
        self.store = fresh;
        (self.after_compaction)();
        if let Err(error) = self.remove_other_stores() {
            tracing::warn!(%error, "the old page store stays until the next writer starts");
        }
        Ok(true)
    }

    fn durability_warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

impl Drop for DiskWriter {
    fn drop(&mut self) {
        if !self.lock.is_ours() {
            return;
        }
        match self.store.sync(TableKeeper::is_behind) {
            Ok(()) if self.store.written_bytes > LONG_LOG_BYTES => {
                self.restart.0 = Some(self.store.folder.clone());
            }
            Ok(()) => {}
            Err(error) => tracing::debug!(%error, "while closing"),
        }
        self.store.pages.stop_writing();
    }
}

/// Starts sled once more, after it has closed. It replays its log and saves its own page table
/// only then, and after a large import that would fall to the next small edit.
struct Restart(Option<PathBuf>);

impl Drop for Restart {
    fn drop(&mut self) {
        match self.0.as_deref().map(SledPages::open) {
            Some(Ok(pages)) => pages.stop_writing(),
            Some(Err(error)) => tracing::debug!(%error, "while closing"),
            None => {}
        }
    }
}

struct RunningStore {
    folder: PathBuf,
    pages: Arc<SledPages>,
    table: TableKeeper,
    written_bytes: usize,
    unsynced_bytes: usize,
}

impl RunningStore {
    fn start(folder: PathBuf) -> Result<Self> {
        Ok(Self {
            pages: Arc::new(SledPages::open(&folder)?),
            folder,
            table: TableKeeper::default(),
            written_bytes: 0,
            unsynced_bytes: 0,
        })
    }

    fn put(&mut self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        let bytes = pages.iter().map(|(_, bytes)| bytes.len()).sum();
        self.table.note_write(bytes);
        self.written_bytes += bytes;
        self.unsynced_bytes += bytes;
        self.pages.put(pages)?;
        match self.unsynced_bytes > MOST_UNSYNCED_BYTES {
            true => self.sync(|_| false),
            false => Ok(()),
        }
    }

    fn sync(&mut self, saves_table: fn(&TableKeeper) -> bool) -> Result<()> {
        self.pages.sync()?;
        self.unsynced_bytes = 0;
        if saves_table(&self.table)
            && let Err(error) = self.table.save(&self.folder)
        {
            tracing::warn!(%error, "cannot save the page table, so readers start more slowly");
        }
        Ok(())
    }
}
