//! The assemblies above an item.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::family::{Family, Place};
use crate::questions::Step;
use crate::questions::answers::{Note, UsedIn, WhereUsed};
use crate::questions::graph::{Graph, survey};
use crate::questions::notes::Topic;

impl Family {
    pub fn where_used(&self, item: &str) -> Result<WhereUsed> {
        let _span = tracing::debug_span!("where_used", item).entered();
        let mut notes = self.asked().notes_on(&[Topic::Assemblies])?;
        let start = self.resolve(item)?;
        let questions = self.at(start);
        let mut level: Vec<Place> = Vec::new();
        for view in questions.views_of(start.node)? {
            level.push(self.real(start.with(view)));
        }
        let is_product = questions.is_any(
            &[questions.terms.product, questions.terms.version],
            start.node,
        )?;
        if level.is_empty() && !is_product {
            if !questions.is(questions.terms.usage, start.node)? {
                return Err(questions.unfit(start.node, "a product, a view or a usage")?);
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
                self.model().checkpoint()?;
                let holders = self.holders(place, depth == 1)?;
                level.extend(
                    holders
                        .iter()
                        .map(|&(_, parent)| parent)
                        .filter(|&parent| seen.insert(parent)),
                );
                above.0.insert(place, holders);
            }
            for &place in &level {
                let item = &self.view(place)?.item;
                assemblies.push(UsedIn {
                    instance: item.instance,
                    id: item.id.clone(),
                    name: item.name.clone(),
                    level: depth,
                    model: self.model_name(place),
                });
            }
        }
        let mut places: Vec<Place> = above.0.keys().copied().collect();
        places.sort_unstable();
        for cycle in survey(self.model(), &&above, places)?.cycles {
            let downwards = || cycle.iter().rev().map(|(_, edge)| **edge);
            let views = downwards().map(|(_, parent)| Ok(&self.view(parent)?.item));
            let usages = downwards().map(|(usage, parent)| self.at(parent).id(usage));
            let views = views.collect::<Result<Vec<_>>>()?;
            notes.add(Note::cycle(
                "assembly",
                &views,
                usages.collect::<Result<_>>()?,
            ));
        }
        Ok(WhereUsed {
            assemblies,
            notes: notes.finish(),
        })
    }

    /// The usages of `place` in any member, each with its assembly.
    fn holders(&self, place: Place, may_be_usage: bool) -> Result<Vec<(Node, Place)>> {
        let at = |place: Place| move |step: &Step| (step.via, place.with(step.to));
        let mut holders: Vec<_> = match may_be_usage {
            true => self
                .at(place)
                .placements(place.node)?
                .iter()
                .map(at(place))
                .collect(),
            false => self
                .at(place)
                .parents(place.node)?
                .iter()
                .map(at(place))
                .collect(),
        };
        for &stand_in in self.stand_ins(place) {
            holders.extend(
                self.at(stand_in)
                    .placements(stand_in.node)?
                    .iter()
                    .map(at(stand_in)),
            );
        }
        Ok(holders)
    }
}

struct Above(rustc_hash::FxHashMap<Place, Vec<(Node, Place)>>);

impl<'a> Graph<'a> for &'a Above {
    type Vertex = Place;
    type Edge = (Node, Place);

    fn edges(&self, place: Place) -> Result<&'a [Self::Edge]> {
        Ok(self.0.get(&place).map_or(&[], Vec::as_slice))
    }

    fn target(&self, _: Place, &(_, parent): &Self::Edge) -> Option<Place> {
        Some(parent)
    }
}
