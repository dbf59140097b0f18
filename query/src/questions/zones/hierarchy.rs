//! The zones as trees: all of them, and those of each breakdown version.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::{Breakdown, ZoneNode, Zones};
use super::{Hierarchy, Zoning};
use crate::answers::{Forest, Item, Notes};
use crate::items::filtered;
use crate::occurrences::graph::{Graph, MOST_NODES, unfold};

impl Zoning {
    pub fn zones(&self) -> Result<Zones> {
        let _span = tracing::debug_span!("zones").entered();
        let (t, mut notes) = (&self.terms, self.notes_on(&[&self.topic])?);
        let zones = self.arm.objects(t.zone)?;
        let roots = self.hierarchy(&zones, &mut notes)?;
        let mut found = Vec::new();
        for &zone in &zones {
            self.expect_one(t.zone_version, zone, &mut found)?;
        }
        // A link that lacks one of these ends is in no zone's answer, so it is reported here.
        for (ty, ends) in [
            (t.in_zone, &[t.located_in][..]),
            (t.zone_usage, &[t.parent_zone, t.child_zone]),
            (t.zone_context, &[t.context_breakdown, t.context_zone]),
        ] {
            for link in self.arm.objects(ty)? {
                self.model().checkpoint()?;
                for &end in ends {
                    self.expect_one(end, link, &mut found)?;
                }
            }
        }
        if let Some(other) = self.arm.declared_type("Other_zone_relationship") {
            let what =
                "relationships of zones whose type does not say that one is inside the other";
            found.extend(self.left_out(what, &self.arm.objects(other)?)?);
        }
        let mut breakdowns = Vec::new();
        for version in self.arm.objects(t.zone_breakdown_version)? {
            let (id, name) = self.product_words(self.arm.reference(t.of_product, version)?)?;
            let members = self.neighbours(version, t.context_breakdown, t.context_zone)?;
            found.extend(self.all_findings(t.zone_breakdown_version, version)?);
            breakdowns.push(Breakdown {
                instance: self.id(version)?,
                id,
                name,
                version: self.text(t.version_id, version)?,
                of: self.labelled(self.neighbours(
                    version,
                    t.breakdown_of,
                    t.breakdown_target,
                )?)?,
                roots: self.hierarchy(&members, &mut notes)?,
            });
        }
        notes.add_all(&found);
        Ok(Zones {
            roots,
            breakdowns,
            notes: notes.finish(),
        })
    }

    fn hierarchy(&self, zones: &[Node], notes: &mut Notes) -> Result<Forest<ZoneNode>> {
        let within: FxHashSet<Node> = zones.iter().copied().collect();
        let graph = Hierarchy(self, Some(&within));
        let is_top = |zone| {
            let around = self.enclosing(zone)?;
            Ok(around.iter().all(|step| !within.contains(&step.to)))
        };
        let mut roots = filtered(zones.iter().copied(), is_top)?;
        // A cycle that hangs from no root is entered at one of its zones, or they would be lost.
        let all = self.zones_below(&graph, roots.iter().chain(zones).copied(), notes)?;
        let mut shown: FxHashSet<Node> = FxHashSet::default();
        for zone in roots.clone().into_iter().chain(all.into_iter().rev()) {
            let mut pending = vec![zone];
            if !shown.contains(&zone) && !is_top(zone)? {
                roots.push(zone);
            }
            while let Some(zone) = pending.pop() {
                if shown.insert(zone) {
                    let steps = graph.edges(zone)?.iter();
                    pending.extend(steps.filter_map(|step| graph.target(zone, step)));
                }
            }
        }
        let bounds = (usize::MAX, MOST_NODES);
        let help = "the members of a zone and the zones of an item can be asked at any size";
        let occurrences = unfold(self.model(), &graph, roots, bounds, help)?;
        Forest::from_preorder(&occurrences, |found| {
            let Item { instance, id, name } = self.label(found.vertex)?.clone();
            let realized_by = self.read_zone(found.vertex)?.realized_by.clone();
            let zone = ZoneNode {
                instance,
                id,
                name,
                realized_by,
                cycle: found.repeats,
            };
            Ok((found.depth, zone.into()))
        })
    }
}
