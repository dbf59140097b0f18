//! What each `In_zone` puts where, and the zones that an item is directly in.

use std::borrow::Cow;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{Location, Locations, Zoning};
use crate::answers::Note;
use crate::arm::Nodes;
use crate::items::{Step, filtered};
use crate::occurrences::Ascent;

impl Zoning {
    /// The standard allows no usage here, but the meaning of one is plain (Z13).
    pub(super) fn located_by(&self, location: Node, notes: &mut Vec<Note>) -> Result<Nodes> {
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
