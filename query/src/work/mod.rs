//! Sharing work out between threads, and keeping what would be costly to work out twice.

mod batches;
mod memo;

pub use batches::{Worker, in_batches, in_parts, joined};
pub use memo::{Lazy, PerNode, PerNumber, Recent};
pub use stepgraph_storage::PerType;
