//! Membership, asked of a zone and of an item.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::answer::{EnclosingZone, ZoneMember, ZoneMembers, ZoneOptions, ZonesOf};
use super::contents::{Batch, Region};
use super::{Hierarchy, Scope, Zoning};
use crate::answers::{Item, Notes};
use crate::arm::Nodes;
use crate::items::{filtered, mapped};
use crate::occurrences::Ascent;

impl Zoning {
    pub fn zone(&self, item: &str, options: &ZoneOptions) -> Result<ZoneMembers> {
        let _span = tracing::debug_span!("zone", item).entered();
        let mut notes = self.notes_on(&[&self.topic])?;
        let node = self.resolve_among(item, |node| Ok(!self.zones_named(node)?.is_empty()))?;
        let mut tops = self.zones_named(node)?;
        if tops.is_empty() {
            let help = format!("for the zones that it is in, ask for the zones of `{item}`");
            return Err(self.unfit(node, "a zone")?.with_help(help));
        }
        let breakdown = options.breakdown.as_ref();
        let scope = (breakdown.map(|name| self.confine(&mut tops, name))).transpose()?;
        let mut region = self.region(&tops, options.direct, scope)?;
        if scope.is_none() {
            self.compare_members(&tops, &region, &mut notes)?;
        }
        if region.meets_twice {
            self.zones_below(&Hierarchy(self, scope), tops.iter().copied(), &mut notes)?;
        }
        let items = self.members(&mut region, options.parts, &mut notes)?;
        let (t, mut realized_by) = (&self.terms, Vec::new());
        for &zone in &tops {
            for product in self.neighbours(zone, t.realized_element, t.realizing_product)? {
                realized_by.push(self.read_label(product)?);
            }
        }
        Ok(ZoneMembers {
            items,
            realized_by,
            notes: notes.finish(),
        })
    }

    /// Keeps the views of a zone that are in a breakdown version. It is an error if none is.
    fn confine(&self, zones: &mut Nodes, breakdown: &str) -> Result<&Scope> {
        let version = self.breakdown_version(breakdown)?;
        let (scope, zone) = (self.scope(version)?, self.label(zones[0])?);
        zones.retain(|zone| scope.contains(zone));
        if zones.is_empty() {
            let (name, version) = (zone.describe(), self.version_list(&[version])?);
            let message = format!("the zone {name} is not in the breakdown version {version}");
            return Err(Error::new(ErrorKind::NotFound, message).about([zone.instance]));
        }
        Ok(scope)
    }

    fn compare_members(&self, tops: &[Node], region: &Region, notes: &mut Notes) -> Result<()> {
        let versions = filtered(self.rival_versions(tops.iter().copied())?, |version| {
            let scope = self.scope(version)?;
            Ok(tops.iter().any(|top| scope.contains(top)))
        })?;
        let occupied = |scope: &Scope| {
            let all = region.zones(Some(scope)).into_iter();
            let occupied = all.filter(|(.., found)| !found.members.is_empty());
            Ok(occupied.map(|(zone, ..)| zone).collect())
        };
        self.compare_versions(&versions, occupied, notes)
    }

    /// Takes the members out of `region`, those of each zone before those of its subzones.
    fn members(
        &self,
        region: &mut Region,
        parts: bool,
        notes: &mut Notes,
    ) -> Result<Vec<ZoneMember>> {
        let take = |batch: &mut Batch| std::mem::take(&mut batch.members);
        let mut members: Vec<_> = region.batches.iter_mut().map(take).collect();
        let mut items = Vec::with_capacity(members.iter().map(Vec::len).sum());
        for (_, number, found) in region.zones(None) {
            self.model().checkpoint()?;
            let batch = &region.batches[number];
            notes.add_all(&batch.notes[found.notes.clone()]);
            let start = items.len();
            let own = members[number][found.members.clone()].iter_mut();
            items.extend(own.map(|member| ZoneMember {
                id: std::mem::take(&mut member.id),
                name: std::mem::take(&mut member.name),
                occurrence: member.occurrence.take(),
                ..*member
            }));
            if parts {
                self.add_parts(
                    &batch.nodes[found.members.clone()],
                    start,
                    &mut items,
                    notes,
                )?;
            }
        }
        Ok(items)
    }

    fn zones_named(&self, node: Node) -> Result<Nodes> {
        filtered(self.views_of(node)?, |view| self.is(self.terms.zone, view))
    }

    /// `located` are the items of the members from `start` on.
    fn add_parts(
        &self,
        located: &[Node],
        start: usize,
        items: &mut Vec<ZoneMember>,
        notes: &mut Notes,
    ) -> Result<()> {
        let part = |&node| Ok(self.structure.part_of(node)?.unwrap_or(node));
        let views = mapped(located, part)?;
        notes.add_all(&self.structure.downwards(views.iter().copied())?.1);
        let mut seen: FxHashSet<Node> = located.iter().copied().collect();
        for (at, &located) in (start..).zip(&views) {
            let ZoneMember {
                zone,
                instance: within,
                ..
            } = items[at];
            let mut pending = vec![located];
            while let Some(view) = pending.pop() {
                let parts = self.structure.view(view)?.children();
                for part in parts.filter(|&part| seen.insert(part)) {
                    let Item { instance, id, name } = self.structure.view(part)?.item.clone();
                    items.push(ZoneMember {
                        instance,
                        id,
                        name,
                        occurrence: None,
                        zone,
                        within: Some(within),
                    });
                    pending.push(part);
                }
            }
        }
        Ok(())
    }

    pub fn zones_of(&self, item: &str, options: &ZoneOptions) -> Result<ZonesOf> {
        let _span = tracing::debug_span!("zones_of", item).entered();
        let mut notes = self.notes_on(&[&self.topic])?;
        let node = self.resolve_part(item)?;
        let own = self.with_views(node)?;
        let located = self.located(node, &own, options.parts, &mut notes)?;
        let within = |scope: Option<&Scope>, notes: &mut Notes| {
            let counts = |zone: &Node| scope.is_none_or(|scope| scope.contains(zone));
            let mut zones: Vec<Node> = located.iter().map(|it| it.zone).filter(counts).collect();
            if !options.direct {
                // A zone that is the item itself lies in the zones around it.
                let starts = zones.iter().chain(&own).copied().filter(counts).collect();
                let around = self.zones_around(starts, scope, notes)?.into_iter().rev();
                zones.extend(around.filter(|zone| !own.contains(zone)));
            }
            Ok(zones)
        };
        let zones = match &options.breakdown {
            Some(name) => within(Some(self.scope(self.breakdown_version(name)?)?), &mut notes)?,
            None => {
                let zones = within(None, &mut notes)?;
                let answer = |scope: &Scope| Ok(within(Some(scope), &mut Notes::default())?.into());
                let versions = self.rival_versions(zones.iter().copied())?;
                self.compare_versions(&versions, answer, &mut notes)?;
                zones
            }
        };
        Ok(ZonesOf {
            zones: self.entries(zones, &located)?,
            notes: notes.finish(),
        })
    }

    /// The locations of the item, and then with `parts` those of the assemblies that hold it.
    fn located(
        &self,
        item: Node,
        own: &[Node],
        parts: bool,
        notes: &mut Notes,
    ) -> Result<Vec<Located>> {
        let ascent = Ascent::from(&self.structure, item)?;
        let (mut nodes, mut seen) = (own.to_vec(), FxHashSet::default());
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(&node) = nodes.get(next) {
            self.model().checkpoint()?;
            let locations = self.locations_on(&ascent, node)?;
            notes.add_all(&locations.notes);
            found.extend(locations.zones.iter().map(|location| Located {
                zone: location.zone,
                item: location.located.to,
                is_own: next < own.len(),
            }));
            if parts {
                let holders = ascent.steps(node)?.into_iter().map(|step| step.to);
                nodes.extend(holders.filter(|view| !own.contains(view) && seen.insert(*view)));
            }
            next += 1;
        }
        if parts {
            notes.add_all(&self.structure.upwards(nodes)?.1);
        }
        Ok(found)
    }

    /// Each of `zones` once.
    fn entries(&self, zones: Vec<Node>, located: &[Located]) -> Result<Vec<EnclosingZone>> {
        let (mut entries, mut positions) = (Vec::with_capacity(zones.len()), FxHashMap::default());
        for zone in zones {
            if let Entry::Vacant(unseen) = positions.entry(zone) {
                unseen.insert((entries.len(), false));
                let Item { instance, id, name } = self.label(zone)?.clone();
                entries.push(EnclosingZone {
                    instance,
                    id,
                    name,
                    direct: false,
                    occurrences: Vec::new(),
                });
            }
        }
        for found in located {
            if let Some((at, is_whole)) = positions.get_mut(&found.zone) {
                let (entry, names) = (
                    &mut entries[*at],
                    self.structure.occurrence_names(found.item)?,
                );
                entry.direct |= found.is_own;
                *is_whole |= names.is_empty();
                match is_whole {
                    true => entry.occurrences.clear(),
                    false => entry.occurrences.extend(names),
                }
            }
        }
        for entry in &mut entries {
            entry.occurrences.sort_unstable();
            entry.occurrences.dedup();
        }
        Ok(entries)
    }
}

struct Located {
    zone: Node,
    item: Node,
    /// It names the item that was asked about, and not an assembly above.
    is_own: bool,
}
