//! Pages as sled values, with a guard for each known trap of sled 0.34.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rkyv::util::AlignedVec;
use stepgraph_model::{BuildError, Error, Result};

use super::disk::{access_error, sync_directory};
use crate::page::{Bytes, PageRef};

/// Fixed when a database is made. Each open rewrites and syncs the rest of the last segment,
/// so small ones open faster.
const SEGMENT_BYTES: usize = 1 << 20;
/// A leaf of up to 20 values has to stay under a quarter of a segment. A larger one would go
/// to a blob file, which sled never syncs.
const CHUNK_BYTES: usize = 12 << 10;
const CACHE_BYTES: u64 = 32 << 20;

/// Stamp, kind, first instance id, serial and chunk, all big-endian. New pages sort last,
/// so a commit leaves the leaves of older ones alone.
type Key = [u8; 25];

fn keys(page: &PageRef) -> impl Iterator<Item = Key> {
    let mut key = [0; 25];
    key[..8].copy_from_slice(&page.stamp.to_be_bytes());
    key[8] = page.kind.0;
    key[9..17].copy_from_slice(&page.first.to_be_bytes());
    key[17..21].copy_from_slice(&page.serial.to_be_bytes());
    (0..page.length.div_ceil(CHUNK_BYTES as u32)).map(move |chunk| {
        key[21..].copy_from_slice(&chunk.to_be_bytes());
        key
    })
}

/// Runs a sled call. sled may panic on damaged files, and the host has to get an error.
fn guarded<T>(call: impl FnOnce() -> sled::Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(sled::Error::Io(cause))) if cause.raw_os_error().is_some() || is_relayed(&cause) => {
            Err(Error::io("cannot read or write the database", &cause))
        }
        Ok(Err(cause)) => Err(crate::damaged(format_args!(
            "the page store is unreadable ({cause})"
        ))),
        Err(_) => Err(crate::damaged("the page store is inconsistent")),
    }
}

/// sled passes the errors of its background threads on as text.
fn is_relayed(cause: &std::io::Error) -> bool {
    cause.to_string().contains("Os {")
}

pub struct SledPages {
    /// `None` only while it is dropped.
    tree: Option<sled::Db>,
    log: File,
}

impl SledPages {
    /// The caller holds the database's lock.
    pub fn open(folder: &Path) -> Result<Self> {
        let fail = |cause| access_error(folder, &cause);
        let is_new = !folder.exists();
        if !is_new {
            remove_unfinished_snapshots(folder).map_err(fail)?;
        }
        let config = sled::Config::new()
            .path(folder)
            .segment_size(SEGMENT_BYTES)
            .cache_capacity(CACHE_BYTES)
            // Without the background flusher, `flush` hangs after a full disk.
            .flush_every_ms(Some(500));
        let tree = guarded(|| open_when_released(&config))?;
        let log = File::options()
            .write(true)
            .open(folder.join("db"))
            .map_err(fail)?;
        let pages = Self {
            tree: Some(tree),
            log,
        };
        if is_new {
            pages.sync()?;
            let settings = File::options().write(true).open(folder.join("conf"));
            settings.and_then(|file| file.sync_all()).map_err(fail)?;
            folder
                .ancestors()
                .take(2)
                .try_for_each(sync_directory)
                .map_err(fail)?;
        }
        Ok(pages)
    }

    fn with<T>(&self, call: impl FnOnce(&sled::Db) -> sled::Result<T>) -> Result<T> {
        let tree = self
            .tree
            .as_ref()
            .ok_or_else(|| crate::damaged("it is closed"))?;
        guarded(|| call(tree))
    }

    /// Copies the chunks into one aligned buffer, which all later reads borrow from.
    pub fn get(&self, page: &PageRef) -> Result<Bytes> {
        let mut bytes = AlignedVec::with_capacity((page.length as usize).min(16 << 20));
        for key in keys(page) {
            let chunk = self.with(|tree| tree.get(key))?;
            bytes.extend_from_slice(&chunk.ok_or_else(|| super::missing(page))?);
        }
        Ok(Arc::new(bytes))
    }

    pub fn put(&self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        let chunks = pages
            .iter()
            .flat_map(|(page, bytes)| keys(page).zip(bytes.chunks(CHUNK_BYTES)));
        let mut chunks: Vec<_> = chunks.collect();
        chunks.sort_unstable_by_key(|(key, _)| *key);
        self.with(|tree| {
            // A split rewrites the whole leaf. Letting the leaves split while they hold
            // only keys makes sled write each chunk once, not three times.
            for (key, _) in &chunks {
                tree.insert(key, &[])?;
            }
            chunks
                .iter()
                .try_for_each(|(key, chunk)| tree.insert(key, *chunk).map(drop))
        })
    }

    pub fn remove(&self, pages: &[PageRef]) -> Result<()> {
        self.with(|tree| {
            pages
                .iter()
                .flat_map(keys)
                .try_for_each(|key| tree.remove(key).map(drop))
        })
    }

    pub fn remove_after(&self, stamp: u64) -> Result<()> {
        let start = stamp.saturating_add(1).to_be_bytes();
        self.with(|tree| {
            tree.range(start..)
                .keys()
                .try_for_each(|key| tree.remove(key?).map(drop))
        })
    }

    /// On Linux sled's flush is only `sync_file_range`, which makes nothing durable.
    pub fn sync(&self) -> Result<()> {
        self.with(|tree| tree.flush())?;
        self.log
            .sync_all()
            .map_err(|cause| Error::io("cannot sync the database", &cause))
    }
}

impl Drop for SledPages {
    fn drop(&mut self) {
        let tree = self.tree.take();
        if let Err(error) = guarded(|| Ok(tree.map(drop))) {
            tracing::warn!(%error, "while closing");
        }
    }
}

/// An open on a full disk leaves one of these, and every later open then reports corruption.
fn remove_unfinished_snapshots(folder: &Path) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path
            .extension()
            .is_some_and(|ending| ending == "generating")
        {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// sled's threads outlive a drop and hold its own lock a little longer.
fn open_when_released(config: &sled::Config) -> sled::Result<sled::Db> {
    for _ in 0..1000 {
        match config.open() {
            Err(sled::Error::Io(cause)) if cause.to_string().contains("could not acquire lock") => {
                std::thread::sleep(Duration::from_millis(5));
            }
            outcome => return outcome,
        }
    }
    config.open()
}
