//! An instance and its referrers as plain data.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};
use stepgraph_query::express::derived_value;
use stepgraph_storage::{self as storage, LazyInstance};

use crate::{ErrorKind, Instance, InstanceId, Record, Reference, Result, Value};

/// All that there is to say of one instance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InstanceDetails {
    /// Its id.
    pub instance: InstanceId,
    /// Its values as written, one record for each part.
    pub records: Vec<Record>,
    /// The attributes that the schema names: the explicit ones in Part 21 order, then those
    /// of `derived`. A name that occurs twice has its entity in front: `group.name`.
    #[serde(serialize_with = "as_map")]
    pub attributes: Vec<(String, Value)>,
    /// The names of the attributes whose values the schema derives. One that has no value
    /// and no place in the record is left out.
    pub derived: Vec<String>,
}

pub(crate) fn as_map<S: Serializer>(
    pairs: &[(String, Value)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// An attribute of an instance that refers to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Referrer {
    /// The instance that refers.
    pub instance: InstanceId,
    /// Its [`type_name`](Instance::type_name).
    #[serde(rename = "type")]
    pub type_name: String,
    /// The attribute's name or, where the schema has none, its position counted from 1.
    pub attribute: String,
}

impl Instance<'_> {
    /// Its records, and its attributes by name.
    pub fn details(&self) -> Result<InstanceDetails> {
        let instance = LazyInstance::from(self.0);
        details(instance, |slot| instance.to_value(slot))
    }

    /// All that refers to it, in id order, derived self-references included.
    pub fn referrers(&self) -> Result<Vec<Referrer>> {
        referrers(self.reference())
    }
}

pub(crate) fn referrers(Reference { model, node }: Reference<'_>) -> Result<Vec<Referrer>> {
    let mut names = vec![None; model.shapes().len()];
    let describe = |edge: storage::Edge| {
        let shape = model.shape(edge.shape);
        let names = names[edge.shape.index()].get_or_insert_with(|| model.slot_names(shape));
        Ok(Referrer {
            instance: model.id(edge.source)?,
            type_name: shape.name(),
            attribute: names[edge.slot].clone(),
        })
    };
    model.referrers(node)?.into_iter().map(describe).collect()
}

/// `value_in` copies the value of a slot as it is stored.
pub(crate) fn details(
    instance: LazyInstance<'_>,
    value_in: impl Fn(usize) -> Result<Value>,
) -> Result<InstanceDetails> {
    let (model, shape) = (instance.model(), instance.shape());
    let (records, mut attributes) = (instance.records_with(value_in)?, Vec::new());
    let values = records.iter().flat_map(|record| &record.values);
    for (slot, (name, value)) in model.slot_names(shape).into_iter().zip(values).enumerate() {
        match value {
            _ if shape.attributes()[slot].is_none() => {}
            Value::Derived | Value::Null if shape.derives_itself(slot) => {
                attributes.push((name, instance.id().into()));
            }
            _ => attributes.push((name, value.clone())),
        }
    }
    let mut derived = Vec::new();
    for (name, value) in derived_attributes(instance)? {
        match attributes
            .iter_mut()
            .find(|(explicit, _)| *explicit == name)
        {
            Some((_, written @ Value::Derived)) => *written = value,
            Some(_) => {}
            None => attributes.push((name.clone(), value)),
        }
        derived.push(name);
    }
    Ok(InstanceDetails {
        instance: instance.id(),
        records,
        attributes,
        derived,
    })
}

fn derived_attributes(instance: LazyInstance<'_>) -> Result<Vec<(String, Value)>> {
    let (model, shape) = (instance.model(), instance.shape());
    let schema = model.schema();
    let declared = shape
        .ancestors()
        .iter()
        .flat_map(|&entity| schema.own_declarations(entity));
    let attributes: BTreeSet<_> = declared
        .filter(|declared| declared.derivation().is_some())
        .map(|declared| declared.id)
        .collect();
    let mut derived = Vec::new();
    for attribute in attributes {
        let mut name = schema.attribute_name(attribute).to_owned();
        if schema.attributes_named(shape.ancestors(), &name).len() > 1 {
            name = format!(
                "{}.{name}",
                schema.entity_name(schema.declaring_entity(attribute))
            );
        }
        match derived_value(model, instance.node(), attribute) {
            Ok(Value::Null) => {}
            Ok(value) => derived.push((name, value)),
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::Invalid | ErrorKind::Limit | ErrorKind::Syntax
                ) =>
            {
                tracing::debug!(%error, name, "cannot derive");
            }
            Err(error) => return Err(error),
        }
    }
    Ok(derived)
}
