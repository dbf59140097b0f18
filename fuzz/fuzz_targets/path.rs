//! Any text is refused with an error, or runs on the example aircraft.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepgraph::{Database, ImportOptions, Model};

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let file = stepgraph::answers::AIRCRAFT.as_bytes();
    let database = Database::in_memory().unwrap();
    database
        .import_reader("fuzz", file, &ImportOptions::new())
        .unwrap();
    database.read().unwrap().only_model().unwrap()
});

fuzz_target!(|text: &[u8]| {
    let path = String::from_utf8_lossy(text);
    let is_well_formed = stepgraph::path::check_syntax(&path).is_ok();
    match MODEL.query(&path) {
        Ok(_) => assert!(is_well_formed),
        Err(refusal) => assert!(!refusal.to_string().is_empty()),
    }
});
