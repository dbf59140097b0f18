//! The relational operators, in three-valued logic.

use std::cmp::Ordering;

use stepgraph_model::Result;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::{AggregateKind, Underlying};

use super::operators::unfit;
use super::{Evaluator, text};
use crate::express::value::{Data, Logic, Many, Val};

/// The pairs of instances being compared. Meeting one again means that no difference lies that way.
type Assumed = Vec<(u64, u64)>;

impl Evaluator<'_> {
    pub(super) fn compare(&mut self, a: &Val, operator: Operator, b: &Val) -> Result<Logic> {
        if a.is_unset() || b.is_unset() {
            return Ok(Logic::Unknown);
        }
        if let Some(many) = a.many() {
            self.charge(many.weight() / 4)?;
        }
        Ok(match (operator, &a.data, &b.data) {
            (Operator::Equal, ..) => self.equal(a, b, &mut Vec::new())?,
            (Operator::NotEqual, ..) => !self.equal(a, b, &mut Vec::new())?,
            (Operator::Same, ..) => a.same(b).into(),
            (Operator::NotSame, ..) => (!a.same(b)).into(),
            (Operator::In, _, Data::Many(many)) => membership(a, many),
            (Operator::Like, Data::Text(target), Data::Text(pattern)) => {
                self.charge(target.len() * pattern.len() / 16)?;
                text::like(target, pattern).into()
            }
            (Operator::LessOrEqual, Data::Many(part), Data::Many(whole))
            | (Operator::GreaterOrEqual, Data::Many(whole), Data::Many(part)) => {
                self.charge(part.len() + whole.len())?;
                part.found_in(whole).all(|found| found).into()
            }
            (Operator::In | Operator::Like, ..) => return Err(unfit(a, operator, b)),
            _ => {
                let order = self.order(a, b).ok_or_else(|| unfit(a, operator, b))?;
                Logic::from(match operator {
                    Operator::Less => order.is_lt(),
                    Operator::LessOrEqual => order.is_le(),
                    Operator::Greater => order.is_gt(),
                    _ => order.is_ge(),
                })
            }
        })
    }

    fn order(&self, a: &Val, b: &Val) -> Option<Ordering> {
        match (&a.data, &b.data) {
            (Data::Integer(a), Data::Integer(b)) => Some(a.cmp(b)),
            (Data::Logical(a), Data::Logical(b)) => Some(a.cmp(b)),
            (Data::Text(a), Data::Text(b)) | (Data::Binary(a), Data::Binary(b)) => Some(a.cmp(b)),
            (Data::Enum(first), Data::Enum(second)) => {
                let ty = self.schema.alias_chain(a.ty.or(b.ty)?).last()?;
                let Underlying::Enumeration(items) = &self.schema.defined_type(ty).underlying
                else {
                    return None;
                };
                let names = || items.iter().map(|&item| self.schema.source().word(item));
                let rank = |item: &str| names().position(|name| name.eq_ignore_ascii_case(item));
                Some(rank(first)?.cmp(&rank(second)?))
            }
            _ => a.number()?.partial_cmp(&b.number()?),
        }
    }

    /// Value equality, `=`: two instances are equal when their types and attributes are.
    fn equal(&mut self, a: &Val, b: &Val, assumed: &mut Assumed) -> Result<Logic> {
        match (&a.data, &b.data) {
            (Data::Unset, _) | (_, Data::Unset) => Ok(Logic::Unknown),
            (Data::Many(a), Data::Many(b)) => self.nested(|this| this.equal_members(a, b, assumed)),
            _ if a.same(b) => Ok(Logic::True),
            (Data::Stored(_) | Data::Built(_), Data::Stored(_) | Data::Built(_)) => {
                let pair = (a.fingerprint(), b.fingerprint());
                if assumed.contains(&pair) {
                    return Ok(Logic::True);
                }
                assumed.push(pair);
                let equal = self.nested(|this| this.equal_instances(a, b, assumed));
                assumed.pop();
                equal
            }
            _ => Ok(Logic::False),
        }
    }

    fn equal_instances(&mut self, a: &Val, b: &Val, assumed: &mut Assumed) -> Result<Logic> {
        let entities = self.entities_of(a)?.to_vec();
        if entities != self.entities_of(b)? {
            return Ok(Logic::False);
        }
        let mut equal = Logic::True;
        for &attribute in entities.iter().flat_map(|&e| self.schema.own_slots(e)) {
            let (a, b) = (self.written(a, attribute)?, self.written(b, attribute)?);
            // Two instances that leave out the same optional value do not differ by it.
            if !(a.is_unset() && b.is_unset()) {
                equal = equal.min(self.equal(&a, &b, assumed)?);
            }
            if equal == Logic::False {
                break;
            }
        }
        Ok(equal)
    }

    fn equal_members(&mut self, a: &Many, b: &Many, assumed: &mut Assumed) -> Result<Logic> {
        if a.len() != b.len() {
            return Ok(Logic::False);
        }
        let in_order = a.is_ordered() && b.is_ordered();
        if !in_order && a.found_in(b).all(|found| found) {
            return Ok(Logic::True);
        }
        let mut unmatched: Vec<&Val> = b.members().iter().rev().collect();
        let mut equal = Logic::True;
        for member in a.members() {
            let first_candidate = if in_order { unmatched.len() - 1 } else { 0 };
            let mut best = (Logic::False, 0);
            for position in (first_candidate..unmatched.len()).rev() {
                self.charge(1)?;
                best = best.max((self.equal(member, unmatched[position], assumed)?, position));
                if best.0 == Logic::True {
                    break;
                }
            }
            equal = equal.min(best.0);
            if equal == Logic::False {
                break;
            }
            unmatched.swap_remove(best.1);
        }
        Ok(equal)
    }

    /// Whether any of `members` has the value of `wanted`.
    pub(super) fn value_in(&mut self, members: &[Val], wanted: &Val) -> Result<Logic> {
        let mut found = Logic::False;
        for member in members {
            self.charge(1)?;
            found = found.max(self.equal(member, wanted, &mut Vec::new())?);
            if found == Logic::True {
                break;
            }
        }
        Ok(found)
    }
}

fn membership(wanted: &Val, many: &Many) -> Logic {
    let may_have_gaps = matches!(many.kind, AggregateKind::Array | AggregateKind::Any);
    if many.contains(wanted) {
        Logic::True
    } else if may_have_gaps && many.members().iter().any(Val::is_unset) {
        Logic::Unknown
    } else {
        Logic::False
    }
}
