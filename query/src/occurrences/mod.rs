//! LinkedNodes in a product: views and the usages between them, in one model or across files.

mod ascent;
mod external;
pub mod graph;
mod linked;
mod place;
mod spellings;
mod structure;

pub use ascent::Ascent;
pub use external::{ExternalFile, external_files};
pub use linked::{LinkedModels, LinkedNode, USED_BY};
pub use place::{Path, Place};
pub use structure::{Structure, Usage};
