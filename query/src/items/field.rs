//! Reads an attribute by its EXPRESS name, for what lies outside the modules' ARM:
//! properties, units and documents.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, Slots, TypeSet, ValueRef};

use super::sorted;
use crate::arm::Nodes;

#[derive(Clone)]
pub struct Field(Arc<Slots>);

/// Declares a struct of fields with their [names](Field::named).
#[macro_export]
macro_rules! fields {
    (struct $fields:ident { $($field:ident: $($name:literal)|+,)* }) => {
        #[derive(Clone)]
        struct $fields { $($field: $crate::items::Field,)* }

        impl $fields {
            /// They are looked up once for all models with these shapes.
            fn new(model: &stepgraph_storage::Model) -> Self {
                let make = || Self { $($field: $crate::items::Field::named(model, &[$($name),+]),)* };
                model.compiled().get_or(make).clone()
            }
        }
    };
}

impl Field {
    /// `entity.attribute`, or several such: one for a MIM file, and then those for the editions at
    /// ARM level. Where the schema lacks it, no instance has a value.
    pub fn named(model: &Model, names: &[&str]) -> Self {
        let schema = model.schema();
        let suited = match names {
            [_, arm @ ..] if schema.is_arm_level() && !arm.is_empty() => arm,
            _ => &names[..1],
        };
        let slots = suited.iter().find_map(|dotted| {
            let (entity, attribute) = dotted.split_once('.')?;
            let attribute = schema.attribute_id(schema.entity_id(entity)?, attribute)?;
            Some(model.slots(&model.types(entity), attribute))
        });
        Self(slots.unwrap_or_default().into())
    }

    /// Whether no instance has the attribute.
    pub fn is_absent(&self) -> bool {
        self.0.is_empty()
    }

    pub fn value<'m>(&self, model: &'m Model, node: Node) -> Result<Option<ValueRef<'m>>> {
        model.instance_lazily(node)?.get(&self.0)
    }

    pub fn text<'m>(&self, model: &'m Model, node: Node) -> Result<Option<&'m str>> {
        Ok(self
            .value(model, node)?
            .and_then(|value| value.untyped().as_text()))
    }

    pub fn trimmed<'m>(&self, model: &'m Model, node: Node) -> Result<&'m str> {
        Ok(self.text(model, node)?.unwrap_or_default().trim())
    }

    /// The value, if it is a finite number.
    pub fn number(&self, model: &Model, node: Node) -> Result<Option<f64>> {
        let number = self.value(model, node)?.and_then(ValueRef::as_number);
        Ok(number.filter(|number| number.is_finite()))
    }

    pub fn node(&self, model: &Model, node: Node) -> Result<Option<Node>> {
        Ok(self.value(model, node)?.and_then(ValueRef::as_node))
    }

    /// All that the value refers to, in the file's order.
    pub fn nodes(&self, model: &Model, node: Node) -> Result<Nodes> {
        let mut nodes = Nodes::new();
        if let Some(value) = self.value(model, node)? {
            value.for_each_ref(|target| nodes.push(target));
        }
        Ok(nodes)
    }

    /// Those that refer to `target` by it.
    pub fn referrers(&self, model: &Model, target: Node) -> Result<Nodes> {
        let mut nodes = Nodes::new();
        if self.0.is_empty() {
            return Ok(nodes);
        }
        model.for_each_referrer(target, &self.0, |source| nodes.push(source))?;
        Ok(sorted(nodes))
    }

    pub fn has_referrer_among(&self, model: &Model, target: Node, types: &TypeSet) -> Result<bool> {
        let mut has = false;
        model.for_each_edge_via(target, &self.0, |edge| has |= types.contains(edge.shape))?;
        Ok(has)
    }

    /// The values of `far` in the instances that refer to `target` by this one.
    pub fn across(&self, model: &Model, target: Node, far: &Field) -> Result<Nodes> {
        let mut nodes = Nodes::new();
        for relationship in self.referrers(model, target)? {
            nodes.extend(far.nodes(model, relationship)?);
        }
        Ok(nodes)
    }
}
