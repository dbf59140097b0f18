//! Reference paths, from text to results.
//!
//! `lexer`, `nesting` and `parser` give a [`Path`], which knows no schema. `compile` binds its
//! names to one model, `optimize` fuses and prunes the operations, and `run` executes them.

pub mod ast;
mod attributes;
mod comparison;
mod compile;
mod constraint;
mod datum;
mod derived;
mod found;
mod lexer;
mod names;
mod nesting;
mod node_answers;
mod op;
mod optimize;
mod parser;
mod plan;
mod reverse;
mod run;
mod stride;
mod test;

pub use comparison::Fragment;
pub use compile::ExplainedStep;
pub(crate) use compile::{Compiler, Scope};
pub use datum::Datum;
pub(crate) use datum::abbreviated;
pub(crate) use derived::{Derivation, carriers, derivation};
pub use found::Found;
pub(crate) use node_answers::NodeAnswers;
pub(crate) use op::{MappedAttribute, Op, Test};
pub use parser::Path;
pub use plan::Plan;
pub(crate) use plan::explain;

/// Instances, sorted and without duplicates.
pub type Nodes = smallvec::SmallVec<[stepgraph_storage::Node; 4]>;

/// Brackets inside one another, and templates inside one another.
pub const MAX_DEPTH: usize = 64;
/// Names and operators in one path, counted after sections have taken their shared tails.
pub const MAX_STEPS: usize = 10_000;
/// The text of one path.
pub const MAX_BYTES: usize = 1 << 20;
