//! Checking, copying, compacting and salvaging whole databases.

mod check;
mod copy;
mod salvage;

pub use check::Problem;
pub use salvage::{Salvage, salvage};
