use std::fmt;
use std::io::Read;
use std::path::Path;

use stepgraph_storage::Store;

use crate::{ImportOptions, ImportReport, Result, Snapshot, Transaction};

/// A directory that holds models, one for each imported file.
///
/// One process has it open at a time. Clones share it, from any thread, and it closes when
/// the last clone, [`Snapshot`] and [`Model`](crate::Model) is dropped.
#[derive(Clone)]
pub struct Database {
    store: Store,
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

    /// Opens a database directory, or reads a Part 21 file into a throwaway database.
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
        Self { store }
    }

    /// The database as of the last commit. It never changes, and never holds up a writer.
    pub fn read(&self) -> Result<Snapshot> {
        Ok(Snapshot::new(self.store.read()))
    }

    /// Begins a transaction, once any that another thread has open has ended.
    pub fn write(&self) -> Result<Transaction> {
        self.store.write().map(Transaction::new)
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
