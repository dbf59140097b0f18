//! Builds and runs a [`Test`].

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet};

use super::NodeAnswers;
use super::op::{Op, Test};
use super::optimize::{domain, optimize};
use super::run::Runner;

impl Test {
    pub fn any_of(model: &Model, conditions: Vec<Vec<Op>>) -> Self {
        let mut test = Self {
            certain: TypeSet::default(),
            possible: TypeSet::default(),
            conditions: Vec::new(),
            memo: NodeAnswers::new(model.node_bound()),
        };
        let mut domains = Vec::new();
        for ops in conditions {
            let ops = optimize(ops);
            let domain = domain(&ops).unwrap_or_else(|| model.types_where(|_| true));
            test.possible = test.possible.union(&domain);
            match &ops[..] {
                [] | [Op::Keep(_)] => test.certain = test.certain.union(&domain),
                _ => domains.push((ops, domain)),
            }
        }
        domains.retain(|(_, domain)| !domain.is_subset(&test.certain));
        test.conditions = domains.into_iter().map(|(ops, _)| ops).collect();
        test
    }

    /// The operations that keep what passes.
    pub fn ops(self: &Arc<Self>) -> Vec<Op> {
        let mut ops = vec![Op::Keep(self.possible.clone())];
        ops.extend((!self.conditions.is_empty()).then(|| Op::Passes(Arc::clone(self))));
        ops
    }

    #[inline]
    pub fn passes(&self, model: &Model, node: Node) -> Result<bool> {
        if let Some(answer) = self.memo.get(node) {
            return Ok(answer == 1);
        }
        let shape = model.shape_of(node)?;
        if self.certain.contains(shape) {
            return Ok(true);
        }
        match self.possible.contains(shape) {
            true => self.evaluate(model, node),
            false => Ok(false),
        }
    }

    fn evaluate(&self, model: &Model, node: Node) -> Result<bool> {
        let mut passes = false;
        for ops in &self.conditions {
            passes = passes || Runner::new(model).holds(ops, node)?;
        }
        self.memo.set(node, passes.into());
        Ok(passes)
    }
}
