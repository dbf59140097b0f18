use stepgraph_model::Result;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::{self, Operator};

use super::ir::{Expr, Place, Repeat, Statement};
use super::scope::Compiler;
use crate::express::value::UNSET;

impl Compiler<'_> {
    pub fn statements(&mut self, parsed: &[ast::Statement]) -> Result<Vec<Statement>> {
        parsed.iter().map(|each| self.statement(each)).collect()
    }

    fn statement(&mut self, parsed: &ast::Statement) -> Result<Statement> {
        Ok(match parsed {
            ast::Statement::Assign(target, value) => {
                assignment(self.place(target)?, self.value(value)?)
            }
            ast::Statement::Call(name, arguments) => self.procedure_call(*name, arguments)?,
            ast::Statement::If(condition, then, otherwise) => Statement::If(
                self.value(condition)?,
                self.statements(then)?,
                self.statements(otherwise)?,
            ),
            ast::Statement::Case {
                selector,
                actions,
                otherwise,
            } => {
                let actions = (actions.iter())
                    .map(|(labels, action)| Ok((self.values(labels)?, self.statement(action)?)))
                    .collect::<Result<_>>()?;
                let otherwise = match otherwise {
                    Some(action) => self.statement(action)?,
                    None => Statement::Block(Vec::new()),
                };
                Statement::Case(self.value(selector)?, actions, otherwise.into())
            }
            ast::Statement::Repeat(repeat) => self.repeat(repeat)?,
            ast::Statement::Alias(name, target, body) => self.alias(*name, target, body)?,
            ast::Statement::Block(body) => Statement::Block(self.statements(body)?),
            ast::Statement::Return(value) => {
                Statement::Return(self.optional(value)?.unwrap_or(Expr::Literal(UNSET)))
            }
            ast::Statement::Escape => Statement::Escape,
            ast::Statement::Skip => Statement::Skip,
        })
    }

    pub fn place(&mut self, target: &ast::Expr) -> Result<Place> {
        let (expr, hint) = self.unobserved(target)?;
        let (base, steps) = match expr {
            Expr::Path(base, steps) => (*base, steps),
            base => (base, Vec::new()),
        };
        let Expr::Variable(variable) = base else {
            let message = "only a variable or a part of one can be assigned to".to_owned();
            return Err(self.fault(target.span, message));
        };
        if let Some(binding) = self.bindings.iter_mut().rfind(|b| b.variable == variable) {
            binding.is_assigned = true;
        }
        // The bounds of an attribute's type speak of its entity, which is not in scope here.
        let coercion = match steps.is_empty() {
            true => self.coercion(hint.as_ref())?,
            false => self.coercion(hint.as_ref()).unwrap_or(None),
        };
        Ok(Place {
            variable,
            steps,
            coercion,
        })
    }

    fn repeat(&mut self, parsed: &ast::Repeat) -> Result<Statement> {
        let scope = self.bindings.len();
        let mut counter = None;
        if let Some(written) = &parsed.counter {
            let by = self
                .optional(&written.by)?
                .unwrap_or(Expr::Literal(1_i64.into()));
            let range = [self.value(&written.from)?, self.value(&written.to)?, by];
            counter = Some((self.declare(self.word(written.name), None), range));
        }
        let repeat = Repeat {
            counter,
            while_true: self.optional(&parsed.while_true)?,
            until: self.optional(&parsed.until)?,
            body: self.statements(&parsed.body)?,
        };
        self.bindings.truncate(scope);
        Ok(Statement::Repeat(repeat.into()))
    }

    /// The alias is a copy, which is written back if the body changes it.
    fn alias(
        &mut self,
        name: Span,
        target: &ast::Expr,
        body: &[ast::Statement],
    ) -> Result<Statement> {
        let (value, hint) = self.unobserved(target)?;
        let variable = self.declare(self.word(name), hint);
        let copy = Place {
            variable,
            steps: Vec::new(),
            coercion: None,
        };
        let mut block = vec![Statement::Assign(copy, value)];
        block.extend(self.statements(body)?);
        let is_changed = self.bindings.pop().is_some_and(|alias| alias.is_assigned);
        if is_changed {
            let target = self.place(target)?;
            block.push(Statement::Assign(target, Expr::Variable(variable)));
        }
        Ok(Statement::Block(block))
    }
}

fn assignment(place: Place, value: Expr) -> Statement {
    match value {
        Expr::Chain(first, rest)
            if place.steps.is_empty()
                && matches!(*first, Expr::Variable(variable) if variable == place.variable)
                && rest.iter().all(|(operator, _)| *operator == Operator::Add) =>
        {
            Statement::Extend(place, rest.into_iter().map(|(_, added)| added).collect())
        }
        value => Statement::Assign(place, value),
    }
}
