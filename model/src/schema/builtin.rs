//! The schemas that need no file. Their text is in `model/schemas/`.

use std::sync::{Arc, LazyLock};

use super::{Schema, compile};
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

static MIM: LazyLock<Arc<Schema>> = schema_of!(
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
    "mim/functions"
);
static PLCS: LazyLock<Arc<Schema>> = schema_of!("stepgraph_plcs_arm", "plcs");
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
        } else if any(names_an_arm) || any(names_another_standard) {
            &EMPTY
        } else {
            &MIM
        })
    }

    /// The built-in schema of the application protocols' MIMs.
    pub fn builtin_mim() -> Arc<Schema> {
        Arc::clone(&MIM)
    }
}

fn has_word(name: &str, word: &str) -> bool {
    name.split(|c: char| !c.is_ascii_alphanumeric())
        .any(|part| part.eq_ignore_ascii_case(word))
}

pub(super) fn names_an_arm(name: &str) -> bool {
    has_word(name, "arm") || (has_word(name, "ap233") && !has_word(name, "mim"))
}

fn names_plcs(name: &str) -> bool {
    names_an_arm(name) && (has_word(name, "ap239") || has_word(name, "plcs"))
}

/// IFC, PLIB, ISO 15926 and CIS/2.
fn names_another_standard(name: &str) -> bool {
    let prefixes = [
        "ifc",
        "iso13584",
        "lifecycle_integration_schema",
        "structural_frame_schema",
    ];
    prefixes.iter().any(|prefix| name.starts_with(prefix))
}
