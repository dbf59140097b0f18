//! A place in a product: a chain of usages below a view.

use smallvec::SmallVec;
use stepgraph_storage::Node;

use crate::items::Step;

/// Usages downwards, each with its component.
pub type Path = SmallVec<[Step; 2]>;

/// What `path` leads to from `top`, wherever `top` is used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub top: Node,
    pub path: Path,
}

impl Place {
    pub fn at(top: Node) -> Self {
        let path = Path::new();
        Self { top, path }
    }

    /// What is there.
    pub fn view(&self) -> Node {
        self.path.last().map_or(self.top, |step| step.to)
    }

    pub fn below(mut self, top: Node, prefix: &[Step]) -> Self {
        self.path.insert_from_slice(0, prefix);
        Self { top, ..self }
    }

    /// The place of the assembly, and the usage that leads here from it.
    pub fn outer(&self) -> Option<(Place, Node)> {
        let mut outer = self.clone();
        let last = outer.path.pop()?;
        Some((outer, last.via))
    }

    /// Whether some node of a tree can be at both.
    pub fn overlaps(&self, other: &Place) -> bool {
        self.view() == other.view()
            && (self.path.ends_with(&other.path) || other.path.ends_with(&self.path))
    }
}
