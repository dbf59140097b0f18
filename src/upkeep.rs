//! Checking, copying, compacting and salvaging a database.

use std::fmt;
use std::path::Path;

use crate::{CancelToken, Database, Error, ErrorKind, Result, Snapshot};

/// The outcome of [`Snapshot::check`].
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The first problem of each model that has one. Empty for a sound database.
    pub problems: Vec<Problem>,
}

/// The outcome of [`Database::salvage`].
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct SalvageReport {
    /// The models that the new database has, sorted.
    pub saved: Vec<String>,
    /// One for each model that is lost, and one with no model if the last commit is.
    pub problems: Vec<Problem>,
}

/// Damage that a check has found.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// The model that it is in, unless it is in the list of models.
    pub model: Option<String>,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.model {
            Some(model) => write!(f, "{model}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

fn problems(found: Vec<stepgraph_storage::Problem>) -> Vec<Problem> {
    let problems = found.into_iter().map(|problem| Problem {
        model: problem.model,
        message: problem.message,
    });
    problems.collect()
}

impl Snapshot {
    /// Verifies the checksum of every page, and every index against the records.
    /// Damage to the page store that has spared all models is an error.
    pub fn check(&self) -> Result<CheckReport> {
        let problems = problems(self.stored().check()?);
        Ok(CheckReport { problems })
    }

    /// Writes this snapshot as a new, compact database with no history, while commits go on.
    /// `destination` has to be missing or empty, and appears whole or not at all.
    pub fn backup(&self, destination: impl AsRef<Path>) -> Result<()> {
        self.stored().backup(destination.as_ref())
    }
}

impl Database {
    /// As [`Snapshot::backup`], for the last commit of a database that is not open here.
    pub fn backup(directory: impl AsRef<Path>, destination: impl AsRef<Path>) -> Result<()> {
        Self::open(directory)?.read()?.backup(destination)
    }

    /// Writes the models that are still whole as a new database, even if `directory` is too
    /// damaged to open. It is only read. `destination` has to be missing or empty.
    pub fn salvage(
        directory: impl AsRef<Path>,
        destination: impl AsRef<Path>,
        cancel: &CancelToken,
    ) -> Result<SalvageReport> {
        let (directory, destination) = (directory.as_ref(), destination.as_ref());
        let found = stepgraph_storage::salvage(directory, destination, cancel.clone())?;
        Ok(SalvageReport {
            saved: found.saved,
            problems: problems(found.problems),
        })
    }

    /// Ends the history, and gives all free space back to the file system. It is safe to interrupt, and needs room for
    /// a second copy of the live data. A snapshot from before keeps the old copy until it is dropped.
    pub fn compact(&self) -> Result<()> {
        self.store()?.compact()
    }

    /// Does nothing, as other processes can always read a database. It fails for one in memory.
    pub fn serve(&self) -> Result<Server> {
        let message = "a database in memory has no directory to be found by";
        (self.store()?.directory().map(|_| Server(())))
            .ok_or_else(|| Error::new(ErrorKind::Invalid, message))
    }
}

/// The result of [`Database::serve`].
pub struct Server(());

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").finish_non_exhaustive()
    }
}
