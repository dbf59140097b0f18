//! Dimensions, tolerances and datums.

pub mod answer;
mod datums;
mod dimensions;
mod features;
mod measures;
mod tables;
mod tolerances;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{Note, NoteKind, Notes};
use crate::items::{Items, PerModel, Source, Topic};
use crate::occurrences::{LinkedModels, LinkedNode};
use answer::{AppliedTo, Pmi};
use datums::Datums;
use dimensions::Dimensions;
use features::Features;
use tolerances::Tolerances;

const TOP: [&str; 2] = [
    "item",
    "A part, or an assembly with all in it; by default every part",
];
const TYPES: &[&str] = &["Part_dimension", "Part_tolerance", "Part_datum"];

crate::questions! {
    of dyn Source;
    /// List the dimensions, tolerances and datums
    pmi(takes TOP = "SPAR") spans_files => Inspection::of;
}

pub struct Inspection {
    linked: Arc<LinkedModels>,
    members: Vec<Arc<Readers>>,
}

crate::per_model! {
    pub struct Readers {
        topic: Topic = Topic::new(TYPES),
        features: Arc<Features>,
        dimensions: Arc<Dimensions>,
        tolerances: Arc<Tolerances>,
        datums: Arc<Datums>,
    }
}

impl PerModel for Inspection {
    fn new(source: &dyn Source) -> Result<Self> {
        let linked = LinkedModels::of(source)?.clone();
        let members = linked.each(source)?;
        Ok(Self { linked, members })
    }
}

impl Inspection {
    pub fn pmi(&self, item: Option<&str>) -> Result<Pmi> {
        let _span = tracing::debug_span!("pmi", item).entered();
        let linked = &self.linked;
        let (mut tops, mut notes) = linked.starts(item)?;
        if item.is_none() {
            tops.extend(linked.loose_parts()?);
        }
        let mut views = FxHashSet::default();
        for view in linked.below(&tops, &mut notes)? {
            views.insert(view);
            views.extend(linked.stand_ins(view));
        }
        let members = BTreeSet::from_iter(views.iter().map(|view| view.member).chain([0]));
        let (mut dimensions, mut tolerances, mut datums) = (Vec::new(), Vec::new(), Vec::new());
        for member in members {
            let readers = &self.members[member as usize];
            notes.add_all(&readers.notes_on(&[&readers.topic])?.finish());
            if let Some(unread) = readers.arm.declared_type("Unread_dimension") {
                let what = "dimensions and tolerances in a form that is not read";
                notes.add_all(
                    readers
                        .left_out(what, &readers.arm.objects(unread)?)?
                        .as_slice(),
                );
            }
            let takes_all = item.is_none() && member == 0;
            let wanted = |ty: &str, notes: &mut Notes| -> Result<Vec<(Node, AppliedTo)>> {
                let mut found = Vec::new();
                for node in readers.arm.objects(readers.arm.type_named(ty)?)? {
                    readers.model().checkpoint()?;
                    let owners = readers.features.owners(node)?;
                    let is_asked = |&node: &Node| views.contains(&LinkedNode { member, node });
                    if takes_all || owners.iter().any(is_asked) {
                        let mut on = readers.features.applied_to(node, owners.first().copied())?;
                        on.model = linked.model_name(LinkedNode { member, node });
                        found.push((node, on));
                    } else if owners.is_empty() {
                        let id = readers.id(node)?;
                        let message =
                            format!("{id} is left out, as nothing says which part it is on");
                        notes.add(Note::new(NoteKind::Finding, message, vec![id]));
                    }
                }
                Ok(found)
            };
            for (node, on) in wanted(TYPES[0], &mut notes)? {
                dimensions.push(readers.dimensions.read(node, on, &mut notes)?);
            }
            for (node, on) in wanted(TYPES[1], &mut notes)? {
                tolerances.push(readers.tolerances.read(node, on, &mut notes)?);
            }
            for (node, on) in wanted(TYPES[2], &mut notes)? {
                datums.push(readers.datums.read(node, on)?);
            }
            notes.add_all(only_drawn(readers)?.as_slice());
        }
        let notes = notes.finish();
        Ok(Pmi {
            dimensions,
            tolerances,
            datums,
            notes,
        })
    }
}

/// Older files have their annotations as lines and text alone.
fn only_drawn(items: &Items) -> Result<Option<Note>> {
    let (model, arm) = (items.model(), &items.arm);
    for ty in TYPES {
        if !arm.object_slice(arm.type_named(ty)?)?.is_empty() {
            return Ok(None);
        }
    }
    let mut drawn = model.extent(&model.types("draughting_callout"))?;
    if drawn.is_empty() {
        drawn = model.extent(&model.types("annotation_occurrence"))?;
    }
    items.left_out("annotations that are only drawn, with no values", &drawn)
}
