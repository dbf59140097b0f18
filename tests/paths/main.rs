//! Reference paths: the notation, its errors, and the engine against a naive evaluator.

#[path = "../support/mod.rs"]
mod support;

mod errors;
mod naive;
mod notation;
mod parser_fuzz;
mod planned;
mod selecting;

use stepgraph::path::QueryOptions;
use stepgraph::{Model, Value};

/// The results as Part 21, from the instances given or else from all.
fn answer(model: &Model, from: &[u64], path: &str) -> String {
    let options = match from {
        [] => QueryOptions::new(),
        _ => QueryOptions::new().starting_at(from.iter().map(|&it| it.into())),
    };
    let answer = model
        .query_with(path, &options)
        .unwrap_or_else(|error| panic!("{path}: {error}"));
    answer
        .results
        .iter()
        .map(Value::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}
