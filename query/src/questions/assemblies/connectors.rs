//! Puts the connectors on the nodes of a tree.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::{InstanceId, Result};

use super::answer::TreeNode;
use super::{Assemblies, Confined, Row};
use crate::answers::Note;
use crate::arm::Nodes;
use crate::items::{mapped, sorted};
use crate::occurrences::LinkedNode;
use crate::questions::interfaces::answer::Connector;

impl Assemblies {
    /// Gives `node` the connectors that it has wherever its usage is, and returns the others.
    pub(super) fn fit(
        &self,
        node: &mut TreeNode,
        usage: Option<LinkedNode>,
        view: LinkedNode,
        notes: &mut Vec<Note>,
    ) -> Result<Box<[Confined]>> {
        let own = self.members[view.member as usize].0.fitted(view.node)?;
        let (mut placed, mut confined) = (Vec::new(), Vec::new());
        if let Some(usage) = usage {
            let (interfaces, structure) = (
                &self.members[usage.member as usize].0,
                self.linked.at(usage),
            );
            for &carrier in structure.spellings(usage.node)? {
                let fitted = interfaces.fitted(carrier)?;
                if usage.with(carrier) == view || fitted.is_empty() {
                    continue;
                }
                notes.extend_from_slice(&fitted.notes);
                if carrier == usage.node {
                    placed.extend_from_slice(&fitted.connectors);
                    continue;
                }
                let paths = structure
                    .places(carrier)?
                    .iter()
                    .map(|place| &place.path[..]);
                let paths: Vec<_> = paths
                    .filter(|path| path.last().is_some_and(|it| it.via == usage.node))
                    .collect();
                if paths.iter().any(|path| path.len() == 1) {
                    placed.extend_from_slice(&fitted.connectors);
                    continue;
                }
                for path in paths {
                    let usages = mapped(path, |step| structure.id(step.via))?;
                    confined.push(Confined { carrier, usages });
                }
            }
        }
        notes.extend_from_slice(&own.notes);
        node.connectors = Some(own.connectors.clone());
        node.definitions = Some(own.definitions.clone());
        add_placed(node, placed);
        Ok(confined.into())
    }

    /// The node of `row` where `usages` lead to it from the top of the tree, in the model `member`.
    /// Connectors whose place starts above that top are added to `beyond`.
    pub(super) fn confined_node(
        &self,
        row: &Row,
        (member, usages): (u32, &[InstanceId]),
        beyond: &mut Vec<LinkedNode>,
    ) -> Result<Arc<TreeNode>> {
        let (interfaces, mut placed) = (&self.members[member as usize].0, Vec::new());
        for confined in &row.confined {
            if usages.ends_with(&confined.usages) {
                placed.extend_from_slice(&interfaces.fitted(confined.carrier)?.connectors);
            } else if confined.usages.ends_with(usages) {
                beyond.push(LinkedNode {
                    member,
                    node: confined.carrier,
                });
            }
        }
        let mut node = row.node.clone();
        if !placed.is_empty() {
            add_placed(Arc::make_mut(&mut node), placed);
        }
        Ok(node)
    }

    /// Names the occurrences on `carriers`, which hold only at some places of a tree's top.
    pub(super) fn beyond_the_top(&self, carriers: Vec<LinkedNode>) -> Result<Option<Note>> {
        let (interfaces, mut occurrences) = (&self.members[0].0, Nodes::new());
        for carrier in carriers.into_iter().filter(|carrier| carrier.member == 0) {
            occurrences.extend(
                interfaces
                    .carrier(carrier.node)?
                    .occurrences
                    .iter()
                    .map(|pair| pair.1),
            );
        }
        let what = "connector occurrences whose place starts above the top of the tree";
        interfaces.left_out(what, &sorted(occurrences))
    }
}

/// They go first, and their connectors are no longer without an occurrence.
fn add_placed(node: &mut TreeNode, mut placed: Vec<Connector>) {
    if placed.is_empty() {
        return;
    }
    placed.sort_by_key(|found| found.occurrence);
    placed.dedup_by_key(|found| found.occurrence);
    let present: FxHashSet<_> = placed.iter().filter_map(|found| found.connector).collect();
    let definitions = node.definitions.get_or_insert_default();
    definitions.retain(|definition| !present.contains(&definition.instance));
    node.connectors.get_or_insert_default().splice(..0, placed);
}
