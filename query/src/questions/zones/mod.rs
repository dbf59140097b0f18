//! Zones (ISO/TS 10303-1217): their hierarchy and their members.

mod hierarchy;
mod members;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answers::{Item, Note, ZoneMember};
use super::graph::{Graph, Steps, survey};
use super::memo::Memo;
use super::notes::Notes;
use super::{Questions, Step};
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

/// What is directly in a zone, with all that a walk over its members needs.
struct Contents {
    subzones: Nodes,
    /// It has several parents, so a walk may meet it twice.
    is_shared: bool,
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
            let subzones = ends(&self.across(zone, t.parent_zone, t.child_zone)?);
            let is_shared = self.arm.inverse(t.child_zone, zone)?.len() > 1;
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
                subzones,
                is_shared,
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
