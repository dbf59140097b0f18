//! The schemas that need no file. Their text is in `model/schemas/`.
//!
//! The text states names, supertypes, attribute order and types, tabulated from twelve published
//! long forms. It has none of their functions, and of their rules only those of ISO/TS 10303-1294.
//! Where they differ it takes the widest reading, so that a file of any protocol gets no false
//! error:
//!
//! - An attribute is optional if any protocol makes it so, and bounds are the loosest.
//! - A SELECT that protocols fill differently is `EXTENSIBLE`, and in a built-in schema that
//!   admits any value.
//! - An attribute that only some protocols derive may be written or `*`.
//!
//! Seven entities have layouts that contradict each other, and follow AP242:
//! `applied_name_assignment` and `vector_style` (AP214), `area_unit` and `volume_unit` (AP239,
//! PDM), `applied_state_type_assignment` (AP209), `document_file` and
//! `externally_defined_dimension_definition` (AP238). Give the long form to read those in the
//! protocols named.
//!
//! To add an entity, write it in the file of its topic. `cargo test --test schemas` compares it
//! with every long form that has it.
//!
//! The AP210 schema gives the added entities their supertypes and attribute order, and checks few
//! of their types. It lacks `edge_segment_vertex`, `instanced_feature` and `layer_stack_region`,
//! whose layouts differ between editions or protocols.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use super::{EntityId, Schema, compile};
use crate::express::Source;

macro_rules! schema_of {
    ($name:literal $(, $file:literal)*) => {
        LazyLock::new(|| {
            load(concat!(
                "SCHEMA ", $name, ";\n",
                $(include_str!(concat!("../../schemas/", $file, ".exp")),)*
                "END_SCHEMA;\n"
            ))
        })
    };
}

macro_rules! mim_with {
    ($($variant:literal),+) => {
        schema_of!(
            "stepgraph_mim",
            "mim/types",
            "mim/product",
            "mim/modules",
            "mim/management",
            "mim/documents",
            "mim/units",
            "mim/representation",
            "mim/geometry",
            "mim/topology",
            "mim/tessellation",
            "mim/presentation",
            "mim/annotation",
            "mim/pmi",
            "mim/identifiers",
            "mim/combinations",
            "mim/functions",
            $($variant),+
        )
    };
}

static MIM: LazyLock<Arc<Schema>> = mim_with!("mim/since-ap214");
static FIRST_AP203: LazyLock<Arc<Schema>> = mim_with!("mim/first-ap203");
static AP210: LazyLock<Arc<Schema>> = mim_with!("mim/since-ap214", "mim/electronics");
static PLCS: LazyLock<Arc<Schema>> =
    schema_of!("stepgraph_plcs_arm", "arm/common", "arm/first-ap239");
static AP233: LazyLock<Arc<Schema>> =
    schema_of!("stepgraph_ap233_arm", "arm/common", "arm/since-ap233");
static ALLOCATIONS: LazyLock<Arc<Schema>> = schema_of!(
    "stepgraph_allocation_arm",
    "arm/common",
    "arm/since-ap233",
    "arm/allocations"
);
static EMPTY: LazyLock<Arc<Schema>> = schema_of!("stepgraph_empty");

fn load(text: &str) -> Arc<Schema> {
    let schema = Source::new(text).and_then(|source| compile::compile(source, true));
    Arc::new(schema.expect("the tests compile every built-in schema"))
}

impl Schema {
    /// The built-in schema for a file with these `FILE_SCHEMA` names.
    ///
    /// Names such as `PRODUCT` have other attributes at ARM level and outside STEP, so a schema
    /// known to be such gets no layouts at all rather than wrong ones.
    pub fn builtin_for(file_schemas: &[String]) -> Arc<Schema> {
        let any = |test: fn(&str) -> bool| {
            (file_schemas.iter()).any(|name| test(&name.trim().to_ascii_lowercase()))
        };
        Arc::clone(if any(names_plcs) {
            &PLCS
        } else if any(|name| stem(name) == "ap233_systems_engineering_arm") {
            &AP233
        } else if any(|name| stem(name) == "assembly_physical_requirement_allocation_arm") {
            &ALLOCATIONS
        } else if any(names_an_arm) || Self::other_standard(file_schemas).is_some() {
            &EMPTY
        } else if any(|name| first_word(name) == "config_control_design") {
            &FIRST_AP203
        } else if any(|name| has_word(name, "ap210")) {
            &AP210
        } else {
            &MIM
        })
    }

    /// The standard that these `FILE_SCHEMA` names belong to, if it only borrows STEP's syntax.
    pub fn other_standard(file_schemas: &[String]) -> Option<&'static str> {
        file_schemas.iter().find_map(|name| other_standard(name))
    }

    /// The built-in schema of the application protocols' MIMs.
    pub fn builtin_mim() -> Arc<Schema> {
        Arc::clone(&MIM)
    }

    /// This long form, plus the built-in layouts of those of `names` that it lacks.
    /// `None` if that adds nothing, or if it is no MIM.
    ///
    /// Exporters mix protocols, as by colours in an AP203 file. Rules can be evaluated around
    /// such an instance only if something says what it is.
    pub fn supplemented<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Option<Schema> {
        self.entity_id("application_context_element")
            .filter(|_| !self.builtin)?;
        let missing: BTreeSet<EntityId> = (names.into_iter())
            .filter_map(|name| MIM.entity_id(name))
            .flat_map(|entity| MIM.ancestors(entity).iter().copied())
            .filter(|&entity| self.named(MIM.entity_name(entity)).is_none())
            .collect();
        let declarations: String = missing
            .iter()
            .map(|&entity| bare_declaration(entity))
            .collect();
        let text = self.source.text(self.source.all());
        let supplemented = || {
            Schema::compile(&format!(
                "{text}\nSCHEMA stepgraph_supplement;{declarations}END_SCHEMA;"
            ))
        };
        (!missing.is_empty()).then(supplemented)?.ok()
    }
}

/// A built-in entity with no types, since those may name things that a long form lacks.
fn bare_declaration(entity: EntityId) -> String {
    let supertypes: Vec<_> = (MIM.entity(entity).supertypes.iter())
        .map(|&supertype| MIM.entity_name(supertype))
        .collect();
    let subtype_of = match supertypes.is_empty() {
        true => String::new(),
        false => format!("SUBTYPE OF ({})", supertypes.join(",")),
    };
    let attributes = (MIM.own_slots(entity).iter())
        .map(|&slot| [MIM.attribute_name(slot), " : GENERIC;"].concat())
        .collect::<String>();
    format!(
        "ENTITY {} {subtype_of}; {attributes} END_ENTITY;",
        MIM.entity_name(entity)
    )
}

/// A schema's name without the object identifier after it.
fn first_word(name: &str) -> &str {
    name.split([' ', '{']).next().unwrap_or(name)
}

/// The name that a short form and its long form have in common.
fn stem(name: &str) -> &str {
    first_word(name).trim_end_matches("_lf")
}

fn has_word(name: &str, word: &str) -> bool {
    name.split(|c: char| !c.is_ascii_alphanumeric())
        .any(|part| part.eq_ignore_ascii_case(word))
}

pub(super) fn names_an_arm(name: &str) -> bool {
    has_word(name, "arm") || (has_word(name, "ap233") && !has_word(name, "mim"))
}

fn names_plcs(name: &str) -> bool {
    let modules = [
        "zonal_breakdown_arm",
        "interface_arm",
        "interface_lifecycle_arm",
        "software_arm",
    ];
    modules.contains(&first_word(name))
        || (names_an_arm(name) && (has_word(name, "ap239") || has_word(name, "plcs")))
}

fn other_standard(name: &str) -> Option<&'static str> {
    let name = name.trim().as_bytes();
    let starts = |prefix: &str| {
        name.get(..prefix.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(prefix.as_bytes()))
    };
    let standards = [
        ("ifc", "IFC"),
        ("iso13584", "PLIB"),
        ("lifecycle_integration_schema", "ISO 15926"),
        ("structural_frame_schema", "CIS/2"),
    ];
    standards
        .iter()
        .find(|(prefix, _)| starts(prefix))
        .map(|(_, standard)| *standard)
}
