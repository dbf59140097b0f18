//! Zones (ISO/TS 10303-1217): their hierarchy and their members.

pub mod answer;
mod contents;
mod hierarchy;
mod locations;
mod members;
mod tables;
mod versions;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{ITEM, Item, Note, Notes};
use crate::items::{PerModel, PerNode, Source, Step, Topic};
use crate::occurrences::Structure;
use crate::occurrences::graph::{Graph, survey};
use answer::ZoneOptions;

const ZONE: [&str; 2] = ["item", "The zone's id, name or instance"];

crate::questions! {
    of dyn Source;
    /// Show the zone hierarchy
    zones() is_tree => Zoning::of;
    /// List the zones that an item is in, enclosing ones included
    zones_of(needs ITEM = "FUEL-TANK"; ZoneOptions) => Zoning::of;
    /// List what is in a zone and its subzones
    zone(needs ZONE = "Z-500"; ZoneOptions) => Zoning::of;
}

crate::per_model! {
    /// The zones of one model.
    pub struct Zoning {
        structure: Arc<Structure>,
        pub topic: Topic =
            Topic::new(&["In_zone", "Zone_element_usage", "Zone_element_definition"]),
        zones: PerNode<Zone>,
        enclosing: PerNode<Box<[Step]>>,
        locations: PerNode<Locations>,
        /// The zones of a breakdown version.
        scopes: PerNode<Scope>,
    }
}

struct Zone {
    subzones: Box<[Step]>,
    realized_by: Vec<Item>,
}

/// The zones that an item is directly in, in all of its places or in some.
#[derive(Clone, Default)]
pub struct Locations {
    pub zones: Vec<Location>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy)]
pub struct Location {
    /// From the item to what is located, which may be the item itself.
    pub located: Step,
    /// The `In_zone`.
    pub via: Node,
    pub zone: Node,
}

/// The zones that count.
type Scope = FxHashSet<Node>;

/// The usages between zones; with a set, only those with both ends in it (Z10).
struct Hierarchy<'q>(&'q Zoning, Option<&'q Scope>);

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

/// A hierarchy, walked upwards.
struct Enclosure<'q>(Hierarchy<'q>);

impl<'q> Graph<'q> for Enclosure<'q> {
    type Vertex = Node;
    type Edge = Step;

    #[inline]
    fn edges(&self, zone: Node) -> Result<&'q [Step]> {
        self.0.0.enclosing(zone)
    }

    #[inline]
    fn target(&self, zone: Node, step: &Step) -> Option<Node> {
        self.0.target(zone, step)
    }
}

impl Zoning {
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
            notes.add(self.cycle("zone", cycle.iter().map(|&(zone, step)| (zone, step.via)))?);
        }
        Ok(found.order)
    }

    /// `zones` and those that enclose them, each after those around it.
    pub fn zones_around(
        &self,
        zones: Vec<Node>,
        scope: Option<&Scope>,
        notes: &mut Notes,
    ) -> Result<Vec<Node>> {
        let found = survey(self.model(), &Enclosure(Hierarchy(self, scope)), zones)?;
        for cycle in found.cycles {
            let downwards = cycle.iter().rev().map(|(_, step)| (step.to, step.via));
            notes.add(self.cycle("zone", downwards)?);
        }
        Ok(found.order)
    }

    #[inline]
    fn read_zone(&self, zone: Node) -> Result<&Zone> {
        let t = &self.terms;
        self.zones.get(zone, || {
            let mut subzones = self.across(zone, t.parent_zone, t.child_zone)?;
            // A usage may be written in both of its forms (Z8), or once for each breakdown.
            subzones.sort_by_key(|step| step.to);
            subzones.dedup_by_key(|step| step.to);
            let realizing = self.neighbours(zone, t.realized_element, t.realizing_product)?;
            Ok(Zone {
                subzones: subzones.into(),
                realized_by: self.labelled(realizing)?,
            })
        })
    }

    pub fn enclosing(&self, zone: Node) -> Result<&[Step]> {
        let read = || {
            Ok(self
                .across(zone, self.terms.child_zone, self.terms.parent_zone)?
                .into())
        };
        Ok(self.enclosing.get(zone, read)?)
    }
}
