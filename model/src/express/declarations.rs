//! Schemas and the declarations directly inside them.

use super::ast::{AlgorithmDecl, AlgorithmKind, Constant, Declarations, Interface};
use super::lexer::Kind;
use super::parser::Parser;
use crate::Result;

impl Parser<'_> {
    pub fn schemas(&mut self) -> Result<Declarations> {
        if self.at("iso") {
            let message = "this is a Part 21 data file, not an EXPRESS schema";
            return Err(self.error(self.token.span, message));
        }
        let mut all = Declarations::default();
        loop {
            self.expect("schema")?;
            all.schemas.push(self.name()?);
            if self.token.kind == Kind::Text {
                self.advance()?;
            }
            self.expect(";")?;
            while !self.at("end_schema") {
                self.declaration(&mut all)?;
            }
            self.end("end_schema")?;
            if self.token.kind == Kind::End {
                return Ok(all);
            }
        }
    }

    fn declaration(&mut self, all: &mut Declarations) -> Result<()> {
        match self.token.text {
            "use" | "reference" => all.interfaces.push(self.interface()?),
            "constant" => {
                self.advance()?;
                let constants = self.until(&["end_constant"], Self::constant)?;
                all.constants.extend(constants);
                self.end("end_constant")?;
            }
            "type" => all.types.push(self.type_declaration()?),
            "entity" => all.entities.push(self.entity()?),
            "subtype_constraint" => all.subtype_constraints.push(self.subtype_constraint()?),
            "function" | "procedure" | "rule" => all.algorithms.push(self.deferred_algorithm()?),
            _ => return Err(self.expected("a declaration or `END_SCHEMA`")),
        }
        Ok(())
    }

    fn interface(&mut self) -> Result<Interface> {
        self.advance()?;
        self.expect("from")?;
        let schema = self.name()?;
        let mut aliases = Vec::new();
        if self.eat("(")? {
            self.separated(",", |parser| {
                let original = parser.name()?;
                aliases.extend(parser.after("as", Self::name)?.map(|new| (original, new)));
                Ok(())
            })?;
            self.expect(")")?;
        }
        self.expect(";")?;
        Ok(Interface { schema, aliases })
    }

    fn constant(&mut self) -> Result<Constant> {
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.ty()?;
        self.expect(":=")?;
        Ok(Constant {
            name,
            ty,
            expression: self.deferred_expression()?,
        })
    }

    /// The kind of algorithm that starts here, and the keyword that ends it.
    pub fn algorithm_kind(&self) -> Result<(AlgorithmKind, &'static str)> {
        match self.token.text {
            "function" => Ok((AlgorithmKind::Function, "end_function")),
            "procedure" => Ok((AlgorithmKind::Procedure, "end_procedure")),
            "rule" => Ok((AlgorithmKind::Rule, "end_rule")),
            _ => Err(self.expected("`FUNCTION`, `PROCEDURE` or `RULE`")),
        }
    }

    fn deferred_algorithm(&mut self) -> Result<AlgorithmDecl> {
        let (kind, closer) = self.algorithm_kind()?;
        let opener = self.token.text;
        let start = self.advance()?;
        let name = self.name()?;
        let mut open = 1_usize;
        while open > 0 {
            if self.token.kind == Kind::End {
                let message = format!("this {opener} has no `{}`", closer.to_ascii_uppercase());
                return Err(self.error(name, message));
            }
            open += usize::from(self.at(opener));
            open -= usize::from(self.at(closer));
            self.advance()?;
        }
        let text = start.to(self.expect(";")?);
        Ok(AlgorithmDecl { kind, name, text })
    }
}
