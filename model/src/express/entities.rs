//! `ENTITY` and `SUBTYPE_CONSTRAINT` declarations.

use super::Span;
use super::ast::{
    AttributeDecl, AttributeRef, EntityDecl, Role, SubtypeConstraint, Subtypes, UniqueDecl,
};
use super::parser::Parser;
use crate::Result;

/// The clauses that may follow the explicit attributes, in their order.
const CLAUSES: [&str; 5] = ["derive", "inverse", "unique", "where", "end_entity"];

impl Parser<'_> {
    pub fn entity(&mut self) -> Result<EntityDecl> {
        self.expect("entity")?;
        let mut entity = EntityDecl {
            name: self.name()?,
            is_abstract: self.eat("abstract")?,
            ..EntityDecl::default()
        };
        if self.eat("supertype")? && self.eat("of")? {
            entity.constraint = Some(self.parenthesised(Self::subtypes)?);
        }
        if self.eat("subtype")? {
            self.expect("of")?;
            entity.supertypes = self.names()?;
        }
        self.expect(";")?;

        let attributes = &mut entity.attributes;
        self.attributes(&CLAUSES, attributes, |parser| {
            parser.expect(";").map(|_| Role::Explicit)
        })?;
        if self.eat("derive")? {
            self.attributes(&CLAUSES[1..], attributes, |parser| {
                parser.expect(":=")?;
                parser.deferred_expression().map(Role::Derived)
            })?;
        }
        if self.eat("inverse")? {
            self.attributes(&CLAUSES[2..], attributes, Self::inverse_role)?;
        }
        if self.eat("unique")? {
            entity.unique = self.until(&CLAUSES[3..], Self::unique_rule)?;
        }
        entity.rules = self.where_clause("end_entity")?;
        Ok(entity)
    }

    fn attributes(
        &mut self,
        ends: &[&str],
        declared: &mut Vec<AttributeDecl>,
        role: impl Fn(&mut Self) -> Result<Role>,
    ) -> Result<()> {
        while !self.at_any(ends) {
            let names = self.separated(",", |parser| {
                let target = parser.attribute_ref()?;
                Ok((target, parser.after("renamed", Self::name)?))
            })?;
            self.expect(":")?;
            let optional = self.eat("optional")?;
            let ty = self.ty()?;
            let role = role(self)?;
            declared.extend(names.into_iter().map(|(target, renamed)| AttributeDecl {
                target,
                renamed,
                ty: ty.clone(),
                optional,
                role,
            }));
        }
        Ok(())
    }

    fn inverse_role(&mut self) -> Result<Role> {
        self.expect("for")?;
        let first = self.name()?;
        let second = self.after(".", Self::name)?;
        self.expect(";")?;
        Ok(Role::Inverse(AttributeRef {
            entity: second.map(|_| first),
            name: second.unwrap_or(first),
        }))
    }

    fn attribute_ref(&mut self) -> Result<AttributeRef> {
        let entity = self.after("self", |parser| {
            parser.expect("\\")?;
            let entity = parser.name()?;
            parser.expect(".").map(|_| entity)
        })?;
        let name = self.name()?;
        Ok(AttributeRef { entity, name })
    }

    fn unique_rule(&mut self) -> Result<UniqueDecl> {
        let label = self.label()?;
        let start = self.token.span;
        let attributes = self.separated(",", Self::attribute_ref)?;
        let text = start.to(self.previous);
        self.expect(";")?;
        Ok(UniqueDecl {
            label,
            attributes,
            text,
        })
    }

    pub fn subtype_constraint(&mut self) -> Result<SubtypeConstraint> {
        self.expect("subtype_constraint")?;
        self.name()?;
        self.expect("for")?;
        let entity = self.name()?;
        self.expect(";")?;
        let is_abstract = self.eat("abstract")?;
        if is_abstract {
            self.end("supertype")?;
        }
        let total_over = self.after("total_over", Self::names)?;
        if total_over.is_some() {
            self.expect(";")?;
        }
        let mut constraint = None;
        if !self.at("end_subtype_constraint") {
            constraint = Some(self.subtypes()?);
            self.expect(";")?;
        }
        self.end("end_subtype_constraint")?;
        Ok(SubtypeConstraint {
            entity,
            is_abstract,
            total_over: total_over.unwrap_or_default(),
            constraint,
        })
    }

    fn subtypes(&mut self) -> Result<Subtypes<Span>> {
        let factors = self.separated("andor", |parser| {
            let terms = parser.separated("and", |parser| parser.nested(Self::subtype_term))?;
            Ok(joined(terms, Subtypes::And))
        })?;
        Ok(joined(factors, Subtypes::AndOr))
    }

    fn subtype_term(&mut self) -> Result<Subtypes<Span>> {
        if self.eat("oneof")? {
            let choices = self.parenthesised(|parser| parser.separated(",", Self::subtypes))?;
            Ok(Subtypes::OneOf(choices))
        } else if self.at("(") {
            self.parenthesised(Self::subtypes)
        } else {
            self.name().map(Subtypes::Entity)
        }
    }
}

fn joined<T>(operands: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(operands).map_or_else(join, |[only]| only)
}
