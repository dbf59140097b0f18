//! Earlier commits: listing them, reading them and going back to them.

use std::time::{Duration, SystemTime};

use serde::{Serialize, Serializer};

use crate::{Database, Result, Snapshot, Transaction};

/// The commits that a database keeps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct History {
    /// Oldest first.
    pub commits: Vec<Commit>,
    /// The number of the snapshot's own commit. That of an empty database is 0.
    pub current: u64,
    /// How much is kept.
    pub limit: HistoryLimit,
}

/// One commit of a [`History`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Commit {
    /// It counts up from 1, and is never used again.
    pub number: u64,
    /// When it was made, which the first commit of a backup or of an older format does not say.
    /// In JSON it is UTC, as in `2026-01-31T09:30:00Z`.
    #[serde(serialize_with = "as_text")]
    pub time: Option<SystemTime>,
    /// What it did, such as `aircraft: 1 changed, 2 deleted`.
    pub summary: String,
    /// What [`Transaction::set_message`] was given.
    pub message: Option<String>,
    /// Whether it comes after the current one, and so can be redone.
    pub undone: bool,
}

fn as_text<S: Serializer>(time: &Option<SystemTime>, serializer: S) -> Result<S::Ok, S::Error> {
    let text = time.map(|time| humantime::format_rfc3339_seconds(time).to_string());
    text.serialize(serializer)
}

/// How much history a database keeps. The oldest commits go first, and the current one never does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct HistoryLimit {
    /// The most commits, the current one included. The default is 100, and 0 keeps no history.
    pub commits: u64,
    /// The most bytes that only earlier commits need. By default it is `None`, which stands for
    /// the size of the live data or 256 MB, whichever is more.
    pub bytes: Option<u64>,
}

impl HistoryLimit {
    /// At most this many commits, in at most these bytes.
    pub fn new(commits: u64, bytes: Option<u64>) -> Self {
        Self { commits, bytes }
    }
}

impl Snapshot {
    /// The commits that were kept when the snapshot was taken.
    pub fn history(&self) -> Result<History> {
        let (stored, current) = (self.stored().history()?, self.stored().number());
        let real = stored.commits.iter().filter(|commit| commit.number > 0);
        let commits = real.map(|commit| Commit {
            number: commit.number,
            time: (commit.time)
                .and_then(|since| SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(since))),
            summary: commit.summary.clone(),
            message: commit.message.clone(),
            undone: commit.number > current,
        });
        Ok(History {
            commits: commits.collect(),
            current,
            limit: HistoryLimit::new(stored.limit.commits, stored.limit.bytes),
        })
    }

    /// The database as the commit with this number left it, which may be an undone one.
    pub fn at(&self, number: u64) -> Result<Snapshot> {
        self.stored().at_commit(number).map(Self::new)
    }
}

impl Database {
    /// Goes back by one commit, durably and for all processes, and gives the number of the commit
    /// that is current then. With none to go back to, the error is [`NotFound`](crate::ErrorKind::NotFound).
    pub fn undo(&self) -> Result<u64> {
        self.store()?.write()?.travel(false)
    }

    /// The reverse of [`undo`](Self::undo). A new commit ends the chance to redo.
    pub fn redo(&self) -> Result<u64> {
        self.store()?.write()?.travel(true)
    }

    /// Sets how much history is kept, and drops what is past that. The database remembers it.
    pub fn set_history_limit(&self, HistoryLimit { commits, bytes }: HistoryLimit) -> Result<()> {
        let limit = stepgraph_storage::HistoryLimit { commits, bytes };
        self.store()?.write()?.limit_history(limit)
    }
}

impl Transaction {
    /// Gives the commit a message for the history, of at most 4,096 bytes.
    pub fn set_message(&mut self, message: &str) -> Result<()> {
        self.stored().set_message(message)
    }
}
