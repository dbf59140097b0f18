//! Tables for the commands that are no questions, and what the terminal adds to those of questions.

mod all_models;
mod database;
mod diff;
mod editing;
mod questions;
mod validation;

pub use all_models::OfAllModels;
pub use database::{Done, Imported, Info};
pub use editing::{Removed, instances};
pub use questions::Presented;
