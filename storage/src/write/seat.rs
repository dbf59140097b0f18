//! The single writer's turn, and what one writer leaves to the next.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError, Weak};
use std::thread::{self, ThreadId};

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use crate::backend::Backend;
use crate::catalog::{Garbage, Head};
use crate::lock;
use crate::page::PageRef;
use crate::snapshot::Version;
use crate::store::Store;

pub struct WriterSeat {
    /// The thread that holds the seat, or else the ledger.
    state: Mutex<(Option<ThreadId>, Ledger)>,
    vacated: Condvar,
}

#[derive(Default)]
pub struct Ledger {
    last_stamp: u64,
    has_swept: bool,
    /// After a failed write it is not known what the disk holds; only reopening tells.
    pub failure: Option<String>,
    /// Oldest first: a superseded version, and the pages that went out of use with it.
    pub retired: VecDeque<(Weak<Version>, Vec<PageRef>)>,
    /// Written by transactions that were dropped. A view of one may still read them.
    pub abandoned: Vec<PageRef>,
}

/// The right to write, until it is dropped.
pub struct Turn {
    pub store: Store,
    pub ledger: Ledger,
}

impl WriterSeat {
    pub fn new(head: Head) -> Self {
        let ledger = Ledger {
            last_stamp: head.stamp,
            ..Ledger::default()
        };
        Self {
            state: Mutex::new((None, ledger)),
            vacated: Condvar::new(),
        }
    }
}

impl Turn {
    pub fn take(store: Store) -> Result<Self> {
        let (seat, me) = (&store.0.seat, thread::current().id());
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
        if !std::mem::replace(&mut turn.ledger.has_swept, true) {
            turn.sweep()?;
        }
        Ok(turn)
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

    /// Writes to the backend, and refuses all later writes if that fails.
    pub fn attempt<T>(&mut self, write: impl FnOnce(&dyn Backend) -> Result<T>) -> Result<T> {
        self.ensure_healthy()?;
        write(&*self.store.0.backend)
            .inspect_err(|error| self.ledger.failure = Some(error.message().to_owned()))
    }

    /// Clears up after the previous process.
    fn sweep(&mut self) -> Result<()> {
        let current = self.store.read();
        self.attempt(|backend| backend.remove_after(current.0.head.stamp))?;
        let mut next = current.0.head.garbage;
        // Lists go oldest first, so the chain ends at the first one that is gone.
        while let Some(page) = next
            && let Ok(mut garbage) = current.0.pager.metadata::<Garbage>(&page)
        {
            garbage.pages.push(page);
            self.ledger.retired.push_front((Weak::new(), garbage.pages));
            next = garbage.earlier;
        }
        self.reclaim()
    }

    /// Removes the pages that no snapshot can reach any more.
    pub fn reclaim(&mut self) -> Result<()> {
        while self
            .ledger
            .retired
            .front()
            .is_some_and(|(version, _)| version.strong_count() == 0)
            && let Some((_, pages)) = self.ledger.retired.pop_front()
        {
            self.attempt(|backend| backend.remove(&pages))?;
        }
        Ok(())
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let seat = &self.store.0.seat;
        *lock(&seat.state) = (None, std::mem::take(&mut self.ledger));
        seat.vacated.notify_one();
    }
}
