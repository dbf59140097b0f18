use std::fmt;
use std::io::Read;
use std::path::Path;

use stepgraph_storage::Store;

use crate::{Error, ErrorKind, ImportOptions, ImportReport, Result, Snapshot, Transaction};

/// A directory that holds models, one for each imported file.
///
/// Any number of processes read it at once, and need no write access for that. With its first
/// write a handle becomes the one writer, until it is closed. Clones share a handle, from any
/// thread, and it closes when the last clone and the last view into a [`Transaction`] is dropped.
#[derive(Clone)]
pub struct Database {
    store: Store,
    is_attached: bool,
}

impl Database {
    /// Opens the database in `directory`. A directory that is not one is left untouched.
    pub fn open(directory: impl AsRef<Path>) -> Result<Self> {
        Store::open(directory.as_ref(), false).map(Self::own)
    }

    /// Opens the database in `directory`, and first makes one if it is missing or empty.
    pub fn create(directory: impl AsRef<Path>) -> Result<Self> {
        Store::open(directory.as_ref(), true).map(Self::own)
    }

    /// A throwaway database that lives in memory.
    pub fn in_memory() -> Result<Self> {
        Ok(Self::own(Store::in_memory()))
    }

    /// As [`open`](Self::open), for a handle that refuses to write.
    pub fn attach(directory: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            is_attached: true,
            ..Self::open(directory)?
        })
    }

    /// Whether this came from [`attach`](Self::attach).
    pub fn is_attached(&self) -> bool {
        self.is_attached
    }

    /// Opens a database directory, or reads a Part 21 file into a throwaway database.
    /// To see the file's warnings, import it yourself.
    pub fn open_source(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if source.is_dir() {
            return Self::open(source);
        }
        let database = Self::in_memory()?;
        database.import_file(source, &ImportOptions::new())?;
        Ok(database)
    }

    fn own(store: Store) -> Self {
        Self {
            store,
            is_attached: false,
        }
    }

    /// Sets how many bytes of pages this handle and its clones keep in memory. The default is 128 MiB.
    ///
    /// Questions about a whole model, exports and checks hold up to a quarter more while they run.
    /// Answers, and the pages of the instances that a host borrows from a [`Model`](crate::Model), come on top.
    pub fn set_memory_budget(&self, bytes: usize) {
        self.store.set_memory_budget(bytes);
    }

    /// The store, to write to.
    pub(crate) fn store(&self) -> Result<&Store> {
        if self.is_attached {
            let message = "the database was attached to, which makes it read-only here";
            return Err(Error::new(ErrorKind::ReadOnly, message));
        }
        Ok(&self.store)
    }

    /// The database as of the last commit, whichever process made that. It never changes,
    /// never waits for a writer, and never holds one up.
    pub fn read(&self) -> Result<Snapshot> {
        self.store.read().map(Snapshot::new)
    }

    /// Whether [`read`](Self::read) would give this snapshot again. If so, its models can be kept.
    pub fn is_current(&self, snapshot: &Snapshot) -> Result<bool> {
        Ok(snapshot.stored().is_same_as(&self.store.read()?))
    }

    /// Begins a transaction, once any that another thread began has ended.
    ///
    /// The error is [`ErrorKind::InUse`] if this thread began the open one, wherever it has been
    /// sent since, or if another handle or process is still the writer after two seconds.
    /// It is [`ErrorKind::Unsupported`] in a child that was forked after its parent wrote.
    pub fn write(&self) -> Result<Transaction> {
        self.store()?.write().map(Transaction::new)
    }

    /// Imports a Part 21 file and commits. On an error the database is as it was.
    pub fn import_file(
        &self,
        file: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        self.commit_after(|transaction| transaction.import_file(file, options))
    }

    /// As [`import_file`](Self::import_file), for a stream. `name` stands for its file name.
    pub fn import_reader(
        &self,
        name: &str,
        reader: impl Read,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        self.commit_after(|transaction| transaction.import_reader(name, reader, options))
    }

    pub(crate) fn commit_after<T>(
        &self,
        change: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        let mut transaction = self.write()?;
        let outcome = change(&mut transaction)?;
        transaction.commit().map(|()| outcome)
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}
