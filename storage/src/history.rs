//! The commits that are kept, in a line. The head names the current one; those after it are undone.
//!
//! Every page is in use from one commit up to another. So dropping the oldest commit frees what
//! its successor retired, and dropping an undone one frees what it added.

use std::sync::Arc;

use bincode::{Decode, Encode};
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use crate::page::PageRef;
use crate::snapshot::Snapshot;

/// Any change to this type or those in it is a new format version.
#[derive(Encode, Decode, Clone)]
pub struct History {
    pub limit: HistoryLimit,
    /// Never empty. The first has the number 0 if it is the empty database before any commit.
    pub commits: Vec<Commit>,
    /// A number is not used again, even after its commit was undone.
    pub(crate) last_number: u64,
}

#[derive(Encode, Decode, Clone, Copy, PartialEq)]
pub struct HistoryLimit {
    pub commits: u64,
    /// `None` stands for the live data's size, or [`LEAST_ROOM`] if that is more.
    pub bytes: Option<u64>,
}

const LEAST_ROOM: u64 = 256_000_000;

impl Default for HistoryLimit {
    fn default() -> Self {
        Self {
            commits: 100,
            bytes: None,
        }
    }
}

#[derive(Encode, Decode, Clone, Default)]
pub struct Commit {
    pub number: u64,
    /// Seconds since 1970.
    pub time: Option<u64>,
    pub summary: String,
    pub message: Option<String>,
    pub(crate) catalog: Option<PageRef>,
    /// Its [`Changes`], unless it is the oldest.
    pub(crate) changes: Option<PageRef>,
    /// `None` until a later commit has needed it.
    pub(crate) live_bytes: Option<u64>,
    pub(crate) retired_bytes: u64,
}

/// The pages that a commit has and its predecessor has not, and the other way round.
#[derive(Encode, Decode)]
pub(crate) struct Changes {
    pub added: Vec<PageRef>,
    pub retired: Vec<PageRef>,
}

pub(crate) fn bytes_of(pages: &[PageRef]) -> u64 {
    pages.iter().map(|page| u64::from(page.length)).sum()
}

impl History {
    pub(crate) fn position(&self, number: u64) -> Option<usize> {
        self.commits
            .iter()
            .position(|commit| commit.number == number)
    }

    /// How many of the oldest commits are past the limit. The current one never is.
    pub(crate) fn excess(&self, current: usize) -> usize {
        let live = self.commits[current].live_bytes.unwrap_or(0);
        let room = self.limit.bytes.unwrap_or(live.max(LEAST_ROOM));
        let (mut used, mut kept) = (0, 1);
        for pair in self.commits[..=current].windows(2).rev() {
            used += pair[1].retired_bytes;
            // The empty database counts as no commit, so the first import can be undone.
            let count = kept + u64::from(pair[0].number > 0);
            if used > room || count > self.limit.commits {
                break;
            }
            kept += 1;
        }
        current + 1 - kept as usize
    }
}

impl Snapshot {
    /// The number of its commit.
    pub fn number(&self) -> u64 {
        match self.head.history {
            Some(_) => self.head.number,
            None => self.head.catalog.is_some().into(),
        }
    }

    pub fn history(&self) -> Result<Arc<History>> {
        let Some(page) = &self.head.history else {
            return Ok(Arc::new(self.history_of_itself()));
        };
        let decode = || self.pager.metadata(page).map(Arc::new);
        self.pager.cache.get_or_make(page, decode)
    }

    /// For an empty database, a backup and format version 1, which have none stored.
    pub(crate) fn history_of_itself(&self) -> History {
        let only = Commit {
            number: self.number(),
            summary: "the database as it was when its history began".to_owned(),
            catalog: self.head.catalog,
            ..Commit::default()
        };
        History {
            limit: HistoryLimit::default(),
            last_number: only.number,
            commits: vec![only],
        }
    }

    /// The database as an earlier or an undone commit left it.
    pub fn at_commit(&self, number: u64) -> Result<Self> {
        let history = self.history()?;
        let Some(position) = history.position(number) else {
            let numbers = history.commits.iter().map(|commit| commit.number);
            let help = match (numbers.clone().find(|&it| it > 0), numbers.max()) {
                (Some(first), Some(last)) if first < last => {
                    format!("the oldest that is kept is {first}, and the newest {last}")
                }
                (Some(only), _) => format!("it has only commit {only}"),
                _ => "nothing has been committed".to_owned(),
            };
            let message = format!("the history has no commit {number}");
            return Err(Error::new(ErrorKind::NotFound, message).with_help(help));
        };
        let mut head = self.head;
        (head.catalog, head.number) = (history.commits[position].catalog, number);
        Self::at(head, self.pager.clone())
    }
}
