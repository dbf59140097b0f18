//! A part's material, mass and user attributes.

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet, ValueRef};

use super::Questions;
use super::answers::{Properties, Property, PropertyValue, Text};
use super::field::Field;
use super::notes::unknown_types;

/// Ranges and lists hold their values one level down; this leaves room and ends a cycle.
const DEEPEST_ITEM: usize = 3;

struct Fields {
    shapes: TypeSet,
    lengths: TypeSet,
    described: Field,
    name: Field,
    description: Field,
    represented: Field,
    representation: Field,
    representation_name: Field,
    items: Field,
    context: Field,
    context_units: Field,
    item_name: Field,
    measure: Field,
    coordinates: Field,
    plain_values: [Field; 4],
    members: [Field; 3],
    designated: Field,
    designation: Field,
    made: Field,
    made_from: Field,
}

impl Fields {
    fn new(model: &Model) -> Self {
        let (field, either) = (
            |name| Field::named(model, name),
            |mim, arm| Field::by_level(model, mim, arm),
        );
        Self {
            shapes: model.types("product_definition_shape"),
            lengths: model.types("length_unit"),
            described: either(
                "property_definition.definition",
                "assigned_property.described_element",
            ),
            name: either("property_definition.name", "assigned_property.name"),
            description: either(
                "property_definition.description",
                "assigned_property.description",
            ),
            represented: either(
                "property_definition_representation.definition",
                "property_representation.property",
            ),
            representation: either(
                "property_definition_representation.used_representation",
                "property_representation.rep",
            ),
            representation_name: field("representation.name"),
            items: field("representation.items"),
            context: field("representation.context_of_items"),
            context_units: field("global_unit_assigned_context.units"),
            item_name: field("representation_item.name"),
            measure: either(
                "measure_with_unit.value_component",
                "value_with_unit.value_component",
            ),
            coordinates: field("cartesian_point.coordinates"),
            plain_values: [
                either(
                    "descriptive_representation_item.description",
                    "string_representation_item.string_value",
                ),
                field("value_representation_item.value_component"),
                field("literal_number.the_value"),
                field("boolean_literal.the_value"),
            ],
            members: [
                field("compound_representation_item.item_element"),
                field("value_range.lower_limit"),
                field("value_range.upper_limit"),
            ],
            designated: field("material_designation.definitions"),
            designation: field("material_designation.name"),
            made: either(
                "make_from_usage_option.relating_product_definition",
                "make_from_relationship.relating_view",
            ),
            made_from: either(
                "make_from_usage_option.related_product_definition",
                "make_from_relationship.related_view",
            ),
        }
    }
}

struct Reader<'q> {
    questions: &'q Questions,
    model: &'q Model,
    fields: Fields,
    /// The entities of the values that could not be read.
    unknown: Vec<String>,
}

impl Questions {
    pub fn properties(&self, item: &str) -> Result<Properties> {
        let _span = tracing::debug_span!("properties", item).entered();
        let node = self.resolve_part(item)?;
        let mut holders = self.with_views(node)?;
        holders.extend(self.versions_of(node)?);
        let model = self.model();
        let mut reader = Reader {
            questions: self,
            model,
            fields: Fields::new(model),
            unknown: Vec::new(),
        };
        let mut properties = Vec::new();
        for holder in super::sorted(holders) {
            model.checkpoint()?;
            reader.materials(holder, &mut properties)?;
            reader.assigned(holder, &mut properties)?;
        }
        reader.unknown.sort();
        reader.unknown.dedup();
        let notes = (!reader.unknown.is_empty()).then(|| unknown_types(&reader.unknown));
        Ok(Properties {
            properties,
            notes: notes.into_iter().collect(),
        })
    }
}

impl Reader<'_> {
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
            add(
                designation,
                "designation",
                designation,
                Text::default(),
                &self.text(&fields.designation, designation)?,
            )?;
        }
        for option in fields.made.referrers(model, holder)? {
            if let Some(stock) = fields.made_from.node(model, option)? {
                let label = self.questions.label(stock)?;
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
            match self.fields.shapes.contains(model.shape_of(definition)?) {
                true if definition != holder => {
                    definitions.extend(self.fields.described.referrers(model, definition)?)
                }
                true => {}
                false => definitions.push(definition),
            }
        }
        for definition in definitions {
            let mut values = Vec::new();
            for representation in
                self.fields
                    .represented
                    .across(model, definition, &self.fields.representation)?
            {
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
            let name = match super::labels::unless_blank(self.text(&self.fields.item_name, item)?) {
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
        let shape = model.instance(item)?.shape();
        self.unknown
            .extend((!shape.is_known()).then(|| shape.name()));
        let mut members = Vec::new();
        for field in self.fields.members.iter().filter(|_| depth > 0) {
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
            return Ok(Some((value, self.questions.unit_of(item)?)));
        }
        if let Some(point) = fields.coordinates.value(model, item)? {
            return Ok(Some((point, self.length_unit(representation)?)));
        }
        for field in &fields.plain_values {
            if let Some(value) = field.value(model, item)? {
                let is_length = matches!(value, ValueRef::Typed(typed) if typed.name().ends_with("LENGTH_MEASURE"));
                return Ok(Some((
                    value,
                    if is_length {
                        self.length_unit(representation)?
                    } else {
                        None
                    },
                )));
            }
        }
        Ok(None)
    }

    /// That of the representation's context, which holds for values that name none.
    fn length_unit(&self, representation: Node) -> Result<Option<Text>> {
        let (model, fields) = (self.model, &self.fields);
        for context in fields.context.nodes(model, representation)? {
            for unit in fields.context_units.nodes(model, context)? {
                if fields.lengths.contains(model.shape_of(unit)?) {
                    return self.questions.unit_text(unit);
                }
            }
        }
        Ok(None)
    }
}
