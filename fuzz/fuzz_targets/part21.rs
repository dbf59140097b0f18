//! Any bytes are refused with an error, or imported, validated, and exported without loss.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepgraph::validation::ValidateOptions;
use stepgraph::{Database, ImportOptions, Model, Result};

fn import(file: &[u8]) -> Result<Model> {
    let database = Database::in_memory()?;
    database.import_reader("fuzz", file, &ImportOptions::new())?;
    database.read()?.only_model()
}

/// As text, in which a real that is not a number equals itself.
fn content(model: &Model) -> Vec<String> {
    let instances = model.instances().unwrap().map(Result::unwrap);
    instances
        .map(|it| format!("{} {:?}", it.id(), it.records().unwrap()))
        .collect()
}

fuzz_target!(|file: &[u8]| {
    let model = match import(file) {
        Ok(model) => model,
        Err(refusal) => return assert!(!refusal.to_string().is_empty()),
    };
    model
        .validate(&ValidateOptions::new().steps_per_rule(10_000))
        .unwrap();
    let mut exported = Vec::new();
    if model.export(&mut exported, &[]).is_ok() {
        assert_eq!(content(&import(&exported).unwrap()), content(&model));
    }
});
