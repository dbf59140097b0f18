//! ARM objects as people know them: by id and name, with their versions and views.

mod field;
mod find;
mod labels;
mod named_units;
mod notes;
mod optional;
mod scales;
mod search;
mod source;
mod terms;
mod units;

use std::sync::Arc;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::{Model, Node};

use crate::answers::{Item, Text};
use crate::arm::{Arm, ArmAttribute, ArmType, Nodes, is_placeholder};
pub use crate::path::sorted;
use crate::work::Worker;
pub use crate::work::{Lazy, PerNode, PerType};
pub use field::Field;
pub use labels::unless_blank;
pub use notes::Topic;
pub use scales::{Powers, Scale, Scales, rounded};
pub use source::{FromSource, PerModel, Source, another};
use terms::Terms;
pub use units::{Units, is_counting};

/// The objects of one model at one snapshot.
pub struct Items {
    pub arm: Arc<Arm>,
    pub terms: Arc<Terms>,
    labels: PerNode<Item>,
}

impl PerModel for Items {
    fn new(source: &dyn Source) -> Result<Self> {
        let arm = source.arm()?;
        Ok(Self {
            terms: (arm
                .compiled()
                .get_or_make(|| Terms::look_up(&arm).map(Arc::new))?)
            .clone(),
            arm,
            labels: PerNode::default(),
        })
    }
}

impl Worker for Items {
    fn stored(&self) -> &Model {
        self.model()
    }

    fn another(&self) -> Result<Self> {
        another(&self.arm)
    }
}

impl Items {
    #[inline]
    pub fn model(&self) -> &Model {
        self.arm.model()
    }

    #[inline]
    pub fn id(&self, node: Node) -> Result<InstanceId> {
        self.model().id(node)
    }

    pub fn ids(&self, nodes: &[Node]) -> Result<Vec<InstanceId>> {
        mapped(nodes, |&node| self.id(node))
    }

    #[inline]
    pub fn is(&self, ty: ArmType, node: Node) -> Result<bool> {
        self.arm.is_a(ty, node)
    }

    #[inline]
    pub fn is_any(&self, types: &[ArmType], node: Node) -> Result<bool> {
        for &ty in types {
            if self.is(ty, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Of several assigned ids none is chosen, so the text has them all.
    #[inline]
    pub fn text(&self, attribute: ArmAttribute, node: Node) -> Result<Text> {
        let text = match self.arm.plain_text(attribute, node)? {
            Some(text) => text,
            None => match self.arm.text(attribute, node)? {
                None => return self.rival_texts(attribute, node),
                text => text,
            },
        };
        Ok((text.filter(|text| !is_placeholder(text))).map_or_else(Text::default, Text::from))
    }

    #[cold]
    fn rival_texts(&self, attribute: ArmAttribute, node: Node) -> Result<Text> {
        Ok((*self.arm.rival_texts(attribute, node)?.join(", ")).into())
    }

    /// The objects whose `attribute` is one of `targets`, sorted.
    pub fn referring(&self, attribute: ArmAttribute, targets: &[Node]) -> Result<Nodes> {
        let mut found = Nodes::new();
        for &target in targets {
            self.model().checkpoint()?;
            found.extend(self.arm.inverse(attribute, target)?);
        }
        Ok(sorted(found))
    }

    /// The far ends that [`across`](Self::across) arrives at, sorted.
    #[inline]
    pub fn neighbours(&self, node: Node, near: ArmAttribute, far: ArmAttribute) -> Result<Nodes> {
        let mut ends = Nodes::new();
        for &via in &self.arm.inverse(near, node)? {
            ends.extend_from_slice(&self.arm.references(far, via)?);
        }
        Ok(sorted(ends))
    }

    /// Crosses the relationships that have `node` as `near`: each with the value of its `far`.
    pub fn across(&self, node: Node, near: ArmAttribute, far: ArmAttribute) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for &via in &self.arm.inverse(near, node)? {
            let ends = self.arm.references(far, via)?;
            steps.extend(ends.iter().map(|&to| Step { via, to }));
        }
        Ok(steps)
    }
}

/// A relationship and the object at its far end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub via: Node,
    pub to: Node,
}

impl Step {
    pub fn all(via: Node, ends: impl IntoIterator<Item = Node>) -> Vec<Self> {
        ends.into_iter().map(|to| Self { via, to }).collect()
    }
}

pub fn mapped<T, U>(
    all: impl IntoIterator<Item = T>,
    mut map: impl FnMut(T) -> Result<U>,
) -> Result<Vec<U>> {
    // Collecting results would lose the length, and grow the list step by step.
    let all = all.into_iter();
    let mut results = Vec::with_capacity(all.size_hint().0);
    for member in all {
        results.push(map(member)?);
    }
    Ok(results)
}

pub fn filtered(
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
