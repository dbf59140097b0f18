//! A file's header, and the length units of its shapes.

pub mod answer;
mod tables;

use stepgraph_model::{Result, Value};
use stepgraph_storage::Model;

use crate::answers::{Note, NoteKind, Notes, Text};
use crate::items::{Field, PerModel, Scale, Scales, Source, Units};
use answer::{FileFacts, Header};

crate::questions! {
    of dyn Source;
    /// Show the file's header and length units
    header() => HeaderReader::of;
}

pub struct HeaderReader<'m> {
    source: &'m dyn Source,
    model: Model,
}

impl<'m> HeaderReader<'m> {
    pub fn of(source: &'m dyn Source) -> Result<Self> {
        let model = source.arm()?.model().clone();
        Ok(Self { source, model })
    }

    pub fn header(&self) -> Result<FileFacts> {
        let entries = self.model.preamble()?.header;
        let texts = |entity: &str, position: usize| {
            let entry = entries.iter().find(|entry| entry.entity == entity);
            texts_in(entry.and_then(|entry| entry.values.get(position)))
        };
        let text = |position| texts("FILE_NAME", position).join(", ").as_str().into();
        let mut notes = Notes::default();
        Ok(FileFacts {
            header: Header {
                name: text(0),
                description: texts("FILE_DESCRIPTION", 0),
                time_stamp: text(1),
                author: texts("FILE_NAME", 2),
                organization: texts("FILE_NAME", 3),
                preprocessor_version: text(4),
                originating_system: text(5),
                authorization: text(6),
            },
            length_units: self.length_units(&mut notes)?,
            notes: notes.finish(),
        })
    }

    /// A unit that is only there for a density or a dimension does not count.
    fn length_units(&self, notes: &mut Notes) -> Result<Vec<Text>> {
        let (model, scales) = (&self.model, Scales::of(self.source)?);
        let context_of = Field::named(model, &["representation.context_of_items"]);
        let shapes = model.types("shape_representation");
        let shapes = shapes.difference(&model.types("shape_dimension_representation"));
        let mut found: Vec<(f64, Text)> = Vec::new();
        for context in model.extent(&model.types("global_unit_assigned_context"))? {
            model.checkpoint()?;
            let Some(unit) = scales.assigned_length(context)? else {
                continue;
            };
            let scale = scales
                .of_unit(unit)?
                .filter(|it| it.powers == Scale::LENGTH);
            let name = match scale {
                Some(scale) => scale.length_name(),
                None => (Units::of(self.source)?.unit_text(unit)?).unwrap_or("unknown".into()),
            };
            if found.iter().any(|(_, known)| *known == name)
                || !context_of.has_referrer_among(model, context, &shapes)?
            {
                continue;
            }
            if scale.is_none() {
                let id = model.id(unit)?;
                let message = format!("the length unit {id} ({name}) leads to no metre");
                notes.add(Note::new(NoteKind::Finding, message, vec![id]));
            }
            found.push((scale.map_or(f64::MAX, |scale| scale.factor), name));
        }
        let arm = self.source.arm()?;
        let stated = arm.declared_type("Shape_unit").map(|it| arm.objects(it));
        for unit in stated.transpose()?.unwrap_or_default() {
            let length = scales
                .of_unit(unit)?
                .filter(|it| it.powers == Scale::LENGTH);
            let length = length.map(|scale| (scale.factor, scale.length_name()));
            found.extend(length.filter(|length| !found.contains(length)));
        }
        found.sort_by(|one, other| one.0.total_cmp(&other.0));
        Ok(found.into_iter().map(|(_, name)| name).collect())
    }
}

fn texts_in(value: Option<&Value>) -> Vec<Text> {
    match value {
        Some(Value::Text(text)) => vec![text.as_str().into()],
        Some(Value::List(members)) => members.iter().flat_map(|it| texts_in(Some(it))).collect(),
        _ => Vec::new(),
    }
}
