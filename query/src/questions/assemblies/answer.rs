use stepgraph_model::InstanceId;

use crate::answers::{Forest, Quantity, Text};
use crate::occurrences::graph::MOST_NODES;
use crate::questions::interfaces::answer::{Connector, ConnectorDefinition};

crate::answers! {
    /// An assembly, with a node for every occurrence of every component.
    pub answer Tree {
        /// The trees.
        pub roots: Forest<TreeNode>,
    }

    /// One occurrence of a component, or a root.
    pub struct TreeNode {
        /// The view.
        pub instance: InstanceId,
        /// Its product's id.
        pub id: Text,
        /// Its product's name.
        pub name: Text,
        /// The usage that puts it in its parent, an instance of the parent's model. A root has none.
        pub usage: Option<InstanceId>,
        /// How many the usage stands for.
        pub quantity: Quantity,
        /// The unit of the quantity, unless it is a count.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub unit: Option<Text>,
        /// The usage's reference designator, such as `R1`.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub designator: Option<Text>,
        /// The model that holds the view, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
        /// The view is one of its own ancestors here, so its children are not repeated.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        pub cycle: bool,
        /// It has children below the depth that was asked for.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        pub truncated: bool,
        /// In a connector tree, the occurrences at its place and then those on its view.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub connectors: Option<Vec<Connector>>,
        /// In a connector tree, the connectors of its view that have no occurrence at this place.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub definitions: Option<Vec<ConnectorDefinition>>,
        /// What the file calls the usage, such as `bolt_3`.
        pub occurrence_name: Option<Text>,
        /// Where it is, if that was asked for.
        #[serde(flatten)]
        pub placed: Option<Box<Placed>>,
    }

    /// Where an occurrence is. A matrix has three rows: the axes in its first three columns, and
    /// the origin in its last, in millimetres.
    pub struct Placed {
        /// In the root of the tree. `None` if a usage on the way has no placement.
        pub placement: Option<[[f64; 4]; 3]>,
        /// In its parent. `None` for a root, and where the file gives none.
        pub local_placement: Option<[[f64; 4]; 3]>,
    }

    /// A bill of materials.
    pub answer Bom {
        /// The lines: by default, the leaf parts. One that is used in two units has a line for each.
        pub items: Vec<BomItem>,
    }

    /// A line of a bill of materials.
    pub struct BomItem {
        /// The part's view.
        pub instance: InstanceId,
        /// Its product's id.
        pub id: Text,
        /// Its product's name.
        pub name: Text,
        /// The quantities, multiplied through the levels and added up. In an indented bill, the
        /// quantity in one of the assembly above.
        pub quantity: Quantity,
        /// In an indented bill, the levels above it: 0 for a root.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub level: Option<usize>,
        /// In an indented bill, its quantity multiplied by those above it.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub total: Option<Quantity>,
        /// The unit of the quantity, unless it is a count.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub unit: Option<Text>,
        /// The model that holds the view, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
        /// Its product's description.
        pub description: Text,
        /// Its version's id.
        pub revision: Text,
    }

    /// The assemblies that contain an item.
    pub answer WhereUsed {
        /// Those of all levels, nearest first.
        pub assemblies: Vec<UsedIn>,
    }

    /// An assembly that contains an item.
    pub struct UsedIn {
        /// The assembly's view.
        pub instance: InstanceId,
        /// Its product's id.
        pub id: Text,
        /// Its product's name.
        pub name: Text,
        /// The fewest usages between it and the item: 1 for a direct parent.
        pub level: usize,
        /// The model that holds the view, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }
}

crate::options! {
    /// How much of a tree to build. By default, all of it.
    pub struct TreeOptions {
        /// Stop this many levels below the top.
        depth(levels: usize => levels): usize = usize::MAX,
        /// Refuse a tree of more nodes than this. The default is 2,000,000.
        limit(nodes: usize => nodes): usize = TreeOptions::DEFAULT_LIMIT,
        /// Give each node its placement in the root and in its parent, in millimetres.
        placements(on: bool => on): bool = false,
    }
}

crate::options! {
    /// Which bill of materials to make. By default, that of the leaf parts.
    pub struct BomOptions {
        /// Count the assemblies this many levels below the top as parts. 1 is a single level.
        depth(levels: usize => levels): usize = usize::MAX,
        /// List the assemblies too, each above its components.
        indented(on: bool => on): bool = false,
        /// Add up the products that have one id.
        merge_ids(on: bool => on): bool = false,
    }
}

impl TreeOptions {
    /// The most nodes that a tree may have, unless [`limit`](Self::limit) says otherwise.
    pub const DEFAULT_LIMIT: usize = MOST_NODES;
}
