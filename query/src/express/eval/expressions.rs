use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::AggregateKind;

use super::{Evaluator, Remembered, misuse, truth};
use crate::express::compile::Snippet;
use crate::express::compile::ir::{Expr, Query, Step};
use crate::express::value::{Data, Logic, Many, UNSET, Val};

impl Evaluator<'_> {
    pub(super) fn eval(&mut self, expr: &Expr) -> Result<Val> {
        match expr {
            Expr::Literal(value) => Ok(value.clone()),
            Expr::Variable(variable) => Ok(self.variable(*variable).clone()),
            Expr::Constant(index) => self.constant(*index),
            Expr::Population(entity) => self.population(*entity),
            Expr::Path(base, steps) => {
                let base = self.eval(base)?;
                steps.iter().try_fold(base, |at, step| self.step(at, step))
            }
            Expr::Not(operand) => Ok((!self.condition(operand)?).into()),
            Expr::Negate(operand) => {
                let operand = self.eval(operand)?;
                self.apply(0_i64.into(), Operator::Subtract, &operand)
            }
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Interval(parts, operators) => self.interval(parts, *operators),
            Expr::Aggregate(members) => self.aggregate(members),
            Expr::Query(query) => self.query(query),
            Expr::Call(callee, arguments) => {
                let arguments = self.arguments(arguments)?;
                self.call(*callee, arguments)
            }
            Expr::Builtin(builtin, arguments) => {
                let arguments = self.arguments(arguments)?;
                self.builtin(*builtin, &arguments)
            }
            Expr::Construct(entity, arguments) => {
                let arguments = self.arguments(arguments)?;
                self.construct(*entity, &arguments)
            }
            Expr::Cast(ty, value) => Ok(Val {
                ty: Some(*ty),
                ..self.eval(value)?
            }),
            Expr::IsA(value, name) => {
                let value = self.eval(value)?;
                Ok(self.is_a(&value, *name)?.into())
            }
            Expr::TypesAmong(value, names) => {
                let value = self.eval(value)?;
                self.types_among(&value, names)
            }
            Expr::UsedIn(target, role) => {
                let target = self.eval(target)?;
                self.used_in(&target, *role)
            }
            Expr::Observed(inner, observation) => {
                let value = self.eval(inner)?;
                if let Some(observed) = self.observed.as_mut().filter(|_| self.depth == 1) {
                    observed.push((*observation, value.clone()));
                }
                Ok(value)
            }
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Result<Logic> {
        truth(&self.eval(expr)?)
    }

    pub(super) fn arguments(&mut self, exprs: &[Expr]) -> Result<SmallVec<[Val; 4]>> {
        let mut values = SmallVec::new();
        for expr in exprs {
            values.push(self.eval(expr)?);
        }
        Ok(values)
    }

    fn constant(&mut self, index: usize) -> Result<Val> {
        let constant = &self.schema.constants()[index];
        let snippet = Snippet {
            text: constant.expression,
            owner: None,
            result: Some(&constant.ty),
        };
        self.remembered(Remembered::Constant(index), |this| {
            this.snippet(snippet, &UNSET)
        })
    }

    fn step(&mut self, at: Val, step: &Step) -> Result<Val> {
        match step {
            Step::Attribute(site) => self.attribute(&at, *site),
            Step::Group(entity) => Ok(self.is_instance_of(&at, *entity)?.then_some(at).into()),
            Step::Index(first, last) => {
                let first = self.eval(first)?.integer();
                let last = match last {
                    Some(last) => self.eval(last)?.integer(),
                    None => first,
                };
                index(&at, first, last)
            }
        }
    }

    fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Result<Val> {
        let mut left = self.eval(first)?;
        for (operator, right) in rest {
            if let (Operator::And, Data::Logical(Logic::False))
            | (Operator::Or, Data::Logical(Logic::True)) = (operator, &left.data)
            {
                continue;
            }
            let right = self.eval(right)?;
            left = self.apply(left, *operator, &right)?;
        }
        Ok(left)
    }

    fn interval(&mut self, parts: &[Expr; 3], [below, above]: [Operator; 2]) -> Result<Val> {
        let parts = self.arguments(parts)?;
        if parts.iter().any(Val::is_unset) {
            return Ok(Logic::Unknown.into());
        }
        let lower = self.compare(&parts[0], below, &parts[1])?;
        Ok(lower.min(self.compare(&parts[1], above, &parts[2])?).into())
    }

    fn aggregate(&mut self, members: &[(Expr, Option<Expr>)]) -> Result<Val> {
        let mut built = Many::new(AggregateKind::Any);
        for (member, repetition) in members {
            let member = self.eval(member)?;
            let count = match repetition {
                Some(count) => self.eval(count)?.integer(),
                None => Some(1),
            };
            let Some(count) = count else {
                return Ok(UNSET);
            };
            for _ in 0..count {
                self.charge(1)?;
                built.push(member.clone())?;
            }
        }
        Ok(built.into())
    }

    fn query(&mut self, query: &Query) -> Result<Val> {
        let source = match self.narrowed_source(query)? {
            Some(narrowed) => narrowed,
            None => self.eval(&query.source)?,
        };
        let source = match &source.data {
            Data::Many(source) => source,
            Data::Unset => return Ok(UNSET),
            _ => return Err(misuse("QUERY", &source)),
        };
        let is_array = source.kind == AggregateKind::Array;
        let mut kept = Vec::new();
        for member in source.members() {
            self.charge(1)?;
            *self.variable(query.variable) = member.clone();
            if !member.is_unset() && self.condition(&query.condition)? == Logic::True {
                kept.push(member.clone());
            }
        }
        // The standard leaves `?` in an array's gaps, but the schemas count what is left.
        let kind = if is_array {
            AggregateKind::List
        } else {
            source.kind
        };
        Ok(Many::of(kind, kept)?.into())
    }
}

fn index(at: &Val, first: Option<i64>, last: Option<i64>) -> Result<Val> {
    let (Some(first), Some(last)) = (first, last) else {
        return Ok(UNSET);
    };
    let part = |text: &str| {
        let skipped = usize::try_from(first).ok()?.checked_sub(1)?;
        let count = usize::try_from(last.checked_sub(first)?).ok()? + 1;
        let part: String = text.chars().skip(skipped).take(count).collect();
        (part.chars().count() == count).then(|| part.into())
    };
    Ok(match &at.data {
        Data::Unset => UNSET,
        Data::Many(many) => (many.position(first))
            .and_then(|position| many.members().get(position).cloned())
            .into(),
        Data::Text(text) => part(text).map(Data::Text).into(),
        Data::Binary(bits) => part(bits).map(Data::Binary).into(),
        _ => return Err(misuse("an index", at)),
    })
}
