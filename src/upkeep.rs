//! Checking, copying, compacting and serving a database.

use std::fmt;
use std::path::Path;

use crate::{Database, Result, Snapshot};

/// The outcome of [`Snapshot::check`].
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The first problem of each model that has one. Empty for a sound database.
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

impl Snapshot {
    /// Verifies the checksum of every page, and every index against the records.
    pub fn check(&self) -> Result<CheckReport> {
        let problems = self.stored().check()?.into_iter().map(|problem| Problem {
            model: problem.model,
            message: problem.message,
        });
        Ok(CheckReport {
            problems: problems.collect(),
        })
    }

    /// Writes this snapshot as a new, compact database, while commits go on.
    /// `destination` has to be missing or empty, and appears whole or not at all.
    pub fn backup(&self, destination: impl AsRef<Path>) -> Result<()> {
        self.stored().backup(destination.as_ref())
    }
}

impl Database {
    /// As [`Snapshot::backup`], for a database that is not open here. It also works while
    /// another process holds it, even one that is halted in a debugger.
    pub fn backup(directory: impl AsRef<Path>, destination: impl AsRef<Path>) -> Result<()> {
        stepgraph_storage::backup_directory(directory.as_ref(), destination.as_ref())
    }

    /// Gives free space back to the file system. It is safe to interrupt, and needs room
    /// for a second copy of the live data. Snapshots of earlier commits have to be dropped first.
    pub fn compact(&self) -> Result<()> {
        self.store()?.compact()
    }

    /// Lets other processes of this user read the database, until the result is dropped.
    /// They come in through [`attach`](Self::attach) and a socket in the database's directory;
    /// nothing listens on the network. On Windows the error is
    /// [`Unsupported`](crate::ErrorKind::Unsupported).
    pub fn serve(&self) -> Result<Server> {
        stepgraph_storage::Server::start(self.store()?.clone())
            .map(|running| Server { _running: running })
    }
}

/// Serves readers in other processes until it is dropped. See [`Database::serve`].
#[must_use = "serving stops when this is dropped"]
pub struct Server {
    _running: stepgraph_storage::Server,
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").finish_non_exhaustive()
    }
}
