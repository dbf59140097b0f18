//! A database directory: a lock, a head file and a folder of sled's files.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::head_file::{self, HeadFile};
use super::sled_pages::SledPages;
use super::{Backend, PageSource};
use crate::catalog::Head;
use crate::lock;
use crate::page::{Bytes, PageRef};

const LOCK_NAME: &str = "stepgraph.lock";
const STORE_PREFIX: &str = "stepgraph.pages.";

pub struct Disk {
    directory: PathBuf,
    head: Mutex<HeadFile>,
    pages: Mutex<Arc<SledPages>>,
    /// Last, so that it is released after sled has closed.
    _lock: DirectoryLock,
}

struct DirectoryLock(File);

impl Drop for DirectoryLock {
    /// Closing is not enough while a child that the host is spawning shares the descriptor.
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}

impl Disk {
    pub fn open(directory: &Path, may_create: bool) -> Result<Self> {
        let fail = |cause| access_error(directory, &cause);
        let exists = is_database(directory, may_create)?;
        if !exists {
            fs::create_dir_all(directory).map_err(fail)?;
        }
        // The host may change its working directory later.
        let directory = std::path::absolute(directory).map_err(fail)?;
        let lock = take_lock(&directory)?;
        if !directory.join(head_file::NAME).exists() {
            HeadFile::create(&directory, fail)?;
            directory
                .ancestors()
                .take(2)
                .try_for_each(sync_directory)
                .map_err(fail)?;
        }
        let head = HeadFile::open(&directory, fail)?;
        let folder = store_folder(&directory, head.record.store);
        if head.record.head.stamp == 0 {
            // Nothing was ever committed, and making the folder may have been cut short.
            remove_stores_but(&directory, None).map_err(fail)?;
        } else if !["db", "conf"]
            .iter()
            .all(|name| folder.join(name).is_file())
        {
            return Err(crate::damaged(format_args!(
                "files are missing from {}",
                folder.display()
            )));
        }
        Ok(Self {
            pages: Mutex::new(Arc::new(SledPages::open(&folder)?)),
            head: Mutex::new(head),
            directory,
            _lock: lock,
        })
    }

    pub fn head(&self) -> Head {
        lock(&self.head).record.head
    }

    fn pages(&self) -> Arc<SledPages> {
        lock(&self.pages).clone()
    }

    fn fail(&self, cause: io::Error) -> Error {
        access_error(&self.directory, &cause)
    }

    fn remove_other_stores(&self) -> Result<()> {
        let current = store_folder(&self.directory, lock(&self.head).record.store);
        remove_stores_but(&self.directory, Some(&current)).map_err(|cause| self.fail(cause))
    }
}

impl PageSource for Disk {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        self.pages().get(page)
    }
}

impl Backend for Disk {
    fn put(&self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        self.pages().put(pages)
    }

    fn remove(&self, pages: &[PageRef]) -> Result<()> {
        self.pages().remove(pages)
    }

    fn remove_after(&self, stamp: u64) -> Result<()> {
        self.remove_other_stores()?;
        self.pages().remove_after(stamp)
    }

    fn sync(&self) -> Result<()> {
        self.pages().sync()
    }

    fn publish(&self, head: &Head) -> Result<()> {
        let mut file = lock(&self.head);
        let mut record = file.record;
        record.head = *head;
        file.write(record, |cause| self.fail(cause))
    }

    /// sled never gives space back, so the pages move to a new store and the head follows.
    fn compact(
        &self,
        batches: &mut dyn Iterator<Item = Result<Vec<(PageRef, Bytes)>>>,
    ) -> Result<()> {
        self.remove_other_stores()?;
        let mut record = lock(&self.head).record;
        record.store += 1;
        let mut fill = || {
            let fresh = SledPages::open(&store_folder(&self.directory, record.store))?;
            for batch in &mut *batches {
                fresh.put(&batch?)?;
            }
            fresh.sync().map(|()| fresh)
        };
        let fresh = fill().inspect_err(|_| drop(self.remove_other_stores()))?;
        lock(&self.head).write(record, |cause| self.fail(cause))?;
        let old = std::mem::replace(&mut *lock(&self.pages), Arc::new(fresh));
        drop(old);
        if let Err(error) = self.remove_other_stores() {
            tracing::warn!(%error, "the old page store stays until the next write");
        }
        Ok(())
    }

    fn directory(&self) -> Option<&Path> {
        Some(&self.directory)
    }
}

fn store_folder(directory: &Path, number: u64) -> PathBuf {
    directory.join(format!("{STORE_PREFIX}{number}"))
}

fn stores(directory: &Path) -> io::Result<Vec<fs::DirEntry>> {
    let mut entries = fs::read_dir(directory)?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        name.strip_prefix(STORE_PREFIX)
            .is_some_and(|number| number.parse::<u64>().is_ok())
    });
    Ok(entries)
}

fn remove_stores_but(directory: &Path, kept: Option<&Path>) -> io::Result<()> {
    let folders = stores(directory)?.into_iter().map(|entry| entry.path());
    folders
        .filter(|folder| Some(&**folder) != kept)
        .try_for_each(fs::remove_dir_all)
}

/// Looks without touching. False means that a database may be made here.
fn is_database(directory: &Path, may_create: bool) -> Result<bool> {
    let shown = directory.display();
    let foreign = |why: &str| {
        Error::new(
            ErrorKind::NotADatabase,
            format!("{shown} is not a stepgraph database: {why}"),
        )
    };
    let names: Vec<_> = match fs::read_dir(directory) {
        Ok(entries) => entries.flatten().map(|entry| entry.file_name()).collect(),
        Err(_) if directory.is_file() => return Err(foreign("it is a file")),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            return Err(Error::io(format_args!("cannot open {shown}"), &cause));
        }
        Err(_) if may_create => return Ok(false),
        Err(_) => {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("{shown} does not exist"),
            ));
        }
    };
    if names.iter().any(|name| name == head_file::NAME) {
        Ok(true)
    } else if names
        .iter()
        .any(|name| name.to_string_lossy().starts_with(STORE_PREFIX))
    {
        Err(crate::damaged(format_args!(
            "{} is missing from {shown}",
            head_file::NAME
        )))
    } else if names
        .iter()
        .any(|name| name != LOCK_NAME && name != head_file::DRAFT_NAME)
    {
        Err(foreign("the directory holds other files"))
    } else if may_create {
        Ok(false)
    } else {
        Err(foreign("the directory is empty"))
    }
}

fn take_lock(directory: &Path) -> Result<DirectoryLock> {
    let opened = File::options()
        .append(true)
        .read(true)
        .create(true)
        .open(directory.join(LOCK_NAME));
    let file = opened.map_err(|cause| access_error(directory, &cause))?;
    match file.try_lock() {
        Ok(()) => Ok(DirectoryLock(file)),
        Err(TryLockError::Error(cause)) => Err(access_error(directory, &cause)),
        Err(TryLockError::WouldBlock) => {
            let message = format!(
                "the database {} is in use by another process or handle",
                directory.display()
            );
            let help = "close it there, or let that program serve readers with Database::serve";
            Err(Error::new(ErrorKind::InUse, message).with_help(help.to_owned()))
        }
    }
}

/// Copies a database's files with no lock: the head first, so that its pages are in the copy.
pub fn copy_files(directory: &Path, copy: &Path) -> io::Result<()> {
    fs::copy(directory.join(head_file::NAME), copy.join(head_file::NAME))?;
    for store in stores(directory)? {
        let folder = copy.join(store.file_name());
        fs::create_dir(&folder)?;
        for entry in fs::read_dir(store.path())? {
            let entry = entry?;
            if entry.file_type()?.is_file() {
                fs::copy(entry.path(), folder.join(entry.file_name()))?;
            }
        }
    }
    Ok(())
}

pub fn access_error(path: &Path, cause: &io::Error) -> Error {
    let shown = path.display();
    match cause.kind() {
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => Error::new(
            ErrorKind::ReadOnly,
            format!("{shown} is read-only: {cause}"),
        )
        .with_help(
            "a database needs write access even to be read; copy it to a writable folder"
                .to_owned(),
        ),
        _ => Error::new(ErrorKind::Io, format!("cannot write to {shown}: {cause}")),
    }
}

/// Windows cannot open a directory, and NTFS journals names by itself.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(directory)?.sync_all()?;
    }
    Ok(())
}
