//! The single writer's turn, and what one writer leaves to the next.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, ThreadId};

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use crate::backend::Writer;
use crate::catalog::{self, Garbage};
use crate::lock;
use crate::page::PageRef;
use crate::snapshot::Snapshot;
use crate::store::Store;

#[derive(Default)]
pub struct WriterSeat {
    /// The thread that holds the seat, or else the ledger.
    state: Mutex<(Option<ThreadId>, Ledger)>,
    vacated: Condvar,
}

#[derive(Default)]
pub struct Ledger {
    /// `None` until the first write.
    writer: Option<Box<dyn Writer>>,
    last_stamp: u64,
    /// After a failed write it is not known what the disk holds; only reopening tells.
    pub failure: Option<String>,
    /// Oldest first: a commit's stamp, and the pages that it put out of use.
    pub retired: VecDeque<(u64, Vec<PageRef>)>,
    /// Written by transactions that were dropped. A view of one may still read them.
    pub abandoned: Vec<PageRef>,
}

/// The right to write, until it is dropped.
pub struct Turn {
    pub store: Store,
    pub ledger: Ledger,
}

impl Turn {
    pub fn take(store: Store) -> Result<Self> {
        let (seat, me) = (store.0.seat.get(), thread::current().id());
        let mut state = lock(&seat.state);
        while let Some(holder) = state.0 {
            if holder == me {
                let message = "this thread already has a transaction open; commit or drop it first";
                return Err(Error::new(ErrorKind::InUse, message));
            }
            state = seat
                .vacated
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
        state.0 = Some(me);
        let ledger = std::mem::take(&mut state.1);
        drop(state);
        let mut turn = Self { store, ledger };
        turn.ensure_healthy()?;
        if turn.ledger.writer.is_none() {
            turn.ledger.writer = Some(turn.store.0.backend.start_writer()?);
            turn.sweep()?;
        }
        Ok(turn)
    }

    pub fn last_commit(&self) -> Result<Snapshot> {
        let snapshot = self.store.read()?;
        if snapshot.head != self.writer()?.head() {
            let message = "another database has taken the place of the one that is being written";
            let help = "close it and open it again".to_owned();
            return Err(Error::new(ErrorKind::Io, message).with_help(help));
        }
        Ok(snapshot)
    }

    pub fn next_stamp(&mut self) -> u64 {
        self.ledger.last_stamp += 1;
        self.ledger.last_stamp
    }

    pub fn ensure_healthy(&self) -> Result<()> {
        match &self.ledger.failure {
            None => Ok(()),
            Some(cause) => Err(Error::new(
                ErrorKind::Io,
                format!("an earlier write failed ({cause})"),
            )
            .with_help("close the database and open it again; all commits are safe".to_owned())),
        }
    }

    pub fn writer(&self) -> Result<&dyn Writer> {
        self.ledger.writer.as_deref().ok_or_else(not_started)
    }

    /// Writes to the backend, and refuses all later writes if that fails.
    pub fn attempt<T>(&mut self, write: impl FnOnce(&mut dyn Writer) -> Result<T>) -> Result<T> {
        self.ensure_healthy()?;
        write(self.ledger.writer.as_deref_mut().ok_or_else(not_started)?)
            .inspect_err(|error| self.ledger.failure = Some(error.message().to_owned()))
    }

    /// Clears up after the previous writer.
    fn sweep(&mut self) -> Result<()> {
        let (head, pages) = (self.writer()?.head(), self.writer()?.pages());
        self.ledger.last_stamp = head.stamp;
        self.attempt(|writer| writer.remove_leftovers())?;
        let mut next = head.garbage;
        // Lists go oldest first, so the chain ends at the first one that is gone.
        while let Some(page) = next
            && let Ok(mut garbage) =
                (pages.get(&page)).and_then(|list| catalog::decode::<Garbage>(&list))
        {
            garbage.pages.push(page);
            self.ledger.retired.push_front((page.stamp, garbage.pages));
            next = garbage.earlier;
        }
        self.reclaim()
    }

    /// Removes the pages that no snapshot can reach any more.
    pub fn reclaim(&mut self) -> Result<()> {
        while let Some(&(stamp, _)) = self.ledger.retired.front()
            && !self.writer()?.has_reader_before(stamp)
            && let Some((_, pages)) = self.ledger.retired.pop_front()
        {
            self.attempt(|writer| writer.remove(&pages))?;
        }
        Ok(())
    }
}

fn not_started() -> Error {
    Error::new(ErrorKind::Io, "the writer has not started")
}

impl Drop for Turn {
    fn drop(&mut self) {
        let seat = self.store.0.seat.get();
        *lock(&seat.state) = (None, std::mem::take(&mut self.ledger));
        seat.vacated.notify_one();
    }
}
