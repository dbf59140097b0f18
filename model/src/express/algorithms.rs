//! Functions, procedures, global rules and their statements.

use super::ast::{Algorithm, AlgorithmKind, Counter, Expr, ExprKind, Repeat, Statement, Variable};
use super::parser::Parser;
use crate::Result;

impl Parser<'_> {
    pub fn algorithm(&mut self) -> Result<Algorithm> {
        let (kind, end) = self.algorithm_kind()?;
        self.advance()?;
        let name = self.name()?;
        let mut parameters = Vec::new();
        if self.at("(") {
            let groups = self.parenthesised(|parser| parser.separated(";", Self::variables))?;
            parameters = groups.concat();
        }
        let result = self.after(":", Self::ty)?;
        let populations = match kind {
            AlgorithmKind::Rule => self.expect("for").and_then(|_| self.names())?,
            _ => Vec::new(),
        };
        self.expect(";")?;
        let mut nested = Vec::new();
        while self.at_any(&["function", "procedure"]) {
            nested.push(self.nested(Self::algorithm)?);
        }
        let mut locals = self.variable_block("constant", "end_constant")?;
        locals.extend(self.variable_block("local", "end_local")?);
        Ok(Algorithm {
            name,
            parameters,
            result,
            populations,
            nested,
            locals,
            body: self.until(&["where", end], Self::statement)?,
            rules: self.where_clause(end)?,
        })
    }

    fn variable_block(&mut self, opener: &str, closer: &str) -> Result<Vec<Variable>> {
        let mut variables = Vec::new();
        if self.eat(opener)? {
            while !self.at(closer) {
                variables.extend(self.variables()?);
                self.expect(";")?;
            }
            self.end(closer)?;
        }
        Ok(variables)
    }

    /// `a, b : type := initial`.
    fn variables(&mut self) -> Result<Vec<Variable>> {
        let by_reference = self.eat("var")?;
        let names = self.separated(",", Self::name)?;
        self.expect(":")?;
        let ty = self.ty()?;
        let initial = self.after(":=", Self::expression)?;
        let variable = |name| Variable {
            name,
            ty: ty.clone(),
            by_reference,
            initial: initial.clone(),
        };
        Ok(names.into_iter().map(variable).collect())
    }

    fn statement(&mut self) -> Result<Statement> {
        let statement = self.nested(Self::statement_body)?;
        self.expect(";")?;
        Ok(statement)
    }

    fn block(&mut self, end: &str) -> Result<Vec<Statement>> {
        let statements = self.until(&[end], Self::statement)?;
        self.advance()?;
        Ok(statements)
    }

    fn statement_body(&mut self) -> Result<Statement> {
        let rest: fn(&mut Self) -> Result<Statement> = match self.token.text {
            ";" => return Ok(Statement::Block(Vec::new())),
            "if" => Self::if_statement,
            "case" => Self::case_statement,
            "repeat" => Self::repeat_statement,
            "alias" => Self::alias_statement,
            "begin" => |parser| parser.block("end").map(Statement::Block),
            "escape" => |_| Ok(Statement::Escape),
            "skip" => |_| Ok(Statement::Skip),
            "return" => |parser| {
                let value = (!parser.at(";")).then(|| parser.expression());
                value.transpose().map(Statement::Return)
            },
            _ => return self.assignment_or_call(),
        };
        self.advance()?;
        rest(self)
    }

    fn assignment_or_call(&mut self) -> Result<Statement> {
        let target = self.qualified()?;
        match (self.after(":=", Self::expression)?, &target.kind) {
            (Some(value), _) => Ok(Statement::Assign(target, value)),
            (None, ExprKind::Name(name)) => Ok(Statement::Call(*name, Vec::new())),
            (None, ExprKind::Call(name, arguments)) => {
                Ok(Statement::Call(*name, arguments.clone()))
            }
            (None, _) => Err(self.expected("`:=`")),
        }
    }

    fn if_statement(&mut self) -> Result<Statement> {
        let condition = self.expression()?;
        self.expect("then")?;
        let then = self.until(&["else", "end_if"], Self::statement)?;
        self.eat("else")?;
        Ok(Statement::If(condition, then, self.block("end_if")?))
    }

    fn case_statement(&mut self) -> Result<Statement> {
        let selector = self.expression()?;
        self.expect("of")?;
        let actions = self.until(&["otherwise", "end_case"], |parser| {
            let labels: Vec<Expr> = parser.separated(",", Self::expression)?;
            parser.expect(":")?;
            Ok((labels, parser.statement()?))
        })?;
        let otherwise = self.after("otherwise", |parser| {
            parser.expect(":")?;
            parser.statement().map(Box::new)
        })?;
        self.expect("end_case")?;
        Ok(Statement::Case {
            selector,
            actions,
            otherwise,
        })
    }

    fn repeat_statement(&mut self) -> Result<Statement> {
        let counted = !self.at_any(&["while", "until", ";"]);
        let counter = counted.then(|| self.counter()).transpose()?;
        let while_true = self.after("while", Self::expression)?;
        let until = self.after("until", Self::expression)?;
        self.expect(";")?;
        Ok(Statement::Repeat(Box::new(Repeat {
            counter,
            while_true,
            until,
            body: self.block("end_repeat")?,
        })))
    }

    fn counter(&mut self) -> Result<Counter> {
        let name = self.name()?;
        self.expect(":=")?;
        let from = self.expression()?;
        self.expect("to")?;
        let to = self.expression()?;
        let by = self.after("by", Self::expression)?;
        Ok(Counter { name, from, to, by })
    }

    fn alias_statement(&mut self) -> Result<Statement> {
        let name = self.name()?;
        self.expect("for")?;
        let target = self.qualified()?;
        self.expect(";")?;
        Ok(Statement::Alias(name, target, self.block("end_alias")?))
    }
}
