//! Trees, bills of materials and where-used, through followed files.

pub mod answer;
mod bom;
mod connectors;
mod indented;
mod levels;
mod lines;
mod placing;
mod rows;
mod tables;
mod tree;
mod where_used;

use std::sync::Arc;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::Node;

use super::interfaces::Interfaces;
use crate::answers::{ITEM, Note};
use crate::items::{PerModel, PerNode, Source};
use crate::occurrences::{LinkedModels, LinkedNode, Placements};
use answer::{BomOptions, TreeNode, TreeOptions};

const TOP: [&str; 2] = ["item", "The top of the tree; by default every root"];

crate::questions! {
    of dyn Source;
    /// Show the assembly tree
    tree(takes TOP = "WING"; TreeOptions) spans_files is_tree => Assemblies::of;
    /// Show the assembly tree with the connectors at each place
    connectors(takes TOP = "WING"; TreeOptions) spans_files is_tree => Assemblies::of;
    /// List the leaf parts, with quantities multiplied through the levels
    bom(takes ITEM = "WING"; BomOptions) spans_files => Assemblies::of;
    /// List the assemblies that contain an item, at all levels
    where_used(needs ITEM = "FUEL-PUMP") spans_files => Assemblies::of;
}

pub struct Assemblies {
    linked: Arc<LinkedModels>,
    /// For each linked model: its connectors, and its rows in each detail.
    members: Vec<(Arc<Interfaces>, [PerNode<Rows>; 2])>,
    placements: Vec<Arc<Placements>>,
}

impl PerModel for Assemblies {
    fn new(source: &dyn Source) -> Result<Self> {
        let linked = LinkedModels::of(source)?.clone();
        let interfaces = linked.each(source)?.into_iter();
        Ok(Self {
            members: interfaces.map(|each| (each, Default::default())).collect(),
            placements: linked.each(source)?,
            linked,
        })
    }
}

impl Assemblies {
    fn interfaces(&self, member: u32) -> &Interfaces {
        &self.members[member as usize].0
    }
}

/// Whether the nodes have their connectors.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Plain,
    Connectors,
}

struct Rows {
    rows: Box<[Row]>,
    notes: Box<[Note]>,
    /// The connector occurrences that the rows show.
    occurrences: Box<[InstanceId]>,
}

struct Row {
    node: Arc<TreeNode>,
    place: LinkedNode,
    /// That of its usage among those of the assembly.
    position: u32,
    is_leaf: bool,
    /// The connectors that it has only at some of its places.
    confined: Box<[Confined]>,
}

/// Connectors on a place that starts above the row's own assembly.
struct Confined {
    /// What they are on.
    carrier: Node,
    /// The usages that have to lead to the row, its own last.
    usages: Vec<InstanceId>,
}
