use std::fmt;
use std::io::Read;
use std::path::Path;

use stepgraph_storage::{Attachment, Store};

use crate::{Error, ErrorKind, ImportOptions, ImportReport, Result, Snapshot, Transaction};

/// A directory that holds models, one for each imported file.
///
/// One process has it open at a time. Clones share it, from any thread, and it closes when
/// the last clone, [`Snapshot`] and [`Model`](crate::Model) is dropped.
#[derive(Clone)]
pub struct Database {
    access: Access,
}

#[derive(Clone)]
enum Access {
    Own(Store),
    Attached(Attachment),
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
        Store::in_memory().map(Self::own)
    }

    /// Reads a database that another process holds and [serves](Self::serve). It cannot be written.
    pub fn attach(directory: impl AsRef<Path>) -> Result<Self> {
        let access = Access::Attached(Attachment::new(directory.as_ref())?);
        Ok(Self { access })
    }

    /// Whether this came from [`attach`](Self::attach).
    pub fn is_attached(&self) -> bool {
        matches!(self.access, Access::Attached(_))
    }

    /// Opens a database directory, or attaches to it if it is being served, or reads
    /// a Part 21 file into a throwaway database. To see the file's warnings, import it yourself.
    pub fn open_source(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        if source.is_dir() {
            return match Self::open(source) {
                Err(error)
                    if error.kind() == ErrorKind::InUse && Attachment::is_offered(source) =>
                {
                    Self::attach(source)
                }
                opened => opened,
            };
        }
        let database = Self::in_memory()?;
        database.import_file(source, &ImportOptions::new())?;
        Ok(database)
    }

    fn own(store: Store) -> Self {
        Self {
            access: Access::Own(store),
        }
    }

    pub(crate) fn store(&self) -> Result<&Store> {
        match &self.access {
            Access::Own(store) => Ok(store),
            Access::Attached(_) => {
                let message =
                    "the database is in use by another program, which serves it read-only";
                Err(Error::new(ErrorKind::ReadOnly, message))
            }
        }
    }

    /// The database as of the last commit. It never changes, and never holds up a writer.
    pub fn read(&self) -> Result<Snapshot> {
        Ok(Snapshot::new(match &self.access {
            Access::Own(store) => store.read(),
            Access::Attached(host) => host.read()?,
        }))
    }

    /// Begins a transaction, once any that another thread began has ended. If this thread
    /// began the open one, wherever it has been sent since, the error is [`ErrorKind::InUse`].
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

    fn commit_after<T>(&self, change: impl FnOnce(&mut Transaction) -> Result<T>) -> Result<T> {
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
