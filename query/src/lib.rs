//! Reference paths, ARM mappings, rules and the domain questions. This crate prints nothing.
//!
//! It is internal to `stepgraph` and has no stable API of its own.

pub mod arm;
pub mod diff;
pub mod path;
pub mod questions;
pub mod validate;
