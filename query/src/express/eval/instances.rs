//! Entity instances, stored and constructed, and their populations.

use std::collections::BTreeSet;
use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_model::schema::{AggregateKind, EntityId};
use stepgraph_storage::Node;

use super::builtins::instances;
use super::{Evaluator, Layout, Layouts, Remembered, invalid, misuse};
use crate::express::value::{Built, Data, Many, Val};

impl Evaluator<'_> {
    #[inline]
    pub(super) fn layout(&self, value: &Val) -> Result<Option<Layout>> {
        Ok(match &value.data {
            Data::Stored(node) => Some(Layout::Stored(self.pages.shape_of(*node)?)),
            Data::Built(built) => Some(Layout::Built(built.layout)),
            _ => None,
        })
    }

    /// An instance of an entity that the schema lacks may be, and have, more than it seems to.
    /// So "no" is an answer only if this passes.
    #[inline]
    pub(super) fn expect_described(&self, value: &Val) -> Result<()> {
        let Data::Stored(node) = value.data else {
            return Ok(());
        };
        let instance = self.pages.instance_lazily(node)?;
        let parts = instance.shape().parts();
        match parts.iter().find(|part| part.entity.is_none()) {
            Some(part) => {
                let (id, name) = (instance.id(), &part.name);
                Err(invalid(format!(
                    "it reads {id}, and the schema has no {name}"
                )))
            }
            None => Ok(()),
        }
    }

    /// Sorted, with supertypes.
    pub(super) fn entities(&self, layout: Layout) -> &[EntityId] {
        match layout {
            Layout::Stored(shape) => self.model.shape(shape).ancestors(),
            Layout::Built(number) => &self.layouts.built[number],
        }
    }

    pub(super) fn entities_of(&self, value: &Val) -> Result<&[EntityId]> {
        Ok(self
            .layout(value)?
            .map_or(&[], |layout| self.entities(layout)))
    }

    pub(super) fn is_instance_of(&self, value: &Val, entity: EntityId) -> Result<bool> {
        if self.entities_of(value)?.binary_search(&entity).is_ok() {
            return Ok(true);
        }
        self.expect_described(value).map(|()| false)
    }

    /// An instance of all the `entities`, with no values yet.
    pub fn build(&mut self, entities: &[EntityId], origin: Option<Node>) -> Built {
        let mut all: Vec<_> = (entities.iter())
            .flat_map(|&entity| self.schema.ancestors(entity).iter().copied())
            .collect();
        all.sort_unstable();
        all.dedup();
        let Layouts { built, numbers, .. } = &mut self.layouts;
        let layout = *numbers.entry(all).or_insert_with_key(|all| {
            built.push(all.clone());
            built.len() - 1
        });
        Built::new(layout, origin)
    }

    pub(super) fn construct(&mut self, entity: EntityId, arguments: &[Val]) -> Result<Val> {
        let layouts = [self.schema.own_slots(entity), self.schema.slots(entity)];
        let Some(slots) = layouts.iter().find(|slots| slots.len() == arguments.len()) else {
            let (name, count) = (self.schema.entity_name(entity), layouts[0].len());
            return Err(invalid(format!(
                "`{name}` is constructed from {count} values"
            )));
        };
        let mut built = self.build(&[entity], None);
        for (&attribute, value) in slots.iter().zip(arguments) {
            built.set(attribute, value.clone())?;
        }
        Ok(built.into())
    }

    /// `left || right`.
    pub(super) fn join(&mut self, left: Val, right: &Val) -> Result<Val> {
        let entities = [self.entities_of(&left)?, self.entities_of(right)?].concat();
        let mut joined = self.editable(left)?;
        joined.layout = self.build(&entities, None).layout;
        for (attribute, value) in self.editable(right.clone())?.values() {
            joined.set(*attribute, value.clone())?;
        }
        Ok(joined.into())
    }

    /// A copy of the instance that may be changed.
    pub(super) fn editable(&mut self, instance: Val) -> Result<Built> {
        match instance.data {
            Data::Built(built) => Ok(Arc::unwrap_or_clone(built)),
            Data::Stored(_) => {
                let entities = self.entities_of(&instance)?.to_vec();
                let mut copy = self.build(&entities, None);
                for &attribute in entities.iter().flat_map(|&e| self.schema.own_slots(e)) {
                    copy.set(attribute, self.written(&instance, attribute)?)?;
                }
                Ok(copy)
            }
            _ => Err(misuse("`||`", &instance)),
        }
    }

    /// Makes `objects` the instances that rules range over, in place of the model's.
    pub fn populate(&mut self, objects: Vec<Val>) {
        self.objects = Some(objects);
    }

    /// Runs `evaluate` as if `members` were all the instances of `entity`.
    pub fn among<T>(
        &mut self,
        (entity, members): (EntityId, Vec<Node>),
        evaluate: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let population = instances(AggregateKind::Set, members)?;
        self.memory
            .insert(Remembered::Population(entity), population);
        let result = evaluate(self);
        self.memory.remove(&Remembered::Population(entity));
        result
    }

    /// Whether the populations are the model's own.
    pub fn reads_the_model(&self) -> bool {
        self.objects.is_none()
    }

    /// The entities that have instances, in the schema's order.
    pub fn populated_entities(&self) -> BTreeSet<EntityId> {
        let shapes = self.model.shapes().iter().filter(|shape| shape.is_used());
        match self.objects {
            Some(_) => self.layouts.built.iter().flatten().copied().collect(),
            None => shapes
                .flat_map(|shape| shape.ancestors())
                .copied()
                .collect(),
        }
    }

    pub fn population(&mut self, entity: EntityId) -> Result<Val> {
        self.remembered(Remembered::Population(entity), |this| {
            let Some(objects) = &this.objects else {
                let shapes = this.model.types_where(|shape| shape.is_a(entity));
                return instances(AggregateKind::Set, this.model.extent(&shapes)?);
            };
            let is_member = |object: &&Val| this.is_instance_of(object, entity).is_ok_and(|is| is);
            let members = objects.iter().filter(is_member).cloned().collect();
            Ok(Many::of(AggregateKind::Set, members)?.into())
        })
    }
}
