//! Tables for the commands that are no questions, and what the terminal adds to those of questions.

mod database;
mod diff;
mod editing;
mod questions;
mod validation;

pub use database::{Done, Imported, Info};
pub use editing::{Removed, instances};
pub use questions::{Drawn, PathResults};
pub use validation::{FINDINGS_SHOWN, Findings};
