//! Real files, against the values that OpenCASCADE and a second reading of their text gave.

use serde_json::{Value, json};
use stepgraph::answers::TreeOptions;
use stepgraph::{Database, ImportOptions, InstanceId, Model};

use crate::support::{corpus_bytes, import, shared};

/// Each file's name, its model and what is expected of it.
pub fn files() -> impl Iterator<Item = (String, Model, Value)> {
    let text = std::fs::read_to_string(shared("cad/expected.jsonl")).unwrap();
    let rows: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
    rows.into_iter().map(|expected| {
        let name = expected["file"].as_str().unwrap().to_owned();
        let bytes = ["cad", "corpus/s1-c5-214"]
            .iter()
            .find_map(|folder| std::fs::read(shared(folder).join(&name)).ok())
            .unwrap_or_else(|| corpus_bytes(&name));
        let model = import(bytes, &ImportOptions::new()).unwrap().0;
        (name, model, expected)
    })
}

/// Whether `found` has all that `expected` has, with numbers that are near.
fn fits(expected: &Value, found: &Value, within: f64) -> bool {
    match (expected, found) {
        (Value::Number(a), Value::Number(b)) => {
            (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() <= within
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| fits(a, b, within))
        }
        (Value::Object(a), _) => a
            .iter()
            .all(|(key, value)| fits(value, &found[key], within)),
        _ => expected == found,
    }
}

/// Pairs each expected value with one of its own among `found`, and tells of those that have none.
fn missing(file: &str, expected: &Value, found: &mut Vec<Value>, within: f64) -> Vec<String> {
    let mut misses = Vec::new();
    for value in expected.as_array().into_iter().flatten() {
        match found.iter().position(|it| fits(value, it, within)) {
            Some(at) => drop(found.swap_remove(at)),
            None => misses.push(format!("{file}: no {value}")),
        }
    }
    misses
}

fn word(id: &str, name: &str, expected: impl Fn(&str) -> bool) -> String {
    if expected(name) { name } else { id }.to_owned()
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn leaves_are_where_opencascade_puts_them() {
    let (mut misses, mut count) = (Vec::new(), 0);
    for (file, model, mut expected) in files() {
        let Some(leaves) = expected["placements"].as_array_mut() else {
            continue;
        };
        let tree = model
            .tree(None, &TreeOptions::new().placements(true))
            .unwrap();
        let is_named = |name: &str| leaves.iter().any(|leaf| leaf["part"] == name);
        let mut found: Vec<_> = (tree.roots.iter().filter(|node| node.descendants() == 0))
            .map(|node| {
                let (part, placed) = (word(&node.id, &node.name, is_named), node.placed.as_ref());
                json!({"part": part, "name": node.occurrence_name, "matrix": placed.unwrap().placement})
            })
            .collect();
        for leaf in leaves.iter_mut() {
            leaf.as_object_mut().unwrap().remove("name_from");
        }
        count += leaves.len();
        misses.extend(missing(&file, &expected["placements"], &mut found, 2e-6));
        misses.extend(found.iter().map(|leaf| format!("{file}: also {leaf}")));
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert_eq!(count, 665);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn parts_have_their_colours_and_shapes_their_units() {
    let (mut misses, mut count) = (Vec::new(), 0);
    for (file, model, expected) in files() {
        if let Some(units) = expected.get("length_units") {
            let found = json!(model.file_facts().unwrap().length_units);
            misses.extend((found != *units).then(|| format!("{file}: {found}, not {units}")));
            assert!(units.as_array().unwrap().contains(&expected["length_unit"]));
        }
        let parts = model.parts(None).unwrap().parts;
        for (name, colours) in expected["colours"].as_object().into_iter().flatten() {
            let namesakes = parts
                .iter()
                .filter(|part| part.name == **name || part.id == **name);
            let mut found: Vec<_> = namesakes
                .flat_map(|part| &part.colours)
                .map(|it| json!(it))
                .collect();
            let is_expected = |it: &Value| {
                colours
                    .as_array()
                    .unwrap()
                    .iter()
                    .any(|own| fits(own, it, 6e-4))
            };
            let extra = found.iter().filter(|it| !is_expected(it));
            misses.extend(extra.map(|colour| format!("{file}: {name} is also {colour}")));
            misses.extend(missing(
                &format!("{file}, {name}"),
                colours,
                &mut found,
                6e-4,
            ));
            count += 1;
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(count > 100, "{count}");
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn all_dimensions_tolerances_and_datums_are_read() {
    let (mut misses, mut count) = (Vec::new(), 0);
    for (file, model, expected) in files().filter(|(_, _, it)| it.get("pmi").is_some()) {
        let pmi = model.pmi(None).unwrap();
        let mut answer = json!(pmi);
        answer["datums"] = pmi.datums.iter().map(|datum| json!(datum.label)).collect();
        for list in ["dimensions", "tolerances", "datums"] {
            let found = answer[list].as_array_mut().unwrap();
            assert_eq!(found.len(), expected["pmi_in_file"][list], "{file}: {list}");
            for source in ["pmi", "pmi_file_only"] {
                misses.extend(missing(&file, &expected[source][list], found, 1e-6));
            }
        }
        // CATIA puts two tolerances on centre planes. Other writers name just an edge or a thread.
        let is_face = |id: &InstanceId| model.instance(*id).unwrap().type_name().contains("FACE");
        let is_enough = |id| is_face(id) || !file.starts_with("catia");
        let faceless = (pmi.tolerances.iter()).filter(|it| !it.on.faces.iter().any(is_enough));
        misses.extend(faceless.map(|it| format!("{file}: {} is on no face", it.instance)));
        count += 1;
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert_eq!(count, 6);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn placements_and_colours_come_from_followed_files() {
    let database = Database::in_memory().unwrap();
    let mut transaction = database.write().unwrap();
    let top = shared("corpus/s1-c5-214/s1-c5-214.stp");
    transaction
        .import_following(top, &ImportOptions::new())
        .unwrap();
    transaction.commit().unwrap();
    let model = database.read().unwrap().root_model().unwrap();
    let parts = model.parts(None).unwrap().parts;
    let back = parts.iter().find(|it| it.id == "FOOT_BACK_000").unwrap();
    assert_eq!(
        (back.quantity.as_u64(), &back.colours[..]),
        (Some(2), &[[1.0, 1.0, 0.0]][..])
    );
    let tree = model
        .tree(None, &TreeOptions::new().placements(true))
        .unwrap();
    assert!(
        tree.roots
            .iter()
            .all(|it| it.placed.as_ref().unwrap().placement.is_some())
    );
    let users = model.impact("FOOT_BACK_000").unwrap().assemblies;
    assert_eq!(users.len(), 2, "{users:?}");
    assert_eq!((users[0].id.as_str(), &users[1].model), ("FOOT", &None));
}
