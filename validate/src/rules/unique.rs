use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::schema::{AggregateKind, EntityId, Named, Schema, UniqueRule};

use super::explain::listed;
use super::{Checker, label};
use crate::tally::{Breach, RuleId};
use stepgraph_query::express::value::{Many, Val};

pub fn named(schema: &Schema, entity: EntityId) -> impl Iterator<Item = (String, &UniqueRule)> {
    let owner = schema.written_name(Named::Entity(entity));
    (schema.entity(entity).unique.iter().zip(1..)).map(move |(rule, number)| {
        let label = label(schema, rule.label, "UR", number);
        (format!("{owner}.{label}"), rule)
    })
}

impl<'a> Checker<'a, '_, '_> {
    pub(super) fn unique_rules(&mut self, entity: EntityId) -> Vec<(RuleId, &'a UniqueRule)> {
        named(self.evaluator.schema, entity)
            .filter_map(|(name, rule)| Some((self.register(&name, rule.text)?, rule)))
            .collect()
    }

    pub(super) fn check_unique(
        &mut self,
        rule: RuleId,
        of: &UniqueRule,
        instances: &[Val],
    ) -> Result<()> {
        let mut groups: Vec<(Val, Vec<&Val>)> = Vec::new();
        let mut by_fingerprint = FxHashMap::<u64, Vec<usize>>::default();
        for instance in instances {
            let key = self.attempt(rule, Some(instance), |evaluator| {
                let values = (of.attributes.iter())
                    .map(|&attribute| evaluator.attribute_by_id(instance, attribute));
                Many::of(AggregateKind::List, values.collect::<Result<_>>()?)
            })?;
            // With a value missing, a comparison is UNKNOWN, and that breaks no rule.
            let Some(key) = key.filter(|key| !key.members().iter().any(Val::is_unset)) else {
                continue;
            };
            let key = Val::from(key);
            let alike = by_fingerprint.entry(key.fingerprint()).or_default();
            match alike.iter().find(|&&group| groups[group].0.same(&key)) {
                Some(&group) => groups[group].1.push(instance),
                None => {
                    alike.push(groups.len());
                    groups.push((key, vec![instance]));
                }
            }
        }
        for (key, twins) in groups.into_iter().filter(|(_, twins)| twins.len() > 1) {
            if self.tally.count(rule) {
                let breach = self.explain_twins(of, &key, twins)?;
                self.tally.list(rule, breach);
            }
        }
        Ok(())
    }

    fn explain_twins(&self, of: &UniqueRule, key: &Val, twins: Vec<&Val>) -> Result<Breach> {
        let names = of
            .attributes
            .iter()
            .map(|&a| self.evaluator.schema.attribute_name(a));
        let values = (names.zip(key.members()))
            .map(|(name, value)| self.evidence(name.to_owned(), value))
            .collect::<Result<Vec<_>>>()?;
        let shared: Vec<_> = values
            .iter()
            .map(|e| format!("{} {}", e.expression, e.value))
            .collect();
        let instances = self.ids(twins)?;
        Ok(Breach {
            message: format!("{} have the same {}", listed(&instances), shared.join(", ")),
            instances,
            values,
        })
    }
}
