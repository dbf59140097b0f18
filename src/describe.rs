//! What a model's schema says of an entity.

use serde::Serialize;
use stepgraph_model::schema::{AttributeId, AttributeKind, EntityId, Schema};

use crate::{Model, Result};

/// An entity of a model's schema, from [`Model::describe_entity`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EntityDescription {
    /// Its name, in lower case like all the names here.
    pub name: String,
    /// Whether the schema has it. If not, only the instances are known.
    pub declared: bool,
    /// Whether only its subtypes may have instances.
    #[serde(rename = "abstract")]
    pub is_abstract: bool,
    /// Its supertypes at all levels, in Part 21 order.
    pub supertypes: Vec<String>,
    /// Its direct subtypes, sorted.
    pub subtypes: Vec<String>,
    /// Its explicit attributes in Part 21 order, then the derived and inverse ones.
    pub attributes: Vec<AttributeDescription>,
    /// How many instances the model has of it and its subtypes.
    pub instances: u64,
}

/// An attribute, as narrowed for the entity that is described.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AttributeDescription {
    /// Its name.
    pub name: String,
    /// Its place among the values of a simple instance, counted from 1, if it has one.
    pub position: Option<usize>,
    /// Its type, in EXPRESS.
    #[serde(rename = "type")]
    pub type_text: String,
    /// Whether it may be unset.
    pub optional: bool,
    /// The entity that first declares it.
    pub declared_by: String,
    /// The expression that derives it.
    pub derived_as: Option<String>,
    /// The `entity.attribute` that it is the inverse of.
    pub inverse_of: Option<String>,
}

impl Model {
    /// The entities that the schema or the data has, in lower case and sorted.
    pub fn entity_names(&self) -> Vec<String> {
        let (stored, schema) = (self.stored(), self.stored().schema());
        let declared = schema.entity_ids().map(|id| schema.entity_name(id));
        let parts = stored.shapes().iter().flat_map(|shape| shape.parts());
        let names = declared.chain(parts.map(|part| &*part.name));
        let mut names: Vec<_> = names.map(str::to_ascii_lowercase).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The attributes, supertypes and subtypes of an entity, named in any letter case.
    pub fn describe_entity(&self, name: &str) -> Result<EntityDescription> {
        let schema = self.stored().schema();
        let entity = schema.entity_id(name);
        let name_of = |&entity: &EntityId| schema.entity_name(entity).to_owned();
        let ancestors = entity.iter().flat_map(|&id| schema.ancestors(id));
        let subtypes = entity.iter().flat_map(|&id| &schema.entity(id).subtypes);
        let mut subtypes: Vec<_> = subtypes.map(name_of).collect();
        subtypes.sort_unstable();
        Ok(EntityDescription {
            name: name.to_ascii_lowercase(),
            declared: entity.is_some(),
            is_abstract: entity.is_some_and(|id| schema.entity(id).is_abstract),
            supertypes: ancestors
                .filter(|&&id| Some(id) != entity)
                .map(name_of)
                .collect(),
            subtypes,
            attributes: entity.map(|id| attributes(schema, id)).unwrap_or_default(),
            instances: self.stored().count(&self.types(name)?),
        })
    }
}

fn attributes(schema: &Schema, entity: EntityId) -> Vec<AttributeDescription> {
    let slots = schema.slots(entity);
    let mut ids = slots.to_vec();
    for declared in schema.declarations(entity) {
        if !ids.contains(&declared.id) {
            ids.push(declared.id);
        }
    }
    let describe = |(index, &id): (usize, &AttributeId)| {
        let declared = schema.narrowed(&[entity], id)?;
        let expression = declared.derivation().map(|span| schema.source().text(span));
        Some(AttributeDescription {
            name: schema.source().word(declared.name).to_owned(),
            position: (index < slots.len()).then_some(index + 1),
            type_text: schema.type_text(&declared.ty),
            optional: declared.optional,
            declared_by: schema.entity_name(schema.declaring_entity(id)).to_owned(),
            derived_as: expression
                .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")),
            inverse_of: match declared.kind {
                AttributeKind::Inverse { entity, attribute } => Some(format!(
                    "{}.{}",
                    schema.entity_name(entity),
                    schema.attribute_name(attribute)
                )),
                _ => None,
            },
        })
    };
    ids.iter().enumerate().filter_map(describe).collect()
}
