//! Backup and compaction: both copy the pages that one snapshot reaches into a fresh store.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use crate::backend::{Backend, Disk, access_error, copy_files, sync_directory};
use crate::catalog::Head;
use crate::page::{Bytes, PageRef};
use crate::pager::{Sink, Stamper};
use crate::snapshot::Snapshot;
use crate::store::Store;
use crate::write::{Stage, Turn};

const BATCH_BYTES: usize = 4 << 20;

impl Snapshot {
    /// The pages of all models, in key order.
    pub(crate) fn reachable(&self) -> Result<Vec<PageRef>> {
        let mut pages = Vec::new();
        for entry in self.0.catalog.models.values() {
            pages.extend(entry.schema);
            entry.for_each_page(&self.0.pager, &mut |page| {
                pages.push(*page);
                Ok(())
            })?;
        }
        pages.sort_unstable_by_key(|page| (page.stamp, page.kind.0, page.first, page.serial));
        pages.dedup();
        Ok(pages)
    }

    /// Verified bytes, a few megabytes at a time.
    fn batches<'s>(
        &'s self,
        mut pages: &'s [PageRef],
    ) -> impl Iterator<Item = Result<Vec<(PageRef, Bytes)>>> + 's {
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
                    .map(|page| Ok((*page, self.0.pager.bytes(page)?)))
                    .collect(),
            )
        })
    }

    /// Writes a database of this snapshot. It appears at `destination` whole or not at all.
    pub fn backup(&self, destination: &Path) -> Result<()> {
        let _span = tracing::info_span!("backup").entered();
        let fail = |cause| access_error(destination, &cause);
        let partial = folder_beside(destination)?;
        self.copy_to(&Disk::open(partial.path(), true)?)?;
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

    fn copy_to(&self, disk: &Disk) -> Result<()> {
        let pages = self.reachable()?;
        self.batches(&pages)
            .try_for_each(|batch| disk.put(&batch?))?;
        // A view into a transaction has no catalog page yet, so one is written for all.
        let stamp = pages.last().map_or(0, |page| page.stamp) + 1;
        let mut stage = Stage::new(self.0.pager.clone(), Stamper::new(stamp));
        let catalog = stage.write_metadata(&self.0.catalog)?;
        disk.put(&[(catalog, stage.pager.bytes(&catalog)?)])?;
        disk.sync()?;
        disk.publish(&Head {
            stamp,
            catalog: Some(catalog),
            garbage: None,
        })
    }
}

/// A temporary folder from which a rename can reach `destination`, which has to be free.
fn folder_beside(destination: &Path) -> Result<tempfile::TempDir> {
    let is_empty_folder =
        fs::read_dir(destination).is_ok_and(|mut entries| entries.next().is_none());
    if destination.symlink_metadata().is_ok() && !is_empty_folder {
        let message = format!(
            "{} already exists and is not an empty directory",
            destination.display()
        );
        return Err(Error::new(ErrorKind::AlreadyExists, message));
    }
    let fail = |cause| access_error(destination, &cause);
    let absolute = std::path::absolute(destination).map_err(fail)?;
    let parent = absolute.parent().unwrap_or(&absolute);
    fs::create_dir_all(parent).map_err(fail)?;
    tempfile::Builder::new()
        .prefix(".stepgraph-partial-")
        .tempdir_in(parent)
        .map_err(fail)
}

/// Backs up a database whether it is closed, served, or held by a process that does not answer.
pub fn backup_directory(directory: &Path, destination: &Path) -> Result<()> {
    const ATTEMPTS: usize = 3;
    let in_use = match Store::open(directory, false) {
        Err(error) if error.kind() == ErrorKind::InUse => error,
        opened => return opened?.read().backup(destination),
    };
    if let Ok(snapshot) = crate::Attachment::new(directory).and_then(|host| host.read()) {
        return snapshot.backup(destination);
    }
    // A copy of the files is what a crash would leave. Every page is verified on its way into
    // the backup, so a copy that a running writer has torn fails and is never passed on.
    for _ in 0..ATTEMPTS {
        let image = folder_beside(destination)?;
        let copied = copy_files(directory, image.path())
            .map_err(|cause| Error::io("cannot copy the database", &cause));
        match copied.and_then(|()| Store::open(image.path(), false)?.read().backup(destination)) {
            Err(error) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::NotFound) => {}
            outcome => return outcome,
        }
    }
    let help = "its files kept changing, or are damaged; halt that program or let it serve readers";
    Err(in_use.with_help(help.to_owned()))
}

impl Store {
    /// Rewrites the store without its free space. Snapshots of the last commit read on.
    pub fn compact(&self) -> Result<()> {
        let _span = tracing::info_span!("compact").entered();
        let mut turn = Turn::take(self.clone())?;
        let current = self.read();
        let may_read_abandoned =
            !turn.ledger.abandoned.is_empty() && Arc::strong_count(&current.0) > 2;
        if may_read_abandoned
            || turn
                .ledger
                .retired
                .iter()
                .any(|(version, _)| version.strong_count() > 0)
        {
            let message = "cannot compact while a snapshot of an earlier state is in use";
            return Err(Error::new(ErrorKind::InUse, message));
        }
        let mut pages = current.reachable()?;
        pages.extend(current.0.head.catalog);
        turn.attempt(|backend| backend.compact(&mut current.batches(&pages)))?;
        if self.directory().is_some() {
            turn.ledger.retired.clear();
            turn.ledger.abandoned.clear();
        }
        turn.reclaim()
    }
}
