//! The ends of a connection or a network, as ports below a view.

use smallvec::SmallVec;
use stepgraph_storage::Node;

use crate::answers::Note;
use crate::items::Step;
use crate::occurrences::Place;

/// A port, relative to the top of its place.
#[derive(Clone)]
pub struct End {
    pub place: Place,
    /// A connector definition, or a component's terminal.
    pub connector: Node,
    /// Tells apart the ports of one connector at one place.
    pub tag: Option<Node>,
}

impl End {
    pub fn below(self, top: Node, prefix: &[Step]) -> Self {
        let place = self.place.below(top, prefix);
        Self { place, ..self }
    }
}

/// Ends that are joined: `connecting` and `connected`, or a network's terminals in order.
/// They have the same top, unless both tops are roots.
pub type Join = SmallVec<[End; 2]>;

/// What a connection or a network joins.
#[derive(Default)]
pub struct Reading {
    pub is_network: bool,
    /// Several where an end names several places.
    pub joins: SmallVec<[Join; 1]>,
    /// The ports of a connection whose other end is a part or a usage, each with that end.
    pub links: Vec<(End, Node)>,
    /// That an end is no port, which only an answer about nets has to say.
    pub portless: Vec<Note>,
    pub notes: Vec<Note>,
}
