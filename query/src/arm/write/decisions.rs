//! What writing has to do that no path says.

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{BuildError, InstanceId, Result, Value};
use stepgraph_storage::ValueRef;

use super::invalid;
use super::request::Request;
use super::route::{self, is_hop};
use super::sketch::{Content, Draft, OBJECT, Sketch};
use crate::path::ast::{AttributeRef, Step};

impl Sketch<'_> {
    /// I7: the related end is mandatory, also when the component is a group and cannot stand there.
    pub(super) fn fill_free_end(&mut self, request: &Request) -> Result<()> {
        let (arm, model) = (self.arm, self.arm.model());
        let given = |name| {
            let mut values = request
                .values
                .iter()
                .filter(|(it, _)| arm.type_name(it.ty) == "Interface_definition_for");
            values
                .find(|(it, _)| arm.attribute_name(*it) == name)?
                .1
                .first()
        };
        let relationship = self.schema.entity_id("product_definition_relationship");
        let related =
            relationship.and_then(|it| self.schema.attribute_id(it, "related_product_definition"));
        if let (Some(related), Some(Value::Ref(component)), Some(interface)) =
            (related, given("interface_component"), given("interface"))
            && self.drafts[OBJECT].get(related).is_none()
        {
            let occurrence_of =
                arm.attribute_named("Interface_connector_occurrence.occurrence_of")?;
            let component = model.get(*component)?.node();
            let filler = match arm.is_a(occurrence_of.ty, component)? {
                true => arm
                    .reference(occurrence_of, component)?
                    .map(|it| model.id(it))
                    .transpose()?,
                false => None,
            };
            self.drafts[OBJECT].set(
                related,
                Content::Value(filler.map_or(interface.clone(), Value::Ref)),
            );
        }
        Ok(())
    }

    /// A context that the caller made has no marker (B1). The first view that uses it gives it one.
    pub(super) fn claim(&mut self, id: InstanceId, constraint: &[Step]) -> Result<()> {
        let (model, instance) = (self.arm.model(), self.arm.model().get(id)?);
        let is_marker = |step: &Step| !is_hop(step) && !matches!(step, Step::Template(_));
        if !constraint.iter().all(is_marker)
            || !route::follow(self.arm, constraint, instance.node())?.is_empty()
        {
            return Ok(());
        }
        let draft = self.add_draft(Draft {
            existing: Some(instance.node()),
            ..Draft::default()
        });
        self.walk(draft, constraint, None)?;
        self.drafts[draft].entities = instance.shape().ancestors().to_vec();
        let is_unused = model.referrers(instance.node())?.is_empty();
        let is_taken = |(attribute, _): &&(AttributeId, Content)| {
            let present = instance
                .shape()
                .slot_of(*attribute)
                .and_then(|slot| instance.value(slot));
            !is_unused || !matches!(present, Some(ValueRef::Text("")))
        };
        if let Some((attribute, Content::Value(marker))) =
            self.drafts[draft].values.iter().find(is_taken)
        {
            let name = self.schema.attribute_name(*attribute);
            let error = invalid(format!(
                "{id} would need the {name} {marker}, and it serves another purpose"
            ));
            self.unclaimed = Some(
                error
                    .about([id])
                    .with_help("give a new one, or leave it out".to_owned()),
            );
            self.drafts.truncate(draft);
        }
        Ok(())
    }

    /// Z12: `groupable_item` forbids it, so only ARM-level files can say this.
    pub(super) fn refuse_grouped_group(&self, step: &AttributeRef, value: &Value) -> Result<()> {
        if let (Value::Ref(id), "applied_group_assignment") = (value, step.entity.text.as_str())
            && self
                .arm
                .model
                .get(*id)?
                .shape()
                .is_a(route::entity(self.schema, "group")?)
        {
            return Err(invalid(format!(
                "{id} is a group, which the MIM does not allow as an item of another"
            ))
            .about([*id]));
        }
        Ok(())
    }
}
