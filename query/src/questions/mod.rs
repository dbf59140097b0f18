//! The domain questions, asked of ARM objects.
//!
//! What a question reads about one object, such as a view's usages or a zone's members, is kept
//! for the life of the snapshot. Nothing is read ahead, so a question about one item costs what
//! its answer does.

pub mod answers;
mod assemblies;
mod field;
mod find;
mod graph;
mod impact;
mod interfaces;
mod labels;
mod lifecycle;
mod memo;
mod neighbourhood;
mod notes;
mod properties;
mod requirements;
mod software;
mod terms;
mod units;
mod zones;

use std::sync::Arc;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::{Model, Node};

use crate::arm::{Arm, ArmAttribute, ArmType, Nodes};
use answers::{Item, Text};
pub use assemblies::{ExternalFile, Family, USED_BY, external_files};
use memo::{Lazy, Memo};
use terms::Terms;

/// Answers questions about one model at one snapshot.
pub struct Questions {
    arm: Arc<Arm>,
    terms: Terms,
    labels: Memo<Item>,
    names: find::Names,
    hiding: notes::Hiding,
    units: Lazy<units::Units>,
    structure: assemblies::Structure,
    zones: zones::Memos,
    interfaces: interfaces::Memos,
    lifecycle: lifecycle::Memos,
}

impl Questions {
    pub fn new(arm: Arc<Arm>) -> Result<Self> {
        Ok(Self {
            terms: Terms::look_up(&arm)?,
            arm,
            labels: Memo::default(),
            names: Default::default(),
            hiding: Default::default(),
            units: Lazy::default(),
            structure: Default::default(),
            zones: Default::default(),
            interfaces: Default::default(),
            lifecycle: Default::default(),
        })
    }

    #[inline]
    fn model(&self) -> &Model {
        self.arm.model()
    }

    #[inline]
    fn id(&self, node: Node) -> Result<InstanceId> {
        self.model().id(node)
    }

    fn ids(&self, nodes: &[Node]) -> Result<Vec<InstanceId>> {
        nodes.iter().map(|&node| self.id(node)).collect()
    }

    fn is(&self, ty: ArmType, node: Node) -> Result<bool> {
        self.arm.is_a(ty, node)
    }

    fn is_any(&self, types: &[ArmType], node: Node) -> Result<bool> {
        for &ty in types {
            if self.is(ty, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn text(&self, attribute: ArmAttribute, node: Node) -> Result<Text> {
        Ok(self.arm.text(attribute, node)?.unwrap_or_default().into())
    }

    /// The objects whose `attribute` is one of `targets`, sorted.
    fn referring(&self, attribute: ArmAttribute, targets: &[Node]) -> Result<Nodes> {
        let mut found = Nodes::new();
        for &target in targets {
            self.model().checkpoint()?;
            found.extend(self.arm.inverse(attribute, target)?);
        }
        Ok(sorted(found))
    }

    /// Crosses the relationships that have `node` as `near`: each with the value of its `far`.
    fn across(&self, node: Node, near: ArmAttribute, far: ArmAttribute) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for via in self.arm.inverse(near, node)? {
            let ends = self.arm.references(far, via)?;
            steps.extend(ends.into_iter().map(|to| Step { via, to }));
        }
        Ok(steps)
    }
}

/// A relationship and the object at its far end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Step {
    via: Node,
    to: Node,
}

fn sorted(mut nodes: Nodes) -> Nodes {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

fn filtered(
    nodes: impl IntoIterator<Item = Node>,
    mut keep: impl FnMut(Node) -> Result<bool>,
) -> Result<Nodes> {
    let mut kept = Nodes::new();
    for node in nodes {
        if keep(node)? {
            kept.push(node);
        }
    }
    Ok(kept)
}
