//! Reference paths, from text to results.
//!
//! `lexer`, `nesting` and `parser` give a [`Path`], which knows no schema. `compile` binds its
//! names to one model, `optimize` fuses and prunes the operations, and `run` executes them
//! on sets. From one instance, `walk` is quicker.

pub mod ast;
mod attributes;
mod comparison;
mod compile;
mod constraint;
mod datum;
mod derived;
mod found;
mod indexed;
mod known;
mod lexer;
mod names;
mod nesting;
mod op;
mod optimize;
mod parser;
mod plan;
mod reverse;
mod run;
mod test;
mod walk;

pub use comparison::Fragment;
pub use compile::ExplainedStep;
pub(crate) use compile::{Compiler, Scope};
pub use datum::Datum;
pub(crate) use datum::abbreviated;
pub(crate) use derived::{Derivation, carriers, derivation};
pub use found::Found;
pub(crate) use known::{Known, Subject};
pub(crate) use op::{MappedAttribute, Op, SharedCondition};
pub use parser::Path;
pub use plan::Plan;
pub(crate) use plan::explain;
pub(crate) use test::Test;
pub(crate) use walk::Single;

/// Instances, sorted and without duplicates.
pub type Nodes = smallvec::SmallVec<[stepgraph_storage::Node; 4]>;

#[inline]
pub fn sorted(mut nodes: Nodes) -> Nodes {
    if !nodes.is_sorted_by(|a, b| a < b) {
        nodes.sort_unstable();
        nodes.dedup();
    }
    nodes
}

/// Brackets inside one another, and templates inside one another.
pub const MAX_DEPTH: usize = 64;
/// Names and operators in one path, counted after sections have taken their shared tails.
pub const MAX_STEPS: usize = 10_000;
/// The text of one path.
pub const MAX_BYTES: usize = 1 << 20;
