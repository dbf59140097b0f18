//! A database directory, as any process reads it at any time.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use stepgraph_model::{BuildError, CancelToken, Error, ErrorKind, Result};

use super::directory::{self, access_error, store_folder, sync_directory};
use super::disk_writer::DiskWriter;
use super::head_file::{self, HeadRecord};
use super::locks::{self, WriterLock};
use super::sled_files::{Scavenger, SledFiles};
use super::{Backend, PageSource, Writer, quiet};
use crate::catalog::Head;
use crate::lock;
use crate::page::{Bytes, PageRef};
use crate::per_process::PerProcess;

/// Each lease is an open file. Past this many, a snapshot shares the lease of an earlier one.
const MOST_LEASES: usize = 32;

pub struct Disk {
    directory: PathBuf,
    /// Serves once the directory has been moved or removed.
    first_head: File,
    store: Arc<PerProcess<Mutex<Option<OpenStore>>>>,
}

struct OpenStore {
    number: u64,
    /// Tells a database that has taken the place of this one.
    head: File,
    files: Arc<SledFiles>,
    /// Oldest first, each with the stamp of the first commit that it keeps.
    leases: Vec<(u64, Weak<Lease>)>,
}

impl Disk {
    pub fn open(directory: &Path, may_create: bool) -> Result<Self> {
        if !directory::is_database(directory, may_create)? {
            create(directory)?;
        }
        let fail = |cause| read_error(directory, &cause);
        Ok(Self {
            first_head: quiet::open(&directory.join(head_file::NAME)).map_err(fail)?,
            // The host may change its working directory later.
            directory: std::path::absolute(directory).map_err(fail)?,
            store: Arc::default(),
        })
    }

    /// A new open file each time, as a lease ends with its own.
    fn open_head(&self) -> Result<File> {
        match quiet::open(&self.directory.join(head_file::NAME)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => self.first_head.try_clone(),
            outcome => outcome,
        }
        .map_err(|cause| read_error(&self.directory, &cause))
    }

    /// `None` means that a compaction has moved on from the store that `seen` names.
    fn lease(&self, head: File, seen: HeadRecord) -> Result<Option<(Head, Arc<Lease>)>> {
        let mut slot = lock(self.store.get());
        let is_current = |store: &OpenStore| {
            store.number == seen.store && directory::is_same_file(&store.head, &head)
        };
        let store = match slot.take().filter(is_current) {
            Some(store) => store,
            None => match self.open_store(seen.store) {
                Err(_) if head_file::read(&head)?.store != seen.store => return Ok(None),
                store => store?,
            },
        };
        let store = slot.insert(store);
        store.leases.retain(|(_, lease)| lease.strong_count() > 0);
        let is_crowded = store.leases.len() >= MOST_LEASES;
        let serves = |stamp| stamp == seen.head.stamp || (is_crowded && stamp < seen.head.stamp);
        let shared = store.leases.last().filter(|(stamp, _)| serves(*stamp));
        if let Some(lease) = shared.and_then(|(_, lease)| lease.upgrade()) {
            return Ok(Some((seen.head, lease)));
        }
        let is_held = locks::take_lease(&head, seen.store, seen.head.stamp);
        // The commit that was seen may have been swept since. The one that is current now is safe.
        let current = head_file::read(&head)?;
        let lease = Arc::new(Lease {
            files: store.files.clone(),
            unprotected: (!is_held).then_some(current.head),
            head,
        });
        store
            .leases
            .push((current.head.stamp, Arc::downgrade(&lease)));
        Ok((current.store == seen.store).then_some((current.head, lease)))
    }

    fn open_store(&self, number: u64) -> Result<OpenStore> {
        Ok(OpenStore {
            number,
            files: Arc::new(open_files(&store_folder(&self.directory, number))?),
            head: self.open_head()?,
            leases: Vec::new(),
        })
    }
}

impl Backend for Disk {
    fn latest(&self) -> Result<(Head, Arc<dyn PageSource>)> {
        loop {
            let head = self.open_head()?;
            let seen = head_file::read(&head)?;
            if seen.head.stamp == 0 {
                return Ok((seen.head, Arc::new(super::Memory::default())));
            }
            if let Some((head, lease)) = self.lease(head, seen)? {
                return Ok((head, lease));
            }
        }
    }

    fn start_writer(&self) -> Result<Box<dyn Writer>> {
        // A removed store takes up its space until it is closed.
        let store = self.store.clone();
        let close_store = Box::new(move || *lock(store.get()) = None);
        Ok(Box::new(DiskWriter::start(&self.directory, close_store)?))
    }

    fn directory(&self) -> Option<&Path> {
        Some(&self.directory)
    }
}

fn create(directory: &Path) -> Result<()> {
    let fail = |cause| access_error(directory, &cause);
    fs::create_dir_all(directory).map_err(fail)?;
    let has_head = || directory.join(head_file::NAME).exists();
    let _lock = match WriterLock::take(directory) {
        // Another process was quicker.
        _ if has_head() => return Ok(()),
        lock => lock?,
    };
    head_file::create(directory, fail)?;
    let absolute = std::path::absolute(directory).map_err(fail)?;
    let mut folders = absolute.ancestors().take(2);
    folders.try_for_each(sync_directory).map_err(fail)
}

fn read_error(path: &Path, cause: &io::Error) -> Error {
    Error::io(format_args!("cannot read {}", path.display()), cause)
}

pub(super) fn open_files(folder: &Path) -> Result<SledFiles> {
    SledFiles::open(folder).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => directory::missing_files(folder),
        _ => read_error(folder, &cause),
    })
}

/// The pages of a commit and all later ones, which the writer keeps until this is dropped.
struct Lease {
    files: Arc<SledFiles>,
    head: File,
    /// The commit, if the file system gave no lock for it.
    unprotected: Option<Head>,
}

impl PageSource for Lease {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        self.files.get(page).map_err(|error| {
            let has_moved = |head| head_file::read(&self.head).is_ok_and(|now| now.head != head);
            if !self.unprotected.is_some_and(has_moved) {
                return error;
            }
            let message = "a writer has reclaimed this snapshot, \
                           as the file system has no locks to keep it with";
            Error::new(ErrorKind::InUse, message).with_help("take a new snapshot".to_owned())
        })
    }

    fn check(&self) -> Result<()> {
        self.files.check()
    }
}

/// Whatever can still be found in a database, however damaged.
pub struct Remains {
    /// `None` if the head is lost.
    pub head: Option<Head>,
    pub pages: Arc<Scavenger>,
    _lease: Option<File>,
}

impl Remains {
    pub fn gather(directory: &Path, cancel: &CancelToken) -> Result<Self> {
        let is_damage = |error: &Error| error.kind() == ErrorKind::Damaged;
        let opened = Disk::open(directory, false).and_then(|disk| disk.open_head());
        let read = opened.and_then(|file| Ok((head_file::read(&file)?, file)));
        let (record, lease) = match read {
            Err(error) if !is_damage(&error) => return Err(error),
            read => read.ok().unzip(),
        };
        if let (Some(record), Some(file)) = (record, &lease) {
            locks::take_lease(file, record.store, record.head.stamp);
        }
        // Of two stores, the later may be that of a compaction which was cut short.
        let stores = directory::stores(directory).map_err(|cause| read_error(directory, &cause))?;
        let store = record.map(|record| record.store).or(stores
            .into_iter()
            .find(|&it| store_folder(directory, it).join("db").exists()));
        let files = open_files(&store_folder(directory, store.unwrap_or(1)))?;
        Ok(Self {
            head: record.map(|record| record.head),
            pages: Arc::new(Scavenger::new(files, cancel)?),
            _lease: lease,
        })
    }
}
