//! What is kept about the connectors on one view, usage or connector.

use smallvec::SmallVec;
use stepgraph_storage::Node;

use super::answer::{Connector, ConnectorDefinition};
use crate::answers::Note;
use crate::arm::{Nodes, Pairs};

/// The connector occurrences on one view or usage.
#[derive(Default)]
pub struct Carrier {
    /// Each with its connector definition, unless the data leaves that open.
    pub occurrences: SmallVec<[(Option<Node>, Node); 3]>,
    /// Those that have one, in the order of their definitions.
    pub by_connector: Pairs,
    /// The connector definitions that belong to it.
    pub owned: Nodes,
    /// The connectors that are at this place several times, in order, each with the note that says so.
    pub repeats: Vec<(Node, Note)>,
    pub notes: Vec<Note>,
}

impl Carrier {
    pub fn repeat_of(&self, connector: Node) -> Option<&Note> {
        let at = self.repeats.binary_search_by_key(&connector, |it| it.0);
        Some(&self.repeats[at.ok()?].1)
    }

    pub fn occurrences_of(&self, connector: Node) -> impl Iterator<Item = Node> {
        let from = (self.by_connector).partition_point(|&(found, _)| found < connector);
        let run = self.by_connector[from..].iter();
        run.take_while(move |pair| pair.0 == connector)
            .map(|pair| pair.1)
    }
}

/// What a tree shows of one carrier.
#[derive(Default)]
pub struct Fitted {
    pub connectors: Vec<Connector>,
    /// The connectors that it owns and that have no occurrence on it.
    pub definitions: Vec<ConnectorDefinition>,
    pub notes: Vec<Note>,
}

impl Fitted {
    pub fn is_empty(&self) -> bool {
        self.connectors.is_empty() && self.notes.is_empty()
    }
}
