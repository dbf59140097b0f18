//! Everything that is written `name(arguments)`.

use stepgraph_model::Result;
use stepgraph_model::express::{Span, ast};
use stepgraph_model::schema::{Named, Type};

use super::builtins;
use super::ir::{Builtin, Callee, Expr, Role, Statement};
use super::scope::{Compiler, Hint, bag_of};

impl Compiler<'_> {
    pub fn call(&mut self, name: Span, parsed: &[ast::Expr]) -> Result<(Expr, Hint)> {
        let word = self.word(name);
        let mut arguments = self.values(parsed)?;
        if let Some(callee) = self.callee(word) {
            return Ok((Expr::Call(callee, arguments), None));
        }
        if let Some((builtin, count)) = builtins::builtin(word) {
            self.expect_arguments(name, parsed, count)?;
            return Ok(self.builtin(builtin, arguments));
        }
        match self.schema.named(word) {
            Some(named @ Named::Entity(entity)) => {
                Ok((Expr::Construct(entity, arguments), Some(Type::Named(named))))
            }
            Some(Named::Defined(ty)) => {
                self.expect_arguments(name, parsed, 1)?;
                Ok((Expr::Cast(ty, arguments.remove(0).into()), None))
            }
            None => Err(self.fault(name, format!("the schema declares no `{word}`"))),
        }
    }

    pub fn procedure_call(&mut self, name: Span, parsed: &[ast::Expr]) -> Result<Statement> {
        match self.call(name, parsed)?.0 {
            Expr::Call(callee, arguments) => {
                let places = parsed.iter().map(|argument| self.place(argument).ok());
                let arguments = arguments.into_iter().zip(places).collect();
                Ok(Statement::Call(callee, arguments))
            }
            edited @ Expr::Builtin(Builtin::Insert | Builtin::Remove, _) => {
                Ok(Statement::Assign(self.place(&parsed[0])?, edited))
            }
            _ => Err(self.fault(name, format!("`{}` is no procedure", self.word(name)))),
        }
    }

    fn callee(&self, word: &str) -> Option<Callee> {
        let nested = self.nested.iter().rfind(|(name, _)| *name == word);
        nested.map(|(_, callee)| *callee).or_else(|| {
            Some(Callee {
                algorithm: self.program.function_named(word)?,
                function: 0,
            })
        })
    }

    fn builtin(&self, builtin: Builtin, mut arguments: Vec<Expr>) -> (Expr, Hint) {
        if let (Builtin::UsedIn, [_, Expr::Literal(role)]) = (builtin, &arguments[..])
            && let Some(role) = role.text()
        {
            let role = builtins::role(self.schema, role);
            let hint = match role {
                Role::Attribute(entity, _) => bag_of(entity),
                Role::Any | Role::Undeclared => None,
            };
            return (Expr::UsedIn(arguments.swap_remove(0).into(), role), hint);
        }
        (Expr::Builtin(builtin, arguments), None)
    }

    fn expect_arguments(&self, name: Span, given: &[ast::Expr], count: usize) -> Result<()> {
        if given.len() == count {
            return Ok(());
        }
        let (word, given) = (self.word(name), given.len());
        let why = format!("`{word}` takes {count} arguments, not {given}");
        Err(self.fault(name, why))
    }
}
