//! Reference paths, ARM mappings and the domain questions. This crate prints nothing.
//!
//! Each module uses only those before it in this order: `work`, `answers`, `express`, `path`,
//! `arm`, `items`, `occurrences`, `questions`. It is internal to `stepgraph` and has no stable API.

pub mod answers;
pub mod arm;
pub mod express;
pub mod items;
pub mod occurrences;
pub mod path;
pub mod questions;
pub mod work;
