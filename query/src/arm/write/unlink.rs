//! Finds the helper instances that hold an attribute's value, and nothing that holds another's.

use std::collections::{BTreeMap, BTreeSet};

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{InstanceId, Record, Result, Value};
use stepgraph_storage::Node;

use super::journal::{Journal, slot_mut, with_carriers};
use super::route::{self, is_hop};
use crate::arm::{Arm, ArmAttribute, Nodes};
use crate::path::ast::Step;

pub struct Unlinking<'a> {
    arm: &'a Arm,
    pub doomed: BTreeSet<Node>,
    /// The members to take out of aggregates. An instance that is left with none goes too.
    trimmed: BTreeMap<(Node, AttributeId), Vec<Node>>,
}

impl<'a> Unlinking<'a> {
    pub fn new(arm: &'a Arm) -> Self {
        Self {
            arm,
            doomed: BTreeSet::new(),
            trimmed: BTreeMap::new(),
        }
    }

    pub fn doom(&mut self, node: Node) -> Result<()> {
        self.doomed.extend(with_carriers(self.arm.model(), node)?);
        Ok(())
    }

    pub fn attribute(&mut self, attribute: ArmAttribute, object: Node) -> Result<()> {
        let resolution = self.arm.resolve(attribute, object)?;
        let old = [&resolution.nodes[..], &resolution.rejected].concat();
        let definitions = &self.arm.mappings.attributes;
        for definition in
            std::iter::successors(Some(attribute.definition), |&it| definitions[it].redefines)
        {
            for way in route::of_attribute(
                self.arm,
                ArmAttribute {
                    definition,
                    ..attribute
                },
            ) {
                self.along(&way.route, object, Some(&old))?;
            }
        }
        Ok(())
    }

    /// Takes apart what refers to `from` along the route and leads to one of the `old` values,
    /// or for a constraint, which has none, all that does.
    pub fn along(&mut self, route: &[Step], from: Node, old: Option<&[Node]>) -> Result<()> {
        let (arm, schema) = (self.arm, self.arm.model().schema());
        let mut hops = route.iter().enumerate().filter(|(_, step)| is_hop(step));
        let Some((_, Step::Backward(back))) = hops.next() else {
            return Ok(());
        };
        let Ok((_, owner)) = route::bind(schema, back) else {
            return Ok(());
        };
        let second = hops.next();
        let (head, rest) = route.split_at(second.map_or(route.len(), |(at, _)| at));
        let last = match (second, hops.next()) {
            (Some((_, Step::Forward(last))), None) => route::bind(schema, last).ok().map(|it| it.1),
            _ => None,
        };
        // B7: a component is its own relationship, and that goes with it.
        for helper in route::follow(arm, head, from)?
            .into_iter()
            .filter(|it| *it != from)
        {
            let mut values = route::follow(arm, rest, helper)?;
            values.retain(|it| old.is_none_or(|old| old.contains(it)));
            let held = last.map(|it| self.held(helper, it)).transpose()?;
            if values.is_empty() && held.as_ref().is_none_or(|it| !it.is_empty()) {
                continue;
            }
            match last.filter(|it| route::is_aggregate(schema, *it)) {
                _ if route::is_aggregate(schema, owner) => self.trim(helper, owner, &[from]),
                Some(list) => self.trim(helper, list, &values),
                None => {
                    self.along(rest, helper, old)?;
                    if self.is_mere_helper(helper)? {
                        self.doom(helper)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A helper may be a plain relationship or view, which are ARM types too, and no more than that.
    fn is_mere_helper(&self, node: Node) -> Result<bool> {
        let is_general = |it| {
            matches!(
                self.arm.type_name(it),
                "View_definition_relationship" | "Product_view_definition"
            )
        };
        Ok(self.arm.types_of(node)?.into_iter().all(is_general))
    }

    fn held(&self, node: Node, attribute: AttributeId) -> Result<Nodes> {
        let (instance, mut held) = (self.arm.model().instance(node)?, Nodes::new());
        if let Some(value) = instance
            .shape()
            .slot_of(attribute)
            .and_then(|slot| instance.value(slot))
        {
            value.for_each_ref(|it| held.push(it));
        }
        Ok(held)
    }

    pub fn trim(&mut self, holder: Node, list: AttributeId, members: &[Node]) {
        self.trimmed
            .entry((holder, list))
            .or_default()
            .extend_from_slice(members);
    }

    /// Shortens the aggregates, and gives the instances to delete.
    pub fn apply(mut self, journal: &mut Journal) -> Result<Vec<InstanceId>> {
        let model = self.arm.model();
        for ((holder, list), members) in std::mem::take(&mut self.trimmed) {
            let instance = model.instance(holder)?;
            let mut records = journal.records(instance.id())?;
            if self
                .held(holder, list)?
                .iter()
                .any(|it| !members.contains(it))
            {
                let gone = members
                    .iter()
                    .map(|&it| model.id(it).map(Value::Ref))
                    .collect::<Result<Vec<_>>>()?;
                if let Some(Value::List(kept)) = slot_mut(instance, &mut records, list) {
                    kept.retain(|it| !gone.contains(it));
                }
            } else if let Some(plain) = self.emptied_category(holder, &records)? {
                records = vec![plain];
            } else {
                self.doom(holder)?;
                continue;
            }
            journal.update(instance.id(), records)?;
        }
        self.doomed.iter().map(|&node| model.id(node)).collect()
    }

    /// A category that others are arranged under stays when its last product goes.
    fn emptied_category(&self, node: Node, records: &[Record]) -> Result<Option<Record>> {
        Ok(match records {
            [only]
                if only.entity == "PRODUCT_RELATED_PRODUCT_CATEGORY"
                    && !self.arm.model().referrers(node)?.is_empty() =>
            {
                Some(Record::new(
                    "product_category",
                    only.values.iter().take(2).cloned(),
                ))
            }
            _ => None,
        })
    }

    /// As [`apply`](Self::apply), and empties the doomed instances: the object then reads as
    /// it will without them, while the edit can still be undone.
    pub fn detach(self, journal: &mut Journal) -> Result<Vec<InstanceId>> {
        let doomed = self.apply(journal)?;
        for &id in &doomed {
            let mut records = journal.records(id)?;
            records
                .iter_mut()
                .for_each(|record| record.values.fill(Value::Null));
            journal.update(id, records)?;
        }
        Ok(doomed)
    }
}
