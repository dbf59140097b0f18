//! The domain questions and their answers: assemblies, parts, tolerances, zones, interfaces,
//! lifecycle, requirements and software.
//!
//! The questions are methods of [`Model`](crate::Model). An *item* is an instance (`#12`), or a
//! product's id or name. Every answer has `notes`, which name cycles, doubtful data and whatever
//! else could make it incomplete.
//!
//! ```
//! use stepgraph::answers::{AIRCRAFT, ZoneOptions};
//! use stepgraph::{Database, ImportOptions};
//!
//! let db = Database::in_memory()?;
//! db.import_reader("aircraft.stp", AIRCRAFT.as_bytes(), &ImportOptions::new())?;
//! let aircraft = db.read()?.only_model()?;
//!
//! let left_wing = aircraft.zone("Z-500", &ZoneOptions::new())?;
//! assert!(left_wing.items.iter().any(|item| item.id == "PITOT"));
//! # Ok::<(), stepgraph::Error>(())
//! ```

mod follow;
mod locate;
mod questions;

pub use crate::ask::search::{Match, Matches, SearchOptions};
pub use crate::export::{Omissions, Omitted};
pub use follow::{Followed, SkipReason, SkippedFile};
pub use stepgraph_query::answers::{
    Branch, Forest, InstanceIds, Item, Measure, Note, NoteKind, Quantity, Text,
};
pub use stepgraph_query::questions::answers::*;

/// A small aircraft in Part 21 that uses all five modules.
pub const AIRCRAFT: &str = include_str!("../../examples/aircraft.stp");
