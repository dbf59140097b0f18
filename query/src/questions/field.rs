//! Reads an attribute by its EXPRESS name, for what lies outside the modules' ARM:
//! properties, units and documents.

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, Slots, ValueRef};

use super::sorted;
use crate::arm::Nodes;

pub(super) struct Field(Slots);

impl Field {
    /// `entity.attribute`. Where the schema lacks it, no instance has a value.
    pub fn named(model: &Model, dotted: &str) -> Self {
        let schema = model.schema();
        let slots = dotted.split_once('.').and_then(|(entity, attribute)| {
            let attribute = schema.attribute_id(schema.entity_id(entity)?, attribute)?;
            Some(model.slots(&model.types(entity), attribute))
        });
        Self(slots.unwrap_or_default())
    }

    /// The first name for a MIM file, the second for one at ARM level.
    pub fn by_level(model: &Model, mim: &str, arm: &str) -> Self {
        Self::named(
            model,
            if model.schema().is_arm_level() {
                arm
            } else {
                mim
            },
        )
    }

    pub fn value<'m>(&self, model: &'m Model, node: Node) -> Result<Option<ValueRef<'m>>> {
        Ok(model.instance(node)?.get(&self.0))
    }

    pub fn text<'m>(&self, model: &'m Model, node: Node) -> Result<Option<&'m str>> {
        Ok(self
            .value(model, node)?
            .and_then(|value| value.untyped().as_text()))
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
        model.for_each_referrer(target, &self.0, |source| nodes.push(source))?;
        Ok(sorted(nodes))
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
