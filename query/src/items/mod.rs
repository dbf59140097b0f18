//! ARM objects as people know them: by id and name, with their versions and views.
//!
//! What is read about one object is kept for the life of the snapshot. Nothing is read ahead, so
//! a question about one item costs what its answer does.

mod field;
mod find;
mod labels;
mod memo;
mod named_units;
mod notes;
mod optional;
mod scales;
mod search;
mod source;
mod terms;
mod units;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::{Model, Node};

use crate::answers::{Item, Text};
use crate::arm::{Arm, ArmAttribute, ArmType, Nodes, is_placeholder};
pub use field::Field;
pub use labels::unless_blank;
pub use memo::{Lazy, PerNode};
pub use notes::Topic;
pub use scales::{Powers, Scale, Scales, rounded};
pub use source::{FromSource, PerModel, PerType, Source};
use terms::Terms;
pub use units::{Units, is_counting};

type Index = FxHashMap<Text, SmallVec<[Node; 2]>>;

/// The objects of one model at one snapshot.
pub struct Items {
    pub arm: Arc<Arm>,
    pub terms: Terms,
    labels: PerNode<Item>,
    particulars: PerNode<(Text, Text)>,
    product_names: Lazy<Index>,
    /// Serial numbers, designators and the like, for words that name no product.
    other_names: Lazy<Index>,
}

impl PerModel for Items {
    fn new(source: &dyn Source) -> Result<Self> {
        let arm = source.arm()?;
        Ok(Self {
            terms: Terms::look_up(&arm)?,
            arm,
            labels: PerNode::default(),
            particulars: PerNode::default(),
            product_names: Lazy::default(),
            other_names: Lazy::default(),
        })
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
        nodes.iter().map(|&node| self.id(node)).collect()
    }

    pub fn is(&self, ty: ArmType, node: Node) -> Result<bool> {
        self.arm.is_a(ty, node)
    }

    pub fn is_any(&self, types: &[ArmType], node: Node) -> Result<bool> {
        for &ty in types {
            if self.is(ty, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Of several assigned ids none is chosen, so the text has them all.
    pub fn text(&self, attribute: ArmAttribute, node: Node) -> Result<Text> {
        Ok(match self.arm.text(attribute, node)? {
            Some(text) if is_placeholder(text) => Text::default(),
            Some(text) => text.into(),
            None => self
                .arm
                .rival_texts(attribute, node)?
                .join(", ")
                .as_str()
                .into(),
        })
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

    /// Crosses the relationships that have `node` as `near`: each with the value of its `far`.
    pub fn across(&self, node: Node, near: ArmAttribute, far: ArmAttribute) -> Result<Vec<Step>> {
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
    map: impl FnMut(T) -> Result<U>,
) -> Result<Vec<U>> {
    all.into_iter().map(map).collect()
}

pub fn sorted(mut nodes: Nodes) -> Nodes {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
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
