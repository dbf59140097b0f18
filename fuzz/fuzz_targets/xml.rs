//! Any XML is refused with an error, or imported, equal to itself, and asked every question.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepgraph::answers::{NetOptions, TreeOptions};
use stepgraph::{Database, ErrorKind, ImportOptions, Model, Result};

fn import(file: &[u8]) -> Result<Model> {
    let database = Database::in_memory()?;
    database.import_reader("fuzz", file, &ImportOptions::new())?;
    database.read()?.only_model()
}

fuzz_target!(|file: &[u8]| {
    let model = match import(file) {
        Ok(model) => model,
        // The schema that is written for a file always compiles.
        Err(refusal) => {
            let place = refusal.location().map_or("", |place| place.snippet());
            let is_in_the_file =
                |word: &str| file.windows(word.len()).any(|it| it == word.as_bytes());
            return assert!(!place.contains("GENERIC") || is_in_the_file("GENERIC"));
        }
    };
    assert!(model.diff(&model).unwrap().is_empty());
    let placed = TreeOptions::new().placements(true).limit(10_000);
    let through = NetOptions::new().through(true).limit(10_000);
    for outcome in [
        model.connectors(None, &placed).map(drop),
        model.parts(None).map(drop),
        model.nets_with(None, &through).map(drop),
        model.zones().map(drop),
        model.trace(None).map(drop),
    ] {
        if let Err(error) = outcome {
            assert!(
                matches!(error.kind(), ErrorKind::Limit | ErrorKind::Invalid),
                "{error}"
            );
        }
    }
});
