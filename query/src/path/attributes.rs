//! Binds `entity.attribute` to slots, carriers or expressions.

use stepgraph_model::schema::{AttributeId, AttributeKind, Named, Schema, Type, Underlying};
use stepgraph_model::{Error, ErrorKind, Result, xml};
use stepgraph_storage::TypeSet;

use super::ast::{AttributeRef, Field, Index, Name, Step};
use super::derived::{Derivation, derivation};
use super::op::{Access, Op, Place, slot_named};
use super::{Compiler, names};

impl<'a> Compiler<'a> {
    pub(super) fn attribute(&mut self, attribute: &AttributeRef) -> Result<Vec<Op>> {
        let AttributeRef {
            entity,
            field,
            indices,
        } = attribute;
        if let Field::Named(name) = field
            && entity.text == xml::ELEMENT
            && self.schema.xml_format().is_some()
        {
            return self.of_any_element(name, indices);
        }
        let (schema, shapes) = (self.schema, self.model.types(&entity.text));
        let entity_id = schema.entity_id(&entity.text);
        if let Field::Named(name) = field
            && entity_id.is_none_or(|id| schema.attributes_named(&[id], &name.text).is_empty())
            && !self.elsewhere(|other| find_attribute(other, &entity.text, &name.text).is_some())
        {
            match self.scope.arm_attribute(&entity.text, &name.text, indices) {
                Some(Ok(ops)) => return Ok(ops),
                Some(Err(error)) if entity_id.is_none() && shapes.is_empty() => {
                    return Ok(vec![self.unknown(&name.span, false, || error)?]);
                }
                _ => {}
            }
        }
        let lacking = match (field, entity_id) {
            (_, None) if shapes.is_empty() => self.unknown_type(entity)?,
            (Field::Position(position), _) => {
                return self.position(entity, shapes, *position, indices);
            }
            (Field::Named(name), None) => self.unknown(&name.span, false, || {
                names::nameless_attributes(&entity.text)
            })?,
            (Field::Named(name), Some(id)) => match schema.attribute_id(id, &name.text) {
                Some(attribute) => return Ok(self.read(shapes, attribute, indices)),
                None => {
                    let has_it =
                        |other: &Schema| find_attribute(other, &entity.text, &name.text).is_some();
                    let real = schema.attributes_named(&[id], &name.text).is_empty()
                        && self.elsewhere(has_it);
                    self.unknown(&name.span, real, || {
                        names::unknown_attribute(schema, id, &name.text)
                    })?
                }
            },
        };
        Ok(vec![lacking])
    }

    fn of_any_element(&mut self, name: &Name, indices: &[Index]) -> Result<Vec<Op>> {
        let model = self.model;
        let shapes = model.types_where(|shape| slot_named(model, shape, &name.text).is_some());
        if shapes.is_empty() {
            let message = || format!("no element has an attribute `{}`", name.text);
            let error = || Error::new(ErrorKind::NotFound, message());
            return Ok(vec![self.unknown(&name.span, false, error)?]);
        }
        let place = Place::Named(name.text.clone());
        Ok(vec![Op::Forward(Access::new(shapes, place, indices))])
    }

    fn position(
        &mut self,
        entity: &Name,
        shapes: TypeSet,
        position: usize,
        indices: &[Index],
    ) -> Result<Vec<Op>> {
        let declared = self
            .schema
            .entity_id(&entity.text)
            .map(|id| self.schema.slots(id));
        // In a subtype or a complex instance the attribute may lie elsewhere.
        let named = declared.and_then(|slots| slots.get(position - 1));
        let known = named
            .map(|it| self.model.slots(&shapes, *it).shapes())
            .unwrap_or_default();
        let rest = self
            .model
            .slots_at(&shapes.difference(&known), &entity.text, position - 1)
            .shapes();
        if named.is_none() && rest.is_empty() && !shapes.is_empty() {
            let message = format!(
                "no `{}` has an attribute at position {position}",
                entity.text
            );
            return Ok(vec![self.unknown(&entity.span, false, || {
                Error::new(ErrorKind::NotFound, message)
            })?]);
        }
        let by_position = Access::new(
            rest,
            Place::Position(entity.text.clone(), position - 1),
            indices,
        );
        let by_name = named.map(|attribute| self.read(known, *attribute, indices));
        Ok(vec![Op::Any(
            by_name
                .into_iter()
                .chain([vec![Op::Forward(by_position)]])
                .collect(),
        )])
    }

    fn read(&self, shapes: TypeSet, attribute: AttributeId, indices: &[Index]) -> Vec<Op> {
        let access =
            |shapes, attribute, indices| Access::new(shapes, Place::Attribute(attribute), indices);
        if let AttributeKind::Inverse { entity, attribute } = self.schema.attribute(attribute).kind
        {
            let referrers = self.model.types_where(|shape| shape.is_a(entity));
            return vec![
                Op::Keep(shapes),
                Op::Backward(access(referrers, attribute, &[])),
            ];
        }
        match derivation(self.schema, attribute) {
            None => vec![Op::Forward(access(shapes, attribute, indices))],
            Some(Derivation::Alias(explicit)) => {
                vec![Op::Forward(access(shapes, explicit, indices))]
            }
            Some(Derivation::Expression) => vec![Op::Derived(shapes, attribute, indices.to_vec())],
            Some(Derivation::Carried(carrier)) => {
                let find = |name| find_attribute(self.schema, carrier.entity, name);
                let Some((owner, value)) = find(carrier.owner).zip(find(carrier.value)) else {
                    return vec![Op::nothing()];
                };
                let carriers = self.model.types(carrier.entity);
                vec![
                    Op::Keep(shapes),
                    Op::SoleReferrer(access(carriers.clone(), owner, &[])),
                    Op::Forward(access(carriers, value, &[])),
                ]
            }
        }
    }

    fn declared_type(&self, attribute: &AttributeRef) -> Option<&'a Type> {
        let Field::Named(name) = &attribute.field else {
            return None;
        };
        let id = find_attribute(self.schema, &attribute.entity.text, &name.text)?;
        let mut ty = self.schema.resolved(&self.schema.attribute(id).ty);
        while let Type::Aggregate(aggregate) = ty {
            ty = self.schema.resolved(&aggregate.element);
        }
        Some(ty)
    }

    /// What the attribute holds, if that cannot be compared with a number, or else with a string.
    pub(super) fn mismatch(
        &self,
        attribute: &AttributeRef,
        is_number: bool,
    ) -> Option<&'static str> {
        match self.declared_type(attribute)? {
            Type::Integer | Type::Real | Type::Number if !is_number => Some("numbers"),
            Type::String(_) if is_number => Some("strings"),
            Type::Named(Named::Entity(_)) if is_number => Some("instances"),
            _ => None,
        }
    }

    /// For G3: how to read the `name` of what `step` arrives at, if its entity is known.
    pub(super) fn name_reader(&self, step: &Step) -> Option<Vec<Op>> {
        let entity = match step {
            Step::Is(name, _) => self.schema.entity_id(&name.text)?,
            Step::Forward(attribute) => match self.declared_type(attribute)? {
                Type::Named(Named::Entity(entity)) => *entity,
                _ => return None,
            },
            _ => return None,
        };
        let name = self.schema.attribute_id(entity, "name")?;
        Some(self.read(
            self.model.types_where(|shape| shape.is_a(entity)),
            name,
            &[],
        ))
    }

    pub(super) fn is_enumeration_item(&self, attribute: &AttributeRef, name: &Name) -> bool {
        match self.declared_type(attribute) {
            Some(Type::Named(Named::Defined(ty))) => {
                match &self.schema.defined_type(*ty).underlying {
                    Underlying::Enumeration(items) => items
                        .iter()
                        .any(|item| self.schema.source().word(*item) == name.text),
                    _ => false,
                }
            }
            _ => matches!(name.text.as_str(), "true" | "false" | "unknown"),
        }
    }
}

fn find_attribute(schema: &Schema, entity: &str, name: &str) -> Option<AttributeId> {
    schema.attribute_id(schema.entity_id(entity)?, name)
}
