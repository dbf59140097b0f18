use stepgraph_model::InstanceId;

use crate::answers::{Item, Text};

crate::answers! {
    /// What a change to an item touches.
    pub answer Impact {
        /// The item.
        pub item: Item,
        /// What contains it, at all levels.
        pub assemblies: Vec<Touched>,
        /// The zones that it or one of those assemblies is in or realizes, and the zones around them.
        pub zones: Vec<Touched>,
        /// The nets with a port on it. Each is given by a connection and named by its ports.
        pub nets: Vec<Touched>,
        /// The connections of either kind that end at it, at a use of it or at a connector on it.
        pub connections: Vec<Touched>,
        /// The allocations to it and to its components and features, each named by its requirement.
        pub requirements: Vec<Touched>,
        /// The software that is in it, contains it or is connected to it.
        pub software: Vec<Touched>,
        /// The items that were made to its design, its connectors' or its assemblies'.
        pub made: Vec<Touched>,
        /// The model that holds the item, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }

    /// Something that a change touches, and why.
    pub struct Touched {
        /// The instance.
        pub instance: InstanceId,
        /// Its id.
        pub id: Text,
        /// Its name.
        pub name: Text,
        /// The instances that lead from the item to it, both included.
        pub chain: Vec<InstanceId>,
        /// The chain is very long, and the steps that follow the item are left out.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        pub abridged: bool,
        /// The model that holds it and its chain, if it is not the one that was asked. In another
        /// file than the item's, a chain starts at what stands in for the item or its assembly.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }
}

impl Impact {
    pub(super) fn lists(&mut self) -> [&mut Vec<Touched>; 7] {
        [
            &mut self.assemblies,
            &mut self.zones,
            &mut self.nets,
            &mut self.connections,
            &mut self.requirements,
            &mut self.software,
            &mut self.made,
        ]
    }
}
