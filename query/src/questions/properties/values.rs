//! The values of a property, with their units.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Node, TypeSet, ValueRef};

use super::answer::{Property, PropertyValue};
use crate::answers::{Notes, Text};
use crate::arm::notes::hiding_note;
use crate::items::{PerModel, Scales, Source, Units};

/// Ranges and lists hold their values one level down; this leaves room and ends a cycle.
const DEEPEST_ITEM: usize = 3;

crate::fields! {
    struct Fields {
        represented: "property_definition_representation.definition"
            | "property_representation.definition"
            | "property_representation.property",
        representation: "property_definition_representation.used_representation"
            | "property_representation.used_representation"
            | "property_representation.rep",
        representation_name: "representation.name",
        items: "representation.items",
        item_name: "representation_item.name",
        measure: "measure_with_unit.value_component" | "value_with_unit.value_component",
        coordinates: "cartesian_point.coordinates",
        string: "descriptive_representation_item.description"
            | "string_representation_item.string_value",
        plain_value: "value_representation_item.value_component",
        number: "literal_number.the_value",
        truth: "boolean_literal.the_value",
        elements: "compound_representation_item.item_element",
        lower_limit: "value_range.lower_limit",
        upper_limit: "value_range.upper_limit",
    }
}

pub fn is_material_name(property: &Property) -> bool {
    let is = |text: &str, word: &str| text.trim().eq_ignore_ascii_case(word);
    is(&property.description, "material name")
        || is(&property.name, "material name")
        || is(&property.name, "material")
}

pub struct Values {
    units: Arc<Units>,
    scales: Arc<Scales>,
    fields: Fields,
    shapes: TypeSet,
}

impl Values {
    pub fn new(source: &dyn Source) -> Result<Self> {
        let units = Units::of(source)?.clone();
        Ok(Self {
            scales: Scales::of(source)?.clone(),
            fields: Fields::new(units.model()),
            shapes: units.model().types("shape_representation"),
            units,
        })
    }

    /// `None` if `definition` only leads to geometry. A material may be just an item's name.
    pub fn of(
        &self,
        definition: Node,
        names_material: bool,
        notes: &mut Notes,
    ) -> Result<Option<Vec<PropertyValue>>> {
        let (model, fields) = (self.units.model(), &self.fields);
        let (mut values, mut is_geometry) = (Vec::new(), false);
        for representation in
            (fields.represented).across(model, definition, &fields.representation)?
        {
            is_geometry |= self.shapes.contains(model.shape_of(representation)?);
            let items = fields.items.nodes(model, representation)?.into_iter().rev();
            let mut open: Vec<_> = items.map(|item| (item, 0)).collect();
            while let Some((item, depth)) = open.pop() {
                model.checkpoint()?;
                if let Some(value) = self.value(item, representation, names_material)? {
                    values.push(value);
                    continue;
                }
                let shape = model.instance_lazily(item)?.shape();
                if !shape.is_known() {
                    notes.add_all(hiding_note(&[shape.name()]).as_slice());
                }
                let holders = [&fields.upper_limit, &fields.lower_limit, &fields.elements];
                for field in holders.iter().filter(|_| depth < DEEPEST_ITEM) {
                    let members = field.nodes(model, item)?.into_iter().rev();
                    open.extend(members.map(|member| (member, depth + 1)));
                }
            }
        }
        Ok((!is_geometry || !values.is_empty()).then_some(values))
    }

    fn value(
        &self,
        item: Node,
        representation: Node,
        names_material: bool,
    ) -> Result<Option<PropertyValue>> {
        let (model, fields) = (self.units.model(), &self.fields);
        let Some((mut value, unit)) = self.stated(item, representation)? else {
            return Ok(None);
        };
        let mut name = fields.item_name.text(model, item)?.unwrap_or_default();
        if names_material && value.as_text().is_some_and(|text| text.trim().is_empty()) {
            value = ValueRef::Text(name);
        }
        if name.trim().is_empty() {
            name = (fields.representation_name.text(model, representation)?).unwrap_or_default();
        }
        Ok(Some(PropertyValue {
            instance: model.id(item)?,
            name: name.into(),
            value: model.to_value(value.untyped())?,
            unit,
        }))
    }

    fn stated(
        &self,
        item: Node,
        representation: Node,
    ) -> Result<Option<(ValueRef<'_>, Option<Text>)>> {
        let (model, fields) = (self.units.model(), &self.fields);
        if let Some(value) = fields.measure.value(model, item)? {
            return Ok(Some((value, self.units.unit_of(item)?)));
        }
        if let Some(point) = fields.coordinates.value(model, item)? {
            return Ok(Some((point, self.length_unit(representation)?)));
        }
        for field in [
            &fields.string,
            &fields.plain_value,
            &fields.number,
            &fields.truth,
        ] {
            if let Some(value) = field.value(model, item)? {
                let is_length = matches!(value, ValueRef::Typed(typed) if typed.name().ends_with("LENGTH_MEASURE"));
                let unit = is_length.then(|| self.length_unit(representation));
                return Ok(Some((value, unit.transpose()?.flatten())));
            }
        }
        Ok(None)
    }

    /// That of the representation's context, which holds for values that name none.
    fn length_unit(&self, representation: Node) -> Result<Option<Text>> {
        let unit = self.scales.length_unit(representation)?;
        unit.map_or(Ok(None), |unit| self.units.unit_text(unit))
    }
}
