//! What is in some zones and in those below them, read a level at a time.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::ZoneMember;
use super::{Scope, Zoning};
use crate::answers::{Item, Note};
use crate::arm::Nodes;
use crate::items::sorted;
use crate::work::in_parts;

/// Each zone is several objects to read.
const BATCH: usize = 32;

/// What is directly in each of some zones.
#[derive(Default)]
pub struct Batch {
    zones: Vec<Contents>,
    pub members: Vec<ZoneMember>,
    /// The located item of each member.
    pub nodes: Vec<Node>,
    pub notes: Vec<Note>,
    /// The subzones that it leaves to the next level.
    left: Nodes,
}

pub struct Contents {
    zone: Node,
    subzones: Nodes,
    /// These two are ranges of its [`Batch`].
    pub members: Range<usize>,
    pub notes: Range<usize>,
}

/// Some zones, and all that is below them.
pub struct Region<'t> {
    tops: &'t [Node],
    pub batches: Vec<Batch>,
    /// The batch of each zone, and its place there.
    places: FxHashMap<Node, (u32, u32)>,
    /// Some zone can be reached in two ways, as in a cycle.
    pub meets_twice: bool,
}

impl Region<'_> {
    /// Each zone once, and before its subzones, with the number of its batch.
    pub fn zones(&self, scope: Option<&Scope>) -> Vec<(Node, usize, &Contents)> {
        let mut pending: SmallVec<[Node; 16]> = self.tops.iter().rev().copied().collect();
        let (mut zones, mut seen) = (Vec::with_capacity(self.places.len()), Scope::default());
        while let Some(zone) = pending.pop() {
            if let Some(&(batch, at)) = self.places.get(&zone)
                && scope.is_none_or(|scope| scope.contains(&zone))
                && (!self.meets_twice || seen.insert(zone))
            {
                let contents = &self.batches[batch as usize].zones[at as usize];
                pending.extend(contents.subzones.iter().rev().copied());
                zones.push((zone, batch as usize, contents));
            }
        }
        zones
    }
}

impl Zoning {
    /// With `direct`, only `tops` themselves.
    pub(super) fn region<'t>(
        &self,
        tops: &'t [Node],
        direct: bool,
        scope: Option<&Scope>,
    ) -> Result<Region<'t>> {
        let mut region = Region {
            tops,
            batches: Vec::new(),
            places: FxHashMap::default(),
            meets_twice: false,
        };
        let mut level = Nodes::from_slice(tops);
        while !level.is_empty() {
            let read =
                |zoning: &Self, zones: &[Node]| zoning.read_batch(zones, tops, direct, scope);
            let (batches, mut below) = (in_parts(self, &level, BATCH, read)?, Nodes::new());
            (region.places).reserve(batches.iter().map(|batch| batch.zones.len()).sum());
            for batch in batches {
                for (at, contents) in (0..).zip(&batch.zones) {
                    (region.places).insert(contents.zone, (region.batches.len() as u32, at));
                }
                below.extend_from_slice(&batch.left);
                region.batches.push(batch);
            }
            let ways = below.len();
            level = sorted(below);
            level.retain(|zone| !region.places.contains_key(zone));
            region.meets_twice |= level.len() < ways;
        }
        Ok(region)
    }

    /// It goes on into the subzones that lie in the page at hand, if nothing else leads to them.
    fn read_batch(
        &self,
        zones: &[Node],
        tops: &[Node],
        direct: bool,
        scope: Option<&Scope>,
    ) -> Result<Batch> {
        let (t, mut batch, mut last) = (&self.terms, Batch::default(), None);
        let mut pending: SmallVec<[Node; 16]> = zones.iter().rev().copied().collect();
        batch.members.reserve(16 * zones.len());
        while let Some(zone) = pending.pop() {
            self.model().checkpoint()?;
            if last
                .replace(zone)
                .is_none_or(|last| !zone.shares_page(&last))
            {
                self.model().sweep_around(zone);
            }
            let (members, notes) = (batch.members.len(), batch.notes.len());
            self.add_members(zone, &mut batch)?;
            let subzones = match direct {
                true => Nodes::new(),
                false => self.neighbours(zone, t.parent_zone, t.child_zone)?,
            };
            for &below in subzones
                .iter()
                .filter(|it| scope.is_none_or(|all| all.contains(it)))
            {
                let is_at_hand = below.shares_page(&zone)
                    && !tops.contains(&below)
                    && self.arm.inverse(t.child_zone, below)?.len() == 1;
                match is_at_hand {
                    true => pending.push(below),
                    false => batch.left.push(below),
                }
            }
            batch.zones.push(Contents {
                zone,
                subzones,
                members: members..batch.members.len(),
                notes: notes..batch.notes.len(),
            });
        }
        Ok(batch)
    }

    fn add_members(&self, zone: Node, batch: &mut Batch) -> Result<()> {
        let (t, mut located) = (&self.terms, Nodes::new());
        if let Some(pairs) = self.arm.plain_pairs(t.located_in, zone)? {
            located.extend(pairs.iter().map(|&(_, item)| item));
        } else {
            for location in self.arm.inverse(t.located_in, zone)? {
                self.model().checkpoint()?;
                located.extend(self.located_by(location, &mut batch.notes)?);
            }
            self.doubts(t.located_in, zone, &mut batch.notes)?;
        }
        let zone = self.id(zone)?;
        for &node in &sorted(located) {
            let is_occurrence = self.structure.is_occurrence(node)?;
            let part = is_occurrence.then(|| self.structure.part_of(node));
            let Item { id, name, .. } =
                self.read_label(part.transpose()?.flatten().unwrap_or(node))?;
            let member = ZoneMember {
                instance: self.id(node)?,
                id,
                name,
                occurrence: None,
                zone,
                within: None,
            };
            if is_occurrence {
                let names = self.structure.occurrence_names(node)?.into_iter();
                batch.members.extend(names.map(|name| ZoneMember {
                    occurrence: Some(name),
                    ..member.clone()
                }));
            } else {
                batch.members.push(member);
            }
            batch.nodes.resize(batch.members.len(), node);
        }
        Ok(())
    }
}
