//! ARM objects: the instances of one model, seen through the mappings.
//!
//! `membership` decides what is an object, `reader` compiles each attribute, `values` reads them
//! in both directions and `findings` says what is wrong with them.

mod assigned;
mod compiled;
mod findings;
mod hidden;
mod mappings;
mod membership;
pub mod notes;
mod queries;
mod reader;
mod resolvers;
mod values;
mod write;

use std::sync::Arc;

use stepgraph_model::{Error, ErrorKind, Result};
use stepgraph_storage::Model;

pub use crate::path::Nodes;
use crate::work::{PerType, Worker};
pub use assigned::is_placeholder;
use compiled::Compiled;
pub use compiled::{ArmAttribute, ArmType};
pub use findings::{Finding, FindingKind};
pub use mappings::{AttributeDef, Clause, MappingProblem, Mappings, Purpose, Reading, TypeDef};
pub use values::{Pairs, Resolution};
pub use write::Writer;

/// One model with mappings. Plans are compiled on first use, and serve all models of the
/// database that have the same schema and shapes.
#[derive(Clone)]
pub struct Arm {
    model: Model,
    mappings: Arc<Mappings>,
    reading: Reading,
    compiled: Arc<Compiled>,
    shared: Arc<PerType>,
}

impl Worker for Arm {
    fn stored(&self) -> &Model {
        &self.model
    }

    fn another(&self) -> Result<Self> {
        Ok(self.within_budget())
    }
}

impl Arm {
    pub fn with(model: &Model, mappings: Arc<Mappings>, reading: Reading) -> Self {
        let mappings = mappings.for_format(model.schema().xml_format());
        Self {
            model: model.clone(),
            compiled: Compiled::of(model, &mappings, reading),
            shared: Arc::default(),
            mappings,
            reading,
        }
    }

    /// The same, without its pages if they have outgrown their share of the memory budget.
    pub fn within_budget(&self) -> Self {
        Self {
            model: self.model.within_budget(),
            ..self.clone()
        }
    }

    /// What is kept about this snapshot under these mappings.
    pub fn shared(&self) -> &PerType {
        &self.shared
    }

    /// What is kept for all snapshots that its plans serve.
    pub fn compiled(&self) -> &PerType {
        &self.compiled.others
    }

    #[inline]
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn mappings(&self) -> &Arc<Mappings> {
        &self.mappings
    }

    pub fn reading(&self) -> Reading {
        self.reading
    }

    /// `name` may be in any letter case.
    pub fn type_named(&self, name: &str) -> Result<ArmType> {
        self.mappings.type_named(name).map(ArmType)
    }

    /// A type that only some mappings have.
    pub fn declared_type(&self, name: &str) -> Option<ArmType> {
        self.mappings.find_type(name).map(ArmType)
    }

    /// A renamed attribute answers to its former names too.
    pub fn attribute(&self, ty: ArmType, name: &str) -> Result<ArmAttribute> {
        let definition = self.mappings.attribute_named(ty.0, name)?;
        Ok(ArmAttribute { ty, definition })
    }

    /// As in `In_zone.zone`.
    pub fn attribute_named(&self, dotted: &str) -> Result<ArmAttribute> {
        let malformed = || {
            Error::new(
                ErrorKind::Syntax,
                format!("`{dotted}` is not `Type.attribute`"),
            )
        };
        let (ty, name) = dotted.split_once('.').ok_or_else(malformed)?;
        self.attribute(self.type_named(ty)?, name)
    }

    pub fn types(&self) -> impl Iterator<Item = ArmType> + use<> {
        (0..self.mappings.types.len()).map(ArmType)
    }

    pub fn attributes(&self, ty: ArmType) -> Vec<ArmAttribute> {
        let definitions = self.type_def(ty).attributes.iter();
        definitions
            .map(|&definition| ArmAttribute { ty, definition })
            .collect()
    }

    /// Those that the type declares, redeclares or maps itself.
    pub fn own_attributes(&self, ty: ArmType) -> Vec<ArmAttribute> {
        let mut attributes = self.attributes(ty);
        attributes.retain(|&attribute| self.attribute_def(attribute).owner == ty.0);
        attributes
    }

    pub fn type_name(&self, ty: ArmType) -> &str {
        &self.type_def(ty).name
    }

    pub fn attribute_name(&self, attribute: ArmAttribute) -> &str {
        &self.attribute_def(attribute).name
    }

    pub fn type_def(&self, ty: ArmType) -> &TypeDef {
        &self.mappings.types[ty.0]
    }

    pub fn attribute_def(&self, attribute: ArmAttribute) -> &AttributeDef {
        &self.mappings.attributes[attribute.definition]
    }

    /// The direct ones.
    pub fn supertypes(&self, ty: ArmType) -> impl Iterator<Item = ArmType> {
        self.type_def(ty).supertypes.iter().copied().map(ArmType)
    }

    /// The direct ones.
    pub fn subtypes(&self, ty: ArmType) -> impl Iterator<Item = ArmType> {
        self.type_def(ty).subtypes.iter().copied().map(ArmType)
    }

    /// The clauses that map an attribute: its own, or else the nearest inherited ones.
    pub fn attribute_clauses(&self, attribute: ArmAttribute) -> &[Clause] {
        let mut clauses = self
            .mappings
            .lineage(attribute.definition)
            .map(|it| &it.clauses[..]);
        clauses.find(|it| !it.is_empty()).unwrap_or_default()
    }
}
