//! Sizes, distances and angles, with their limits.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Node, TypeSet};

use super::answer::{AppliedTo, Dimension, StatedDimension};
use super::measures::{Measures, Reading};
use crate::answers::{Note, NoteKind, Notes, Text};
use crate::arm::ArmAttribute;
use crate::items::{PerModel, Source, rounded};

crate::fields! {
    struct Fields {
        item_name: "representation_item.name",
        measure: "measure_with_unit.value_component",
        text: "descriptive_representation_item.description",
        elements: "compound_representation_item.item_element",
        lower: "tolerance_value.lower_bound",
        upper: "tolerance_value.upper_bound",
        deviation: "limits_and_fits.form_variance",
        grade: "limits_and_fits.grade",
    }
}

pub struct Dimensions {
    measures: Arc<Measures>,
    fields: Fields,
    name: ArmAttribute,
    values: ArmAttribute,
    range: ArmAttribute,
    angles: TypeSet,
}

/// The candidates for each number, and the words around them.
#[derive(Default)]
struct Said {
    nominal: Vec<Node>,
    unnamed: Vec<Node>,
    deviations: [Vec<Node>; 2],
    limits: [Vec<Node>; 2],
    fit: Option<Text>,
    modifiers: Vec<Text>,
}

impl PerModel for Dimensions {
    fn new(source: &dyn Source) -> Result<Self> {
        let measures = Measures::of(source)?.clone();
        let (arm, model) = (&measures.arm, measures.model());
        Ok(Self {
            fields: Fields::new(model),
            name: arm.attribute_named("Part_dimension.name")?,
            values: arm.attribute_named("Part_dimension.values")?,
            range: arm.attribute_named("Part_dimension.range")?,
            angles: (model.types("angular_size")).union(&model.types("angular_location")),
            measures,
        })
    }
}

impl Dimensions {
    pub fn read(&self, node: Node, on: AppliedTo, notes: &mut Notes) -> Result<Dimension> {
        let (measures, mut said) = (&self.measures, self.said(node)?);
        let instance = measures.id(node)?;
        if said.nominal.is_empty() {
            said.nominal = std::mem::take(&mut said.unnamed);
        }
        let mut the_one = |what: &str, candidates: &[Node]| match candidates {
            [] | [_] => measures.read(candidates.first().copied(), notes),
            _ => {
                let message =
                    format!("the dimension {instance} has several {what}s, so none is taken");
                notes.add(Note::new(NoteKind::Finding, message, vec![instance]));
                Ok(None)
            }
        };
        let readings = [
            the_one("value", &said.nominal)?,
            the_one("lower deviation", &said.deviations[0])?,
            the_one("upper deviation", &said.deviations[1])?,
            the_one("lower limit", &said.limits[0])?,
            the_one("upper limit", &said.limits[1])?,
        ];
        let first = readings.iter().flatten().next();
        let [value, lower, upper, lower_limit, upper_limit] =
            numbers(&readings, Reading::converted);
        let own = numbers(&readings, |reading| reading.in_unit_of(first?));
        let (format, qualifiers) = measures.qualifiers(said.nominal.first().copied())?;
        said.modifiers.extend(qualifiers);
        Ok(Dimension {
            instance,
            kind: self.kind(node)?,
            value,
            lower,
            upper,
            lower_limit,
            upper_limit,
            stated: StatedDimension {
                value: own[0],
                lower: own[1],
                upper: own[2],
                lower_limit: own[3],
                upper_limit: own[4],
                unit: first.and_then(|first| first.stated.unit.clone()),
            },
            fit: said.fit,
            modifiers: said.modifiers,
            format,
            on,
        })
    }

    /// The name of an angle is free text.
    fn kind(&self, node: Node) -> Result<Text> {
        if self.angles.contains(self.measures.model().shape_of(node)?) {
            return Ok("angle".into());
        }
        let name = self.measures.text(self.name, node)?.trim().to_lowercase();
        Ok(match name.as_str() {
            "linear distance" => "distance".into(),
            "" => "dimension".into(),
            other => other.into(),
        })
    }

    fn said(&self, node: Node) -> Result<Said> {
        let (arm, model, fields) = (&self.measures.arm, self.measures.model(), &self.fields);
        let mut said = Said::default();
        for outer in arm.references(self.values, node)? {
            for item in fields
                .elements
                .nodes(model, outer)?
                .into_iter()
                .chain([outer])
            {
                if fields.measure.value(model, item)?.is_some() {
                    match fields
                        .item_name
                        .trimmed(model, item)?
                        .to_lowercase()
                        .as_str()
                    {
                        "nominal value" => said.nominal.push(item),
                        "lower limit" => said.limits[0].push(item),
                        "upper limit" => said.limits[1].push(item),
                        _ => said.unnamed.push(item),
                    }
                }
                let text = fields.text.trimmed(model, item)?;
                said.modifiers
                    .extend((!text.is_empty()).then(|| text.into()));
            }
        }
        for range in arm.references(self.range, node)? {
            said.deviations[0].extend(fields.lower.node(model, range)?);
            said.deviations[1].extend(fields.upper.node(model, range)?);
            if let Some(deviation) = fields.deviation.text(model, range)? {
                let grade = fields.grade.trimmed(model, range)?;
                let grade = grade.strip_prefix("IT").unwrap_or(grade);
                said.fit = Some(format!("{}{grade}", deviation.trim()).as_str().into());
            }
        }
        Ok(said)
    }
}

/// The five numbers of a dimension. Limits around a nominal value give the deviations.
fn numbers(
    readings: &[Option<Reading>; 5],
    read: impl Fn(&Reading) -> Option<f64>,
) -> [Option<f64>; 5] {
    let [value, lower, upper, least, most] = readings.each_ref().map(|it| read(it.as_ref()?));
    // A difference has fewer sound digits than its terms.
    let from_nominal = |limit: Option<f64>| Some(rounded(((limit? - value?) * 1e9).round() / 1e9));
    [
        value,
        lower.or(from_nominal(least)),
        upper.or(from_nominal(most)),
        least,
        most,
    ]
}
