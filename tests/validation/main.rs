//! Validation: structure, the EXPRESS evaluator, and the modules' rules.

mod corpus;
mod evaluator;
mod ifc;
mod modules;
mod reports;
mod scoped;
mod structure;
#[path = "../support/mod.rs"]
mod support;
mod transactions;

use stepgraph::validation::{ValidateOptions, Validation};
use stepgraph::{ImportOptions, Model, Schema};

/// The instances in `data`, under a schema `test` of these declarations.
fn model_under(declarations: &str, data: &str) -> Model {
    let schema = Schema::from_text(&format!("SCHEMA test; {declarations}\nEND_SCHEMA;")).unwrap();
    let options = ImportOptions::new().schema(&schema);
    support::import(support::file_of("TEST", data), &options)
        .unwrap()
        .0
}

fn validate(model: &Model) -> Validation {
    model.validate(&ValidateOptions::new()).unwrap()
}

/// Each finding as its rule and instances: `Software.UR1 #1 #2`.
fn found(report: &Validation) -> Vec<String> {
    let line = |finding: &stepgraph::validation::Finding| {
        (finding.instances.iter()).fold(finding.rule.clone(), |line, id| format!("{line} {id}"))
    };
    report.findings.iter().map(line).collect()
}

const NOTHING: [&str; 0] = [];
