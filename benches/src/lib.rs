//! The benchmark suite. docs/performance.md explains the method.

pub mod child;
pub mod contestants;
pub mod data;
pub mod report;
mod tally;
mod targets;
mod timing;
pub mod workloads;

pub use tally::Tally;
pub use timing::Timer;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
