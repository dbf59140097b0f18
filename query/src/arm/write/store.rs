//! Makes instances of a sketch: inserts new ones, reuses shared ones and rewrites existing ones.

use stepgraph_model::schema::{AttributeId, EntityId, Schema, Type};
use stepgraph_model::{InstanceId, Result, Value};
use stepgraph_storage::{Instance, Model, ValueRef};

use super::invalid;
use super::journal::{Journal, slot_mut, with_carriers};
use super::route::is_aggregate;
use super::sketch::{Content, Draft, OBJECT, Sharing, Sketch};

/// Adding a member rewrites the whole list, so a full category is followed by another (G10).
const MOST_JOINED: usize = 1000;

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

pub(super) type Values = Vec<(AttributeId, Value)>;

pub(super) struct Storing<'s, 'j> {
    model: &'s Model,
    pub(super) schema: &'s Schema,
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

    pub(super) fn shared(&mut self, entities: &[EntityId], values: Values) -> Result<InstanceId> {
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
}
