//! A part's material, mass and user attributes.

pub mod answer;
mod tables;

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet, ValueRef};

use crate::answers::{ITEM, Text};
use crate::arm::notes::hiding_note;
use crate::items::{Field, Items, PerModel, Source, Units, sorted, unless_blank};
use answer::{Properties, Property, PropertyValue};

crate::questions! {
    of dyn Source;
    /// List a part's material, mass and user attributes
    properties(needs ITEM = "SPAR") => PropertyReader::of;
}

/// Ranges and lists hold their values one level down; this leaves room and ends a cycle.
const DEEPEST_ITEM: usize = 3;

crate::fields! {
    struct Fields {
        described: "property_definition.definition" | "assigned_property.described_element",
        name: "property_definition.name" | "assigned_property.name",
        description: "property_definition.description" | "assigned_property.description",
        represented: "property_definition_representation.definition"
            | "property_representation.definition"
            | "property_representation.property",
        representation: "property_definition_representation.used_representation"
            | "property_representation.used_representation"
            | "property_representation.rep",
        representation_name: "representation.name",
        items: "representation.items",
        context: "representation.context_of_items",
        context_units: "global_unit_assigned_context.units",
        item_name: "representation_item.name",
        measure: "measure_with_unit.value_component" | "value_with_unit.value_component",
        coordinates: "cartesian_point.coordinates",
        designated: "material_designation.definitions",
        designation: "material_designation.name",
        made: "make_from_usage_option.relating_product_definition"
            | "make_from_relationship.relating_view",
        made_from: "make_from_usage_option.related_product_definition"
            | "make_from_relationship.related_view",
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

pub struct PropertyReader<'m> {
    items: &'m Items,
    units: &'m Units,
    model: &'m Model,
    fields: Fields,
    shapes: TypeSet,
    lengths: TypeSet,
    /// The entities of the values that could not be read.
    unknown: Vec<String>,
}

impl<'m> PropertyReader<'m> {
    pub fn of(source: &'m dyn Source) -> Result<Self> {
        let items = Items::of(source)?;
        Ok(Self {
            items,
            units: Units::of(source)?,
            model: items.model(),
            fields: Fields::new(items.model()),
            shapes: items.model().types("product_definition_shape"),
            lengths: items.model().types("length_unit"),
            unknown: Vec::new(),
        })
    }

    pub fn properties(mut self, item: &str) -> Result<Properties> {
        let _span = tracing::debug_span!("properties", item).entered();
        let (model, node) = (self.model, self.items.resolve_part(item)?);
        let mut holders = self.items.with_views(node)?;
        holders.extend(self.items.versions_of(node)?);
        let mut properties = Vec::new();
        for holder in sorted(holders) {
            model.checkpoint()?;
            self.materials(holder, &mut properties)?;
            self.assigned(holder, &mut properties)?;
        }
        self.unknown.sort();
        self.unknown.dedup();
        Ok(Properties {
            properties,
            notes: hiding_note(&self.unknown).into_iter().collect(),
        })
    }

    fn text(&self, field: &Field, node: Node) -> Result<Text> {
        Ok(field.text(self.model, node)?.unwrap_or_default().into())
    }

    fn materials(&self, holder: Node, properties: &mut Vec<Property>) -> Result<()> {
        let (model, fields) = (self.model, &self.fields);
        let mut add =
            |by: Node, how: &str, material: Node, name: Text, value: &str| -> Result<()> {
                let value = PropertyValue {
                    instance: model.id(material)?,
                    name,
                    value: value.into(),
                    unit: None,
                };
                properties.push(Property {
                    instance: model.id(by)?,
                    of: model.id(holder)?,
                    name: "material".into(),
                    description: how.into(),
                    values: vec![value],
                });
                Ok(())
            };
        for designation in fields.designated.referrers(model, holder)? {
            let name = self.text(&fields.designation, designation)?;
            add(designation, "designation", designation, "".into(), &name)?;
        }
        for option in fields.made.referrers(model, holder)? {
            if let Some(stock) = fields.made_from.node(model, option)? {
                let label = self.items.label(stock)?;
                add(option, "made from", stock, label.name.clone(), &label.id)?;
            }
        }
        Ok(())
    }

    /// Those on `holder` and on its shape. The shape itself is geometry and not listed.
    fn assigned(&mut self, holder: Node, properties: &mut Vec<Property>) -> Result<()> {
        let model = self.model;
        let mut definitions = Vec::new();
        for definition in self.fields.described.referrers(model, holder)? {
            match self.shapes.contains(model.shape_of(definition)?) {
                true if definition != holder => {
                    definitions.extend(self.fields.described.referrers(model, definition)?)
                }
                true => {}
                false => definitions.push(definition),
            }
        }
        for definition in definitions {
            let mut values = Vec::new();
            let (fields, represented) = (&self.fields, &self.fields.represented);
            for representation in represented.across(model, definition, &fields.representation)? {
                for item in self.fields.items.nodes(model, representation)? {
                    self.values(item, representation, DEEPEST_ITEM, &mut values)?;
                }
            }
            if !values.is_empty() {
                properties.push(Property {
                    instance: model.id(definition)?,
                    of: model.id(holder)?,
                    name: self.text(&self.fields.name, definition)?,
                    description: self.text(&self.fields.description, definition)?,
                    values,
                });
            }
        }
        Ok(())
    }

    fn values(
        &mut self,
        item: Node,
        representation: Node,
        depth: usize,
        values: &mut Vec<PropertyValue>,
    ) -> Result<()> {
        let model = self.model;
        model.checkpoint()?;
        if let Some((value, unit)) = self.value(item, representation)? {
            let name = match unless_blank(self.text(&self.fields.item_name, item)?) {
                Some(name) => name,
                None => self.text(&self.fields.representation_name, representation)?,
            };
            let value = model.to_value(value.untyped())?;
            values.push(PropertyValue {
                instance: model.id(item)?,
                name,
                value,
                unit,
            });
            return Ok(());
        }
        let shape = model.instance_lazily(item)?.shape();
        self.unknown
            .extend((!shape.is_known()).then(|| shape.name()));
        let mut members = Vec::new();
        let holders = [
            &self.fields.elements,
            &self.fields.lower_limit,
            &self.fields.upper_limit,
        ];
        for field in holders.iter().filter(|_| depth > 0) {
            members.extend(field.nodes(model, item)?);
        }
        members
            .into_iter()
            .try_for_each(|member| self.values(member, representation, depth - 1, values))
    }

    fn value(
        &self,
        item: Node,
        representation: Node,
    ) -> Result<Option<(ValueRef<'_>, Option<Text>)>> {
        let (model, fields) = (self.model, &self.fields);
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
        let (model, fields) = (self.model, &self.fields);
        for context in fields.context.nodes(model, representation)? {
            for unit in fields.context_units.nodes(model, context)? {
                if self.lengths.contains(model.shape_of(unit)?) {
                    return self.units.unit_text(unit);
                }
            }
        }
        Ok(None)
    }
}
