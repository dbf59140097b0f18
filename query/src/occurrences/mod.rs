//! Places in a product: views and the usages between them, in one model or across files.

mod external;
pub mod graph;
mod linked;
mod structure;

pub use external::{ExternalFile, external_files};
pub use linked::{LinkedModels, Place, USED_BY};
pub use structure::{Structure, Usage};
