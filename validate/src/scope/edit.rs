//! An edit as the facts that it has changed.

use std::collections::BTreeSet;

use stepgraph_model::Result;
use stepgraph_model::schema::AttributeId;
use stepgraph_storage::{LazyInstance, Model, Node};

#[derive(Default)]
pub struct Edit {
    /// The instances that were inserted, or were updated and are still there.
    pub written: Vec<Node>,
    /// Those that were inserted, deleted or given other entities.
    pub retyped: Vec<Node>,
    /// The slots, as of now, whose value differs or refers to a retyped instance.
    pub values: BTreeSet<(Node, usize)>,
    /// Instances that have gained or lost a referrer, with the attribute by which it refers.
    pub referrers: BTreeSet<(Node, Option<AttributeId>)>,
}

pub fn live(model: &Model, node: Node) -> Result<Option<LazyInstance<'_>>> {
    match node.index() < model.node_bound() {
        true => model.live_lazily(node),
        false => Ok(None),
    }
}

pub fn targets(instance: LazyInstance<'_>, slot: usize) -> Result<BTreeSet<Node>> {
    let mut found = BTreeSet::new();
    instance.for_each_ref_in(slot, |target| {
        found.insert(target);
    })?;
    Ok(found)
}

impl Edit {
    /// Both models have the same schema.
    pub fn between(before: &Model, after: &Model, touched: &[Node]) -> Result<Self> {
        let mut edit = Self::default();
        for &node in touched {
            let (old, new) = (live(before, node)?, live(after, node)?);
            edit.written.extend(new.map(|_| node));
            match old.zip(new) {
                Some((old, new)) if old.shape_id() == new.shape_id() => edit.compare(old, new)?,
                _ => edit.retype(node, old, new)?,
            }
        }
        for (target, attribute) in std::mem::take(&mut edit.referrers) {
            (edit.referrers).extend(live(after, target)?.map(|_| (target, attribute)));
        }
        Ok(edit)
    }

    fn compare(&mut self, old: LazyInstance<'_>, new: LazyInstance<'_>) -> Result<()> {
        for (slot, &attribute) in new.shape().attributes().iter().enumerate() {
            if !new.has_same_value(old, slot)? {
                self.values.insert((new.node(), slot));
                let (lost, gained) = (targets(old, slot)?, targets(new, slot)?);
                let differing = lost.symmetric_difference(&gained);
                self.referrers
                    .extend(differing.map(|&target| (target, attribute)));
            }
        }
        Ok(())
    }

    fn retype(
        &mut self,
        node: Node,
        old: Option<LazyInstance<'_>>,
        new: Option<LazyInstance<'_>>,
    ) -> Result<()> {
        self.retyped.push(node);
        for instance in old.iter().chain(&new) {
            for (slot, &attribute) in instance.shape().attributes().iter().enumerate() {
                let all = targets(*instance, slot)?.into_iter();
                self.referrers.extend(all.map(|target| (target, attribute)));
            }
        }
        let Some(new) = new else {
            return Ok(());
        };
        self.values
            .extend((0..new.width()).map(|slot| (node, slot)));
        new.model().for_each_edge(node, |edge| {
            self.values.insert((edge.source, edge.slot));
        })
    }
}
