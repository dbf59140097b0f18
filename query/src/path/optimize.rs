//! Folds type tests into the hops beside them, and prunes what cannot match in this model.

use stepgraph_storage::TypeSet;

use super::op::Op;

pub fn optimize(ops: Vec<Op>) -> Vec<Op> {
    let mut done = Vec::with_capacity(ops.len());
    for op in ops {
        push(&mut done, op);
    }
    if done.iter().any(matches_nothing) {
        return vec![Op::nothing()];
    }
    done
}

pub fn is_never(ops: &[Op]) -> bool {
    ops.iter().any(matches_nothing)
}

fn matches_nothing(op: &Op) -> bool {
    match op {
        Op::Keep(shapes) | Op::Derived(shapes, ..) | Op::DerivedFrom(shapes, ..) => {
            shapes.is_empty()
        }
        Op::Forward(access) | Op::Backward(access) | Op::SoleReferrer(access) => {
            access.shapes.is_empty()
        }
        _ => false,
    }
}

fn push(done: &mut Vec<Op>, op: Op) {
    match op {
        Op::Keep(shapes) => push_keep(done, shapes),
        Op::Forward(mut access) => {
            if let Some(Op::Keep(shapes)) = done.last() {
                access.narrow(shapes);
                done.pop();
            }
            done.push(Op::Forward(access));
        }
        Op::Where { ops, negated } => match optimize(ops) {
            ops if is_never(&ops) => done.extend((!negated).then(Op::nothing)),
            ops if !negated && ops.iter().all(Op::is_filter) => push_all(done, ops),
            ops => match (&ops[..], done.last_mut()) {
                ([Op::Keep(shapes)], Some(Op::Backward(access))) => {
                    access.narrow(&access.shapes.difference(shapes));
                }
                ([Op::Keep(shapes)], Some(Op::Keep(kept))) => *kept = kept.difference(shapes),
                _ => done.push(Op::Where { ops, negated }),
            },
        },
        Op::Any(sections) => push_union(done, sections),
        Op::Repeat(ops) => {
            let ops = optimize(ops);
            done.extend((!is_never(&ops)).then_some(Op::Repeat(ops)));
        }
        op => done.push(op),
    }
}

/// Adds operations that are optimized already, without visiting their insides again.
fn push_all(done: &mut Vec<Op>, ops: Vec<Op>) {
    for op in ops {
        match op {
            Op::Keep(_) | Op::Forward(_) => push(done, op),
            op => done.push(op),
        }
    }
}

/// A type test is the cheapest filter, so it moves in front of the others.
fn push_keep(done: &mut Vec<Op>, shapes: TypeSet) {
    let is_other_filter = |op: &&Op| op.is_filter() && !matches!(op, Op::Keep(_));
    let at = done.len() - done.iter().rev().take_while(is_other_filter).count();
    match done[..at].last_mut() {
        Some(Op::Keep(earlier)) => *earlier = earlier.intersection(&shapes),
        Some(Op::Backward(access)) => access.narrow(&shapes),
        _ => done.insert(at, Op::Keep(shapes)),
    }
}

fn push_union(done: &mut Vec<Op>, sections: Vec<Vec<Op>>) {
    let mut kept = TypeSet::default();
    let mut others = Vec::new();
    for ops in sections.into_iter().map(optimize) {
        match &ops[..] {
            [Op::Keep(shapes)] => kept = kept.union(shapes),
            _ => others.push(ops),
        }
    }
    others.retain(|ops| {
        let is_covered = || domain(ops).is_some_and(|shapes| shapes.is_subset(&kept));
        // A test of shapes covers no section that lets simple values pass.
        let keeps_values = ops.iter().any(|op| matches!(op, Op::KeepValues { .. }));
        keeps_values || !(ops.iter().all(Op::is_filter) && is_covered())
    });
    if !kept.is_empty() || others.is_empty() {
        others.push(vec![Op::Keep(kept)]);
    }
    match others.len() {
        1 => push_all(done, others.remove(0)),
        _ => done.push(Op::Any(others)),
    }
}

/// The shapes that a start instance must have to give a result. `None` if any may.
pub fn domain(ops: &[Op]) -> Option<TypeSet> {
    let mut narrowest: Option<TypeSet> = None;
    for op in ops {
        let shapes = match op {
            Op::Keep(shapes) | Op::KeepValues { shapes, .. } | Op::Derived(shapes, ..) => {
                Some(shapes.clone())
            }
            Op::Forward(access) => Some(access.shapes.clone()),
            Op::Passes(test) => Some(test.possible().clone()),
            Op::Where {
                ops,
                negated: false,
            } => domain(ops),
            Op::Any(sections) => (sections.iter()).try_fold(TypeSet::default(), |all, ops| {
                Some(all.union(&domain(ops)?))
            }),
            _ => None,
        };
        narrowest = match (narrowest, shapes) {
            (Some(earlier), Some(shapes)) => Some(earlier.intersection(&shapes)),
            (earlier, shapes) => earlier.or(shapes),
        };
        if !op.is_filter() && !matches!(op, Op::Count(_)) {
            break;
        }
    }
    narrowest
}
