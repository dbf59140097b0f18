//! Starts a path that compares an attribute with a string from the text index, and not from
//! all instances of a type.

use stepgraph_model::{Result, Value};
use stepgraph_storage::Model;

use super::op::Op;
use super::optimize::{domain, optimize};
use super::reverse::reverse;
use super::run::Runner;
use super::{Found, Nodes};

/// At least the starts from which `ops` have a result. `None` if the index is of no help.
pub fn indexed_starts(model: &Model, ops: &[Op]) -> Result<Option<Nodes>> {
    let Some(starts) = domain(ops).map(|shapes| model.count(&shapes)) else {
        return Ok(None);
    };
    from_comparison(model, ops, starts)
}

fn from_comparison(model: &Model, ops: &[Op], most: u64) -> Result<Option<Nodes>> {
    for (at, op) in ops.iter().enumerate() {
        let reached = match (op, ops.get(at + 1)) {
            (
                Op::Forward(access),
                Some(Op::Equals {
                    value: Value::Text(text),
                    negated: false,
                }),
            ) if model.has_only_texts(access.slots(model)) => {
                model.holders(text, &access.shapes, most)?.map(Nodes::from)
            }
            (
                Op::Where {
                    ops,
                    negated: false,
                },
                _,
            ) => from_comparison(model, ops, most)?,
            (Op::Keep(_) | Op::Passes(_) | Op::Where { .. }, _) => None,
            (Op::Forward(_) | Op::Backward(_) | Op::SoleReferrer(_), _) => None,
            // The way back is slow, or the start is one instance anyway.
            _ => break,
        };
        if let Some(reached) = reached {
            let mut found = Found::of(reached);
            Runner::new(model).run(&optimize(reverse(&ops[..at])), &mut found)?;
            return Ok(Some(found.nodes));
        }
    }
    Ok(None)
}
