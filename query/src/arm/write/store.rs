//! Makes instances of a sketch: reuses shared ones, and fills the slots that no mapping speaks of.

use stepgraph_model::schema::{AttributeId, Bound, EntityId, Named, Schema, Type};
use stepgraph_model::{InstanceId, Record, Result, Value};
use stepgraph_storage::{Instance, Model, ValueRef};

use super::invalid;
use super::journal::Journal;
use super::route::is_aggregate;
use super::sketch::{Content, Draft, OBJECT, Sharing, Sketch, element_type};
use super::unlink::with_carriers;

/// Adding a member rewrites the whole list, so a full category is followed by another (G10).
const MOST_JOINED: usize = 1000;

/// The domain of the contexts that are made here, which tells them from the caller's.
const OWN_DOMAIN: &str = "product data";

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

/// Whether it is a shared helper that means nothing once nothing refers to it.
pub fn is_disposable(instance: Instance) -> Result<bool> {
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

/// Gives the object's id.
pub fn store(sketch: &Sketch, journal: &mut Journal) -> Result<InstanceId> {
    let model = sketch.arm.model();
    let mut storing = Storing {
        model,
        schema: model.schema(),
        drafts: &sketch.drafts,
        ids: vec![None; sketch.drafts.len()],
        made: Vec::new(),
        journal,
    };
    (0..sketch.drafts.len()).try_for_each(|index| storing.id_of(index).map(drop))?;
    storing.id_of(OBJECT)
}

type Values = Vec<(AttributeId, Value)>;

struct Storing<'s, 'j> {
    model: &'s Model,
    schema: &'s Schema,
    drafts: &'s [Draft],
    ids: Vec<Option<InstanceId>>,
    /// The shared instances made by this edit, which `model` does not show.
    made: Vec<(Vec<EntityId>, Values, InstanceId)>,
    journal: &'s mut Journal<'j>,
}

impl Storing<'_, '_> {
    fn id_of(&mut self, index: usize) -> Result<InstanceId> {
        if let Some(id) = self.ids[index] {
            return Ok(id);
        }
        let draft = &self.drafts[index];
        let mut values = Values::new();
        for (attribute, content) in &draft.values {
            let value = match content {
                Content::Value(value) => value.clone(),
                Content::Draft(other) => self.id_of(*other)?.into(),
            };
            let is_member = is_aggregate(self.schema, *attribute)
                && !matches!(value, Value::List(_) | Value::Null);
            values.push((
                *attribute,
                if is_member { vec![value].into() } else { value },
            ));
        }
        // What has helpers of its own is not what an existing instance is.
        let has_helpers = self.drafts[index..]
            .iter()
            .flat_map(|it| &it.values)
            .any(|it| matches!(it.1, Content::Draft(it) if it == index));
        let id = match (draft.existing, draft.sharing) {
            (Some(node), _) => self.rewrite(self.model.instance(node)?, &draft.entities, values)?,
            (None, Sharing::Equal) if !has_helpers => self.shared(&draft.entities, values)?,
            (None, Sharing::Joined(attribute)) => self.join(&draft.entities, values, attribute)?,
            (None, _) => self.insert(&draft.entities, &values)?,
        };
        self.ids[index] = Some(id);
        Ok(id)
    }

    fn insert(&mut self, entities: &[EntityId], values: &Values) -> Result<InstanceId> {
        let records = self.records(entities, values)?;
        self.journal.insert(records)
    }

    fn shared(&mut self, entities: &[EntityId], values: Values) -> Result<InstanceId> {
        if let Some((.., id)) = self
            .made
            .iter()
            .find(|it| it.0 == entities && it.1 == values)
        {
            return Ok(*id);
        }
        let is_referring = values.iter().any(|it| matches!(it.1, Value::Ref(_)));
        // A description would be inherited along with an instance that only has the same strings.
        let model = self.model;
        let is_bare =
            |it: Instance| Ok(is_referring || with_carriers(model, it.node())?.len() == 1);
        if let Some(id) = self.find(entities, &values, is_bare)? {
            return Ok(id);
        }
        let id = self.insert(entities, &values)?;
        self.made.push((entities.to_vec(), values, id));
        Ok(id)
    }

    fn join(
        &mut self,
        entities: &[EntityId],
        values: Values,
        list: AttributeId,
    ) -> Result<InstanceId> {
        let (joining, others): (Values, Values) =
            values.iter().cloned().partition(|it| it.0 == list);
        let members_of = |it: Instance| match it.value(it.shape().slot_of(list)?)? {
            ValueRef::List(members) => Some(members.len()),
            _ => None,
        };
        let Some(id) = self.find(entities, &others, |it| {
            Ok(members_of(it).is_some_and(|it| it < MOST_JOINED))
        })?
        else {
            return self.insert(entities, &values);
        };
        let mut records = self.journal.records(id)?;
        if let (Some(Value::List(members)), Some((_, Value::List(new)))) = (
            slot_mut(self.model.get(id)?, &mut records, list),
            joining.first(),
        ) {
            members.extend_from_slice(new);
        }
        self.journal.update(id, records)?;
        Ok(id)
    }

    /// The first instance of all the entities that has the values.
    fn find(
        &self,
        entities: &[EntityId],
        values: &Values,
        suits: impl Fn(Instance) -> Result<bool>,
    ) -> Result<Option<InstanceId>> {
        let model = self.model;
        let shapes = model.types_where(|shape| entities.iter().all(|&it| shape.is_a(it)));
        let anchor = values.iter().find_map(|(attribute, value)| match value {
            Value::Ref(id) => Some((*attribute, *id)),
            Value::List(members) => match members[..] {
                [Value::Ref(id), ..] => Some((*attribute, id)),
                _ => None,
            },
            _ => None,
        });
        let mut candidates = Vec::new();
        match anchor
            .map(|(attribute, id)| model.node(id).map(|it| (attribute, it)))
            .transpose()?
        {
            Some((attribute, Some(target))) => {
                model.for_each_referrer(target, &model.slots(&shapes, attribute), |it| {
                    candidates.push(it)
                })?
            }
            Some((_, None)) => {}
            None => candidates = model.extent(&shapes)?,
        }
        candidates.sort_unstable();
        for node in candidates {
            let instance = model.instance(node)?;
            let has = |(attribute, value): &(AttributeId, Value)| {
                let present = instance
                    .shape()
                    .slot_of(*attribute)
                    .and_then(|slot| instance.resolved(slot));
                present.is_some_and(|it| model.to_value(it).is_ok_and(|it| it == *value))
            };
            // What this edit has changed may be about to go.
            if !self.journal.is_updated(instance.id()) && suits(instance)? && values.iter().all(has)
            {
                return Ok(Some(instance.id()));
            }
        }
        Ok(None)
    }

    fn rewrite(
        &mut self,
        instance: Instance,
        entities: &[EntityId],
        mut values: Values,
    ) -> Result<InstanceId> {
        let (schema, shape, id) = (self.schema, instance.shape(), instance.id());
        let mut entities = entities.to_vec();
        // Unsetting a mandatory reference takes away the entity that has it, as for a quantity.
        for (attribute, _) in values.iter().filter(|it| it.1 == Value::Null) {
            let declared = schema.attribute(*attribute);
            if !declared.optional && matches!(schema.resolved(&declared.ty), Type::Named(_)) {
                entities.retain(|&it| !schema.is_a(it, declared.entity));
            }
        }
        entities.sort_unstable();
        let mut records = self.journal.records(id)?;
        if entities == shape.ancestors() {
            for (attribute, value) in values {
                let value = if value == Value::Null {
                    self.default(&entities, attribute)?
                } else {
                    value
                };
                let misfit = || {
                    invalid(format!(
                        "{id} does not have the values that its entity declares"
                    ))
                };
                *slot_mut(instance, &mut records, attribute).ok_or_else(misfit)? = value;
            }
        } else if shape.is_known() {
            let present = shape
                .attributes()
                .iter()
                .zip(records.into_iter().flat_map(|it| it.values));
            values.extend(present.filter_map(|(attribute, value)| Some(((*attribute)?, value))));
            records = self.records(&entities, &values)?;
        } else {
            return Err(invalid(format!(
                "{id} would need another entity, and the schema does not know all that it has"
            )));
        }
        self.journal.update(id, records).map(|()| id)
    }

    /// A simple instance where one entity covers the others, and else a complex one.
    fn records(&mut self, entities: &[EntityId], values: &Values) -> Result<Vec<Record>> {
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

    fn default(&mut self, entities: &[EntityId], attribute: AttributeId) -> Result<Value> {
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
