use rustc_hash::FxHashSet;

use crate::Result;
use crate::express::ast::{self, Choices, TypeBody, TypeDecl};
use crate::express::{NESTING, Span};
use crate::schema::{DefinedType, Named, Schema, Select, Type, Underlying};

/// Pairs of a type and one of its bases; merging their choices is quadratic.
const EXTENSIONS: usize = 1 << 14;

impl Schema {
    /// Resolves the names in a type written in this schema's source.
    pub fn resolve_type(&self, ty: &ast::Type<Span>) -> Result<Type> {
        Ok(match ty {
            ast::Type::Integer => Type::Integer,
            ast::Type::Real => Type::Real,
            ast::Type::Number => Type::Number,
            ast::Type::Boolean => Type::Boolean,
            ast::Type::Logical => Type::Logical,
            ast::Type::Generic => Type::Generic,
            ast::Type::String(width) => Type::String(*width),
            ast::Type::Binary(width) => Type::Binary(*width),
            ast::Type::Named(name) => Type::Named(self.resolve(*name)?),
            ast::Type::Aggregate(aggregate) => {
                let element = self.resolve_type(&aggregate.element)?;
                Type::Aggregate(Box::new(aggregate.with_element(element)))
            }
        })
    }

    pub(super) fn add_types(&mut self, declared: &[TypeDecl]) -> Result<()> {
        for (ty, names) in declared.iter().zip(self.merged_choices(declared)?) {
            let underlying = match &ty.body {
                TypeBody::Alias(underlying) => Underlying::Alias(self.resolve_type(underlying)?),
                TypeBody::Enumeration(_) => Underlying::Enumeration(names),
                TypeBody::Select(choices) => Underlying::Select(Select {
                    members: (names.iter().map(|&name| self.resolve(name)))
                        .collect::<Result<_>>()?,
                    open: choices.extensible && self.builtin,
                }),
            };
            self.types.push(DefinedType {
                name: ty.name,
                underlying,
                rules: ty.rules.clone(),
            });
        }
        let endless = |&ty: &_| self.alias_chain(ty).nth(NESTING).is_some();
        match self.type_ids().find(endless) {
            Some(ty) => Err(self.circular(self.defined_type(ty).name)),
            None => Ok(()),
        }
    }

    /// For each type, its own choices with those of its bases and of its extensions.
    fn merged_choices(&self, declared: &[TypeDecl]) -> Result<Vec<Vec<Span>>> {
        let own = |ty: &TypeDecl| choices(ty).map_or(Vec::new(), |own| own.names.clone());
        let mut merged: Vec<_> = declared.iter().map(own).collect();
        let mut extensions = 0;
        for (extension, ty) in declared.iter().enumerate() {
            let mut current = ty;
            let mut seen = FxHashSet::default();
            while let Some(name) = choices(current).and_then(|own| own.based_on) {
                let base = match self.resolve(name)? {
                    Named::Defined(base) if same_kind(&declared[base.index()], ty) => base.index(),
                    _ => return Err(self.fault(name, "BASED_ON needs a type of the same kind")),
                };
                if !seen.insert(base) {
                    return Err(self.circular(ty.name));
                }
                extensions += 1;
                if extensions > EXTENSIONS {
                    return Err(crate::limits::exceeded(EXTENSIONS, "type extensions"));
                }
                current = &declared[base];
                merged[extension].extend(own(current));
                merged[base].extend(own(ty));
            }
        }
        Ok(merged)
    }

    fn circular(&self, name: Span) -> crate::Error {
        let word = self.source.word(name);
        let message = format!("`{word}` is defined by itself, or through over {NESTING} types");
        self.fault(name, message)
    }
}

fn choices(ty: &TypeDecl) -> Option<&Choices> {
    match &ty.body {
        TypeBody::Select(choices) | TypeBody::Enumeration(choices) => Some(choices),
        TypeBody::Alias(_) => None,
    }
}

fn same_kind(a: &TypeDecl, b: &TypeDecl) -> bool {
    std::mem::discriminant(&a.body) == std::mem::discriminant(&b.body)
}
