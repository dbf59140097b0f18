//! The ends of a connection, as ports below a view.

use smallvec::SmallVec;
use stepgraph_storage::Node;

use crate::answers::Note;
use crate::items::Step;

/// Usages downwards, each with its component.
pub type Path = SmallVec<[Step; 2]>;

/// A port, relative to the view `top`.
#[derive(Clone)]
pub struct End {
    pub top: Node,
    pub path: Path,
    pub connector: Node,
    /// Tells apart the ports of one connector at one place.
    pub tag: Option<Node>,
}

impl End {
    pub fn below(mut self, top: Node, prefix: &[Step]) -> Self {
        self.path.insert_from_slice(0, prefix);
        Self { top, ..self }
    }
}

/// The `connecting` and `connected` ends. They have the same top, unless both tops are roots.
pub struct Reading {
    pub ends: Option<[End; 2]>,
    pub notes: Box<[Note]>,
}
