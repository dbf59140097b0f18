//! The Part 21 reader, through `import`.

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod containers;
mod corpus;
mod limits;
mod properties;
mod syntax;
mod text;

use stepgraph::{Error, ImportOptions, Model, Value};

/// The value at `position`, counted from 1 over all parts.
fn probe(model: &Model, id: u64, position: usize) -> Value {
    model
        .instance(id)
        .unwrap()
        .values()
        .get(position - 1)
        .unwrap()
        .to_value()
        .unwrap()
}

fn refusal(file: impl AsRef<[u8]>) -> Error {
    support::import(file, &ImportOptions::new()).unwrap_err()
}

fn file(data: &str) -> String {
    support::file_of(support::AP242, data)
}

#[track_caller]
fn assert_names(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    for word in words {
        assert!(message.contains(word), "`{word}` is not in: {message}");
    }
}
