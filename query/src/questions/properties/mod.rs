//! A part's material, mass and user attributes.

pub mod answer;
mod reader;
mod stated;
mod tables;
mod values;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;

use crate::answers::{Note, NoteKind, Notes, listed};
use crate::items::{PerModel, Source};
use crate::occurrences::{LinkedModels, LinkedNode};
use answer::{Properties, Property};
pub use reader::{Level, PropertyReader};
pub use values::is_material_name;

const OWNER: [&str; 2] = ["item", "A part or one of its usages; by default every part"];

crate::questions! {
    of dyn Source;
    /// List a part's material, mass and user attributes
    properties(takes OWNER = "SPAR") spans_files => LinkedProperties::of;
}

pub struct LinkedProperties {
    linked: Arc<LinkedModels>,
    pub readers: Vec<Arc<PropertyReader>>,
}

impl PerModel for LinkedProperties {
    fn new(source: &dyn Source) -> Result<Self> {
        let linked = LinkedModels::of(source)?.clone();
        let readers = linked.each(source)?;
        Ok(Self { linked, readers })
    }
}

impl LinkedProperties {
    pub fn properties(&self, item: Option<&str>) -> Result<Properties> {
        let _span = tracing::debug_span!("properties", item).entered();
        let (linked, mut notes) = (&self.linked, self.linked.asked().notes_on(&[])?);
        let mut owners = Vec::new();
        if let Some(item) = item {
            let place = linked.resolve(item)?;
            let (structure, own) = (linked.at(place), place.node);
            let nodes = match structure.is_occurrence(own)? {
                true => structure.synonyms(own)?,
                false => structure.with_views(own)?,
            };
            let nodes = nodes
                .into_iter()
                .chain([own])
                .chain(structure.versions_of(own)?);
            owners.extend(nodes.map(|node| place.with(node)));
            notes.add_all(&Vec::from_iter(
                owners
                    .iter()
                    .filter_map(|&it| linked.loose_end(it).cloned()),
            ));
        } else {
            let asked = linked.asked();
            let views = asked.arm.objects(asked.terms.view)?.into_iter();
            owners.extend(views.map(|node| LinkedNode { member: 0, node }));
            let tops = Vec::from_iter(owners.iter().map(|&view| linked.real(view)));
            owners.extend(linked.below(&tops, &mut notes)?);
        }
        let found = self.of_all(owners, true, &mut notes)?;
        let properties: Vec<_> = found.into_iter().map(|(_, property)| property).collect();
        if item.is_none() {
            notes.add_all(self.others(&properties)?.as_slice());
        }
        let notes = notes.finish();
        Ok(Properties { properties, notes })
    }

    /// Those of `owners`, and of what stands for them in other files, each once.
    pub fn of_all(
        &self,
        mut owners: Vec<LinkedNode>,
        has_occurrences: bool,
        notes: &mut Notes,
    ) -> Result<Vec<(Level, Property)>> {
        for real in Vec::from_iter(owners.iter().map(|&it| self.linked.real(it))) {
            owners.push(real);
            owners.extend(self.linked.stand_ins(real));
        }
        owners.sort_unstable();
        owners.dedup();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for owner in owners {
            let reader = &self.readers[owner.member as usize];
            for (level, mut property) in reader.read(owner.node, has_occurrences, notes)? {
                let user = (level == Level::Stock).then(|| property.part.clone());
                if seen.insert((owner.member, property.instance, property.of, user)) {
                    property.model = self.linked.model_name(owner);
                    found.push((level, property));
                }
            }
        }
        Ok(found)
    }

    /// Names the properties of annotations, documents and the like.
    fn others(&self, shown: &[Property]) -> Result<Option<Note>> {
        let own = shown.iter().filter(|property| property.model.is_none());
        let shown: FxHashSet<_> = own.map(|property| property.instance).collect();
        let mut others = self.readers[0].all_with_values()?;
        others.retain(|id| !shown.contains(id));
        Ok((!others.is_empty()).then(|| {
            let ids = listed(&others);
            let message =
                format!("the answer leaves out properties of things that are no parts: {ids}");
            Note::new(NoteKind::LeftOut, message, others)
        }))
    }
}
