//! The instance edits of one object edit, kept so that they can be undone.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{InstanceId, Record, Result, Value};
use stepgraph_storage::{Instance, Model, Node, Transaction, ValueRef};

use crate::arm::{Arm, Reading};
use crate::path::carriers;

pub struct Journal<'j> {
    transaction: &'j mut Transaction,
    /// The model before the first edit.
    before: &'j Arm,
    inserted: Vec<InstanceId>,
    /// What the updated instances hold now.
    updated: BTreeMap<InstanceId, Vec<Record>>,
}

impl<'j> Journal<'j> {
    pub fn new(transaction: &'j mut Transaction, before: &'j Arm) -> Self {
        Self {
            transaction,
            before,
            inserted: Vec::new(),
            updated: BTreeMap::new(),
        }
    }

    fn name(&self) -> &'j str {
        self.before.model().name()
    }

    /// The model with the edits so far.
    pub fn view(&mut self) -> Result<Arm> {
        let view = self.transaction.view(self.name())?;
        Ok(Arm::with(
            &view,
            Arc::clone(self.before.mappings()),
            Reading::Resolved,
        ))
    }

    pub fn insert(&mut self, records: Vec<Record>) -> Result<InstanceId> {
        let id = self.transaction.insert(self.name(), records)?;
        self.inserted.push(id);
        Ok(id)
    }

    /// What an instance from before the first edit holds now.
    pub fn records(&self, id: InstanceId) -> Result<Vec<Record>> {
        match self.updated.get(&id) {
            Some(records) => Ok(records.clone()),
            None => self.before.model().get(id)?.to_records(),
        }
    }

    pub fn is_updated(&self, id: InstanceId) -> bool {
        self.updated.contains_key(&id)
    }

    pub fn update(&mut self, id: InstanceId, records: Vec<Record>) -> Result<()> {
        self.transaction.update(self.name(), id, records.clone())?;
        self.updated.insert(id, records);
        Ok(())
    }

    /// Deletes `doomed`, and with them the shared helpers that nothing needs any more.
    /// A delete cannot be undone, so it is the last edit and all of it is one.
    pub fn finish(&mut self, doomed: &[InstanceId]) -> Result<Vec<InstanceId>> {
        let (before, now) = (self.before.model(), self.transaction.view(self.name())?);
        let mut gone = doomed
            .iter()
            .map(|&id| Ok(now.get(id)?.node()))
            .collect::<Result<BTreeSet<_>>>()?;
        let mut loosened = Vec::new();
        for &id in doomed.iter().chain(self.updated.keys()) {
            before.get(id)?.for_each_ref(|node| loosened.push(node));
        }
        while let Some(node) = loosened.pop() {
            if gone.contains(&node) || !is_disposable(now.instance(node)?)? {
                continue;
            }
            let family = with_carriers(&now, node)?;
            let mut is_needed = false;
            now.for_each_edge(node, |edge| {
                is_needed =
                    is_needed || !(gone.contains(&edge.source) || family.contains(&edge.source));
            })?;
            if !is_needed {
                now.instance(node)?.for_each_ref(|node| loosened.push(node));
                gone.extend(family);
            }
        }
        let gone = gone
            .into_iter()
            .map(|node| now.id(node))
            .collect::<Result<Vec<_>>>()?;
        self.transaction.delete(self.name(), &gone)?;
        Ok(gone)
    }

    pub fn undo(&mut self) {
        let (name, before) = (self.name(), self.before.model());
        let mut undo = || {
            for &id in self.updated.keys() {
                self.transaction
                    .update(name, id, before.get(id)?.to_records()?)?;
            }
            match self.inserted.is_empty() {
                true => Ok(()),
                false => self.transaction.delete(name, &self.inserted),
            }
        };
        if let Err(cause) = undo() {
            self.transaction.poison(&cause);
        }
    }
}

/// The domain of the contexts that are made here, which tells them from the caller's.
pub const OWN_DOMAIN: &str = "product data";

/// Whether it is a shared helper that means nothing once nothing refers to it.
fn is_disposable(instance: Instance) -> Result<bool> {
    let is_own = |it: Instance| it.value(0).and_then(ValueRef::as_text) == Some(OWN_DOMAIN);
    Ok(
        match instance.shape().name().to_ascii_lowercase().as_str() {
            "object_role"
            | "product_definition_context_role"
            | "product_context"
            | "application_context" => true,
            "representation" | "product_definition_shape" => true,
            "representation_context" | "document" | "document_type" => instance
                .values()
                .all(|it| it.as_text().is_none_or(str::is_empty)),
            "view_definition_context" => is_own(instance),
            "product_definition_context" => match instance.value(1) {
                Some(ValueRef::Ref(domain)) => is_own(instance.model().instance(domain)?),
                _ => false,
            },
            _ => false,
        },
    )
}

/// An instance, and the carriers of its derived attributes (G1).
pub fn with_carriers(model: &Model, node: Node) -> Result<Vec<Node>> {
    let (schema, mut family) = (model.schema(), vec![node]);
    for carrier in carriers() {
        if let Some(owner) = schema
            .entity_id(carrier.entity)
            .and_then(|it| schema.attribute_id(it, carrier.owner))
        {
            model.for_each_referrer(
                node,
                &model.slots(&model.types(carrier.entity), owner),
                |it| family.push(it),
            )?;
        }
    }
    Ok(family)
}

/// The place of an attribute in the records of `instance`.
pub fn slot_mut<'r>(
    instance: Instance,
    records: &'r mut [Record],
    attribute: AttributeId,
) -> Option<&'r mut Value> {
    let slot = instance.shape().slot_of(attribute)?;
    records
        .iter_mut()
        .flat_map(|record| &mut record.values)
        .nth(slot)
}
