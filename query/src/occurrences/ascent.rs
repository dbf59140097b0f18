//! The way up from an item, through the assemblies that hold it.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{Place, Structure};
use crate::items::Step;

/// From the motor of the left door, the way up leads through that door and not the right one.
pub struct Ascent<'s> {
    structure: &'s Structure,
    /// The places between the item's own and their tops.
    passed: Vec<Place>,
}

impl<'s> Ascent<'s> {
    pub fn from(structure: &'s Structure, item: Node) -> Result<Self> {
        let mut passed = Vec::new();
        if structure.is_occurrence(item)? {
            let places = structure.places(item)?;
            for place in places {
                let outer = |place: &Place| Some(place.outer()?.0);
                passed.extend(std::iter::successors(outer(place), outer));
            }
            passed.retain(|passed| places.iter().all(|place| place.top != passed.view()));
        }
        Ok(Self { structure, passed })
    }

    /// The places to which the way up confines `view`. None if it may be anywhere.
    pub fn places_of(&self, view: Node) -> impl Iterator<Item = &Place> {
        self.passed.iter().filter(move |place| place.view() == view)
    }

    /// The usages by which `node` is in an assembly, with those assemblies.
    pub fn steps(&self, node: Node) -> Result<Vec<Step>> {
        let mut places: Vec<&Place> = self.places_of(node).collect();
        if places.is_empty() {
            let (structure, t) = (self.structure, &self.structure.terms);
            // A usage is in its assembly even where its component is in another file.
            if structure.is(t.usage, node)? {
                return Ok(Step::all(node, structure.arm.reference(t.parent, node)?));
            }
            if !structure.is_occurrence(node)? {
                return Ok(structure.parents(node)?.to_vec());
            }
            places.extend(structure.places(node)?);
        }
        let outers = places.into_iter().filter_map(Place::outer);
        Ok(outers
            .map(|(outer, via)| Step {
                via,
                to: outer.view(),
            })
            .collect())
    }
}
