use stepgraph_model::InstanceId;

use crate::answers::Text;

crate::answers! {
    /// The instances around one instance.
    pub answer Neighbourhood {
        /// The instances, nearest first. The first is the one that was asked for.
        pub nodes: Vec<Neighbour>,
        /// The references between them.
        pub edges: Vec<Edge>,
    }

    /// An instance of a [`Neighbourhood`].
    pub struct Neighbour {
        /// The instance.
        pub instance: InstanceId,
        /// Its entity name in upper case. The parts of a complex instance are joined by `+`.
        pub entity: Text,
        /// Its first text value that is not blank.
        pub label: Text,
        /// The number of references, in either direction, between it and the centre.
        pub distance: usize,
        /// How many of its neighbours were left out to keep within the limits.
        pub omitted: usize,
    }

    /// A reference from one instance to another.
    pub struct Edge {
        /// The instance that refers.
        pub from: InstanceId,
        /// The instance that is referred to.
        pub to: InstanceId,
        /// The attribute's name, or its position from 1 if the schema lacks the entity.
        pub attribute: Text,
    }
}

crate::options! {
    /// How far a [`Neighbourhood`] reaches.
    pub struct NeighbourhoodOptions {
        /// Follow up to this many references in either direction. The default is 1.
        depth(steps: usize => steps): usize = 1,
        /// Stop at this many instances. The default is 60.
        limit(instances: usize => instances): usize = 60,
    }
}
