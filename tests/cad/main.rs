//! Placements, parts, properties and tolerances, against small cases and real files.

mod bills;
mod drawing;
mod exports;
mod followed;
mod headers;
mod parts;
mod placements;
mod pmi;
mod real_files;
#[path = "../support/mod.rs"]
mod support;

use stepgraph::answers::Note;
use stepgraph::{ImportOptions, ImportReport, Model};

fn case_with_report(name: &str) -> (Model, ImportReport) {
    let file = format!("{}/tests/data/cad/{name}.stp", env!("CARGO_MANIFEST_DIR"));
    support::import(std::fs::read(file).unwrap(), &ImportOptions::new()).unwrap()
}

fn case(name: &str) -> Model {
    case_with_report(name).0
}

#[track_caller]
fn assert_note(notes: &[Note], words: &str) {
    let is_there = notes.iter().any(|note| note.message.contains(words));
    assert!(is_there, "no note with {words:?} in {notes:#?}");
}
