//! From declarations to a [`Schema`]: names first, then types, then entities.

mod entities;
mod types;

use rustc_hash::FxHashMap;

use super::{Constant, EntityId, Named, Schema, TypeId};
use crate::express::ast::Declarations;
use crate::express::{Source, Span};
use crate::{BuildError, Error, ErrorKind, Result, did_you_mean};

pub(super) fn compile(source: Source, builtin: bool) -> Result<Schema> {
    let declared = source.declarations()?;
    let schema_names = (declared.schemas.iter())
        .map(|&name| source.word(name).to_owned())
        .collect();
    // Of several schemas, the one that no other draws on is the one that files name.
    let is_used = |name: Span| {
        (declared.interfaces.iter()).any(|used| source.word(used.schema) == source.word(name))
    };
    let top = declared.schemas.iter().take(1024).find(|&&n| !is_used(n));
    let mut schema = Schema {
        name: source.text(*top.unwrap_or(&declared.schemas[0])).to_owned(),
        schema_names,
        source,
        builtin,
        names: FxHashMap::default(),
        entities: Vec::new(),
        types: Vec::new(),
        attributes: Vec::new(),
        constants: Vec::new(),
        algorithms: Vec::new(),
        program: std::sync::OnceLock::new(),
    };
    schema.declare_names(&declared)?;
    schema.add_types(&declared.types)?;
    schema.add_entities(&declared)?;
    for constant in &declared.constants {
        schema.constants.push(Constant {
            name: constant.name,
            ty: schema.resolve_type(&constant.ty)?,
            expression: constant.expression,
        });
    }
    schema.algorithms = declared.algorithms;
    Ok(schema)
}

impl Schema {
    fn declare_names(&mut self, declared: &Declarations) -> Result<()> {
        let entities = (declared.entities.iter().zip(0..))
            .map(|(entity, id)| (entity.name, Named::Entity(EntityId(id))));
        let types =
            (declared.types.iter().zip(0..)).map(|(ty, id)| (ty.name, Named::Defined(TypeId(id))));
        (self.names).reserve(declared.entities.len() + declared.types.len());
        for (name, named) in entities.chain(types) {
            let word = self.source.word(name);
            if self.names.insert(word.into(), named).is_some() {
                return Err(self.fault(name, format!("`{word}` is declared twice")));
            }
        }
        for interface in &declared.interfaces {
            let used = self.source.word(interface.schema);
            if !self.schema_names.iter().any(|name| name == used) {
                let message = format!("this is a short form: it needs the schema `{used}`");
                let help = "give the long form, whose name usually ends in _lf".to_owned();
                return Err(self.fault(interface.schema, message).with_help(help));
            }
            for &(original, alias) in &interface.aliases {
                if let Some(named) = self.named(self.source.word(original)) {
                    let alias = self.source.word(alias).into();
                    self.names.entry(alias).or_insert(named);
                }
            }
        }
        Ok(())
    }

    /// The entity or type whose name is written at `name`.
    fn resolve(&self, name: Span) -> Result<Named> {
        let word = self.source.word(name);
        self.names.get(word).copied().ok_or_else(|| {
            let known = self.names.keys().map(AsRef::as_ref);
            self.fault(name, format!("the schema declares no `{word}`"))
                .with_help(did_you_mean(word, known))
        })
    }

    /// The entity whose name is written at `name`.
    pub fn resolve_entity(&self, name: Span) -> Result<EntityId> {
        match self.resolve(name)? {
            Named::Entity(entity) => Ok(entity),
            Named::Defined(_) => Err(self.fault(name, "this is a type, but an entity is needed")),
        }
    }

    fn fault(&self, span: Span, message: impl Into<String>) -> Error {
        self.source.error(ErrorKind::Syntax, span, message)
    }
}
