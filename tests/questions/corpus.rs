//! Real files, against what other programs read in them.

use stepgraph::answers::{NoteKind, TreeOptions};
use stepgraph::{Model, Value};

use crate::support::{corpus_bytes, corpus_model, shared, table};
use crate::{assert_note, sorted};

const AP210_EDITION_2: &str = "ap210e2_mim_lf.exp";

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn every_tree_has_the_expected_figures() {
    let mut checked = 0;
    for row in table(shared("corpus/expected.tsv")) {
        let (file, notes) = (&row["file"], &row["notes"]);
        if row["roots"].is_empty() || file.starts_with("ap210e1") || file.starts_with("ap233") {
            continue;
        }
        let model = corpus_model(file, notes.contains("ap210e2").then_some(AP210_EDITION_2));
        let tree = model.tree(None, &TreeOptions::new()).unwrap();
        let roots = tree
            .roots
            .roots()
            .filter(|root| root.descendants() > 0)
            .count();
        let leaves = tree
            .roots
            .iter()
            .filter(|node| node.depth() > 0 && node.descendants() == 0)
            .count();
        let expected = ["roots", "leaf_occurrences", "max_depth"]
            .map(|column| row[column].parse::<usize>().unwrap());
        assert_eq!([roots, leaves, tree.roots.depth()], expected, "{file}");
        if roots > 0 {
            let total: f64 = model
                .bom(None)
                .unwrap()
                .items
                .iter()
                .map(|item| item.quantity.as_f64())
                .sum();
            assert_eq!(total, leaves as f64, "{file}");
        } else if row["product_definitions"] == "1" {
            assert_eq!(tree.roots.len(), 1, "{file}");
        }
        assert!(
            tree.notes
                .iter()
                .all(|note| !matches!(note.kind, NoteKind::Cycle | NoteKind::Finding)),
            "{file}: {:?}",
            tree.notes
        );
        checked += 1;
    }
    assert!(checked >= 45, "only {checked} files");
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn circuit_boards_have_their_allocations() {
    for (file, all, on_assemblies) in [
        ("ap210-cable-db.stp", 105, 72),
        ("ap210-flasher-thru-hole.stp", 34, 9),
    ] {
        let answer = corpus_model(file, Some(AP210_EDITION_2))
            .requirements(None)
            .unwrap();
        let of_1648 = answer.allocations.iter().filter(|found| {
            found
                .types
                .iter()
                .any(|name| name == "Assembly_requirement_allocation")
        });
        assert_eq!(
            (answer.allocations.len(), of_1648.count()),
            (all, on_assemblies),
            "{file}"
        );
        for found in answer
            .allocations
            .iter()
            .filter(|found| found.requirement.is_none() || found.assigned_to.len() != 1)
        {
            assert!(
                answer
                    .notes
                    .iter()
                    .any(|note| note.instances.contains(&found.instance)),
                "{found:?}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn a_board_needs_no_long_form() {
    let answers = |model: Model| {
        let tree = model.tree(None, &TreeOptions::new()).unwrap();
        let requirements = model.requirements(None).unwrap();
        (
            tree,
            model.bom(None).unwrap(),
            requirements,
            model.nets(None).unwrap(),
        )
    };
    for file in [
        "ap210-cable-db.stp",
        "ap210-flasher-thru-hole.stp",
        "ap210-two-resistors.p21",
    ] {
        let alone = answers(corpus_model(file, None));
        for long_form in [AP210_EDITION_2, "ap210e3_mim_lf.exp"] {
            assert!(
                alone == answers(corpus_model(file, Some(long_form))),
                "{file} with {long_form}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn a_board_of_the_first_edition_asks_for_its_long_form() {
    let tree = corpus_model("ap210e1-mech.210", None).tree(None, &TreeOptions::new());
    assert_note(&tree.unwrap().notes, NoteKind::UnknownTypes, &["long form"]);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn a_schematic_is_not_said_to_have_no_nets() {
    let nets = corpus_model("ap210-two-resistors.p21", None)
        .nets(None)
        .unwrap();
    assert_note(&nets.notes, NoteKind::LeftOut, &["schematic"]);
}

/// Pairs of a network and a terminal, read from the text of a file.
fn terminals_in_text(file: &str, relationship: &str) -> Vec<(u64, u64)> {
    let text = String::from_utf8(corpus_bytes(file))
        .unwrap()
        .replace(['\r', '\n'], "");
    let start = format!("=SHAPE_ASPECT_RELATIONSHIP('{relationship}',");
    let pair = |record: &str| {
        let ends = record.split_once(&start)?.1.split('#').skip(1);
        let mut ends = ends.map(|end| end.trim_matches([',', ')', ' ']).parse().unwrap());
        ends.next().zip(ends.next())
    };
    sorted(text.split(';').filter_map(pair))
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_nets_of_a_board_are_the_networks_in_its_text() {
    let (file, model) = (
        "ap210-cable-db.stp",
        corpus_model("ap210-cable-db.stp", None),
    );
    for (item, relationship) in [
        (None, "connectivity requirement"),
        (Some("#46"), "associated terminals"),
    ] {
        let nets = model.nets(item).unwrap().nets;
        let pairs = nets.iter().flat_map(|net| {
            let network = net.network.as_ref().unwrap().instance.get();
            net.ports
                .iter()
                .map(move |port| (network, port.connector.get()))
        });
        assert_eq!(
            (nets.len(), sorted(pairs)),
            (46, terminals_in_text(file, relationship))
        );
        let port = &nets[0].ports[0];
        let [found] = &model.connected(&port.name).unwrap().ports[..] else {
            panic!("{port:?}")
        };
        assert_eq!(found.reaches.len() + 1, nets[0].ports.len());
    }
    assert_note(
        &model.nets(None).unwrap().notes,
        NoteKind::LeftOut,
        &["46 more", "#46"],
    );
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_classic_assembly_has_its_known_parts() {
    let model = corpus_model("as1-oc-214.stp", None);
    let bom = model.bom(None).unwrap();
    let lines = sorted(
        bom.items
            .iter()
            .map(|item| format!("{} {}", item.quantity, item.name)),
    );
    assert_eq!(
        lines,
        ["1 plate", "1 rod", "2 l-bracket", "6 bolt", "8 nut"]
    );
    let used = model.where_used("nut").unwrap().assemblies;
    assert_eq!(
        sorted(used.iter().map(|found| found.name.as_str())),
        [
            "as1",
            "l-bracket-assembly",
            "nut-bolt-assembly",
            "rod-assembly"
        ]
    );
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn properties_come_with_their_units() {
    let values = |file, item| {
        let properties = corpus_model(file, None)
            .properties(item)
            .unwrap()
            .properties;
        let values = properties.into_iter().flat_map(|property| property.values);
        values
            .map(|found| {
                (
                    found.name.to_string(),
                    found.value,
                    found.unit.map(String::from),
                )
            })
            .collect::<Vec<_>>()
    };
    let bolt = values("dm1-id-214.stp", "bolt");
    assert!(
        bolt.contains(&("Greek Ascoloy".into(), "AMS 5613".into(), None)),
        "{bolt:?}"
    );
    assert!(
        bolt.contains(&(
            "volume measure".into(),
            Value::Real(0.209684667779859),
            Some("INCH^3".into())
        )),
        "{bolt:?}"
    );
    let alloy = values("dm1-id-214.stp", "AMS 5613");
    assert_eq!(alloy[0].2.as_deref(), Some("POUND/INCH^3"));
}
