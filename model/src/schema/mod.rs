//! Compiled schemas: entities, their supertypes and their attribute order.

mod builtin;
mod compile;
mod declared;
mod lookup;
mod short_names;

use std::any::Any;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::express::Source;
use crate::express::ast::AlgorithmDecl;
pub use crate::express::ast::{AggregateKind, Bound};
pub use declared::{
    Aggregate, Attribute, AttributeId, AttributeKind, Constant, DefinedType, Entity, EntityId,
    Named, Select, Subtypes, Type, TypeId, Underlying, UniqueRule,
};
pub use short_names::long_name;

/// The declarations of an EXPRESS text, with every name resolved.
pub struct Schema {
    source: Source,
    name: String,
    /// Every schema of the text, in lower case.
    schema_names: Vec<String>,
    builtin: bool,
    names: FxHashMap<Box<str>, Named>,
    entities: Vec<Entity>,
    types: Vec<DefinedType>,
    /// Redeclarations too; an [`AttributeId`] is the position of an original.
    attributes: Vec<Attribute>,
    constants: Vec<Constant>,
    algorithms: Vec<AlgorithmDecl>,
    program: OnceLock<Arc<dyn Any + Send + Sync>>,
}

impl Schema {
    /// Compiles a long form, or several schemas that together leave no name undeclared.
    ///
    /// Expressions and algorithms are not parsed yet; see [`check_bodies`](Self::check_bodies).
    pub fn compile(text: &str) -> Result<Schema> {
        compile::compile(Source::new(text)?, false)
    }

    /// Parses every expression and algorithm, to find syntax errors in a schema seen for the first time.
    pub fn check_bodies(&self) -> Result<()> {
        let mut rules = Vec::new();
        for declared in &self.algorithms {
            rules.extend(self.source.algorithm(declared.text)?.rules);
        }
        rules.extend(self.entities.iter().flat_map(|entity| &entity.rules));
        rules.extend(self.types.iter().flat_map(|ty| &ty.rules));
        let derivations = self.attributes.iter().filter_map(Attribute::derivation);
        (rules.iter().map(|rule| rule.expression))
            .chain(self.constants.iter().map(|constant| constant.expression))
            .chain(derivations)
            .try_for_each(|span| self.source.expression(span).map(drop))
    }

    /// The name after `SCHEMA`, as written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of all schemas in the text, in lower case.
    pub fn schema_names(&self) -> &[String] {
        &self.schema_names
    }

    /// Whether instances are ARM objects themselves, so that no mapping applies.
    pub fn is_arm_level(&self) -> bool {
        builtin::names_an_arm(&self.name)
    }

    /// The format of the XML file that this was written for, if it was.
    pub fn xml_format(&self) -> Option<crate::xml::Format> {
        crate::xml::Format::of_schema(&self.name)
    }

    /// Whether this is one of ours, which state only part of what files may hold.
    pub fn is_builtin(&self) -> bool {
        self.builtin
    }

    /// Whether it has no entities, as for IFC without a long form.
    pub fn is_empty(&self) -> bool {
        self.entities.is_empty()
    }

    /// The text that spans in the declarations refer to.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Keeps the evaluator's compiled code with the schema, which cannot name its type.
    pub fn program<T: Any + Send + Sync>(&self, make: impl Fn() -> T) -> Arc<T> {
        let kept = self.program.get_or_init(|| Arc::new(make()));
        (Arc::clone(kept).downcast()).unwrap_or_else(|_| Arc::new(make()))
    }

    pub fn constants(&self) -> &[Constant] {
        &self.constants
    }

    /// Functions, procedures and global rules.
    pub fn algorithms(&self) -> &[AlgorithmDecl] {
        &self.algorithms
    }
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Schema({})", self.name)
    }
}
