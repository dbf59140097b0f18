//! Runs a schema's `WHERE`, `UNIQUE` and global rules.

pub mod explain;
mod unique;

use std::collections::BTreeSet;

use stepgraph_model::express::Span;
use stepgraph_model::express::ast::{AlgorithmDecl, AlgorithmKind, WhereRule};
use stepgraph_model::schema::{AggregateKind, EntityId, Named, Schema};
use stepgraph_model::{Error, ErrorKind, InstanceId, Result};

use super::Severity;
use super::scope::{Scope, Subjects, is_a};
use super::tally::{RuleId, Tally};
use stepgraph_query::express::compile::Snippet;
use stepgraph_query::express::eval::{Evaluator, truth};
use stepgraph_query::express::value::{Logic, Many, Val};
use stepgraph_storage::Node;

pub struct Checker<'a, 't, 'o> {
    pub evaluator: Evaluator<'a>,
    pub tally: &'t mut Tally<'o>,
    /// How much each rule matters, by its name. `None` leaves it out.
    pub severity: &'a dyn Fn(&str) -> Option<Severity>,
    /// By the standard, UNKNOWN breaks no rule. But where a mapping gave no value, nothing was checked.
    pub unknown_is_skipped: bool,
    /// `None` checks the whole model.
    pub scope: Option<&'a Scope>,
}

/// A `WHERE` rule of an entity or a type, ready to run.
#[derive(Clone, Copy)]
pub struct Condition {
    pub rule: RuleId,
    snippet: Snippet<'static>,
}

impl<'a, 't, 'o> Checker<'a, 't, 'o> {
    pub fn new(mut evaluator: Evaluator<'a>, tally: &'t mut Tally<'o>) -> Self {
        evaluator.use_shortcuts = !tally.options.without_shortcuts;
        Self {
            evaluator,
            tally,
            severity: &|_| Some(Severity::Error),
            unknown_is_skipped: false,
            scope: None,
        }
    }

    /// The rules of every entity that has instances, then the global ones.
    pub fn run_all(&mut self) -> Result<()> {
        let schema = self.evaluator.schema;
        for entity in self.evaluator.populated_entities() {
            self.entity_rules(entity)?;
        }
        for (index, declared) in schema.algorithms().iter().enumerate() {
            if declared.kind == AlgorithmKind::Rule {
                self.global_rule(index)?;
            }
        }
        Ok(())
    }

    fn register(&mut self, name: &str, text: Span) -> Option<RuleId> {
        let text = one_line(self.evaluator.schema.source().text(text));
        self.tally.rule(name, (self.severity)(name)?, &text)
    }

    /// The selected `WHERE` rules of an entity or a type.
    pub fn conditions(&mut self, owner: Named) -> Vec<Condition> {
        let schema = self.evaluator.schema;
        let ready = |(name, rule): (String, &WhereRule)| {
            Some(Condition {
                rule: self.register(&name, rule.expression)?,
                snippet: Snippet {
                    text: rule.expression,
                    owner: Some(owner),
                    result: None,
                },
            })
        };
        where_rules(schema, owner).filter_map(ready).collect()
    }

    fn entity_rules(&mut self, entity: EntityId) -> Result<()> {
        let mut conditions = self.conditions(Named::Entity(entity));
        let unique = self.unique_rules(entity);
        let (model, name) = (
            self.evaluator.model,
            self.evaluator.schema.entity_name(entity),
        );
        let _span = tracing::trace_span!("rules", entity = name).entered();
        if self.scope.is_none() && self.evaluator.reads_the_model() && !conditions.is_empty() {
            // All rules at once, so that each page is read once.
            for node in model.extent(&model.types_where(|shape| shape.is_a(entity)))? {
                let instance = Val::from(node);
                for &condition in &conditions {
                    self.check(condition, &instance, &instance, "")?;
                }
            }
            conditions.clear();
        }
        for condition in conditions {
            for instance in self.subjects(entity, condition.snippet.text)?.members() {
                self.check(condition, instance, instance, "")?;
            }
        }
        for (rule, of) in unique {
            let subjects = self.subjects(entity, of.text)?;
            self.check_unique(rule, of, subjects.members())?;
        }
        Ok(())
    }

    /// The instances of `entity` that the rule with this text is run on.
    fn subjects(&mut self, entity: EntityId, rule: Span) -> Result<Val> {
        let members = match self.scope.map(|scope| scope.local_rules.get(&rule)) {
            None | Some(Some(Subjects::All)) => return self.evaluator.population(entity),
            Some(Some(Subjects::These(nodes))) => self.those_of(entity, nodes)?,
            Some(None) => Vec::new(),
        };
        Ok(Many::of(
            AggregateKind::Set,
            members.into_iter().map(Val::from).collect(),
        )?
        .into())
    }

    fn those_of(&self, entity: EntityId, nodes: &BTreeSet<Node>) -> Result<Vec<Node>> {
        let keep =
            |&node: &Node| is_a(self.evaluator.model, node, entity).map(|is| is.then_some(node));
        nodes
            .iter()
            .map(keep)
            .filter_map(Result::transpose)
            .collect()
    }

    /// Runs `evaluate` on what is left of the rule's steps. A failure is noted, and gives `None`.
    pub fn attempt<T>(
        &mut self,
        rule: RuleId,
        instance: Option<&Val>,
        evaluate: impl FnOnce(&mut Evaluator<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        let allowed = self.tally.steps_per_rule;
        let steps = self.tally.steps_left(rule);
        self.evaluator.allow_steps(*steps, allowed);
        let result = evaluate(&mut self.evaluator);
        *steps = self.evaluator.steps_left();
        match result {
            Ok(value) => Ok(Some(value)),
            Err(why) => {
                let id = self.ids(instance)?.pop();
                self.tally.skip(rule, id, why).map(|()| None)
            }
        }
    }

    /// Checks `subject`, which is `instance` itself or the value of its `attribute`.
    pub fn check(
        &mut self,
        condition: Condition,
        subject: &Val,
        instance: &Val,
        attribute: &str,
    ) -> Result<()> {
        let must_decide = self.unknown_is_skipped;
        let evaluate = |evaluator: &mut Evaluator| match truth(
            &evaluator.snippet(condition.snippet, subject)?,
        )? {
            Logic::Unknown if must_decide => Err(Error::new(
                ErrorKind::Invalid,
                "a value that it reads is missing or ambiguous",
            )),
            verdict => Ok(verdict),
        };
        let rule = condition.rule;
        if self.attempt(rule, Some(instance), evaluate)? == Some(Logic::False)
            && self.tally.count(rule)
        {
            // Few evaluations fail, so only those pay for watching their parts.
            self.evaluator.observed = Some(Vec::new());
            self.attempt(rule, Some(instance), evaluate)?;
            let breach = self.explain_instance(instance, attribute)?;
            self.tally.list(rule, breach);
        }
        Ok(())
    }

    fn global_rule(&mut self, index: usize) -> Result<()> {
        let schema = self.evaluator.schema;
        for (position, (name, text)) in global_rules(schema, index).into_iter().enumerate() {
            let Some(rule) = self.register(&name, text) else {
                continue;
            };
            let among = match self
                .scope
                .map(|scope| scope.global_rules.get(&(index, position)))
            {
                Some(None) => continue,
                Some(Some(Some((entity, nodes)))) => {
                    Some((*entity, self.those_of(*entity, nodes)?))
                }
                _ => None,
            };
            let _span = tracing::trace_span!("rule", name).entered();
            self.evaluator.observed = Some(Vec::new());
            let result = self.attempt(rule, None, |evaluator| {
                let evaluate =
                    |evaluator: &mut Evaluator<'a>| evaluator.global_rule(index, position);
                match among {
                    Some(among) => evaluator.among(among, evaluate),
                    None => evaluate(evaluator),
                }
            })?;
            if result == Some(Logic::False) && self.tally.count(rule) {
                let breach = self.explain_global()?;
                self.tally.list(rule, breach);
            }
            self.evaluator.observed = None;
        }
        Ok(())
    }

    fn ids<'v>(&self, instances: impl IntoIterator<Item = &'v Val>) -> Result<Vec<InstanceId>> {
        let nodes = instances.into_iter().filter_map(Val::node);
        nodes.map(|node| self.evaluator.pages.id(node)).collect()
    }
}

/// The name of every rule in the schema.
pub fn names(schema: &Schema) -> impl Iterator<Item = String> {
    let owners =
        (schema.entity_ids().map(Named::Entity)).chain(schema.type_ids().map(Named::Defined));
    let local = owners
        .flat_map(|owner| where_rules(schema, owner))
        .map(|(name, _)| name);
    let unique = (schema.entity_ids()).flat_map(|entity| unique::named(schema, entity));
    let global = (0..schema.algorithms().len())
        .filter(|&index| schema.algorithms()[index].kind == AlgorithmKind::Rule)
        .flat_map(|index| global_rules(schema, index));
    local
        .chain(unique.map(|(name, _)| name))
        .chain(global.map(|(name, _)| name))
}

/// Whether the schema has a rule of this name, in any letter case.
pub fn declares(schema: &Schema, rule: &str) -> bool {
    let owner = rule.split('.').next().unwrap_or(rule);
    let is_it = |name: String| name.eq_ignore_ascii_case(rule);
    let is_owner = |declared: &AlgorithmDecl| {
        let name = schema.source().word(declared.name);
        name.eq_ignore_ascii_case(owner)
    };
    match schema.entity_id(owner) {
        Some(entity) => {
            where_rules(schema, Named::Entity(entity)).any(|(name, _)| is_it(name))
                || unique::named(schema, entity).any(|(name, _)| is_it(name))
        }
        None => schema.algorithms().iter().any(is_owner),
    }
}

fn where_rules(schema: &Schema, owner: Named) -> impl Iterator<Item = (String, &WhereRule)> {
    let rules = match owner {
        Named::Entity(entity) => &schema.entity(entity).rules,
        Named::Defined(ty) => &schema.defined_type(ty).rules,
    };
    rules.iter().zip(1..).map(move |(rule, number)| {
        let label = label(schema, rule.label, "WR", number);
        (format!("{}.{label}", schema.written_name(owner)), rule)
    })
}

/// The names and texts of a global rule's conditions. One that does not parse is a single rule.
fn global_rules(schema: &Schema, index: usize) -> Vec<(String, Span)> {
    let declared = schema.algorithms()[index];
    let name = schema.source().text(declared.name);
    let Ok(parsed) = schema.source().algorithm(declared.text) else {
        return vec![(name.to_owned(), declared.text)];
    };
    let named = |(rule, number): (&WhereRule, usize)| {
        // Where statements do the work, the condition alone says nothing.
        let text = if parsed.body.is_empty() {
            rule.expression
        } else {
            declared.text
        };
        let label = label(schema, rule.label, "WR", number);
        (format!("{name}.{label}"), text)
    };
    parsed.rules.iter().zip(1..).map(named).collect()
}

/// As written, but `wr1` as the standards print it. A rule with no label is named by its position.
fn label(schema: &Schema, label: Option<Span>, prefix: &str, number: usize) -> String {
    match label.map(|label| schema.source().text(label)) {
        None => format!("{prefix}{number}"),
        Some(label)
            if label.starts_with(&prefix.to_ascii_lowercase())
                && label.ends_with(char::is_numeric) =>
        {
            label.to_ascii_uppercase()
        }
        Some(label) => label.to_owned(),
    }
}

/// Without its line breaks, and so without the remarks that end at one.
fn one_line(text: &str) -> String {
    let code = text.lines().map(|line| {
        let outside_strings = |&(at, _): &(usize, &str)| line[..at].matches('\'').count() % 2 == 0;
        line.match_indices("--")
            .find(outside_strings)
            .map_or(line, |(at, _)| &line[..at])
    });
    code.flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}
