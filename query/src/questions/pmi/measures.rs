//! The numbers and words of dimensions and tolerances.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Node, ValueRef};

use crate::answers::{Measure, Note, NoteKind, Notes, Text};
use crate::items::{Lazy, Scale, Scales, Units, rounded};

crate::fields! {
    struct Fields {
        qualifiers: "qualified_representation_item.qualifiers",
        qualified: "measure_qualification.qualified_measure",
        measure_qualifiers: "measure_qualification.qualifiers",
        format: "value_format_type_qualifier.format_type",
        type_name: "type_qualifier.name",
    }
}

crate::per_model! {
    pub struct Measures {
        units: Arc<Units>,
        scales: Arc<Scales>,
        fields: Lazy<Fields>,
    }
}

#[derive(Clone)]
pub struct Reading {
    pub stated: Measure,
    /// `None` unless it is a length or an angle in a unit that the file defines.
    scale: Option<Scale>,
}

impl Reading {
    /// In millimetres or degrees.
    pub fn converted(&self) -> Option<f64> {
        Some(rounded(self.stated.value * self.scale?.factor)).filter(|it| it.is_finite())
    }

    pub fn in_unit_of(&self, other: &Self) -> Option<f64> {
        match self.scale.zip(other.scale) {
            Some((own, wanted)) if own != wanted => (own.powers == wanted.powers)
                .then(|| rounded(self.stated.value * own.factor / wanted.factor)),
            Some(_) => Some(self.stated.value),
            None => (self.stated.unit == other.stated.unit).then_some(self.stated.value),
        }
    }
}

impl Measures {
    pub fn read(&self, measure: Option<Node>, notes: &mut Notes) -> Result<Option<Reading>> {
        let Some(measure) = measure else {
            return Ok(None);
        };
        let scale = self.scales.of_measure(measure)?;
        let scale = scale.filter(|scale| [Scale::LENGTH, Scale::ANGLE].contains(&scale.powers));
        let stated = self.units.measure(measure)?;
        let problem = match (&stated, scale) {
            (None, _) => Some("is not a number"),
            (_, None) => {
                Some("is in no known unit of length or angle, and is only given as stated")
            }
            _ => None,
        };
        if let Some(problem) = problem {
            let id = self.id(measure)?;
            notes.add(Note::new(
                NoteKind::Finding,
                format!("the measure {id} {problem}"),
                vec![id],
            ));
        }
        Ok(stated.map(|stated| Reading { stated, scale }))
    }

    /// The number format of a measure, and words such as `maximum` that qualify it.
    pub fn qualifiers(&self, measure: Option<Node>) -> Result<(Option<Text>, Vec<Text>)> {
        let (model, mut format, mut words) = (self.model(), None, Vec::new());
        let fields = self.fields.get(|| Ok(Fields::new(model)))?;
        if let Some(measure) = measure {
            let own = fields.qualifiers.nodes(model, measure)?.into_iter();
            for qualifier in
                own.chain((fields.qualified).across(model, measure, &fields.measure_qualifiers)?)
            {
                format = format.or(fields.format.text(model, qualifier)?.map(Text::from));
                words.extend(fields.type_name.text(model, qualifier)?.map(Text::from));
            }
        }
        Ok((format, words))
    }
}

/// The enumeration values in `value`, as `maximum material requirement`.
pub fn words_in(value: Option<ValueRef<'_>>) -> Vec<Text> {
    match value.map(ValueRef::untyped) {
        Some(ValueRef::Enum(word)) => vec![word.to_lowercase().replace('_', " ").as_str().into()],
        Some(ValueRef::List(members)) => members.flat_map(|it| words_in(Some(it))).collect(),
        _ => Vec::new(),
    }
}
