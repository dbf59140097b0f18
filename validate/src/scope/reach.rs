//! From the facts that an edit has changed back to the instances whose rule can read them.

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::Result;
use stepgraph_model::schema::{AttributeId, EntityId};
use stepgraph_storage::{Model, Node, Slots};

use super::edit::Edit;
use super::flow::{Flow, Link, Site};

/// An instance at a site, and whether it is inside a constructed one there.
type State = (Site, Node, bool);

pub struct Reach<'m> {
    model: &'m Model,
    /// By attribute, the instances whose value of it has changed. `None` has them all.
    values: FxHashMap<Option<AttributeId>, Vec<Node>>,
    /// The same for those whose referrers by it have changed.
    referrers: FxHashMap<Option<AttributeId>, Vec<Node>>,
    slots: FxHashMap<AttributeId, Slots>,
}

fn by_attribute(
    facts: Vec<(Node, Option<AttributeId>)>,
) -> FxHashMap<Option<AttributeId>, Vec<Node>> {
    let mut grouped = FxHashMap::<_, Vec<_>>::default();
    for (node, attribute) in facts {
        for key in attribute.map(Some).into_iter().chain([None]) {
            grouped.entry(key).or_default().push(node);
        }
    }
    grouped
}

impl<'m> Reach<'m> {
    pub fn new(model: &'m Model, edit: &Edit) -> Result<Self> {
        let attribute = |&(node, slot): &(Node, usize)| {
            Ok((node, model.shape(model.shape_of(node)?).attributes()[slot]))
        };
        Ok(Self {
            model,
            values: by_attribute(edit.values.iter().map(attribute).collect::<Result<_>>()?),
            referrers: by_attribute(edit.referrers.iter().copied().collect()),
            slots: FxHashMap::default(),
        })
    }

    /// The instances at the flow's roots from which it can get to a changed fact. An evaluation
    /// runs as before until it reads one, so the way there is made of references that still exist.
    pub fn roots(&mut self, flow: &Flow) -> Result<Vec<(Node, Option<EntityId>)>> {
        let mut open: Vec<State> = Vec::new();
        for &(from, link) in flow.sources.iter().flatten() {
            let changed = match link {
                Link::Value(attribute) => self.values.get(&attribute),
                Link::Referrers(attribute) => self.referrers.get(&attribute),
                Link::Same | Link::Wrapped => None,
            };
            open.extend(
                changed
                    .into_iter()
                    .flatten()
                    .map(|&node| (from, node, false)),
            );
        }
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(state @ (site, node, is_inside)) = open.pop() {
            if !seen.insert(state) {
                continue;
            }
            self.model.checkpoint()?;
            let roots = flow
                .roots
                .iter()
                .filter(|root| root.0 == site && !is_inside);
            found.extend(roots.map(|root| (node, root.1)));
            for &(from, link) in &flow.sources[site] {
                self.step_back(link, (from, node, is_inside), &mut open)?;
            }
        }
        Ok(found)
    }

    fn step_back(
        &mut self,
        link: Link,
        (from, node, is_inside): State,
        open: &mut Vec<State>,
    ) -> Result<()> {
        let model = self.model;
        if matches!(link, Link::Value(_)) || (is_inside && !matches!(link, Link::Referrers(_))) {
            open.push((from, node, true));
        }
        let mut reach = |node| open.push((from, node, false));
        match (link, is_inside) {
            (Link::Same, false) | (Link::Wrapped, true) => reach(node),
            (Link::Value(None), false) => model.for_each_edge(node, |edge| reach(edge.source))?,
            (Link::Value(Some(attribute)), false) => {
                let all = || model.slots(&model.types_where(|_| true), attribute);
                model.for_each_referrer(
                    node,
                    self.slots.entry(attribute).or_insert_with(all),
                    reach,
                )?;
            }
            (Link::Referrers(attribute), false) => {
                let instance = model.instance_lazily(node)?;
                let is_it = |&slot: &usize| {
                    attribute.is_none() || instance.shape().attributes()[slot] == attribute
                };
                for slot in (0..instance.width()).filter(is_it) {
                    instance.for_each_ref_in(slot, &mut reach)?;
                    if instance.shape().derives_itself(slot) {
                        reach(node);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}
