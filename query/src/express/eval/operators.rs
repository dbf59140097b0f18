//! Arithmetic, logic, and operations on strings and aggregates (ISO 10303-11 clause 12).

use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::AggregateKind;
use stepgraph_model::{Error, Result, limits};

use super::{Evaluator, invalid, truth};
use crate::express::value::{Data, Logic, MEMBERS, Many, UNSET, Val};

impl Evaluator<'_> {
    pub(super) fn apply(&mut self, left: Val, operator: Operator, right: &Val) -> Result<Val> {
        use Operator::*;
        match operator {
            And => Ok(truth(&left)?.min(truth(right)?).into()),
            Or => Ok(truth(&left)?.max(truth(right)?).into()),
            Xor => Ok(match (truth(&left)?, truth(right)?) {
                (Logic::Unknown, _) | (_, Logic::Unknown) => Logic::Unknown.into(),
                (a, b) => (a != b).into(),
            }),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Same | NotSame
            | In | Like => Ok(self.compare(&left, operator, right)?.into()),
            _ if left.is_unset() || right.is_unset() => Ok(UNSET),
            Join => self.join(left, right),
            _ if left.many().is_some() || right.many().is_some() => {
                self.combine(left, operator, right)
            }
            _ => match (&left.data, operator, &right.data) {
                (Data::Text(a), Add, Data::Text(b)) => Ok(Data::Text(self.concat(a, b)?).into()),
                (Data::Binary(a), Add, Data::Binary(b)) => {
                    Ok(Data::Binary(self.concat(a, b)?).into())
                }
                _ => {
                    arithmetic(&left, operator, right).ok_or_else(|| unfit(&left, operator, right))
                }
            },
        }
    }

    fn concat(&mut self, a: &str, b: &str) -> Result<std::sync::Arc<str>> {
        if a.len() + b.len() > MEMBERS {
            return Err(limits::exceeded(MEMBERS, "bytes in a computed string"));
        }
        self.charge((a.len() + b.len()) / 64)?;
        Ok([a, b].concat().into())
    }

    fn combine(&mut self, mut left: Val, operator: Operator, right: &Val) -> Result<Val> {
        match (&mut left.data, operator, right.many()) {
            (Data::Many(shared), Operator::Add, added) => {
                let added = added.filter(|added| !shared.is_one_level_above(added));
                let members = added.map_or(std::slice::from_ref(right), Many::members);
                self.charge(members.len())?;
                let sum = self.unshared(shared)?;
                if let Some(added) = added.filter(|_| sum.kind == AggregateKind::Any) {
                    let literal = std::mem::replace(sum, Many::new(unindexed(added)));
                    literal
                        .members()
                        .iter()
                        .try_for_each(|m| sum.push(m.clone()))?;
                }
                members.iter().try_for_each(|m| sum.push(m.clone()))?;
                Ok(left)
            }
            (_, Operator::Add, Some(rest)) => {
                self.charge(rest.len())?;
                let mut sum = Many::new(unindexed(rest));
                sum.push(left)?;
                rest.members()
                    .iter()
                    .try_for_each(|m| sum.push(m.clone()))?;
                Ok(sum.into())
            }
            (Data::Many(all), Operator::Subtract, Some(removed)) => {
                self.filter(all, removed, false, unindexed(all))
            }
            (Data::Many(all), Operator::Subtract, None) => {
                let removed = Many::of(AggregateKind::Bag, vec![right.clone()])?;
                self.filter(all, &removed, false, unindexed(all))
            }
            (Data::Many(a), Operator::Multiply, Some(b)) => {
                if a.kind != AggregateKind::Set && b.kind != AggregateKind::Set {
                    return self.filter(a, b, true, AggregateKind::Bag);
                }
                let (few, many) = if a.len() <= b.len() {
                    (&**a, b)
                } else {
                    (b, &**a)
                };
                self.charge(few.len())?;
                let mut common = Many::new(AggregateKind::Set);
                (few.members().iter().filter(|member| many.contains(member)))
                    .try_for_each(|member| common.push(member.clone()))?;
                Ok(common.into())
            }
            _ => Err(unfit(&left, operator, right)),
        }
    }

    /// The members of `all` that `other` has, or those that it lacks.
    fn filter(
        &mut self,
        all: &Many,
        other: &Many,
        found: bool,
        kind: AggregateKind,
    ) -> Result<Val> {
        self.charge(all.len() + other.len())?;
        let kept = (all.members().iter().zip(all.found_in(other)))
            .filter(|(_, is_found)| *is_found == found)
            .map(|(member, _)| member.clone());
        Ok(Many::of(kind, kept.collect())?.into())
    }
}

fn unindexed(many: &Many) -> AggregateKind {
    match many.kind {
        AggregateKind::Array => AggregateKind::List,
        kind => kind,
    }
}

fn arithmetic(left: &Val, operator: Operator, right: &Val) -> Option<Val> {
    if let (Data::Integer(a), Data::Integer(b)) = (&left.data, &right.data) {
        let exact = match operator {
            Operator::Add => a.checked_add(*b),
            Operator::Subtract => a.checked_sub(*b),
            Operator::Multiply => a.checked_mul(*b),
            Operator::Power => u32::try_from(*b).ok().and_then(|b| a.checked_pow(b)),
            _ => None,
        };
        if exact.is_some() {
            return Some(exact.into());
        }
    }
    let (a, b) = (left.number()?, right.number()?);
    let whole = |value: &Val, number: f64| value.integer().unwrap_or(number as i64);
    Some(match operator {
        Operator::Add => (a + b).into(),
        Operator::Subtract => (a - b).into(),
        Operator::Multiply => (a * b).into(),
        Operator::Divide => (a / b).into(),
        Operator::Power => a.powf(b).into(),
        Operator::Div => floored(whole(left, a), whole(right, b))
            .map(|(q, _)| q)
            .into(),
        Operator::Mod => floored(whole(left, a), whole(right, b))
            .map(|(_, r)| r)
            .into(),
        _ => return None,
    })
}

/// The quotient and the remainder, which has the sign of the divisor.
fn floored(a: i64, b: i64) -> Option<(i64, i64)> {
    let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
    if remainder != 0 && (remainder < 0) != (b < 0) {
        return Some((quotient - 1, remainder + b));
    }
    Some((quotient, remainder))
}

#[cold]
pub(super) fn unfit(left: &Val, operator: Operator, right: &Val) -> Error {
    let (left, right) = (left.kind_name(), right.kind_name());
    let operator = format!("{operator:?}").to_lowercase();
    invalid(format!(
        "the operator `{operator}` is applied to {left} and {right}"
    ))
}
