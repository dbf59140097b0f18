use std::sync::Arc;
use stepgraph_model::BuildError;

use serde::Serialize;
use stepgraph_query::answers::Columns;
use stepgraph_query::arm::notes::{hiding_note, near_miss_notes};
use stepgraph_query::arm::{Arm, ArmType, Reading};
use stepgraph_storage::Node;

use super::Finding;
use crate::answers::Note;
use crate::details::as_map;
use crate::path::{Selection, Selector};
use crate::{Error, ErrorKind, InstanceId, Model, Result, Value};

stepgraph_query::options! {
    /// How objects are read. By default, all of them in the resolved reading.
    pub struct ObjectOptions {
        /// Run the mappings exactly as the standard prints them, without the decisions that repair them.
        literal(on: bool => on): bool = false,
        /// Give at most this many objects, and count them all.
        limit(most: usize => most): usize = usize::MAX,
        /// Give a row for each object, with this column: NAME=PATH, or an attribute's name.
        select(columns: impl IntoIterator<Item = impl Into<String>> => Columns::of(columns)): Columns = Columns::default(),
        /// Sort by this column or path. With :desc after it, the greatest comes first.
        order_by(keys: impl IntoIterator<Item = impl Into<String>> => Columns::of(keys)): Columns = Columns::default(),
    }
}

/// The objects of one ARM type.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Objects {
    /// In id order, unless the options give another.
    pub objects: Vec<Object>,
    /// How many there are, those past the limit included.
    pub count: u64,
    /// Instances that look like such objects and are none, each with the reason.
    pub near_misses: Vec<Finding>,
    /// Warnings: the near misses in words, and unknown entities that could be more objects.
    pub notes: Vec<Note>,
    /// The rows, if columns were selected.
    #[serde(flatten)]
    pub selection: Option<Selection>,
}

/// One ARM object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Object {
    /// The instance that stands for it.
    pub instance: InstanceId,
    /// Every ARM type that it has, the most specific first.
    pub types: Vec<String>,
    /// In the order of their declarations. A missing value is null, and an ambiguous one is
    /// the list of its candidates. A renamed attribute is there under both names.
    #[serde(serialize_with = "as_map")]
    pub attributes: Vec<(String, Value)>,
    /// What is missing, ambiguous or irregular.
    pub findings: Vec<Finding>,
}

impl Object {
    /// The attribute's value; `None` if the object has no such attribute.
    pub fn get(&self, attribute: &str) -> Option<&Value> {
        let found = self
            .attributes
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(attribute));
        found.map(|(_, value)| value)
    }

    /// The attribute's value, if it is one string.
    pub fn text(&self, attribute: &str) -> Option<&str> {
        match self.get(attribute)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The attribute's value, if it is one instance.
    pub fn reference(&self, attribute: &str) -> Option<InstanceId> {
        match self.get(attribute)? {
            Value::Ref(id) => Some(*id),
            _ => None,
        }
    }
}

impl Model {
    /// The objects of an ARM type and its subtypes, in the resolved reading.
    pub fn objects(&self, arm_type: &str) -> Result<Objects> {
        self.objects_with(arm_type, &ObjectOptions::new())
    }

    /// The objects of an ARM type.
    pub fn objects_with(&self, arm_type: &str, options: &ObjectOptions) -> Result<Objects> {
        let _span = tracing::info_span!("objects", model = self.name(), arm_type).entered();
        let arm = match options.literal {
            true => Arc::new(self.new_arm(Reading::Literal)),
            false => self.arm()?,
        };
        let ty = arm.type_named(arm_type)?;
        let nodes = arm.object_slice(ty)?;
        let selector = Selector::new(&arm, Some(ty), &options.select.0, &options.order_by.0)?;
        let looked_at = nodes.iter().take(selector.reach(options.limit));
        let wanted = looked_at.map(|&node| arm.model().id(node).map(Value::Ref));
        let mut wanted = wanted.collect::<Result<_>>()?;
        let selection = selector.apply(&mut wanted, options.limit)?;
        let wanted = wanted.into_iter().filter_map(|value| match value {
            Value::Ref(id) => Some(id),
            _ => None,
        });
        let misses = if options.literal {
            Vec::new()
        } else {
            arm.near_misses(ty)?
        };
        let near_misses: Vec<_> = misses.into_iter().map(|(_, finding)| finding).collect();
        let mut notes = near_miss_notes(&near_misses);
        notes.extend(hiding_note(&arm.entities_hiding_around(ty)?));
        notes.extend(selector.notes);
        Ok(Objects {
            selection,
            objects: wanted
                .map(|id| read(&arm, ty, arm.model().get_lazily(id)?.node()))
                .collect::<Result<_>>()?,
            count: nodes.len() as u64,
            near_misses,
            notes,
        })
    }

    /// One instance as an object of an ARM type, in the resolved reading.
    pub fn object(&self, arm_type: &str, id: impl Into<InstanceId>) -> Result<Object> {
        let (arm, id) = (self.arm()?, id.into());
        let (ty, node) = (
            arm.type_named(arm_type)?,
            self.stored().get_lazily(id)?.node(),
        );
        if !arm.is_a(ty, node)? {
            let message = format!("{id} is no {}", arm.type_name(ty));
            return Err(Error::new(ErrorKind::NotFound, message).about([id]));
        }
        read(&arm, ty, node)
    }

    /// The ARM types that an instance is an object of, the most specific first.
    pub fn arm_types(&self, id: impl Into<InstanceId>) -> Result<Vec<String>> {
        type_names(&*self.arm()?, self.stored().get(id.into())?.node())
    }

    /// The objects that have `value` as an attribute, named as in `"In_zone.zone"`.
    pub fn objects_referring(
        &self,
        attribute: &str,
        value: impl Into<InstanceId>,
    ) -> Result<Vec<InstanceId>> {
        let (arm, stored) = (self.arm()?, self.stored());
        let objects = arm.inverse(
            arm.attribute_named(attribute)?,
            stored.get(value.into())?.node(),
        )?;
        objects.into_iter().map(|node| stored.id(node)).collect()
    }
}

fn type_names(arm: &Arm, node: Node) -> Result<Vec<String>> {
    Ok(arm
        .types_of(node)?
        .into_iter()
        .map(|ty| arm.type_name(ty).to_owned())
        .collect())
}

/// The attributes of `ty` as `ty` has them, and then those that the object's subtypes add.
fn read(arm: &Arm, ty: ArmType, node: Node) -> Result<Object> {
    arm.model().checkpoint()?;
    let mut seen_as = vec![ty];
    if arm.reading() == Reading::Resolved {
        seen_as.append(&mut arm.most_specific_under(ty, node)?);
    }
    let mut attributes: Vec<(String, Value)> = Vec::new();
    for attribute in seen_as.into_iter().flat_map(|ty| arm.attributes(ty)) {
        for name in arm.attribute_def(attribute).names() {
            if attributes.iter().all(|(taken, _)| taken != name) {
                attributes.push((name.to_owned(), arm.value(attribute, node)?));
            }
        }
    }
    Ok(Object {
        instance: arm.model().id(node)?,
        types: type_names(arm, node)?,
        attributes,
        findings: arm.findings(ty, node)?,
    })
}
