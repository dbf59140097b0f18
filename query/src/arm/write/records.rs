//! Lays out new instances, and fills the slots that no mapping speaks of.

use stepgraph_model::schema::{AttributeId, Bound, EntityId, Named, Type};
use stepgraph_model::{Record, Result, Value};

use super::invalid;
use super::journal::OWN_DOMAIN;
use super::route::is_aggregate;
use super::sketch::element_type;
use super::store::{Storing, Values};

/// What is made when a mandatory slot needs one, with the strings that it gets.
const STAND_INS: [(&str, &[(&str, &str)]); 7] = [
    ("application_context", &[("application", OWN_DOMAIN)]),
    ("product_context", &[]),
    (
        "product_definition_context",
        &[("name", "view definition"), ("life_cycle_stage", "design")],
    ),
    (
        "view_definition_context",
        &[
            ("application_domain", OWN_DOMAIN),
            ("life_cycle_stage", "design"),
        ],
    ),
    (
        "representation_context",
        &[("context_identifier", ""), ("context_type", "")],
    ),
    ("document", &[("id", ""), ("name", "")]),
    ("document_type", &[("product_data_type", "")]),
];

impl Storing<'_, '_> {
    /// A simple instance where one entity covers the others, and else a complex one.
    pub(super) fn records(
        &mut self,
        entities: &[EntityId],
        values: &Values,
    ) -> Result<Vec<Record>> {
        let schema = self.schema;
        let is_leaf = |&&it: &&EntityId| {
            !entities
                .iter()
                .any(|&other| other != it && schema.is_a(other, it))
        };
        let leaves: Vec<_> = entities.iter().filter(is_leaf).copied().collect();
        let mut parts: Vec<_> = match leaves[..] {
            [] => {
                return Err(invalid(
                    "the mapping names no entity for an instance that it needs".to_owned(),
                ));
            }
            [only] if schema.entity(only).is_abstract => {
                return Err(invalid(format!(
                    "`{}` is abstract in the model's schema",
                    schema.entity_name(only)
                )));
            }
            [only] => vec![(only, schema.slots(only))],
            _ => leaves
                .iter()
                .flat_map(|&it| schema.ancestors(it))
                .map(|&it| (it, schema.own_slots(it)))
                .collect(),
        };
        parts.sort_by_key(|(entity, _)| schema.entity_name(*entity).to_ascii_uppercase());
        parts.dedup();
        let mut records = Vec::new();
        for (entity, slots) in parts {
            let value_of = |slot: &AttributeId| match values.iter().find(|it| it.0 == *slot) {
                Some((_, value)) if *value != Value::Null => Ok(value.clone()),
                _ => self.default(&leaves, *slot),
            };
            records.push(Record::new(
                schema.entity_name(entity),
                slots.iter().map(value_of).collect::<Result<Vec<_>>>()?,
            ));
        }
        Ok(records)
    }

    pub(super) fn default(
        &mut self,
        entities: &[EntityId],
        attribute: AttributeId,
    ) -> Result<Value> {
        let schema = self.schema;
        let declared = schema
            .narrowed(entities, attribute)
            .unwrap_or(schema.attribute(attribute));
        let (entity, name) = (
            schema.entity_name(declared.entity),
            schema.attribute_name(attribute),
        );
        let strings = |entity: &str| STAND_INS.iter().find(|it| it.0 == entity).map(|it| it.1);
        let value = match (
            schema.resolved(&declared.ty),
            element_type(schema, attribute),
        ) {
            _ if declared.derivation().is_some() => return Ok(Value::Derived),
            _ if declared.optional => return Ok(Value::Null),
            (Type::Aggregate(it), _) if matches!(it.lower, Bound::Open | Bound::Fixed(0)) => {
                return Ok(Value::List(Vec::new()));
            }
            (_, Type::String(_)) => strings(entity)
                .into_iter()
                .flatten()
                .find(|it| it.0 == name)
                .map_or("", |it| it.1)
                .into(),
            (_, Type::Logical) => Value::Enum("U".to_owned()),
            (_, Type::Named(Named::Entity(target)))
                if strings(schema.entity_name(*target)).is_some() =>
            {
                let strings = strings(schema.entity_name(*target)).unwrap_or_default();
                let value = |(name, text): &(&str, &str)| {
                    Some((schema.attribute_id(*target, name)?, Value::from(*text)))
                };
                self.shared(&[*target], strings.iter().filter_map(value).collect())?
                    .into()
            }
            _ => {
                return Err(invalid(format!(
                    "`{entity}.{name}` is mandatory, and no mapping gives it a value"
                )));
            }
        };
        Ok(if is_aggregate(schema, attribute) {
            vec![value].into()
        } else {
            value
        })
    }
}
