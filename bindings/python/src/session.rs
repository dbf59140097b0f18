//! Closing on demand. In Rust a database closes with its last handle, but Python cannot say when
//! that goes: a traceback or a notebook's history may hold an instance for ever.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::errors::{Failure, Result};

const CLOSED: &str = "the database is closed";

/// No lock here guards a state that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Everything that keeps one database open.
#[derive(Default)]
pub struct Session(Mutex<State>);

#[derive(Default)]
struct State {
    is_closed: bool,
    slots: Vec<Weak<dyn Close>>,
}

impl Session {
    /// Keeps `value` until the slot is dropped or the session is closed.
    pub fn hold<T: Send + Sync + 'static>(&self, value: T) -> Result<Arc<Slot<T>>> {
        let mut state = lock(&self.0);
        if state.is_closed {
            return Err(Failure::Closed(CLOSED));
        }
        if state.slots.len() == state.slots.capacity() {
            state.slots.retain(|slot| slot.strong_count() > 0);
        }
        let slot = Arc::new(Slot(Mutex::new(Some(Arc::new(value)))));
        state.slots.push(Arc::downgrade(&slot) as Weak<dyn Close>);
        Ok(slot)
    }

    /// Empties every slot, the newest first.
    pub fn close(&self) {
        let slots = {
            let mut state = lock(&self.0);
            state.is_closed = true;
            std::mem::take(&mut state.slots)
        };
        let living = slots.iter().rev().filter_map(Weak::upgrade);
        living.for_each(|slot| slot.close());
    }
}

/// A value that the session can take away. A call that is running keeps it until it returns,
/// so no lock is held while waiting for the GIL.
pub struct Slot<T>(Mutex<Option<Arc<T>>>);

impl<T> Slot<T> {
    pub fn get(&self) -> Result<Arc<T>> {
        lock(&self.0).clone().ok_or(Failure::Closed(CLOSED))
    }
}

trait Close: Send + Sync {
    fn close(&self);
}

impl<T: Send + Sync> Close for Slot<T> {
    fn close(&self) {
        let value = lock(&self.0).take();
        drop(value);
    }
}
