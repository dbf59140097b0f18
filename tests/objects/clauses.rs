//! Each mapping clause of the five modules, on data that matches and data that nearly does.
//!
//! A row of `clauses.tsv` names an instance of `clauses.data`, what the clause gives from it,
//! and a look-alike from which it gives nothing.

use std::collections::{BTreeMap, BTreeSet};

use stepgraph::arm::ObjectOptions;
use stepgraph::path::QueryOptions;
use stepgraph::{ImportOptions, InstanceId, Model, Value};

use crate::support::{file_of, import, model_of, shared, table};
use crate::{BASE, numbers, shown};

const MODULES: [&str; 5] = ["1217", "1251", "1294", "1648", "1746"];
const NOT_EXECUTED: [(&str, &str); 3] =
    [("1217", "5.1.1.4"), ("1251", "5.1.7.4"), ("1648", "5.1.6")];

pub fn fixture_data() -> String {
    format!("{BASE}{}", include_str!("clauses.data"))
}

struct Clause {
    arm_type: String,
    attribute: Option<String>,
    to: Option<String>,
    flags: String,
    path: String,
}

/// By module and number, each under the most general type that has it.
fn clauses(model: &Model) -> BTreeMap<(String, String), Clause> {
    let mut types: Vec<_> = model
        .arm_type_names()
        .unwrap()
        .iter()
        .map(|it| model.describe_arm_type(it).unwrap())
        .collect();
    let depth = |name: &str| {
        std::iter::successors(Some(name.to_owned()), |it| {
            model.describe_arm_type(it).unwrap().supertypes.pop()
        })
        .count()
    };
    types.sort_by_cached_key(|it| depth(&it.name));
    let mut found = BTreeMap::new();
    for ty in types {
        let attributes = ty
            .attributes
            .into_iter()
            .map(|it| (Some(it.name), it.mapping));
        for (attribute, mapping) in attributes.chain([(None, ty.mapping)]) {
            for it in mapping {
                let module = it.module.split(' ').next().unwrap().to_owned();
                if let (Some(number), true) = (it.clause, MODULES.contains(&&*module)) {
                    let (arm_type, attribute) = (ty.name.clone(), attribute.clone());
                    found.entry((module, number)).or_insert(Clause {
                        arm_type,
                        attribute,
                        to: it.to,
                        flags: it.flags,
                        path: it.path,
                    });
                }
            }
        }
    }
    found
}

fn cases() -> Vec<BTreeMap<String, String>> {
    table(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/objects/clauses.tsv").into())
}

fn run(model: &Model, path: &str, from: InstanceId) -> Vec<Value> {
    model
        .query_with(path, &QueryOptions::new().starting_at([from]))
        .unwrap()
        .results
}

#[test]
fn every_clause_has_a_case() {
    let clauses = clauses(&model_of(BASE));
    let exempt = NOT_EXECUTED.map(|(module, number)| (module.to_owned(), number.to_owned()));
    let covered: BTreeSet<_> = cases()
        .iter()
        .map(|it| (it["module"].clone(), it["clause"].clone()))
        .chain(exempt)
        .collect();
    assert_eq!(clauses.keys().cloned().collect::<BTreeSet<_>>(), covered);
    assert_eq!(clauses.len(), 125);
}

#[test]
fn each_clause_matches_its_data_and_not_the_look_alike() {
    let model = model_of(&fixture_data());
    let clauses = clauses(&model);
    for case in cases() {
        let clause = &clauses[&(case["module"].clone(), case["clause"].clone())];
        let (from, nearly) = (
            case["from"].parse().unwrap(),
            case["nearly"].parse().unwrap(),
        );
        let results = run(&model, &clause.path, from);
        let text: Vec<_> = results.iter().map(Value::to_string).collect();
        assert_eq!(text.join(" "), case["gives"], "{case:?}");
        assert_eq!(run(&model, &clause.path, nearly), [], "{case:?}");

        let literal = model
            .objects_with(&clause.arm_type, &ObjectOptions::new().literal(true))
            .unwrap();
        let object = literal
            .objects
            .iter()
            .find(|it| it.instance == from)
            .expect(&case["clause"]);
        match clause.attribute.as_ref().map(|it| object.get(it).unwrap()) {
            None => assert!(!numbers(&literal).contains(&nearly.get()), "{case:?}"),
            Some(Value::List(values)) => {
                assert!(results.iter().all(|it| values.contains(it)), "{case:?}")
            }
            Some(value) => assert_eq!(std::slice::from_ref(value), results, "{case:?}"),
        }
    }
}

#[test]
fn the_clauses_marked_so_are_not_executed() {
    let model = model_of(&fixture_data());
    let clauses = clauses(&model);
    let marked: Vec<_> = clauses
        .iter()
        .filter(|it| it.1.flags == "not executed")
        .map(|(key, _)| (&*key.0, &*key.1))
        .collect();
    assert_eq!(marked, NOT_EXECUTED);
    for literal in [false, true] {
        let first = |ty| {
            model
                .objects_with(ty, &ObjectOptions::new().literal(literal))
                .unwrap()
                .objects
                .remove(0)
        };
        // The stub would give the in_zone itself, and the duplicate the description.
        assert_eq!(
            shown(&first("In_zone"), "located_item"),
            if literal { "(#12,#105)" } else { "#12" }
        );
        assert_eq!(
            shown(&first("Interface_definition_connection"), "connection_type"),
            "'plugged'"
        );
    }
}

#[test]
fn every_built_in_path_names_only_what_the_built_in_schemas_have() {
    let mim = model_of(BASE);
    let builtin = |name| import(file_of(name, ""), &ImportOptions::new()).unwrap().0;
    let boards = builtin("AP210_ELECTRONIC_ASSEMBLY_INTERCONNECT_AND_PACKAGING_DESIGN_MIM_LF");
    let arm = builtin("ASSEMBLY_PHYSICAL_REQUIREMENT_ALLOCATION_ARM");
    // Only the long forms of later editions have these, and the questions are tested on those.
    let in_long_forms = ["of_target", "occurrence_quantity", "activity_method"];
    assert_eq!(stepgraph::arm::Mappings::builtin().problems(), []);
    for name in mim.arm_type_names().unwrap() {
        let ty = mim.describe_arm_type(&name).unwrap();
        let all = ty
            .attributes
            .into_iter()
            .flat_map(|it| it.mapping)
            .chain(ty.mapping);
        for clause in all.filter(|it| !it.path.is_empty()) {
            if in_long_forms.iter().any(|word| clause.path.contains(word)) {
                continue;
            }
            let model = if clause.flags.contains("arm level") {
                &arm
            } else if clause.path.contains("physical_network") {
                &boards
            } else {
                &mim
            };
            let answer = model
                .query(&clause.path)
                .unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(answer.notes, [], "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_mapping_files_state_the_standards_clauses() {
    let clauses = clauses(&model_of(BASE));
    let listing = std::fs::read_to_string(shared("spec/mappings.jsonl")).unwrap();
    assert_eq!(listing.lines().count(), clauses.len());
    for line in listing.lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| row[name].as_str().map(str::to_owned);
        let ours = &clauses[&(field("module").unwrap(), field("clause").unwrap())];
        assert_eq!(Some(&ours.arm_type), field("arm_entity").as_ref());
        assert_eq!(
            (&ours.attribute, &ours.to),
            (&field("attribute"), &field("assertion_to"))
        );
        if let Some(path) = field("refpath") {
            assert!(
                path.split_whitespace().eq(ours.path.split_whitespace()),
                "{line}"
            );
        }
    }
}
