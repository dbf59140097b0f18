//! The usual case of a mapping: one instance leads to one instance, which needs no sets.

use stepgraph_model::{Result, Value};
use stepgraph_storage::{Node, ValueRef};

use super::op::Op;
use super::run::Runner;

impl Runner<'_, '_> {
    /// Takes steps off `ops` for as long as each gives one instance. `None` if one gives nothing.
    pub(super) fn stride(self, ops: &mut &[Op], mut node: Node) -> Result<Option<Node>> {
        let model = self.model;
        model.checkpoint()?;
        while let Some((op, rest)) = ops.split_first() {
            let next = match op {
                Op::Keep(shapes) => shapes.contains(model.shape_of(node)?).then_some(node),
                Op::Passes(test) => test.passes(model, node)?.then_some(node),
                Op::Where { ops, negated } => {
                    let holds = match self.compares_text(ops, node)? {
                        Some(holds) => holds,
                        None => self.holds(ops, node)?,
                    };
                    (holds != *negated).then_some(node)
                }
                Op::Forward(access) if access.indices.is_empty() => {
                    match model.instance_lazily(node)?.get(access.slots(model))? {
                        Some(ValueRef::Ref(target)) => Some(target),
                        None | Some(ValueRef::Null) => None,
                        Some(_) => break,
                    }
                }
                Op::SoleReferrer(access) if access.indices.is_empty() => {
                    let (mut count, mut last) = (0, None);
                    model.for_each_referrer(node, access.slots(model), |it| {
                        (count, last) = (count + 1, Some(it))
                    })?;
                    last.filter(|_| count == 1)
                }
                _ => break,
            };
            let Some(next) = next else { return Ok(None) };
            (node, *ops) = (next, rest);
        }
        Ok(Some(node))
    }

    /// The outcome, if `ops` are `a.x = 'text'` and the slot holds a string.
    #[inline]
    fn compares_text(self, ops: &[Op], node: Node) -> Result<Option<bool>> {
        let [
            Op::Forward(access),
            Op::Equals {
                value: Value::Text(wanted),
                negated,
            },
        ] = ops
        else {
            return Ok(None);
        };
        Ok(
            match self
                .model
                .instance_lazily(node)?
                .get(access.slots(self.model))?
            {
                Some(ValueRef::Text(text)) if access.indices.is_empty() => {
                    Some((text == wanted) != *negated)
                }
                _ => None,
            },
        )
    }
}
