//! From syntax trees to [`ir`]. Each algorithm and expression is compiled when it is first needed.

pub mod builtins;
mod calls;
mod expressions;
pub mod ir;
mod program;
mod recognise;
mod scope;
mod statements;

use std::sync::{Arc, PoisonError};

use stepgraph_model::schema::{Named, Schema};
use stepgraph_model::{Error, ErrorKind, Result};

use ir::{Shortcut, Unit};
use program::Compiled;
pub use program::{Program, Snippet};
use scope::Compiler;

impl Program {
    pub fn shortcut(&self, schema: &Schema, algorithm: usize) -> Option<Shortcut> {
        *self.shortcuts[algorithm].get_or_init(|| Shortcut::recognise(schema, self, algorithm))
    }

    pub fn algorithm(&self, schema: &Schema, index: usize) -> Result<&Unit> {
        let compiled = self.algorithms[index].get_or_init(|| {
            let parsed = schema.source().algorithm(schema.algorithms()[index].text);
            keep(parsed.and_then(|parsed| Compiler::new(schema, self).algorithm(index, &parsed)))
        });
        compiled.as_deref().map_err(|why| uncompiled(why))
    }

    pub fn snippet(&self, schema: &Schema, snippet: Snippet<'_>) -> Result<Arc<Unit>> {
        let mut snippets = self.snippets.lock().unwrap_or_else(PoisonError::into_inner);
        let compiled = (snippets.entry(snippet.text))
            .or_insert_with(|| keep(Compiler::new(schema, self).snippet(snippet)));
        compiled.clone().map_err(|why| uncompiled(&why))
    }
}

fn keep(compiled: Result<Unit>) -> Compiled {
    compiled
        .map(Arc::new)
        .map_err(|error| match error.location() {
            Some(location) => format!("{} (schema {location})", error.message()),
            None => error.message().to_owned(),
        })
}

fn uncompiled(why: &str) -> Error {
    Error::new(ErrorKind::Syntax, why)
}

/// Compiles every rule, derived attribute, constant and algorithm, and gives the faults.
pub fn compile_all(schema: &Schema) -> Vec<Error> {
    let program = Program::of(schema);
    let mut snippets = Vec::new();
    let mut add = |text, owner, result| {
        snippets.push(Snippet {
            text,
            owner,
            result,
        })
    };
    for id in schema.entity_ids() {
        let owner = Some(Named::Entity(id));
        for rule in &schema.entity(id).rules {
            add(rule.expression, owner, None);
        }
        for attribute in schema.own_declarations(id) {
            if let Some(text) = attribute.derivation() {
                add(text, owner, Some(&attribute.ty));
            }
        }
    }
    for id in schema.type_ids() {
        for rule in &schema.defined_type(id).rules {
            add(rule.expression, Some(Named::Defined(id)), None);
        }
    }
    for constant in schema.constants() {
        add(constant.expression, None, Some(&constant.ty));
    }
    let algorithms = 0..schema.algorithms().len();
    (algorithms.filter_map(|index| program.algorithm(schema, index).err()))
        .chain((snippets.into_iter()).filter_map(|snippet| program.snippet(schema, snippet).err()))
        .collect()
}
