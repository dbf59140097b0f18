use serde::Serialize;
use stepgraph_model::InstanceId;

use super::{Forest, Note, Quantity, Text};

/// An assembly, with a node for every occurrence of every component.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tree {
    /// The trees.
    pub roots: Forest<TreeNode>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// One occurrence of a component, or a root.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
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
    /// In a connector tree, the occurrences on its usage and then those on its view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub connectors: Option<Vec<Connector>>,
}

/// A connector at one place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Connector {
    /// The connector occurrence.
    pub occurrence: InstanceId,
    /// The connector definition, unless the data leaves it open.
    pub connector: Option<InstanceId>,
    /// The occurrence's name.
    pub name: Text,
}

/// How much of a tree to build.
#[derive(Clone, Debug)]
pub struct TreeOptions {
    pub(crate) depth: usize,
    pub(crate) limit: usize,
}

impl TreeOptions {
    /// The most nodes that a tree may have, unless [`limit`](Self::limit) says otherwise.
    pub const DEFAULT_LIMIT: usize = 2_000_000;

    /// The whole tree.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops `levels` below the roots. With 0 there are only the roots.
    #[must_use]
    pub fn depth(mut self, levels: usize) -> Self {
        self.depth = levels;
        self
    }

    /// Refuses a tree of more than `nodes` nodes.
    #[must_use]
    pub fn limit(mut self, nodes: usize) -> Self {
        self.limit = nodes.min(u32::MAX as usize);
        self
    }
}

impl Default for TreeOptions {
    fn default() -> Self {
        Self {
            depth: usize::MAX,
            limit: Self::DEFAULT_LIMIT,
        }
    }
}

/// A bill of materials.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bom {
    /// The leaf parts. One that is used in two units has a line for each.
    pub items: Vec<BomItem>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// A line of a bill of materials.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BomItem {
    /// The part's view.
    pub instance: InstanceId,
    /// Its product's id.
    pub id: Text,
    /// Its product's name.
    pub name: Text,
    /// The quantities, multiplied through the levels and added up.
    pub quantity: Quantity,
    /// The unit of the quantity, unless it is a count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Text>,
    /// The model that holds the view, if it is not the one that was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<Text>,
}

/// The assemblies that contain an item.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WhereUsed {
    /// Those of all levels, nearest first.
    pub assemblies: Vec<UsedIn>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// An assembly that contains an item.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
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
