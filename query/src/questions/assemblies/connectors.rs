//! Puts the connectors on the nodes of a tree.

use std::sync::Arc;

use smallvec::SmallVec;
use stepgraph_model::{InstanceId, Result};

use super::answer::TreeNode;
use super::{Assemblies, Confined, Row};
use crate::answers::Note;
use crate::arm::Nodes;
use crate::items::{mapped, sorted};
use crate::occurrences::LinkedNode;
use crate::questions::interfaces::Interfaces;
use crate::questions::interfaces::answer::{Connector, ConnectorDefinition};

/// Gives `node` the connectors that it has wherever its usage is, and returns the others.
pub(super) fn fit<'i>(
    interfaces_of: impl Fn(u32) -> &'i Interfaces,
    node: &mut TreeNode,
    usage: Option<LinkedNode>,
    view: LinkedNode,
    notes: &mut Vec<Note>,
) -> Result<Box<[Confined]>> {
    let own = interfaces_of(view.member).fitted(view.node)?;
    let (mut placed, mut confined) = (Vec::new(), Vec::new());
    if let Some(usage) = usage {
        let interfaces = interfaces_of(usage.member);
        for &carrier in &interfaces.structure.spellings(usage.node)? {
            let mut fitted = interfaces.read_fitted(carrier)?;
            if usage.with(carrier) == view || fitted.is_empty() {
                continue;
            }
            notes.append(&mut fitted.notes);
            if carrier == usage.node {
                placed = fitted.connectors;
                continue;
            }
            let places = interfaces.structure.places(carrier)?.iter();
            let paths: Vec<_> = (places.map(|place| &place.path[..]))
                .filter(|path| path.last().is_some_and(|it| it.via == usage.node))
                .collect();
            if paths.iter().any(|path| path.len() == 1) {
                placed.append(&mut fitted.connectors);
                continue;
            }
            for path in paths {
                let usages = mapped(path, |step| interfaces.id(step.via))?;
                confined.push(Confined { carrier, usages });
            }
        }
    }
    notes.extend_from_slice(&own.notes);
    set_connectors(node, placed, &own.connectors, &own.definitions);
    Ok(confined.into())
}

impl Row {
    /// Adds its connector occurrences, with their pins at all depths.
    pub(super) fn add_occurrences(&self, all: &mut Vec<InstanceId>) {
        if let (Some(connectors), Some(definitions)) =
            (&self.node.connectors, &self.node.definitions)
        {
            add_occurrences(connectors, definitions, all);
        }
    }
}

fn add_occurrences(
    connectors: &[Connector],
    definitions: &[ConnectorDefinition],
    all: &mut Vec<InstanceId>,
) {
    for found in connectors {
        all.push(found.occurrence);
        add_occurrences(&found.connectors, &found.definitions, all);
    }
    for found in definitions {
        add_occurrences(&found.connectors, &found.definitions, all);
    }
}

impl Assemblies {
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
            let connectors = row.node.connectors.as_deref().unwrap_or_default();
            let definitions = row.node.definitions.as_deref().unwrap_or_default();
            set_connectors(Arc::make_mut(&mut node), placed, connectors, definitions);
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

/// Those that are `placed` go first, and their connectors are no longer without an occurrence.
fn set_connectors(
    node: &mut TreeNode,
    mut placed: Vec<Connector>,
    others: &[Connector],
    definitions: &[ConnectorDefinition],
) {
    placed.sort_by_key(|found| found.occurrence);
    placed.dedup_by_key(|found| found.occurrence);
    let mut present: SmallVec<[_; 8]> = placed.iter().filter_map(|it| it.connector).collect();
    present.sort_unstable();
    let is_absent = |it: &&ConnectorDefinition| present.binary_search(&it.instance).is_err();
    node.definitions = Some(definitions.iter().filter(is_absent).cloned().collect());
    placed.reserve_exact(others.len());
    placed.extend_from_slice(others);
    node.connectors = Some(placed);
}
