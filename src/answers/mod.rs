//! The domain questions and their answers: assemblies, zones, interfaces, lifecycle,
//! requirements and software.

pub use stepgraph_query::questions::answers::*;

/// A small aircraft in Part 21 that uses all five modules.
pub const AIRCRAFT: &str = include_str!("../../examples/aircraft.stp");
