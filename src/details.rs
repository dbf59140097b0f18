//! An instance and its referrers as plain data.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};
use stepgraph_query::express::derived_value;
use stepgraph_storage as storage;

use crate::{ErrorKind, Instance, InstanceId, Record, Result, Value};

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
        let (model, shape) = (self.0.model(), self.0.shape());
        let mut attributes = Vec::new();
        for (slot, name) in model.slot_names(shape).into_iter().enumerate() {
            if let (Some(_), Some(value)) = (shape.attributes()[slot], self.0.resolved(slot)) {
                attributes.push((name, model.to_value(value)?));
            }
        }
        let mut derived = Vec::new();
        for (name, value) in self.derived()? {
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
            instance: self.id(),
            records: self.records()?,
            attributes,
            derived,
        })
    }

    fn derived(&self) -> Result<Vec<(String, Value)>> {
        let (model, shape) = (self.0.model(), self.0.shape());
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
            match derived_value(model, self.0.node(), attribute) {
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

    /// All that refers to it, in id order, derived self-references included.
    pub fn referrers(&self) -> Result<Vec<Referrer>> {
        let model = self.0.model();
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
        model
            .referrers(self.0.node())?
            .into_iter()
            .map(describe)
            .collect()
    }
}
