//! The part and the faces that a dimension, a tolerance or a datum is on.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::{Node, TypeSet};

use super::answer::AppliedTo;
use crate::arm::{ArmAttribute, Nodes};
use crate::items::{Items, PerModel, Source, sorted};

crate::fields! {
    struct Fields {
        of_shape: "shape_aspect.of_shape",
        described: "property_definition.definition",
        relating: "shape_aspect_relationship.relating_shape_aspect",
        related: "shape_aspect_relationship.related_shape_aspect",
        identifying: "item_identified_representation_usage.definition",
        identified: "item_identified_representation_usage.identified_item",
        represented: "shape_definition_representation.definition",
        representation: "shape_definition_representation.used_representation",
        items: "representation.items",
    }
}

pub struct Features {
    items: Arc<Items>,
    fields: Fields,
    /// From a dimension, a tolerance or a datum to what it applies to.
    onwards: [ArmAttribute; 3],
    shapes: TypeSet,
    annotations: TypeSet,
    /// Groups, and axes or planes that are derived from faces.
    composites: TypeSet,
    /// Relationships that do not lead to a piece of an aspect.
    locations: TypeSet,
    datums: TypeSet,
    geometry: TypeSet,
}

impl PerModel for Features {
    fn new(source: &dyn Source) -> Result<Self> {
        let items = Items::of(source)?.clone();
        let (arm, model) = (&items.arm, items.model());
        Ok(Self {
            fields: Fields::new(model),
            onwards: [
                arm.attribute_named("Part_dimension.features")?,
                arm.attribute_named("Part_tolerance.target")?,
                arm.attribute_named("Part_datum.features")?,
            ],
            shapes: model.types("product_definition_shape"),
            annotations: model.types("draughting_model_item_association"),
            composites: (model.types("composite_shape_aspect"))
                .union(&model.types("derived_shape_aspect")),
            locations: model.types("dimensional_location"),
            datums: model.types("datum"),
            geometry: (model.types("geometric_representation_item"))
                .union(&model.types("topological_representation_item")),
            items,
        })
    }
}

impl Features {
    /// The views whose shapes it is on. What is on a usage belongs to the assembly.
    pub fn owners(&self, node: Node) -> Result<Nodes> {
        let (model, fields, t) = (self.items.model(), &self.fields, &self.items.terms);
        let mut owners = Nodes::new();
        self.walk(node, |node| {
            let shape = match self.shapes.contains(model.shape_of(node)?) {
                true => Some(node),
                false => fields.of_shape.node(model, node)?,
            };
            let Some(shape) = shape else {
                return self.targets(node);
            };
            if let Some(owner) = fields.described.node(model, shape)? {
                owners.extend(match self.items.is(t.view, owner)? {
                    true => Some(owner),
                    false => self.items.arm.reference(t.relating, owner)?,
                });
            }
            Ok(Nodes::new())
        })?;
        Ok(sorted(owners))
    }

    pub fn applied_to(&self, node: Node, owner: Option<Node>) -> Result<AppliedTo> {
        let (model, fields) = (self.items.model(), &self.fields);
        let mut faces = Nodes::new();
        self.walk(node, |node| {
            let (own, mut next) = (self.geometry_of(node)?, self.targets(node)?);
            if own.is_empty() || self.composites.contains(model.shape_of(node)?) {
                for link in fields.relating.referrers(model, node)? {
                    if !self.locations.contains(model.shape_of(link)?)
                        && let Some(piece) = fields.related.node(model, link)?
                        && !self.datums.contains(model.shape_of(piece)?)
                    {
                        next.push(piece);
                    }
                }
            }
            faces.extend(own);
            Ok(next)
        })?;
        let part = owner.map(|owner| self.items.label(owner)).transpose()?;
        Ok(AppliedTo {
            faces: self.items.ids(&sorted(faces))?,
            of: part.map(|part| part.instance),
            part: part.map(|part| part.id.clone()).unwrap_or_default(),
            model: None,
        })
    }

    fn targets(&self, node: Node) -> Result<Nodes> {
        let mut targets = Nodes::new();
        for attribute in self.onwards {
            targets.extend(self.items.arm.references(attribute, node)?);
        }
        Ok(targets)
    }

    /// AP242 identifies an aspect's geometry, and older files give the aspect a shape.
    fn geometry_of(&self, aspect: Node) -> Result<Nodes> {
        let (model, fields, mut found) = (self.items.model(), &self.fields, Nodes::new());
        for usage in fields.identifying.referrers(model, aspect)? {
            if !self.annotations.contains(model.shape_of(usage)?) {
                found.extend(fields.identified.nodes(model, usage)?);
            }
        }
        if found.is_empty() && !self.shapes.contains(model.shape_of(aspect)?) {
            for property in fields.described.referrers(model, aspect)? {
                for shape in (fields.represented).across(model, property, &fields.representation)? {
                    for item in fields.items.nodes(model, shape)? {
                        found.extend(
                            self.geometry
                                .contains(model.shape_of(item)?)
                                .then_some(item),
                        );
                    }
                }
            }
        }
        Ok(found)
    }

    fn walk(&self, start: Node, mut next: impl FnMut(Node) -> Result<Nodes>) -> Result<()> {
        let (mut open, mut seen) = (vec![start], FxHashSet::default());
        while let Some(node) = open.pop() {
            self.items.model().checkpoint()?;
            if seen.insert(node) {
                open.extend(next(node)?);
            }
        }
        Ok(())
    }
}
