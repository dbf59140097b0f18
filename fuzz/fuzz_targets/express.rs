//! Any text is refused with an error, or compiles to a schema whose rules run to an end.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepgraph::validation::ValidateOptions;
use stepgraph::{Database, ImportOptions, Model, Schema};

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let file = include_bytes!("../seeds/part21/workshop.stp").as_slice();
    let database = Database::in_memory().unwrap();
    database
        .import_reader("fuzz", file, &ImportOptions::new())
        .unwrap();
    database.read().unwrap().only_model().unwrap()
});

fuzz_target!(|text: &[u8]| {
    match Schema::from_text(&String::from_utf8_lossy(text)) {
        Ok(schema) => {
            let options = ValidateOptions::new().steps_per_rule(5_000);
            MODEL.with_schema(&schema).validate(&options).unwrap();
        }
        Err(refusal) => assert!(!refusal.to_string().is_empty()),
    }
});
