//! Turns operations around, so that they lead from a result to the instances it comes from.

use super::op::Op;

/// The operations that find every start which `ops` take to the current instance, and no other.
pub fn reverse(ops: &[Op]) -> Vec<Op> {
    let mut reversed = Vec::with_capacity(ops.len());
    for op in ops.iter().rev() {
        match op.clone() {
            Op::Forward(access) => reversed.push(Op::Backward(access)),
            Op::Backward(access) => reversed.push(Op::Forward(access)),
            Op::SoleReferrer(access) => {
                reversed.extend([Op::Forward(access), Op::holds(vec![op.clone()])]);
            }
            Op::Derived(shapes, attribute, indices) => {
                reversed.push(Op::DerivedFrom(shapes, attribute, indices));
            }
            Op::DerivedFrom(shapes, attribute, indices) => {
                reversed.push(Op::Derived(shapes, attribute, indices));
            }
            Op::Mapped(attribute, indices) => reversed.push(Op::MappedFrom(attribute, indices)),
            Op::MappedFrom(attribute, indices) => reversed.push(Op::Mapped(attribute, indices)),
            Op::Any(sections) => {
                reversed.push(Op::Any(sections.iter().map(|ops| reverse(ops)).collect()));
            }
            Op::Repeat(ops) => reversed.push(Op::Repeat(reverse(&ops))),
            Op::Constant(_) => reversed.push(Op::nothing()),
            filter => reversed.push(filter),
        }
    }
    reversed
}

/// The operations that end at the instances whose stored texts are among the results of `ops`,
/// or at more. `None` if that cannot be told.
pub fn up_to_texts(ops: &[Op]) -> Option<Vec<Op>> {
    let (last, before) = ops.split_last()?;
    let end = match last {
        Op::Forward(access) => Op::Keep(access.shapes.clone()),
        Op::Any(sections) if !last.is_filter() => {
            let sections = sections.iter().map(|ops| up_to_texts(ops));
            Op::Any(sections.collect::<Option<_>>()?)
        }
        Op::Keep(_) | Op::Passes(_) | Op::Backward(_) | Op::SoleReferrer(_) => Op::nothing(),
        Op::Derived(..) | Op::Constant(_) => Op::nothing(),
        _ if last.is_filter() => return up_to_texts(before),
        _ => return None,
    };
    Some([before, &[end]].concat())
}

/// Goes through every carrier of a derived attribute where G1 wants one. `false` if there is none.
pub fn take_all_carriers(ops: &mut [Op]) -> bool {
    let mut changed = false;
    for op in ops {
        match op {
            Op::SoleReferrer(access) => (*op, changed) = (Op::Backward(access.clone()), true),
            Op::Any(sections) => sections
                .iter_mut()
                .for_each(|it| changed |= take_all_carriers(it)),
            _ => {}
        }
    }
    changed
}
