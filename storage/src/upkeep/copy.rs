//! Backup and compaction: both copy the pages that one snapshot reaches into a fresh store.

use std::fs;
use std::path::Path;

use stepgraph_model::{Error, ErrorKind, Result};

use crate::backend::{Backend, Batch, Disk, Writer, access_error, sync_directory};
use crate::catalog::Head;
use crate::page::PageRef;
use crate::pager::{Sink, Stamper};
use crate::snapshot::Snapshot;
use crate::store::Store;
use crate::write::Stage;

const BATCH_BYTES: usize = 4 << 20;

impl Snapshot {
    /// The pages of all models, in key order.
    pub(crate) fn reachable(&self) -> Result<Vec<PageRef>> {
        let mut pages = Vec::new();
        for entry in self.catalog.models.values() {
            pages.extend(entry.schema);
            entry.for_each_page(&self.pager, &mut |page| {
                pages.push(*page);
                Ok(())
            })?;
        }
        pages.sort_unstable_by_key(|page| (page.stamp, page.kind.0, page.first, page.serial));
        pages.dedup();
        Ok(pages)
    }

    /// Verified bytes, a few megabytes at a time.
    fn batches<'s>(&'s self, mut pages: &'s [PageRef]) -> impl Iterator<Item = Result<Batch>> + 's {
        std::iter::from_fn(move || {
            let mut bytes = 0;
            let has_room = |page: &&PageRef| {
                let had_room = bytes < BATCH_BYTES;
                bytes += page.length as usize;
                had_room
            };
            let count = pages.iter().take_while(has_room).count();
            let batch = pages.split_off(..count).filter(|batch| !batch.is_empty())?;
            Some(
                batch
                    .iter()
                    .map(|page| Ok((*page, self.pager.bytes(page)?)))
                    .collect(),
            )
        })
    }

    /// Writes a database of this snapshot. It appears at `destination` whole or not at all.
    pub fn backup(&self, destination: &Path) -> Result<()> {
        let _span = tracing::info_span!("backup").entered();
        let fail = |cause| access_error(destination, &cause);
        let partial = folder_beside(destination)?;
        self.copy_to(&mut *Disk::open(partial.path(), true)?.start_writer()?)?;
        if destination.exists() {
            fs::remove_dir(destination).map_err(fail)?;
        }
        fs::rename(partial.path(), destination).map_err(fail)?;
        partial
            .keep()
            .parent()
            .map_or(Ok(()), sync_directory)
            .map_err(fail)
    }

    fn copy_to(&self, disk: &mut dyn Writer) -> Result<()> {
        let pages = self.reachable()?;
        self.batches(&pages)
            .try_for_each(|batch| disk.put(&batch?))?;
        // A view into a transaction has no catalog page yet, so one is written for all.
        let stamp = pages.last().map_or(0, |page| page.stamp) + 1;
        let mut stage = Stage::new(self.pager.clone(), Stamper::new(stamp));
        let catalog = stage.write_metadata(&*self.catalog)?;
        disk.put(&[(catalog, stage.pager.bytes(&catalog)?)])?;
        disk.sync()?;
        disk.publish(&Head {
            stamp,
            catalog: Some(catalog),
            ..Head::default()
        })
    }
}

pub(super) fn ensure_is_free(destination: &Path) -> Result<()> {
    let is_empty_folder =
        fs::read_dir(destination).is_ok_and(|mut entries| entries.next().is_none());
    if destination.symlink_metadata().is_ok() && !is_empty_folder {
        let message = format!(
            "{} already exists and is not an empty directory",
            destination.display()
        );
        return Err(Error::new(ErrorKind::AlreadyExists, message));
    }
    Ok(())
}

/// A temporary folder from which a rename can reach `destination`, which has to be free.
fn folder_beside(destination: &Path) -> Result<tempfile::TempDir> {
    ensure_is_free(destination)?;
    let fail = |cause| access_error(destination, &cause);
    let absolute = std::path::absolute(destination).map_err(fail)?;
    let parent = absolute.parent().unwrap_or(&absolute);
    fs::create_dir_all(parent).map_err(fail)?;
    tempfile::Builder::new()
        .prefix(".stepgraph-partial-")
        .tempdir_in(parent)
        .map_err(fail)
}

impl Store {
    /// Ends the history, and rewrites the store without its free space. All snapshots read on.
    pub fn compact(&self) -> Result<()> {
        let _span = tracing::info_span!("compact").entered();
        let mut transaction = self.write()?;
        transaction.end_history()?;
        let turn = &mut transaction.turn;
        let current = turn.last_commit()?;
        let mut pages = current.reachable()?;
        pages.extend(current.head.catalog.iter().chain(&current.head.history));
        if turn.attempt(|writer| writer.compact(&mut current.batches(&pages)))? {
            turn.ledger.retired.clear();
            turn.ledger.abandoned.clear();
        }
        turn.reclaim()
    }
}
