//! Places in a product: views and the usages between them, in one model or across files.

mod ascent;
mod external;
mod frames;
pub mod graph;
mod linked;
mod mapped;
mod modules;
mod place;
mod placements;
mod shapes;
mod spellings;
mod stated_files;
mod stated_placements;
mod structure;

pub use ascent::Ascent;
pub use external::{ExternalFile, external_files};
pub use linked::{LinkedModels, LinkedNode, USED_BY};
pub use place::{Path, Place};
pub use placements::{Placements, rows_of};
pub use shapes::Shapes;
pub use spellings::Places;
pub use structure::{Structure, Usage, View};
