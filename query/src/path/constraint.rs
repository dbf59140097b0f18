//! Tests `{ }` for many instances at once.
//!
//! One at a time, instances that share a hub would each walk all of it again. So the hops are
//! taken by the whole set, and what succeeded is then traced back to where it started.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::op::Op;
use super::run::Runner;
use super::{Datum, Found, Nodes};

/// One hop that a set has taken.
#[derive(Default)]
struct Hop {
    /// Each instance, with one that it led to.
    edges: Vec<(Node, Node)>,
    /// The instances that led to a simple value which passed the remaining steps.
    satisfied: Nodes,
}

impl<'m> Runner<'m, '_> {
    pub(super) fn constrain(self, ops: &[Op], negated: bool, found: &mut Found<'m>) -> Result<()> {
        if !found.values.is_empty() {
            for value in std::mem::take(&mut found.values) {
                if self.value_holds(ops, value.clone())? != negated {
                    found.values.push(value);
                }
            }
        }
        if found.nodes.len() <= 1 {
            return self.retain(found, |node| Ok(self.holds(ops, node)? != negated));
        }
        let holding = self.holding(ops, found.nodes.clone())?;
        self.retain(found, |node| {
            Ok(holding.binary_search(&node).is_ok() != negated)
        })
    }

    fn value_holds(self, ops: &[Op], value: Datum<'m>) -> Result<bool> {
        let mut trial = Found::default();
        trial.values.push(value);
        self.run(ops, &mut trial)?;
        Ok(!trial.is_empty())
    }

    /// The `starts` from which `ops` have a result.
    fn holding(self, ops: &[Op], starts: Nodes) -> Result<Nodes> {
        let mut current = Found::of(starts);
        let mut hops = Vec::new();
        for (at, op) in ops.iter().enumerate() {
            match op {
                Op::Forward(_) | Op::Backward(_) | Op::SoleReferrer(_) => {
                    hops.push(self.traced_hop(op, &ops[at + 1..], &mut current)?);
                }
                _ if op.is_filter() || matches!(op, Op::Count(_)) => {
                    self.apply(op, &mut current)?
                }
                // What each instance reaches by a repetition could be too much to remember.
                _ => {
                    self.retain(&mut current, |node| self.holds(&ops[at..], node))?;
                    break;
                }
            }
        }
        for hop in hops.into_iter().rev() {
            let ends = std::mem::replace(&mut current.nodes, hop.satisfied);
            let arrived = hop
                .edges
                .iter()
                .filter(|(_, end)| ends.binary_search(end).is_ok());
            current.nodes.extend(arrived.map(|(start, _)| *start));
            current.settle();
        }
        Ok(current.nodes)
    }

    fn traced_hop(self, op: &Op, rest: &[Op], current: &mut Found<'m>) -> Result<Hop> {
        let mut hop = Hop::default();
        for start in std::mem::take(&mut current.nodes) {
            self.model.checkpoint()?;
            let mut ends = Found::one(start);
            self.apply(op, &mut ends)?;
            hop.edges
                .extend(ends.nodes.drain(..).map(|end| (start, end)));
            self.run(rest, &mut ends)?;
            hop.satisfied.extend((!ends.is_empty()).then_some(start));
        }
        current.nodes.extend(hop.edges.iter().map(|(_, end)| *end));
        current.settle();
        Ok(hop)
    }
}
