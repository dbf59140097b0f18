//! The names of a schema's code, and the room for what is compiled of it.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::AlgorithmKind;
use stepgraph_model::schema::{Named, Schema, Type, TypeId, Underlying};

use super::ir::{Shortcut, Unit};

/// A unit, or why it does not compile.
pub(super) type Compiled = Result<Arc<Unit>, String>;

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
    pub(super) algorithms: Vec<OnceLock<Compiled>>,
    pub(super) shortcuts: Vec<OnceLock<Option<Shortcut>>>,
    pub(super) snippets: Mutex<FxHashMap<Span, Compiled>>,
    functions: FxHashMap<String, usize>,
    pub(super) constants: FxHashMap<String, usize>,
    /// The type too, where only one has the item.
    pub(super) enumeration_items: FxHashMap<String, Option<TypeId>>,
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
}
