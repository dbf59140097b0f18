use serde::Serialize;
use stepgraph_query::arm::{Arm, ArmAttribute, ArmType, Clause, Purpose};

use crate::{Model, Result};

/// An ARM type, as its mapping files state it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TypeDescription {
    /// As declared, such as `In_zone`.
    pub name: String,
    /// The module's number and name.
    pub module: String,
    /// Whether only its subtypes can be created.
    #[serde(rename = "abstract")]
    pub is_abstract: bool,
    /// The direct ones.
    pub supertypes: Vec<String>,
    /// The direct ones.
    pub subtypes: Vec<String>,
    /// How its objects are found.
    pub mapping: Vec<ClauseDescription>,
    /// Inherited ones included.
    pub attributes: Vec<AttributeDescription>,
}

/// An attribute of an ARM type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AttributeDescription {
    /// Its name in this type.
    pub name: String,
    /// An ARM type, a SELECT or a simple type.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Whether it may be left out.
    pub optional: bool,
    /// Whether it holds a set of values.
    pub set: bool,
    /// How its value is found.
    pub mapping: Vec<ClauseDescription>,
}

/// One path of a mapping.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ClauseDescription {
    /// The number and name of the module that states it.
    pub module: String,
    /// The number of the standard's clause. The paths of decisions have none.
    pub clause: Option<String>,
    /// The type that it leads to, if it names one.
    pub to: Option<String>,
    /// When it applies, such as `literal` or `written`; empty for always.
    pub flags: String,
    /// The reference path.
    pub path: String,
}

impl Model {
    /// The names of all ARM types, sorted.
    pub fn arm_type_names(&self) -> Result<Vec<String>> {
        let mut names: Vec<_> = self
            .arm()?
            .mappings()
            .type_names()
            .map(str::to_owned)
            .collect();
        names.sort_unstable();
        Ok(names)
    }

    /// An ARM type with its attributes, subtypes and mapping. `name` may be in any letter case.
    pub fn describe_arm_type(&self, name: &str) -> Result<TypeDescription> {
        let arm = self.arm()?;
        let ty = arm.type_named(name)?;
        let (definition, name_of) = (arm.type_def(ty), |it: ArmType| arm.type_name(it).to_owned());
        Ok(TypeDescription {
            name: definition.name.clone(),
            module: definition.module.to_string(),
            is_abstract: definition.is_abstract,
            supertypes: arm.supertypes(ty).map(name_of).collect(),
            subtypes: arm.subtypes(ty).map(name_of).collect(),
            mapping: clauses(&definition.clauses),
            attributes: arm
                .attributes(ty)
                .into_iter()
                .map(|it| attribute(&arm, it))
                .collect(),
        })
    }
}

fn attribute(arm: &Arm, attribute: ArmAttribute) -> AttributeDescription {
    let definition = arm.attribute_def(attribute);
    AttributeDescription {
        name: definition.name.clone(),
        type_name: definition.ty.clone(),
        optional: definition.optional,
        set: definition.many,
        mapping: clauses(arm.attribute_clauses(attribute)),
    }
}

fn clauses(clauses: &[Clause]) -> Vec<ClauseDescription> {
    let maps = |it: &&Clause| !matches!(it.purpose, Purpose::Report(_) | Purpose::NearMiss(_));
    let describe = |it: &Clause| ClauseDescription {
        module: it.module.to_string(),
        clause: it.number.clone(),
        to: it.target.clone(),
        flags: it.flags.clone(),
        path: it
            .text
            .lines()
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("\n"),
    };
    clauses.iter().filter(maps).map(describe).collect()
}
