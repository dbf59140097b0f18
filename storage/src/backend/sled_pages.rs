//! Pages as sled values, with a guard for each known trap of sled 0.34.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use rkyv::util::AlignedVec;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::chunks::{self, CHUNK_BYTES, keys};
use super::sled_files::SEGMENT_BYTES;
use super::{PageSource, access_error, sled_log, sync_directory};
use crate::page::{Bytes, PageRef};

const CACHE_BYTES: u64 = 32 << 20;

/// The process whose threads fill sled's global pool, which a fork does not bring along.
static STARTED_IN: AtomicU32 = AtomicU32::new(0);

/// Runs a sled call. sled may panic on damaged files, and the host has to get an error.
fn guarded<T>(log: &Path, call: impl FnOnce() -> sled::Result<T>) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(sled::Error::Io(cause))) if cause.raw_os_error().is_some() || is_relayed(&cause) => {
            let folder = log.parent().unwrap_or(log).display();
            Err(Error::io(
                format_args!("cannot read or write the database's files in {folder}"),
                &cause,
            ))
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
    log: PathBuf,
    /// The log, if sled's own writes to it are not durable.
    needs_sync: Option<File>,
}

impl SledPages {
    pub fn ensure_can_start() -> Result<()> {
        if [0, std::process::id()].contains(&STARTED_IN.load(Relaxed)) {
            return Ok(());
        }
        let message = "this process was forked from one that had written to a database, \
                       so it can read databases but not write to any";
        let help = "write in the parent, or start the child without a fork".to_owned();
        Err(Error::new(ErrorKind::Unsupported, message).with_help(help))
    }

    /// The caller holds the writer's lock.
    pub fn open(folder: &Path) -> Result<Self> {
        Self::ensure_can_start()?;
        STARTED_IN.store(std::process::id(), Relaxed);
        let fail = |cause| access_error(folder, &cause);
        let open = |name| File::options().write(true).open(folder.join(name));
        let sync = |name| open(name).and_then(|file| file.sync_all()).map_err(fail);
        let is_new = !folder.exists();
        if !is_new {
            remove_unfinished_snapshots(folder).map_err(fail)?;
            // sled zeroes the segments that the log's tail has freed, synced or not.
            sync("db")?;
        }
        let config = sled::Config::new()
            .path(folder)
            .segment_size(SEGMENT_BYTES as usize)
            .cache_capacity(CACHE_BYTES)
            // The background flusher would move data before its writes are made durable.
            .flush_every_ms(None);
        let log = folder.join("db");
        let tree = guarded(&log, || open_when_released(&config))?;
        let refusal = sled_log::write_through(&tree, &log).err();
        let needs_sync = refusal.map(|error| {
            tracing::debug!(%error, "sled's writes are synced only at a commit");
            open("db").map_err(fail)
        });
        let pages = Self {
            tree: Some(tree),
            needs_sync: needs_sync.transpose()?,
            log,
        };
        sync("db")?;
        if is_new {
            sync("conf")?;
            let mut folders = folder.ancestors().take(2);
            folders.try_for_each(sync_directory).map_err(fail)?;
        }
        Ok(pages)
    }

    pub fn writes_through(&self) -> bool {
        self.needs_sync.is_none()
    }

    pub(super) fn with<T>(&self, call: impl FnOnce(&sled::Db) -> sled::Result<T>) -> Result<T> {
        Self::ensure_can_start()?;
        let tree = self
            .tree
            .as_ref()
            .ok_or_else(|| crate::damaged("it is closed"))?;
        guarded(&self.log, || call(tree))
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

    pub fn sync(&self) -> Result<()> {
        self.with(|tree| tree.flush())?;
        let synced = self.needs_sync.as_ref().map_or(Ok(()), File::sync_all);
        synced
            .map_err(|cause| Error::io(format_args!("cannot sync {}", self.log.display()), &cause))
    }

    pub fn stop_writing(&self) {
        if let Err(error) = self.with(|tree| Ok(sled_log::stop_writing(tree, &self.log)?)) {
            tracing::debug!(%error, "while closing");
        }
    }
}

impl PageSource for SledPages {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        let mut bytes = AlignedVec::with_capacity((page.length as usize).min(16 << 20));
        for key in keys(page) {
            let chunk = self.with(|tree| tree.get(key))?;
            bytes.extend_from_slice(&chunk.ok_or_else(|| super::lost(page))?);
        }
        match chunks::is_content_of(page, &bytes) {
            true => Ok(Arc::new(bytes)),
            false => Err(super::lost(page)),
        }
    }
}

impl Drop for SledPages {
    fn drop(&mut self) {
        let tree = self.tree.take();
        if Self::ensure_can_start().is_err() {
            // It would write the parent's buffers, and wait for the parent's threads.
            return std::mem::forget(tree);
        }
        if let Err(error) = guarded(&self.log, || Ok(tree.map(drop))) {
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
