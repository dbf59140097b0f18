//! Checking, copying and compacting whole databases.

mod check;
mod copy;

pub use check::Problem;
pub use copy::backup_directory;
