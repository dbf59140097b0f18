//! Finds the properties of a part in one model, wherever writers attach them.

use std::sync::Arc;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::{Node, TypeSet};

use super::answer::{Property, PropertyValue};
use super::stated::StatedProperties;
use super::values::Values;
use crate::answers::{Notes, Text};
use crate::arm::{ArmAttribute, Nodes};
use crate::items::{Field, PerModel, Source, Units, unless_blank};
use crate::occurrences::Structure;

crate::fields! {
    struct Fields {
        described: "property_definition.definition" | "assigned_property.described_element",
        name: "property_definition.name" | "assigned_property.name",
        description: "property_definition.description" | "assigned_property.description",
        designated: "material_designation.definitions",
        designation: "material_designation.name",
        made: "make_from_usage_option.relating_product_definition"
            | "make_from_relationship.relating_view",
        made_from: "make_from_usage_option.related_product_definition"
            | "make_from_relationship.related_view",
        of_shape: "shape_aspect.of_shape",
        within: "characterized_item_within_representation.rep",
    }
}

/// What of a part has a property.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Whole,
    /// A solid, a face or another piece of its shape.
    Piece,
    /// One of its usages.
    Occurrence,
    /// The material that it is made from.
    Stock,
}

pub struct PropertyReader {
    structure: Arc<Structure>,
    values: Values,
    fields: Fields,
    shapes: TypeSet,
    general_name: ArmAttribute,
    stated: Option<(StatedProperties, Arc<Units>)>,
}

/// The properties of one part, as they are found.
struct Gathering<'g> {
    part: Text,
    found: Vec<(Level, Property)>,
    notes: &'g mut Notes,
}

impl PerModel for PropertyReader {
    fn new(source: &dyn Source) -> Result<Self> {
        let structure = Structure::of(source)?.clone();
        Ok(Self {
            values: Values::new(source)?,
            fields: Fields::new(structure.model()),
            shapes: structure.model().types("product_definition_shape"),
            general_name: structure.arm.attribute_named("User_attribute.name")?,
            stated: StatedProperties::look_up(&structure.arm).zip(Some(Units::of(source)?.clone())),
            structure,
        })
    }
}

impl PropertyReader {
    /// Those of a view include those of its version and product.
    pub fn read(
        &self,
        owner: Node,
        has_occurrences: bool,
        notes: &mut Notes,
    ) -> Result<Vec<(Level, Property)>> {
        let (structure, t) = (&self.structure, &self.structure.terms);
        let (model, is_view) = (structure.model(), structure.is(t.view, owner)?);
        let part = match structure.is(t.version, owner)? {
            true => structure.arm.reference(t.of_product, owner)?,
            false => structure.part_of(owner)?,
        };
        let mut all = Gathering {
            part: structure.label(part.unwrap_or(owner))?.id.clone(),
            found: Vec::new(),
            notes,
        };
        if is_view {
            let product = structure.product_of_view(owner)?.into_iter();
            for holder in product.chain(structure.versions_of(owner)?) {
                self.on(holder, Level::Whole, &mut all)?;
            }
        }
        self.on(owner, Level::Whole, &mut all)?;
        for stock in self.stock(owner)? {
            self.assigned(stock, stock, Level::Stock, &mut all)?;
        }
        if is_view {
            for &representation in structure.shapes.representations(owner)? {
                for piece in self.fields.within.referrers(model, representation)? {
                    self.assigned(piece, piece, Level::Piece, &mut all)?;
                }
            }
        }
        if is_view && has_occurrences {
            for occurrence in structure.namesakes(owner)? {
                self.on(occurrence.to, Level::Occurrence, &mut all)?;
            }
        }
        Ok(all.found)
    }

    /// The views that `view` is made from.
    pub fn stock(&self, view: Node) -> Result<Nodes> {
        let fields = &self.fields;
        (fields.made).across(self.structure.model(), view, &fields.made_from)
    }

    pub fn is_stock(&self, view: Node) -> Result<bool> {
        let options = (self.fields.made_from).referrers(self.structure.model(), view)?;
        Ok(!options.is_empty())
    }

    pub(super) fn all_with_values(&self) -> Result<Vec<InstanceId>> {
        let (model, mut all) = (self.structure.model(), Vec::new());
        if let Some((stated, _)) = &self.stated {
            return self
                .structure
                .ids(&self.structure.arm.objects(stated.property)?);
        }
        let kinds = model
            .types("property_definition")
            .union(&model.types("assigned_property"));
        for definition in model.extent(&kinds.difference(&self.shapes))? {
            let values = self.values.of(definition, false, &mut Notes::default())?;
            if values.is_some_and(|values| !values.is_empty()) {
                all.push(model.id(definition)?);
            }
        }
        Ok(all)
    }

    /// Those on `holder`, on its shape and on the aspects of that.
    fn on(&self, holder: Node, level: Level, all: &mut Gathering<'_>) -> Result<()> {
        let (model, fields) = (self.structure.model(), &self.fields);
        if let Some((stated, units)) = &self.stated {
            let found = stated.on(units, holder, &all.part)?.into_iter();
            all.found.extend(found.map(|property| (level, property)));
        }
        self.materials(holder, level, all)?;
        self.assigned(holder, holder, level, all)?;
        let below = match level {
            Level::Whole => Level::Piece,
            _ => level,
        };
        let mut shapes = self.structure.shapes.definitions(holder)?;
        shapes.retain(|shape| *shape != holder);
        for &shape in &shapes {
            self.materials(shape, level, all)?;
            self.assigned(shape, holder, level, all)?;
        }
        for shape in shapes.into_iter().chain([holder]) {
            for aspect in fields.of_shape.referrers(model, shape)? {
                self.materials(aspect, below, all)?;
                self.assigned(aspect, aspect, below, all)?;
            }
        }
        Ok(())
    }

    fn text(&self, field: &Field, node: Node) -> Result<Text> {
        let text = field.text(self.structure.model(), node)?;
        Ok(text.unwrap_or_default().into())
    }

    fn materials(&self, holder: Node, level: Level, all: &mut Gathering<'_>) -> Result<()> {
        let (model, fields) = (self.structure.model(), &self.fields);
        let mut add =
            |by: Node, how: &str, material: Node, name: Text, value: &str| -> Result<()> {
                let value = PropertyValue {
                    instance: model.id(material)?,
                    name,
                    value: value.into(),
                    unit: None,
                };
                let property = Property {
                    instance: model.id(by)?,
                    of: model.id(holder)?,
                    part: all.part.clone(),
                    name: "material".into(),
                    description: how.into(),
                    values: vec![value],
                    model: None,
                };
                all.found.push((level, property));
                Ok(())
            };
        for designation in fields.designated.referrers(model, holder)? {
            let name = self.text(&fields.designation, designation)?;
            add(designation, "designation", designation, "".into(), &name)?;
        }
        for option in fields.made.referrers(model, holder)? {
            if let Some(stock) = fields.made_from.node(model, option)? {
                let label = self.structure.label(stock)?;
                add(option, "made from", stock, label.name.clone(), &label.id)?;
            }
        }
        Ok(())
    }

    /// Those that describe `described`, as properties of `holder`. A shape is geometry and none.
    fn assigned(
        &self,
        described: Node,
        holder: Node,
        level: Level,
        all: &mut Gathering<'_>,
    ) -> Result<()> {
        let (model, fields) = (self.structure.model(), &self.fields);
        model.checkpoint()?;
        for definition in fields.described.referrers(model, described)? {
            if self.shapes.contains(model.shape_of(definition)?) {
                continue;
            }
            let name = match unless_blank(self.text(&fields.name, definition)?) {
                Some(name) => name,
                None => self.structure.text(self.general_name, definition)?,
            };
            let mut property = Property {
                instance: model.id(definition)?,
                of: model.id(holder)?,
                part: all.part.clone(),
                name,
                description: self.text(&fields.description, definition)?,
                values: Vec::new(),
                model: None,
            };
            let names_material = super::values::is_material_name(&property);
            if let Some(values) = self.values.of(definition, names_material, all.notes)? {
                property.values = values;
                all.found.push((level, property));
            }
        }
        Ok(())
    }
}
