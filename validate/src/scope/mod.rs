//! The checks whose outcome an edit can have changed.

pub mod edit;
mod flow;
mod reach;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::{AlgorithmKind, Operator};
use stepgraph_model::schema::{EntityId, Named, UniqueRule};
use stepgraph_query::express::compile::ir::{Builtin, Expr, Function};
use stepgraph_storage::{Model, Node, Slots, ValueRef};

use edit::{Edit, live};
use flow::{Code, Flow};
use reach::Reach;

/// The instances that a rule has to be run on.
pub enum Subjects {
    These(BTreeSet<Node>),
    All,
}

/// Instances that take the place of an entity's whole population.
type StandIn = (EntityId, BTreeSet<Node>);

/// A rule that is not in here has the outcome that it had.
#[derive(Default)]
pub struct Scope {
    /// Those whose values have to be held against their declarations.
    pub instances: BTreeSet<Node>,
    /// Those whose referrers have to be counted.
    pub targets: BTreeSet<Node>,
    /// An entity's `WHERE` and `UNIQUE` rules, by their text.
    pub local_rules: FxHashMap<Span, Subjects>,
    /// By algorithm and position, with the instances that can stand in for a population.
    pub global_rules: FxHashMap<(usize, usize), Option<StandIn>>,
}

struct Survey<'m> {
    before: &'m Model,
    after: &'m Model,
    edit: &'m Edit,
    reach: Reach<'m>,
}

impl Scope {
    pub fn of(before: &Model, after: &Model, edit: &Edit) -> Result<Self> {
        let _span = tracing::debug_span!("scope").entered();
        let (schema, shapes) = (after.schema(), after.shapes().iter());
        let populated: BTreeSet<_> = (shapes.filter(|shape| shape.is_used()))
            .flat_map(|shape| shape.ancestors().iter().copied())
            .collect();
        let code = Code::of(after, |entity| populated.contains(&entity));
        let reach = Reach::new(after, edit)?;
        let mut survey = Survey {
            before,
            after,
            edit,
            reach,
        };
        let mut scope = Self::default();
        scope
            .instances
            .extend(edit.values.iter().map(|value| value.0));
        scope.instances.extend(&edit.written);
        scope
            .targets
            .extend(edit.referrers.iter().map(|target| target.0));
        for &entity in &populated {
            for rule in &schema.entity(entity).rules {
                let flow = code.of_condition(rule.expression, Named::Entity(entity));
                let subjects = Subjects::These(survey.affected(&flow, entity)?);
                scope.local_rules.insert(rule.expression, subjects);
            }
            for rule in &schema.entity(entity).unique {
                let affected = survey.affected(&code.of_key(&rule.attributes), entity)?;
                scope
                    .local_rules
                    .insert(rule.text, survey.rivals(affected, rule, entity)?);
            }
        }
        // A type's rule runs on a value, and so belongs to whatever holds that.
        for ty in schema.type_ids() {
            for rule in &schema.defined_type(ty).rules {
                let flow = code.of_condition(rule.expression, Named::Defined(ty));
                for (value, _) in survey.reach.roots(&flow)? {
                    after.for_each_edge(value, |edge| scope.instances.extend([edge.source]))?;
                }
            }
        }
        let algorithms = schema.algorithms().iter().enumerate();
        for (index, _) in algorithms.filter(|(_, it)| it.kind == AlgorithmKind::Rule) {
            if let Ok(unit) = code.program.algorithm(schema, index) {
                scope.add_global(&mut survey, &code, index, &unit.functions[0])?;
            }
        }
        Ok(scope)
    }

    fn add_global(
        &mut self,
        survey: &mut Survey<'_>,
        code: &Code<'_>,
        index: usize,
        rule: &Function,
    ) -> Result<()> {
        for (position, condition) in rule.conditions.iter().enumerate() {
            let flow = code.of_global(rule, position);
            let sieved = sieved_population(condition)
                .filter(|_| rule.body.is_empty() && flow.roots.len() == 1);
            if let Some(entity) = sieved {
                let affected = survey.affected(&flow, entity)?;
                (self.global_rules).extend(
                    (!affected.is_empty()).then_some(((index, position), Some((entity, affected)))),
                );
            } else if survey.affects_a_population(&flow)? {
                self.global_rules.insert((index, position), None);
            }
        }
        Ok(())
    }
}

/// The entity of a condition `SIZEOF(QUERY(x <* entity | ...)) = 0`, which each instance
/// passes or fails by itself.
fn sieved_population(condition: &Expr) -> Option<EntityId> {
    fn bare(expression: &Expr) -> &Expr {
        match expression {
            Expr::Observed(inner, _) => bare(inner),
            other => other,
        }
    }
    if let Expr::Chain(size, rest) = bare(condition)
        && let [(Operator::Equal, Expr::Literal(zero))] = &rest[..]
        && zero.integer() == Some(0)
        && let Expr::Builtin(Builtin::SizeOf, counted) = bare(size)
        && let Expr::Query(query) = bare(&counted[0])
        && let Expr::Population(entity) = bare(&query.source)
    {
        return Some(*entity);
    }
    None
}

pub fn is_a(model: &Model, node: Node, entity: EntityId) -> Result<bool> {
    Ok(live(model, node)?.is_some_and(|instance| instance.shape().is_a(entity)))
}

impl Survey<'_> {
    /// The instances of `entity` that are new to it, or from which the flow reaches a change.
    fn affected(&mut self, flow: &Flow, entity: EntityId) -> Result<BTreeSet<Node>> {
        let reached = self.reach.roots(flow)?.into_iter().map(|root| root.0);
        let mut affected = BTreeSet::new();
        for node in reached.chain(self.edit.retyped.iter().copied()) {
            affected.extend(is_a(self.after, node, entity)?.then_some(node));
        }
        Ok(affected)
    }

    fn affects_a_population(&mut self, flow: &Flow) -> Result<bool> {
        let retyped =
            |&(_, entity): &(_, _)| self.edit.retyped.iter().map(move |&node| (node, entity));
        for (node, entity) in self
            .reach
            .roots(flow)?
            .into_iter()
            .chain(flow.roots.iter().flat_map(retyped))
        {
            if let Some(entity) = entity
                && (is_a(self.after, node, entity)? || is_a(self.before, node, entity)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Those that may have the key of an affected instance. If it holds a reference, they all
    /// refer to the same instance.
    fn rivals(
        &self,
        affected: BTreeSet<Node>,
        rule: &UniqueRule,
        entity: EntityId,
    ) -> Result<Subjects> {
        let (model, mut rivals) = (self.after, affected.clone());
        let shapes = model.types_where(|shape| shape.is_a(entity));
        let is_stored = |&attribute: &_| {
            let derives = |shape| {
                model
                    .schema()
                    .narrowed(model.shape(shape).ancestors(), attribute)
            };
            shapes
                .iter()
                .all(|shape| derives(shape).is_some_and(|it| it.derivation().is_none()))
        };
        let stored = rule.attributes.iter().copied().filter(is_stored);
        let keys: Vec<_> = stored
            .map(|attribute| model.slots(&shapes, attribute))
            .collect();
        for node in affected {
            let instance = model.instance_lazily(node)?;
            let target = |via| {
                Some((
                    via,
                    instance
                        .small_value(Slots::of(via, instance.shape_id())?)
                        .and_then(ValueRef::as_node)?,
                ))
            };
            let Some((via, target)) = keys.iter().find_map(target) else {
                return Ok(Subjects::All);
            };
            model.for_each_referrer(target, via, |rival| rivals.extend([rival]))?;
        }
        Ok(Subjects::These(rivals))
    }
}
