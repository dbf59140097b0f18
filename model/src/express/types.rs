//! Types and `TYPE` declarations.

use super::Span;
use super::ast::{
    Aggregate, AggregateKind, Bound, Choices, ExprKind, Type, TypeBody, TypeDecl, WhereRule, Width,
};
use super::parser::Parser;
use crate::Result;

impl Parser<'_> {
    pub fn type_declaration(&mut self) -> Result<TypeDecl> {
        self.expect("type")?;
        let name = self.name()?;
        self.expect("=")?;
        let extensible = self.eat("extensible")?;
        self.eat("generic_entity")?;
        let body = if self.eat("select")? {
            TypeBody::Select(self.choices(extensible)?)
        } else if self.eat("enumeration")? {
            self.eat("of")?;
            TypeBody::Enumeration(self.choices(extensible)?)
        } else {
            TypeBody::Alias(self.ty()?)
        };
        self.expect(";")?;
        let rules = self.where_clause("end_type")?;
        Ok(TypeDecl { name, body, rules })
    }

    fn choices(&mut self, extensible: bool) -> Result<Choices> {
        let based_on = self.after("based_on", Self::name)?;
        self.eat("with")?;
        let listed = self.at("(") || !(extensible || based_on.is_some());
        Ok(Choices {
            extensible,
            based_on,
            names: if listed { self.names()? } else { Vec::new() },
        })
    }

    /// The `WHERE` rules, if any, and the end of the declaration that holds them.
    pub fn where_clause(&mut self, end: &str) -> Result<Vec<WhereRule>> {
        let rules = self.after("where", |parser| {
            parser.until(&[end], |parser| {
                Ok(WhereRule {
                    label: parser.label()?,
                    expression: parser.deferred_expression()?,
                })
            })
        })?;
        self.end(end)?;
        Ok(rules.unwrap_or_default())
    }

    pub fn ty(&mut self) -> Result<Type<Span>> {
        let word = self.token.text;
        let name = self.name().map_err(|_| self.expected("a type"))?;
        Ok(match word {
            "integer" => Type::Integer,
            "number" => Type::Number,
            "boolean" => Type::Boolean,
            "logical" => Type::Logical,
            "real" => self.width().map(|_precision| Type::Real)?,
            "string" => Type::String(self.width()?),
            "binary" => Type::Binary(self.width()?),
            "generic" | "generic_entity" => self.after(":", Self::name).map(|_| Type::Generic)?,
            "array" => self.aggregate(AggregateKind::Array)?,
            "bag" => self.aggregate(AggregateKind::Bag)?,
            "list" => self.aggregate(AggregateKind::List)?,
            "set" => self.aggregate(AggregateKind::Set)?,
            "aggregate" => {
                self.after(":", Self::name)?;
                self.aggregate(AggregateKind::Any)?
            }
            _ => Type::Named(name),
        })
    }

    fn width(&mut self) -> Result<Option<Width>> {
        self.after("(", |parser| {
            let size = parser.bound(")")?;
            let fixed = parser.eat("fixed")?;
            Ok(Width { size, fixed })
        })
    }

    fn aggregate(&mut self, kind: AggregateKind) -> Result<Type<Span>> {
        let bounds = self.after("[", |parser| Ok((parser.bound(":")?, parser.bound("]")?)))?;
        let (lower, upper) = bounds.unwrap_or((Bound::Open, Bound::Open));
        self.expect("of")?;
        Ok(Type::Aggregate(Box::new(Aggregate {
            kind,
            lower,
            upper,
            optional: self.eat("optional")?,
            unique: self.eat("unique")?,
            element: self.nested(Self::ty)?,
        })))
    }

    fn bound(&mut self, closer: &str) -> Result<Bound> {
        let bound = self.expression()?;
        self.expect(closer)?;
        Ok(match bound.kind {
            ExprKind::Integer(number) => Bound::Fixed(number),
            ExprKind::Indeterminate => Bound::Open,
            _ => Bound::Computed(bound.span),
        })
    }
}
