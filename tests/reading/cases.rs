use std::path::Path;

use serde_json::json;
use stepgraph::{Database, ImportOptions, InstanceId, Model, Value};

use crate::support::table;

fn as_listed(value: &Value) -> serde_json::Value {
    match value {
        Value::Ref(_) | Value::Enum(_) => json!(value.to_string()),
        Value::List(members) => members.iter().map(as_listed).collect(),
        other => json!(other),
    }
}

fn probe(model: &Model, id: &str, attribute: &str) -> serde_json::Value {
    let records = model
        .instance(id.parse::<InstanceId>().unwrap())
        .unwrap()
        .records()
        .unwrap();
    let (part, position) = attribute
        .split_once('.')
        .unwrap_or((&records[0].entity, attribute));
    let record = records.iter().find(|record| record.entity == part).unwrap();
    as_listed(&record.values[position.parse::<usize>().unwrap() - 1])
}

#[test]
fn every_case_has_its_listed_outcome() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases");
    let cases = table(folder.join("expected.tsv"));
    assert_eq!(cases.len(), 25);
    for case in cases {
        let (name, database) = (&case["file"], Database::in_memory().unwrap());
        let messages = match database.import_file(folder.join(name), &ImportOptions::new()) {
            Err(error) => {
                assert_eq!(case["outcome"], "error", "{name}: {error}");
                assert!(database.read().unwrap().model_names().is_empty(), "{name}");
                vec![error.to_string().replace(name, "")]
            }
            Ok(report) => {
                let model = database.read().unwrap().only_model().unwrap();
                assert_eq!(model.len().to_string(), case["instances"], "{name}");
                let wanted: serde_json::Value = serde_json::from_str(&case["probe_value"]).unwrap();
                assert_eq!(
                    probe(&model, &case["probe_id"], &case["probe_attr"]),
                    wanted,
                    "{name}"
                );
                let messages: Vec<_> = report.warnings.iter().map(ToString::to_string).collect();
                if name == "assembly-cycle.stp" {
                    continue;
                }
                let outcome = if messages.is_empty() { "ok" } else { "warning" };
                assert_eq!(case["outcome"], outcome, "{name}: {messages:?}");
                messages
            }
        };
        let said = messages.join("\n").to_lowercase();
        for group in case["message_must_name"].to_lowercase().split(" & ") {
            assert!(
                group.split('|').any(|word| said.contains(word)),
                "{name}: no `{group}` in {said}"
            );
        }
    }
}
