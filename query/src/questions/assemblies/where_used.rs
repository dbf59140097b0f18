//! The assemblies above an item.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Assemblies;
use super::answer::{UsedIn, WhereUsed};
use crate::answers::Note;
use crate::items::Step;
use crate::occurrences::graph::{Graph, survey};
use crate::occurrences::{Ascent, LinkedNode};

impl Assemblies {
    pub fn where_used(&self, item: &str) -> Result<WhereUsed> {
        let _span = tracing::debug_span!("where_used", item).entered();
        let asked = self.linked.asked();
        let mut notes = asked.notes_on(&[&asked.topic])?;
        let start = self.linked.resolve(item)?;
        let items = self.linked.at(start);
        let ascent = Ascent::from(items, start.node)?;
        let mut level: Vec<LinkedNode> = Vec::new();
        for view in items.views_of(start.node)? {
            level.push(self.linked.real(start.with(view)));
        }
        let is_product = items.is_any(&[items.terms.product, items.terms.version], start.node)?;
        if level.is_empty() && !is_product {
            if !items.is_occurrence(start.node)? {
                return Err(items.unfit(start.node, "a product, a view or a usage")?);
            }
            level.push(start);
        }
        let (mut assemblies, mut seen) = (Vec::new(), FxHashSet::default());
        let mut above = Above(Default::default());
        for depth in 1.. {
            if level.is_empty() {
                break;
            }
            for place in std::mem::take(&mut level) {
                self.linked.model().checkpoint()?;
                let holders =
                    self.holders(place, (place.member == start.member).then_some(&ascent))?;
                let parents = holders.iter().map(|&(_, parent)| parent);
                level.extend(parents.filter(|&parent| seen.insert(parent)));
                above.0.insert(place, holders);
            }
            for &place in &level {
                let item = &self.linked.view(place)?.item;
                assemblies.push(UsedIn {
                    instance: item.instance,
                    id: item.id.clone(),
                    name: item.name.clone(),
                    level: depth,
                    model: self.linked.model_name(place),
                });
            }
        }
        let mut places: Vec<LinkedNode> = above.0.keys().copied().collect();
        places.sort_unstable();
        for cycle in survey(self.linked.model(), &&above, places)?.cycles {
            let downwards = || cycle.iter().rev().map(|(_, edge)| **edge);
            let views = downwards().map(|(_, parent)| Ok(&self.linked.view(parent)?.item));
            let usages = downwards().map(|(usage, parent)| self.linked.at(parent).id(usage));
            let views = views.collect::<Result<Vec<_>>>()?;
            let usages = usages.collect::<Result<_>>()?;
            notes.add(Note::cycle("assembly", &views, usages));
        }
        Ok(WhereUsed {
            assemblies,
            notes: notes.finish(),
        })
    }

    /// The usages of `place` in any member, each with its assembly.
    fn holders(
        &self,
        place: LinkedNode,
        ascent: Option<&Ascent<'_>>,
    ) -> Result<Vec<(Node, LinkedNode)>> {
        let structure = self.linked.at(place);
        let own = match ascent {
            Some(ascent) => ascent.steps(place.node)?,
            None => structure.parents(place.node)?.to_vec(),
        };
        let at = |place: LinkedNode| move |step: Step| (step.via, place.with(step.to));
        let mut holders: Vec<_> = own.into_iter().map(at(place)).collect();
        for &stand_in in self.linked.stand_ins(place) {
            let (other, node) = (self.linked.at(stand_in), stand_in.node);
            let steps = Ascent::from(other, node)?.steps(node)?;
            holders.extend(steps.into_iter().map(at(stand_in)));
        }
        Ok(holders)
    }
}

struct Above(rustc_hash::FxHashMap<LinkedNode, Vec<(Node, LinkedNode)>>);

impl<'a> Graph<'a> for &'a Above {
    type Vertex = LinkedNode;
    type Edge = (Node, LinkedNode);

    fn edges(&self, place: LinkedNode) -> Result<&'a [Self::Edge]> {
        Ok(self.0.get(&place).map_or(&[], Vec::as_slice))
    }

    fn target(&self, _: LinkedNode, &(_, parent): &Self::Edge) -> Option<LinkedNode> {
        Some(parent)
    }
}
