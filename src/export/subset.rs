//! What some items need to stand alone: what they refer to, and what belongs to them.

use std::collections::{BTreeMap, HashSet};

use stepgraph_model::VisitRefs;
use stepgraph_model::part21::Preamble;
use stepgraph_storage::{Model, Node, ValueRef};

use crate::belonging::{self, with_views};
use crate::{InstanceId, Result, Value};

pub struct Subset {
    model: Model,
    taken: Vec<bool>,
    /// The lists that are taken in part, each with its slot.
    thinned: BTreeMap<Node, usize>,
    dangling: HashSet<InstanceId>,
}

impl Subset {
    pub fn around(model: &Model, items: &[InstanceId]) -> Result<Self> {
        let mut descriptions = belonging::descriptions(model);
        descriptions.extend(belonging::shape_links(model));
        let lists = belonging::shared_lists(model);

        let mut subset = Self {
            model: model.clone(),
            taken: vec![false; model.node_bound()],
            thinned: BTreeMap::new(),
            dangling: HashSet::new(),
        };
        // Each with the slot to leave out, for a list that is reached through a member.
        let mut open: Vec<_> = with_views(model, items)?
            .into_iter()
            .map(|node| (node, None))
            .collect();
        while let Some((node, left_out)) = open.pop() {
            model.checkpoint()?;
            if !subset.take(node, left_out) {
                continue;
            }
            let instance = model.instance_lazily(node)?;
            let mut follow = |value: ValueRef<'_>| {
                value.for_each_ref(|target| open.push((target, None)));
                collect_dangling(value, &mut subset.dangling);
            };
            for slot in (0..instance.width()).filter(|&slot| left_out != Some(slot)) {
                instance.small_value(slot).into_iter().for_each(&mut follow);
                instance.stream(slot, |members| -> Result<()> {
                    follow(ValueRef::List(members));
                    Ok(())
                })?;
            }
            for via in &descriptions {
                model.for_each_referrer(node, via, |source| open.push((source, None)))?;
            }
            for via in &lists {
                model.for_each_edge_via(node, via, |edge| {
                    open.push((edge.source, Some(edge.slot)))
                })?;
            }
        }
        Ok(subset)
    }

    /// Whether this adds anything. A thinned list becomes whole when it is referred to.
    fn take(&mut self, node: Node, left_out: Option<usize>) -> bool {
        let is_new = !std::mem::replace(&mut self.taken[node.index()], true);
        match left_out {
            Some(slot) if is_new => self.thinned.insert(node, slot).is_none(),
            Some(_) => false,
            None => self.thinned.remove(&node).is_some() || is_new,
        }
    }

    fn has(&self, id: InstanceId) -> bool {
        matches!(self.model.node(id), Ok(Some(node)) if self.taken[node.index()])
    }

    pub fn has_all_of(&self, value: &Value) -> bool {
        let mut has_all = true;
        value.for_each_ref(&mut |id| has_all &= self.has(id));
        has_all
    }

    pub fn has_node(&self, node: Node) -> bool {
        self.taken[node.index()]
    }

    /// The slot whose list is written with only the members that are in the subset.
    pub fn thinned_slot(&self, node: Node) -> Option<usize> {
        self.thinned.get(&node).copied()
    }

    pub fn trim(&self, preamble: &mut Preamble) {
        preamble.anchors.retain(|anchor| {
            self.has_all_of(&anchor.value)
                && anchor.tags.iter().all(|(_, value)| self.has_all_of(value))
        });
        preamble.references.retain(|external| {
            external
                .instance()
                .is_none_or(|id| self.dangling.contains(&id))
        });
    }
}

fn collect_dangling(value: ValueRef<'_>, ids: &mut HashSet<InstanceId>) {
    match value.untyped() {
        ValueRef::Dangling(id) => ids.extend([id]),
        ValueRef::List(members) => members.for_each(|member| collect_dangling(member, ids)),
        _ => {}
    }
}
