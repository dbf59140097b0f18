//! From syntax trees to [`ir`]. Each algorithm and expression is compiled when it is first needed.

pub mod builtins;
mod calls;
mod expressions;
pub mod ir;
mod scope;
mod statements;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::AlgorithmKind;
use stepgraph_model::schema::{Named, Schema, Type, TypeId, Underlying};
use stepgraph_model::{Error, ErrorKind, Result};

use super::eval::Shortcut;
use ir::Unit;
use scope::Compiler;

/// A unit, or why it does not compile.
type Compiled = Result<Arc<Unit>, String>;

/// An expression that stands alone in a declaration.
#[derive(Clone, Copy)]
pub struct Snippet<'s> {
    pub text: Span,
    /// What `SELF` is.
    pub owner: Option<Named>,
    /// The declared type of a derived attribute or a constant.
    pub result: Option<&'s Type>,
}

/// The code of one schema. It is kept with the schema, so models and threads share it.
pub struct Program {
    algorithms: Vec<OnceLock<Compiled>>,
    shortcuts: Vec<OnceLock<Option<Shortcut>>>,
    snippets: Mutex<FxHashMap<Span, Compiled>>,
    functions: FxHashMap<String, usize>,
    constants: FxHashMap<String, usize>,
    /// The type too, where only one has the item.
    enumeration_items: FxHashMap<String, Option<TypeId>>,
    /// The SELECTs that list an entity or a type.
    selects: FxHashMap<Named, Vec<TypeId>>,
}

impl Program {
    pub fn of(schema: &Schema) -> Arc<Self> {
        schema.program(|| Self::new(schema))
    }

    fn new(schema: &Schema) -> Self {
        let word = |name: Span| schema.source().word(name).to_owned();
        let algorithms = schema.algorithms();
        let mut program = Self {
            algorithms: algorithms.iter().map(|_| OnceLock::new()).collect(),
            shortcuts: algorithms.iter().map(|_| OnceLock::new()).collect(),
            snippets: Mutex::default(),
            functions: (algorithms.iter().enumerate())
                .filter(|(_, declared)| declared.kind != AlgorithmKind::Rule)
                .map(|(index, declared)| (word(declared.name), index))
                .collect(),
            constants: (schema.constants().iter().enumerate())
                .map(|(index, constant)| (word(constant.name), index))
                .collect(),
            enumeration_items: FxHashMap::default(),
            selects: FxHashMap::default(),
        };
        for ty in schema.type_ids() {
            match &schema.defined_type(ty).underlying {
                Underlying::Enumeration(items) => items.iter().for_each(|&item| {
                    let entry = program.enumeration_items.entry(word(item));
                    entry.and_modify(|only| *only = None).or_insert(Some(ty));
                }),
                Underlying::Select(select) => select.members.iter().for_each(|&member| {
                    program.selects.entry(member).or_default().push(ty);
                }),
                Underlying::Alias(_) => {}
            }
        }
        program
    }

    pub fn function_named(&self, name: &str) -> Option<usize> {
        self.functions.get(name).copied()
    }

    pub fn selects_listing(&self, member: Named) -> &[TypeId] {
        self.selects.get(&member).map_or(&[], Vec::as_slice)
    }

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
