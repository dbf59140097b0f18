//! Zones (ISO/TS 10303-1217): their hierarchy and their members.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answers::{
    Breakdown, EnclosingZone, Forest, Item, Note, TreeOptions, ZoneMember, ZoneMembers, ZoneNode,
    ZoneOptions, Zones, ZonesOf,
};
use super::graph::{Graph, Steps, survey, unfold};
use super::memo::Memo;
use super::notes::{Notes, Topic};
use super::{Questions, Step, filtered};
use crate::arm::Nodes;

#[derive(Default)]
pub(super) struct Memos {
    zones: Memo<Zone>,
    contents: Memo<Contents>,
    enclosing: Memo<Box<[Step]>>,
    locations: Memo<Locations>,
}

struct Zone {
    subzones: Box<[Step]>,
    realized_by: Vec<Item>,
}

/// What is directly in a zone.
struct Contents {
    members: Box<[ZoneMember]>,
    nodes: Nodes,
    notes: Box<[Note]>,
}

/// The zones that an item is directly in.
pub(super) struct Locations {
    pub zones: Box<[Step]>,
    pub notes: Box<[Note]>,
}

/// The usages between zones; with a set, only those with both ends in it (Z10).
struct Hierarchy<'q>(&'q Questions, Option<&'q FxHashSet<Node>>);

impl<'q> Graph<'q> for Hierarchy<'q> {
    type Vertex = Node;
    type Edge = Step;

    #[inline]
    fn edges(&self, zone: Node) -> Result<&'q [Step]> {
        Ok(&self.0.read_zone(zone)?.subzones)
    }

    #[inline]
    fn target(&self, _: Node, step: &Step) -> Option<Node> {
        Some(step.to).filter(|zone| self.1.is_none_or(|within| within.contains(zone)))
    }
}

impl Questions {
    pub fn zones(&self) -> Result<Zones> {
        let _span = tracing::debug_span!("zones").entered();
        let (t, mut notes) = (&self.terms, self.notes_on(&[Topic::Zones])?);
        let zones = self.arm.objects(t.zone)?;
        let roots = self.hierarchy(&zones, &mut notes)?;
        let mut found = Vec::new();
        for &zone in &zones {
            self.expect_one(t.zone_version, zone, &mut found)?;
        }
        // One that lacks its zone is in no zone's answer, so it is reported here.
        for location in self.arm.objects(t.in_zone)? {
            self.model().checkpoint()?;
            self.expect_one(t.located_in, location, &mut found)?;
        }
        let mut breakdowns = Vec::new();
        for version in self.arm.objects(t.zone_breakdown_version)? {
            let (id, name) = self.product_words(self.arm.reference(t.of_product, version)?)?;
            let members = ends(&self.across(version, t.context_breakdown, t.context_zone)?);
            found.extend(
                self.arm
                    .findings(t.zone_breakdown_version, version)?
                    .into_iter()
                    .map(Note::finding),
            );
            breakdowns.push(Breakdown {
                instance: self.id(version)?,
                id,
                name,
                version: self.text(t.version_id, version)?,
                of: self.labelled(ends(&self.across(
                    version,
                    t.breakdown_of,
                    t.breakdown_target,
                )?))?,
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
            Ok(self
                .enclosing(zone)?
                .iter()
                .all(|step| !within.contains(&step.to)))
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
                    pending.extend(
                        graph
                            .edges(zone)?
                            .iter()
                            .filter_map(|step| graph.target(zone, step)),
                    );
                }
            }
        }
        let bounds = (usize::MAX, TreeOptions::DEFAULT_LIMIT);
        let occurrences = unfold(
            self.model(),
            &graph,
            roots,
            bounds,
            "`zone` and `zones --of` work at any size",
        )?;
        Forest::from_preorder(&occurrences, |found| {
            let Item { instance, id, name } = self.label(found.vertex)?.clone();
            let realized_by = self.read_zone(found.vertex)?.realized_by.clone();
            Ok((
                found.depth,
                ZoneNode {
                    instance,
                    id,
                    name,
                    realized_by,
                    cycle: found.repeats,
                },
            ))
        })
    }

    /// Each zone at or below `tops`, after its subzones.
    #[inline]
    fn zones_below(
        &self,
        graph: &Hierarchy<'_>,
        tops: impl Iterator<Item = Node>,
        notes: &mut Notes,
    ) -> Result<Vec<Node>> {
        let found = survey(self.model(), graph, tops)?;
        for cycle in found.cycles {
            notes.add(self.zone_cycle(cycle.iter().map(|&(zone, step)| (zone, step.via)))?);
        }
        Ok(found.order)
    }

    fn zone_cycle(&self, cycle: impl Iterator<Item = (Node, Node)>) -> Result<Note> {
        let (zones, usages): (Vec<_>, Vec<_>) = cycle.unzip();
        let zones = zones
            .iter()
            .map(|&zone| self.label(zone))
            .collect::<Result<Vec<_>>>()?;
        Ok(Note::cycle("zone", &zones, self.ids(&usages)?))
    }

    pub fn zone(&self, item: &str, options: &ZoneOptions) -> Result<ZoneMembers> {
        let _span = tracing::debug_span!("zone", item).entered();
        let mut notes = self.notes_on(&[Topic::Zones])?;
        let node = self.resolve_among(item, |node| Ok(!self.zones_named(node)?.is_empty()))?;
        let tops = self.zones_named(node)?;
        if tops.is_empty() {
            let help = format!("for the zones that it is in, ask `zones --of '{item}'`");
            return Err(self.unfit(node, "a zone")?.with_help(help));
        }
        let zones = match options.direct {
            true => tops.to_vec(),
            false => self.zones_below(&Hierarchy(self, None), tops.iter().copied(), &mut notes)?,
        };
        let contents = zones
            .iter()
            .rev()
            .map(|&zone| self.contents(zone))
            .collect::<Result<Vec<_>>>()?;
        let mut items = Vec::with_capacity(contents.iter().map(|found| found.members.len()).sum());
        for found in contents {
            self.model().checkpoint()?;
            notes.add_all(&found.notes);
            items.extend_from_slice(&found.members);
            if options.parts {
                self.add_parts(found, &mut items, &mut notes)?;
            }
        }
        let mut realized_by = Vec::new();
        for zone in tops {
            realized_by.extend_from_slice(&self.read_zone(zone)?.realized_by);
        }
        Ok(ZoneMembers {
            items,
            realized_by,
            notes: notes.finish(),
        })
    }

    fn zones_named(&self, node: Node) -> Result<Nodes> {
        filtered(self.views_of(node)?, |view| self.is(self.terms.zone, view))
    }

    fn add_parts(
        &self,
        contents: &Contents,
        items: &mut Vec<ZoneMember>,
        notes: &mut Notes,
    ) -> Result<()> {
        notes.add_all(&self.downwards(contents.nodes.iter().copied())?.1);
        let mut seen: FxHashSet<Node> = contents.nodes.iter().copied().collect();
        for (&located, member) in contents.nodes.iter().zip(&contents.members) {
            let mut pending = vec![located];
            if self.is(self.terms.usage, located)? {
                pending.extend(self.arm.reference(self.terms.child, located)?);
            }
            while let Some(view) = pending.pop() {
                let parts = self
                    .view(view)?
                    .usages
                    .iter()
                    .filter_map(|usage| usage.child);
                for part in parts.filter(|&part| seen.insert(part)) {
                    let Item { instance, id, name } = self.view(part)?.item.clone();
                    items.push(ZoneMember {
                        instance,
                        id,
                        name,
                        zone: member.zone,
                        within: Some(member.instance),
                    });
                    pending.push(part);
                }
            }
        }
        Ok(())
    }

    pub fn zones_of(&self, item: &str, options: &ZoneOptions) -> Result<ZonesOf> {
        let _span = tracing::debug_span!("zones_of", item).entered();
        let mut notes = self.notes_on(&[Topic::Zones])?;
        let own = self.with_views(self.resolve_part(item)?)?;
        let mut located = own.to_vec();
        if options.parts {
            let (assemblies, cycles) = self.upwards(own.iter().copied())?;
            located.extend(
                assemblies
                    .into_iter()
                    .rev()
                    .filter(|view| !own.contains(view)),
            );
            notes.add_all(&cycles);
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for &node in &located {
            let locations = self.locations(node)?;
            notes.add_all(&locations.notes);
            let new = locations.zones.iter().filter(|step| seen.insert(step.to));
            found.extend(new.map(|step| (step.to, own.contains(&node))));
        }
        if !options.direct {
            // A zone that is the item itself lies in the zones around it.
            let starts: Vec<Node> = found
                .iter()
                .map(|&(zone, _)| zone)
                .chain(own.iter().copied())
                .collect();
            let around = self.zones_around(starts, &mut notes)?.into_iter().rev();
            found.extend(
                around
                    .filter(|zone| !own.contains(zone) && seen.insert(*zone))
                    .map(|zone| (zone, false)),
            );
        }
        let entry = |(zone, direct)| {
            let Item { instance, id, name } = self.label(zone)?.clone();
            Ok(EnclosingZone {
                instance,
                id,
                name,
                direct,
            })
        };
        Ok(ZonesOf {
            zones: found.into_iter().map(entry).collect::<Result<_>>()?,
            notes: notes.finish(),
        })
    }

    /// `zones` and those that enclose them, each after those around it.
    pub(super) fn zones_around(&self, zones: Vec<Node>, notes: &mut Notes) -> Result<Vec<Node>> {
        let found = survey(self.model(), &Steps(|zone| self.enclosing(zone)), zones)?;
        for cycle in found.cycles {
            notes.add(self.zone_cycle(cycle.iter().rev().map(|(_, step)| (step.to, step.via)))?);
        }
        Ok(found.order)
    }

    #[inline]
    fn read_zone(&self, zone: Node) -> Result<&Zone> {
        let t = &self.terms;
        self.zones.zones.get(zone, || {
            let mut subzones = self.across(zone, t.parent_zone, t.child_zone)?;
            // A usage may be written in both of its forms (Z8), or once for each breakdown.
            subzones.sort_by_key(|step| step.to);
            subzones.dedup_by_key(|step| step.to);
            let realizing = self.across(zone, t.realized_element, t.realizing_product)?;
            Ok(Zone {
                subzones: subzones.into(),
                realized_by: self.labelled(ends(&realizing))?,
            })
        })
    }

    #[inline]
    fn contents(&self, zone: Node) -> Result<&Contents> {
        let t = &self.terms;
        self.zones.contents.get(zone, || {
            let (mut nodes, mut notes) = (Nodes::new(), Vec::new());
            for location in self.arm.inverse(t.located_in, zone)? {
                self.model().checkpoint()?;
                nodes.extend(self.expect_one(t.located_item, location, &mut notes)?);
            }
            self.doubts(t.located_in, zone, &mut notes)?;
            let (nodes, zone) = (super::sorted(nodes), self.id(zone)?);
            let member = |&node| {
                let Item { instance, id, name } = self.read_label(node)?;
                Ok(ZoneMember {
                    instance,
                    id,
                    name,
                    zone,
                    within: None,
                })
            };
            Ok(Contents {
                members: nodes.iter().map(member).collect::<Result<_>>()?,
                nodes,
                notes: notes.into(),
            })
        })
    }

    pub(super) fn enclosing(&self, zone: Node) -> Result<&[Step]> {
        let read = || {
            Ok(self
                .across(zone, self.terms.child_zone, self.terms.parent_zone)?
                .into())
        };
        Ok(self.zones.enclosing.get(zone, read)?)
    }

    pub(super) fn locations(&self, item: Node) -> Result<&Locations> {
        let t = &self.terms;
        self.zones.locations.get(item, || {
            let (mut zones, mut notes) = (Vec::new(), Vec::new());
            for via in self.arm.inverse(t.located_item, item)? {
                zones.extend(
                    self.the_one(t.located_in, via, &mut notes)?
                        .map(|to| Step { via, to }),
                );
            }
            self.doubts(t.located_item, item, &mut notes)?;
            Ok(Locations {
                zones: zones.into(),
                notes: notes.into(),
            })
        })
    }
}

fn ends(steps: &[Step]) -> Nodes {
    super::sorted(steps.iter().map(|step| step.to).collect())
}
