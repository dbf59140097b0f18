//! What each `In_zone` puts where, read from the zone's side and from the item's.

use std::borrow::Cow;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::ZoneMember;
use super::{Contents, Location, Locations, Zoning, ends};
use crate::answers::{Item, Note};
use crate::arm::Nodes;
use crate::items::{Step, filtered, sorted};
use crate::occurrences::Ascent;

impl Zoning {
    /// The standard allows no usage here, but the meaning of one is plain (Z13).
    fn located_by(&self, location: Node, notes: &mut Vec<Note>) -> Result<Nodes> {
        let t = &self.terms;
        let mut items = self.expect_one(t.located_item, location, notes)?;
        let resolution = self.arm.resolve(t.located_item, location)?;
        if !resolution.rejected.is_empty() {
            notes.extend(self.findings(t.located_item, location)?);
            items.extend(filtered(resolution.rejected, |item| {
                self.is(t.any_usage, item)
            })?);
        }
        Ok(items)
    }

    #[inline]
    pub(super) fn contents(&self, zone: Node) -> Result<&Contents> {
        self.contents.get(zone, || self.read_contents(zone))
    }

    fn read_contents(&self, zone: Node) -> Result<Contents> {
        let (t, mut located, mut notes) = (&self.terms, Nodes::new(), Vec::new());
        for location in self.arm.inverse(t.located_in, zone)? {
            self.model().checkpoint()?;
            located.extend(self.located_by(location, &mut notes)?);
        }
        self.doubts(t.located_in, zone, &mut notes)?;
        let (mut members, mut nodes) = (Vec::new(), Nodes::new());
        for node in sorted(located) {
            let Item { id, name, .. } =
                self.read_label(self.structure.part_of(node)?.unwrap_or(node))?;
            let member = ZoneMember {
                instance: self.id(node)?,
                id,
                name,
                occurrence: None,
                zone: self.id(zone)?,
                within: None,
            };
            match self.structure.occurrence_names(node)? {
                names if names.is_empty() => members.push(member),
                names => members.extend(names.into_iter().map(|name| ZoneMember {
                    occurrence: Some(name),
                    ..member.clone()
                })),
            }
            nodes.resize(members.len(), node);
        }
        Ok(Contents {
            subzones: ends(&self.across(zone, t.parent_zone, t.child_zone)?),
            is_shared: self.arm.inverse(t.child_zone, zone)?.len() > 1,
            members: members.into(),
            nodes,
            notes: notes.into(),
        })
    }

    #[inline]
    pub fn locations(&self, item: Node) -> Result<&Locations> {
        (self.locations).get(item, || self.locate(item, self.structure.namesakes(item)?))
    }

    /// Those that hold for `node` where `ascent` passes through it.
    pub fn locations_on(&self, ascent: &Ascent<'_>, node: Node) -> Result<Cow<'_, Locations>> {
        let mut namesakes = Vec::new();
        for place in ascent.places_of(node) {
            namesakes.extend(self.structure.namesakes_at(node, place)?);
        }
        Ok(match namesakes.is_empty() {
            true => Cow::Borrowed(self.locations(node)?),
            false => Cow::Owned(self.locate(node, namesakes)?),
        })
    }

    fn locate(&self, item: Node, namesakes: Vec<Step>) -> Result<Locations> {
        let (t, mut found) = (&self.terms, Locations::default());
        if !self.arm.may_exist(t.in_zone) {
            return Ok(found);
        }
        for located in [Step {
            via: item,
            to: item,
        }]
        .into_iter()
        .chain(namesakes)
        {
            self.model().checkpoint()?;
            let mut locations = self.arm.inverse(t.located_item, located.to)?;
            for doubtful in self.arm.inverse_candidates(t.located_item, located.to)? {
                found.notes.extend(self.findings(t.located_item, doubtful)?);
                let items = self.located_by(doubtful, &mut Vec::new())?;
                locations.extend(items.contains(&located.to).then_some(doubtful));
            }
            for via in locations {
                let zone = self.the_one(t.located_in, via, &mut found.notes)?;
                found
                    .zones
                    .extend(zone.map(|zone| Location { located, via, zone }));
            }
        }
        Ok(found)
    }
}
