//! Pages, indexes, transactions and snapshots: the only crate that names sled or rkyv.
//!
//! Pages never change. A commit writes new ones under fresh keys, syncs them, and then
//! swaps the head. `docs/storage.md` has the byte layout and the crash promise.
//!
//! This crate is internal to `stepgraph` and has no stable API of its own.

mod backend;
mod cache;
mod catalog;
mod change_time;
mod glance;
mod history;
mod page;
mod pager;
mod per_process;
mod read;
mod replace;
mod snapshot;
mod store;
#[cfg(test)]
mod tests;
mod tree;
mod upkeep;
mod write;

pub use backend::sync_directory;
pub use catalog::Fingerprint;
pub use change_time::change_time;
pub use glance::Glance;
pub use history::{Commit, History, HistoryLimit};
pub use read::{
    Edge, Instance, LazyInstance, List, Model, Node, PerType, Plain, Refs, Shape, ShapeId,
    ShapePart, Slots, TypeSet, Typed, ValueRef,
};
pub use replace::replace_file;
pub use snapshot::{ModelSummary, Snapshot};
pub use store::Store;
pub use upkeep::{Problem, Salvage, salvage};
pub use write::{Builder, Built, Loader, NewModel, TapeSource, Transaction, Unwritten};

use stepgraph_model::{BuildError, Error, ErrorKind};

#[cold]
fn damaged(what: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Damaged,
        format!("the database is damaged: {what}"),
    )
    .with_help(
        "restore a backup, or salvage the models that are still whole into a new database"
            .to_owned(),
    )
}

/// No lock here guards a state that a panic elsewhere could leave half changed.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
