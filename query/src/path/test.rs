//! A condition on instances that several plans share, such as being an object of an ARM type.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet};

use super::Plan;
use super::known::{Known, Members, OfTest, Subject};
use super::op::{Condition, Op};
use super::optimize::{domain, optimize};
use crate::work::in_parts;

/// Asking the text index costs a page, which pays only for a test that is used this often.
const EVALUATIONS_BEFORE_ASKING: u32 = 64;
const BATCH: usize = 4096;

#[derive(Debug)]
pub struct Test {
    /// The shapes that pass whatever their values are.
    pub certain: TypeSet,
    /// The shapes that can pass, the certain ones included.
    pub possible: TypeSet,
    /// Any one of them is enough.
    pub conditions: Vec<Plan>,
    subject: Subject,
}

impl Test {
    pub fn any_of(model: &Model, conditions: Vec<Vec<Op>>) -> Self {
        let (mut certain, mut possible) = (TypeSet::default(), TypeSet::default());
        let mut domains = Vec::new();
        for ops in conditions {
            let ops = optimize(ops);
            let domain = domain(&ops).unwrap_or_else(|| model.types_where(|_| true));
            possible = possible.union(&domain);
            match &ops[..] {
                [] | [Op::Keep(_)] => certain = certain.union(&domain),
                _ => domains.push((ops, domain)),
            }
        }
        domains.retain(|(_, domain)| !domain.is_subset(&certain));
        let conditions = domains.into_iter().map(|(ops, _)| Plan::optimized(ops));
        Self {
            conditions: conditions.collect(),
            subject: Subject::new(model),
            certain,
            possible,
        }
    }

    /// The operations that keep what passes.
    pub fn ops(self: &Arc<Self>) -> Vec<Op> {
        let mut ops = vec![Op::Keep(self.possible.clone())];
        ops.extend((!self.conditions.is_empty()).then(|| Op::Passes(Arc::clone(self) as _)));
        ops
    }

    #[inline]
    pub fn passes(&self, model: &Model, node: Node) -> Result<bool> {
        match self.conditions.is_empty() {
            true => Ok(!self.certain.is_empty() && self.certain.contains(model.shape_of(node)?)),
            false => Condition::passes(self, model, node),
        }
    }

    /// Whether nothing passes, as far as is known without reading anything.
    #[inline]
    pub fn is_void(&self, model: &Model) -> bool {
        let has_no_chance = || self.known(model).has_no_chance();
        self.certain.is_empty() && (self.conditions.is_empty() || has_no_chance())
    }

    /// All that pass, in id order. From then on, [`passes`](Self::passes) reads nothing.
    pub fn members<'m>(&self, model: &'m Model) -> Result<&'m [Node]> {
        Self::find_members(model, &[self])?;
        let find = || {
            Ok(Members::new(
                model.extent(&self.certain)?,
                !self.conditions.is_empty(),
            ))
        };
        Ok(&self.known(model).members.get(find)?.nodes)
    }

    /// Finds the members of those that take any reading, in one pass over their pages.
    pub fn find_members(model: &Model, tests: &[&Self]) -> Result<()> {
        let (mut open, mut shapes) = (Vec::new(), TypeSet::default());
        for &test in tests {
            if test.known(model).members.known().is_none() && test.chances(model)?.contains(&true) {
                shapes = shapes.union(&test.possible);
                open.push(test);
            }
        }
        if open.is_empty() {
            return Ok(());
        }
        let batches = in_parts(model, &model.extent(&shapes)?, BATCH, |model, nodes| {
            let mut lists: Vec<_> = open
                .iter()
                .map(|it| (it, it.known(model), Vec::new()))
                .collect();
            for node in model.swept(nodes) {
                let shape = model.shape_of(node)?;
                for (test, known, passing) in &mut lists {
                    if test.possible.contains(shape) && test.evaluate(model, known, node)? {
                        passing.push(node);
                    }
                }
            }
            Ok(lists
                .into_iter()
                .map(|(.., passing)| passing)
                .collect::<Vec<_>>())
        })?;
        for (at, test) in open.into_iter().enumerate() {
            let nodes = batches.iter().flat_map(|lists| &lists[at]).copied();
            (test.known(model).members).get(|| Ok(Members::new(nodes.collect(), true)))?;
        }
        Ok(())
    }

    #[inline]
    fn known<'m>(&self, model: &'m Model) -> &'m OfTest {
        Known::of(model).test(self.subject)
    }

    fn chances<'m>(&self, model: &'m Model) -> Result<&'m [bool]> {
        let has_chance = |plan: &Plan| Ok(!plan.is_ruled_out(model)?);
        let find = || self.conditions.iter().map(has_chance).collect();
        Ok(self.known(model).chances.get(find)?)
    }

    #[inline]
    fn evaluate(&self, model: &Model, known: &OfTest, node: Node) -> Result<bool> {
        if self.certain.is_empty() && known.has_no_chance() {
            return Ok(false);
        }
        let shape = model.shape_of(node)?;
        if self.certain.contains(shape) || !self.possible.contains(shape) {
            return Ok(self.certain.contains(shape));
        }
        let chances = known.chances.known();
        if chances.is_none() && known.evaluations.fetch_add(1, Relaxed) >= EVALUATIONS_BEFORE_ASKING
        {
            self.chances(model)?;
        }
        for (at, plan) in self.conditions.iter().enumerate() {
            if chances.is_none_or(|chances| chances[at]) {
                match plan.walk(model).and_then(|walk| walk.holds(model, node)) {
                    Some(false) => {}
                    Some(true) => return Ok(true),
                    None => return self.run(model, node),
                }
            }
        }
        Ok(false)
    }

    #[cold]
    fn run(&self, model: &Model, node: Node) -> Result<bool> {
        let passes = Known::of(model).costly((self.subject, node), || {
            let holds =
                |so_far, plan: &Plan| Ok(so_far || !plan.from_node(model, node)?.is_empty());
            self.conditions.iter().try_fold(false, holds).map(u32::from)
        });
        Ok(passes? == 1)
    }
}

impl Condition for Test {
    fn passes(&self, model: &Model, node: Node) -> Result<bool> {
        let known = self.known(model);
        match known.members.known() {
            Some(members) if !self.conditions.is_empty() => Ok(members.contains(node)),
            _ => self.evaluate(model, known, node),
        }
    }

    fn possible(&self) -> &TypeSet {
        &self.possible
    }

    fn is_ruled_out(&self, model: &Model) -> Result<bool> {
        Ok(self.certain.is_empty() && !self.chances(model)?.contains(&true))
    }
}
