use stepgraph_model::InstanceId;

use crate::answers::{Measure, Text};

crate::answers! {
    /// Requirements and what they are allocated to.
    pub answer Requirements {
        /// The requirement assignments of every kind.
        pub allocations: Vec<Allocation>,
        /// The components that have to mate with a connector of the next assembly.
        pub mating: Vec<Mating>,
    }

    /// A requirement that applies to a component, feature, joint or other item.
    pub struct Allocation {
        /// The assignment.
        pub instance: InstanceId,
        /// Its id.
        pub id: Text,
        /// Its ARM types, the most specific first.
        pub types: Vec<Text>,
        /// The requirement's view, unless the data names none or several.
        pub requirement: Option<InstanceId>,
        /// The requirements, if the data names several.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub candidates: Vec<InstanceId>,
        /// What it applies to. Sound data names exactly one item.
        pub assigned_to: Vec<InstanceId>,
        /// What that item has to be kept apart from.
        pub disjoint: Vec<InstanceId>,
        /// Each item of `assigned_to` with each of `disjoint`.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub pairs: Vec<[InstanceId; 2]>,
        /// The distance that a separation requires.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub distance: Option<Measure>,
    }

    /// A component and the connector that it has to mate with.
    pub struct Mating {
        /// The allocation.
        pub instance: InstanceId,
        /// The interface component.
        pub solution: Option<InstanceId>,
        /// The mating connector.
        pub requirement: Option<InstanceId>,
    }
}
