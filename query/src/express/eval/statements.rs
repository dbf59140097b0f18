use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::AggregateKind;

use super::{Evaluator, Flow, invalid, misuse};
use crate::express::compile::ir::{
    AttributeSite, Callee, Coercion, Expr, Place, Repeat, Statement, Step,
};
use crate::express::value::{Data, Logic, Many, UNSET, Val};

/// A step of an assignment's target, with its index evaluated.
enum Selector {
    Attribute(AttributeSite),
    Index(i64),
}

impl Evaluator<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<Flow> {
        for statement in statements {
            match self.statement(statement)? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement) -> Result<Flow> {
        self.charge(1)?;
        match statement {
            Statement::Assign(place, value) => {
                let value = self.eval(value)?;
                self.assign(place, value)?;
            }
            Statement::Extend(place, additions) => {
                let additions = self.arguments(additions)?;
                let mut sum = std::mem::take(self.variable(place.variable));
                for addition in &additions {
                    sum = self.apply(sum, Operator::Add, addition)?;
                }
                self.assign(place, sum)?;
            }
            Statement::Call(callee, arguments) => self.procedure(*callee, arguments)?,
            Statement::If(condition, then, otherwise) => {
                let holds = self.condition(condition)? == Logic::True;
                return self.block(if holds { then } else { otherwise });
            }
            Statement::Case(selector, actions, otherwise) => {
                let action = self.select_case(selector, actions)?;
                return self.statement(action.unwrap_or(otherwise));
            }
            Statement::Repeat(repeat) => return self.repeat(repeat),
            Statement::Block(body) => return self.block(body),
            Statement::Return(value) => return self.eval(value).map(Flow::Return),
            Statement::Escape => return Ok(Flow::Escape),
            Statement::Skip => return Ok(Flow::Skip),
        }
        Ok(Flow::Next)
    }

    fn select_case<'s>(
        &mut self,
        selector: &Expr,
        actions: &'s [(Vec<Expr>, Statement)],
    ) -> Result<Option<&'s Statement>> {
        let selector = self.eval(selector)?;
        for (labels, action) in actions {
            for label in labels {
                let label = self.eval(label)?;
                if self.compare(&selector, Operator::Equal, &label)? == Logic::True {
                    return Ok(Some(action));
                }
            }
        }
        Ok(None)
    }

    fn repeat(&mut self, repeat: &Repeat) -> Result<Flow> {
        let mut counter = None;
        if let Some((variable, range)) = &repeat.counter {
            let range = self.arguments(range)?;
            let (Some(to), Some(by)) = (range[1].number(), range[2].number()) else {
                return Ok(Flow::Next);
            };
            counter = Some((*variable, range[0].clone(), range[2].clone(), to, by));
        }
        loop {
            self.charge(1)?;
            if let Some((variable, next, step, to, by)) = &mut counter {
                if next
                    .number()
                    .is_none_or(|at| (at - *to) * *by > 0.0 || *by == 0.0)
                {
                    break;
                }
                *self.variable(*variable) = next.clone();
                *next = self.apply(next.clone(), Operator::Add, step)?;
            }
            if let Some(condition) = &repeat.while_true
                && self.condition(condition)? != Logic::True
            {
                break;
            }
            match self.block(&repeat.body)? {
                Flow::Next | Flow::Skip => {}
                Flow::Escape => break,
                done @ Flow::Return(_) => return Ok(done),
            }
            if let Some(condition) = &repeat.until
                && self.condition(condition)? == Logic::True
            {
                break;
            }
        }
        Ok(Flow::Next)
    }

    fn procedure(&mut self, callee: Callee, arguments: &[(Expr, Option<Place>)]) -> Result<()> {
        let procedure = self.function(callee, arguments.len())?;
        let values =
            (arguments.iter().map(|(value, _)| self.eval(value))).collect::<Result<Vec<_>>>()?;
        let after = self.run(procedure, values, |this, _| {
            Ok(this.stack[this.frames[procedure.level]..][..arguments.len()].to_vec())
        })?;
        for ((parameter, (_, place)), value) in
            procedure.parameters.iter().zip(arguments).zip(after)
        {
            if let Some(place) = place.as_ref().filter(|_| parameter.by_reference) {
                self.assign(place, value)?;
            }
        }
        Ok(())
    }

    fn assign(&mut self, place: &Place, value: Val) -> Result<()> {
        let mut value = self.coerce(value, &place.coercion)?;
        if !place.steps.is_empty() {
            let mut path = Vec::new();
            for step in &place.steps {
                match step {
                    Step::Group(_) => {}
                    Step::Attribute(site) => path.push(Selector::Attribute(*site)),
                    Step::Index(index, _) => {
                        let index = self.eval(index)?;
                        let fault = || misuse("assignment by index", &index);
                        path.push(Selector::Index(index.integer().ok_or_else(fault)?));
                    }
                }
            }
            let whole = std::mem::take(self.variable(place.variable));
            value = self.with_part(whole, &path, value)?;
        }
        *self.variable(place.variable) = value;
        Ok(())
    }

    /// `whole` with `part` put at `path`. Nothing that shares `whole` sees the change.
    fn with_part(&mut self, mut whole: Val, path: &[Selector], part: Val) -> Result<Val> {
        let Some((selector, rest)) = path.split_first() else {
            return Ok(part);
        };
        match *selector {
            Selector::Attribute(site) => {
                let Some(attribute) = self.explicit_attribute(&whole, site)? else {
                    return Ok(whole);
                };
                let mut built = self.editable(whole)?;
                let old = built.take(attribute);
                let changed = self.nested(|this| this.with_part(old, rest, part))?;
                built.set(attribute, changed)?;
                Ok(built.into())
            }
            Selector::Index(index) => {
                if whole.is_unset() {
                    // Schemas fill arrays that they never initialised.
                    let mut array = Many::new(AggregateKind::Array);
                    array.lower = Some(index.min(1));
                    whole = array.into();
                }
                let Data::Many(shared) = &mut whole.data else {
                    return Err(misuse("assignment by index", &whole));
                };
                let position = (shared.position(index))
                    .ok_or_else(|| invalid(format!("index {index} is below the first")))?;
                self.charge(position.saturating_sub(shared.len()))?;
                let many = self.unshared(shared)?;
                let old = many.replace(position, UNSET)?;
                let changed = self.nested(|this| this.with_part(old, rest, part))?;
                many.replace(position, changed)?;
                Ok(whole)
            }
        }
    }

    pub(super) fn unshared<'v>(&mut self, many: &'v mut Arc<Many>) -> Result<&'v mut Many> {
        if Arc::strong_count(many) > 1 {
            self.charge(many.len() / 4)?;
        }
        Ok(Arc::make_mut(many))
    }

    pub(super) fn coerce(&mut self, value: Val, coercion: &Option<Coercion>) -> Result<Val> {
        match coercion {
            Some(coercion) => self.coerce_to(value, coercion),
            None => Ok(value),
        }
    }

    fn coerce_to(&mut self, value: Val, to: &Coercion) -> Result<Val> {
        let Some(from) = value.many().filter(|_| to.kind != AggregateKind::Any) else {
            return Ok(value);
        };
        // Only an array's bounds change what its indexes mean.
        if from.kind == to.kind && to.element.is_none() && to.kind != AggregateKind::Array {
            return Ok(value);
        }
        let mut bound = |bound: &Option<Expr>, had: Option<i64>| match bound {
            Some(bound) => self.eval(bound).map(|bound| bound.integer()),
            None => Ok(had.filter(|_| from.kind == to.kind)),
        };
        let (lower, upper) = (bound(&to.lower, from.lower)?, bound(&to.upper, from.upper)?);
        if (from.kind, from.lower) == (to.kind, lower) && to.element.is_none() {
            return Ok(value);
        }
        self.charge(from.len())?;
        let mut made = Many::new(to.kind);
        (made.lower, made.upper) = (lower, upper);
        for member in from.members().iter().cloned() {
            made.push(match &to.element {
                Some(element) => self.coerce_to(member, element)?,
                None => member,
            })?;
        }
        Ok(Val {
            ty: value.ty,
            ..made.into()
        })
    }
}
