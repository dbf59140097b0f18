//! An instance and its referrers as plain data.

use serde::{Serialize, Serializer};
use stepgraph_storage as storage;

use crate::{Instance, InstanceId, Record, Result, Value};

/// All that there is to say of one instance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InstanceDetails {
    /// Its id.
    pub instance: InstanceId,
    /// Its values as written, one record for each part.
    pub records: Vec<Record>,
    /// The explicit attributes that the schema names, in Part 21 order. A name that occurs
    /// twice has the declaring entity in front: `group.name`.
    #[serde(serialize_with = "as_map")]
    pub attributes: Vec<(String, Value)>,
    /// The attributes that the schema derives, as far as they have a value.
    #[serde(serialize_with = "as_map")]
    pub derived: Vec<(String, Value)>,
}

fn as_map<S: Serializer>(pairs: &[(String, Value)], serializer: S) -> Result<S::Ok, S::Error> {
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
        Ok(InstanceDetails {
            instance: self.id(),
            records: self.records()?,
            attributes,
            derived: Vec::new(),
        })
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
