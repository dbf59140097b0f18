//! Membership, asked of a zone and of an item.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use stepgraph_model::{BuildError, Result};
use stepgraph_storage::Node;

use super::answer::{EnclosingZone, ZoneMember, ZoneMembers, ZoneOptions, ZonesOf};
use super::{Contents, Hierarchy, Zoning};
use crate::answers::{Item, Notes};
use crate::arm::Nodes;
use crate::items::filtered;

impl Zoning {
    pub fn zone(&self, item: &str, options: &ZoneOptions) -> Result<ZoneMembers> {
        let _span = tracing::debug_span!("zone", item).entered();
        let mut notes = self.notes_on(&[&self.topic])?;
        let node = self.resolve_among(item, |node| Ok(!self.zones_named(node)?.is_empty()))?;
        let tops = self.zones_named(node)?;
        if tops.is_empty() {
            let help = format!("for the zones that it is in, ask for the zones of `{item}`");
            return Err(self.unfit(node, "a zone")?.with_help(help));
        }
        let contents = self.contents_below(&tops, options.direct, &mut notes)?;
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

    /// Of each zone at or below `tops`, once, and before those of its subzones.
    #[inline]
    fn contents_below(
        &self,
        tops: &[Node],
        direct: bool,
        notes: &mut Notes,
    ) -> Result<Vec<&Contents>> {
        let mut pending: SmallVec<[Node; 16]> = tops.iter().rev().copied().collect();
        let (mut contents, mut seen, mut met_twice) =
            (Vec::with_capacity(8), FxHashSet::default(), false);
        while let Some(node) = pending.pop() {
            self.model().checkpoint()?;
            let zone = self.contents(node)?;
            if (zone.is_shared || tops.contains(&node)) && !seen.insert(node) {
                met_twice = true;
                continue;
            }
            contents.push(zone);
            if !direct {
                pending.extend(zone.subzones.iter().rev().copied());
            }
        }
        if met_twice {
            self.zones_below(&Hierarchy(self, None), tops.iter().copied(), notes)?;
        }
        Ok(contents)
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
        notes.add_all(&self.structure.downwards(contents.nodes.iter().copied())?.1);
        let mut seen: FxHashSet<Node> = contents.nodes.iter().copied().collect();
        for (&located, member) in contents.nodes.iter().zip(&contents.members) {
            let mut pending = vec![located];
            if self.is(self.terms.usage, located)? {
                pending.extend(self.arm.reference(self.terms.child, located)?);
            }
            while let Some(view) = pending.pop() {
                let parts = self.structure.view(view)?.children();
                for part in parts.filter(|&part| seen.insert(part)) {
                    let Item { instance, id, name } = self.structure.view(part)?.item.clone();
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
        let mut notes = self.notes_on(&[&self.topic])?;
        let own = self.with_views(self.resolve_part(item)?)?;
        let mut located = own.to_vec();
        if options.parts {
            let (assemblies, cycles) = self.structure.upwards(own.iter().copied())?;
            let above = assemblies.into_iter().rev();
            located.extend(above.filter(|view| !own.contains(view)));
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
            let mut starts: Vec<Node> = found.iter().map(|&(zone, _)| zone).collect();
            starts.extend(&own);
            let around = self.zones_around(starts, &mut notes)?.into_iter().rev();
            let new = around.filter(|zone| !own.contains(zone) && seen.insert(*zone));
            found.extend(new.map(|zone| (zone, false)));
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
}
