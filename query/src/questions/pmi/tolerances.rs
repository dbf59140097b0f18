//! Geometric tolerances, with their modifiers and zones.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Node, TypeSet};

use super::answer::{AppliedTo, Tolerance, ToleranceCondition};
use super::datums::Datums;
use super::measures::{Measures, Reading, words_in};
use crate::answers::{Note, NoteKind, Notes, Text};
use crate::arm::{ArmAttribute, Nodes};
use crate::items::{PerModel, Source, unless_blank};

/// Each is an entity, with `_tolerance` after it. A tolerance's name says nothing of its kind.
#[rustfmt::skip]
const KINDS: [&str; 15] = [
    "angularity", "circular runout", "coaxiality", "concentricity", "cylindricity", "flatness",
    "line profile", "parallelism", "perpendicularity", "position", "roundness", "straightness",
    "surface profile", "symmetry", "total runout",
];

crate::fields! {
    struct Fields {
        modifiers: "geometric_tolerance_with_modifiers.modifiers",
        condition: "modified_geometric_tolerance.modifier",
        displacement: "unequally_disposed_geometric_tolerance.displacement",
        maximum: "geometric_tolerance_with_maximum_tolerance.maximum_upper_tolerance",
        unit_size: "geometric_tolerance_with_defined_unit.unit_size",
        second_size: "geometric_tolerance_with_defined_area_unit.second_unit_size",
        area: "geometric_tolerance_with_defined_area_unit.area_type",
        form: "tolerance_zone.form",
        form_name: "tolerance_zone_form.name",
        zone_datums: "tolerance_zone_with_datum.datum_reference",
        direction: "directed_tolerance_zone.direction",
        orientation: "oriented_tolerance_zone.orientation",
        zone_angle: "oriented_tolerance_zone.angle",
        defined: "tolerance_zone_definition.zone",
        projected: "projected_zone_definition.projected_length",
        offset: "projected_zone_definition_with_offset.offset",
        runout: "runout_zone_definition.orientation",
        runout_angle: "runout_zone_orientation.angle",
    }
}

pub struct Tolerances {
    measures: Arc<Measures>,
    datums: Arc<Datums>,
    fields: Fields,
    kinds: [TypeSet; 15],
    all_around: TypeSet,
    name: ArmAttribute,
    magnitude: ArmAttribute,
    target: ArmAttribute,
    systems: ArmAttribute,
    zones: ArmAttribute,
    upper: ArmAttribute,
}

impl PerModel for Tolerances {
    fn new(source: &dyn Source) -> Result<Self> {
        let measures = Measures::of(source)?.clone();
        let (arm, model) = (&measures.arm, measures.model());
        let attribute = |name| arm.attribute_named(&format!("Part_tolerance.{name}"));
        Ok(Self {
            datums: Datums::of(source)?.clone(),
            fields: Fields::new(model),
            kinds: KINDS.map(|kind| model.types(&format!("{}_tolerance", kind.replace(' ', "_")))),
            all_around: model.types("all_around_shape_aspect"),
            name: attribute("name")?,
            magnitude: attribute("magnitude")?,
            target: attribute("target")?,
            systems: attribute("datum_systems")?,
            zones: attribute("zones")?,
            upper: attribute("upper_segments")?,
            measures,
        })
    }
}

impl Tolerances {
    pub fn read(&self, node: Node, on: AppliedTo, notes: &mut Notes) -> Result<Tolerance> {
        let (measures, fields) = (&self.measures, &self.fields);
        let (arm, model) = (&measures.arm, measures.model());
        let (instance, shape) = (model.id(node)?, model.shape_of(node)?);
        let kind = self.kinds.iter().position(|kind| kind.contains(shape));
        if kind.is_none() {
            let message = format!("the entity of the tolerance {instance} does not say its kind");
            notes.add(Note::new(NoteKind::Finding, message, vec![instance]));
        }
        let (magnitude, zones) = (
            arm.reference(self.magnitude, node)?,
            arm.references(self.zones, node)?,
        );
        let size = measures.read(magnitude, notes)?;
        let compartments =
            (self.datums).compartments(&arm.references(self.systems, node)?, notes)?;
        let (datums, datum_modifiers) = compartments.into_iter().unzip();
        let mut forms = Vec::new();
        for &zone in &zones {
            for form in fields.form.nodes(model, zone)? {
                forms.extend(unless_blank(fields.form_name.trimmed(model, form)?.into()));
            }
        }
        forms.dedup();
        let upper = arm.references(self.upper, node)?;
        Ok(Tolerance {
            instance,
            kind: kind.map_or("tolerance", |at| KINDS[at]).into(),
            name: measures.text(self.name, node)?,
            value: size.as_ref().and_then(Reading::converted),
            stated: size.map(|size| size.stated),
            datums,
            datum_modifiers,
            modifiers: self.modifiers(node, &zones, notes)?,
            zone: unless_blank(forms.join(", ").as_str().into()),
            conditions: self.conditions(node, &zones, notes)?,
            composite_with: upper.first().map(|&upper| model.id(upper)).transpose()?,
            format: measures.qualifiers(magnitude)?.0,
            on,
        })
    }

    fn modifiers(&self, node: Node, zones: &Nodes, notes: &mut Notes) -> Result<Vec<Text>> {
        let (model, fields) = (self.measures.model(), &self.fields);
        let mut words = words_in(fields.modifiers.value(model, node)?);
        words.extend(words_in(fields.condition.value(model, node)?));
        let areas = words_in(fields.area.value(model, node)?).into_iter();
        words.extend(areas.map(|area| format!("{area} unit area").as_str().into()));
        if let Some(target) = self.measures.arm.reference(self.target, node)?
            && self.all_around.contains(model.shape_of(target)?)
        {
            words.push("all around".into());
        }
        for &zone in zones {
            let datums =
                (self.datums).compartments(&fields.zone_datums.nodes(model, zone)?, notes)?;
            let labels = Vec::from_iter(datums.into_iter().map(|(label, _)| label)).join(" | ");
            for field in [&fields.direction, &fields.orientation] {
                let ways = words_in(field.value(model, zone)?).into_iter();
                words.extend(ways.map(|way| format!("zone {way} to {labels}").as_str().into()));
            }
        }
        Ok(words)
    }

    fn conditions(
        &self,
        node: Node,
        zones: &Nodes,
        notes: &mut Notes,
    ) -> Result<Vec<ToleranceCondition>> {
        let (model, fields) = (self.measures.model(), &self.fields);
        let mut places = vec![
            ("unequally disposed", &fields.displacement, node),
            ("maximum", &fields.maximum, node),
            ("per unit", &fields.unit_size, node),
            ("per second unit", &fields.second_size, node),
        ];
        for &zone in zones {
            places.push(("zone angle", &fields.zone_angle, zone));
            for definition in fields.defined.referrers(model, zone)? {
                places.push(("projected length", &fields.projected, definition));
                places.push(("projection offset", &fields.offset, definition));
                let runout = fields.runout.node(model, definition)?;
                places.extend(runout.map(|it| ("runout angle", &fields.runout_angle, it)));
            }
        }
        let mut conditions = Vec::new();
        for (name, field, holder) in places {
            let reading = self.measures.read(field.node(model, holder)?, notes)?;
            conditions.extend(reading.map(|reading| ToleranceCondition {
                name: name.into(),
                value: reading.converted(),
                stated: reading.stated,
            }));
        }
        Ok(conditions)
    }
}
