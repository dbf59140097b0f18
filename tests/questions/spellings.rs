//! One product in every spelling of its places and ids, against a naive expansion of its tree.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde_json::{Value, json};
use stepgraph::answers::{TreeOptions, ZoneOptions};
use stepgraph::{ImportOptions, InstanceId, Model};
use stepgraph_generator::{Id, Level, Product, Recipe};

use crate::{distinct, numbers, sorted, support};

struct Writing {
    text: String,
    model: Model,
    product: Product,
}

static WRITINGS: LazyLock<Vec<Writing>> = LazyLock::new(|| {
    let levels = [
        Level::Mim,
        Level::Mim,
        Level::Plcs,
        Level::LaterArm,
        Level::LaterArm,
    ];
    let write = |(spelling, level)| {
        let (spelling, roles) = (Some(spelling), spelling % 2 == 0);
        let (text, product) = Recipe {
            spelling,
            level,
            roles,
            ..Recipe::new(7, 2_500)
        }
        .text();
        let (model, report) = support::import(&text, &ImportOptions::new()).unwrap();
        assert_eq!(report.warnings, []);
        Writing {
            text,
            model,
            product,
        }
    };
    (0..).zip(levels).map(write).collect()
});

fn part_at(product: &Product, place: &[Id]) -> Id {
    let last = product
        .usages
        .iter()
        .find(|usage| Some(&usage.instance) == place.last());
    last.unwrap().child
}

#[test]
fn the_writings_use_every_spelling() {
    let all: String = WRITINGS.iter().map(|writing| &*writing.text).collect();
    for record in [
        "=SPECIFIED_HIGHER_USAGE_OCCURRENCE(",
        "=MULTI_LEVEL_REFERENCE_DESIGNATOR('",
        "=MULTI_LEVEL_REFERENCE_DESIGNATOR(*",
        "=PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP(",
        "=PRODUCT_DEFINITION_OCCURRENCE(",
        "=PRODUCT_DEFINITION_SPECIFIED_OCCURRENCE(",
        "=ASSEMBLY_COMPONENT('',$,#",
        "=ASSEMBLY_COMPONENT('',$,$",
        "=DEFINITION_BASED_PRODUCT_OCCURRENCE(",
        "=SPECIFIED_OCCURRENCE(",
        "=COMPONENT_UPPER_LEVEL_IDENTIFICATION(",
        "=IDENTIFICATION_ASSIGNMENT(",
        "=APPLIED_IDENTIFICATION_ASSIGNMENT(",
    ] {
        assert!(all.contains(record), "{record}");
    }
}

/// The answers, without the instances that only spell a place and the chains through them.
fn answers(Writing { model, product, .. }: &Writing) -> BTreeMap<String, Value> {
    let (mut all, parts) = (BTreeMap::new(), ZoneOptions::new().parts(true));
    let mut add =
        |question: &str, item: &str, answer| all.insert(format!("{question} {item}"), answer);
    add(
        "connectors",
        "",
        json!(model.connectors(None, &TreeOptions::new()).unwrap()),
    );
    add("bom", "", json!(model.bom(None).unwrap()));
    add("nets", "", json!(model.nets(None).unwrap().nets));
    add("zones", "", json!(model.zones().unwrap()));
    for zone in &product.zones {
        // Two instances that name one place are two members.
        let members = model.zone(&zone.id, &parts).unwrap().items.into_iter();
        add(
            "zone",
            &zone.id,
            json!(BTreeSet::from_iter(members.map(|it| (
                it.zone,
                it.id,
                it.name,
                it.occurrence
            )))),
        );
    }
    for part in &product.parts {
        let id = &part.id;
        let zones = model.zones_of(id, &parts).unwrap().zones.into_iter();
        add(
            "zones of",
            id,
            json!(sorted(zones.map(|it| (
                it.instance,
                it.direct,
                it.occurrences
            )))),
        );
        let connected = model.connected(id).unwrap();
        let links = connected
            .links
            .into_iter()
            .map(|it| (it.connection, it.id, it.occurrence));
        add("links", id, json!(sorted(links)));
        add(
            "ports",
            id,
            json!(sorted(
                connected.ports.iter().map(|it| json!(it).to_string())
            )),
        );
        let used = model.where_used(id).unwrap().assemblies;
        add(
            "where used",
            id,
            json!(sorted(used.iter().map(|it| (it.level, it.instance)))),
        );
        let impact = model.impact(id).unwrap();
        let touched = [&impact.assemblies, &impact.zones, &impact.connections]
            .map(|section| sorted(section.iter().map(|it| (it.instance, &it.id))));
        add("impact", id, json!([touched, impact.nets.len()]));
    }
    all
}

#[test]
fn all_spellings_give_the_same_answers() {
    let first = answers(&WRITINGS[0]);
    for (index, writing) in WRITINGS.iter().enumerate().skip(1) {
        for (question, answer) in answers(writing) {
            assert_eq!(answer, first[&question], "{question} in writing {index}");
        }
    }
}

#[test]
fn connectors_are_at_their_places_and_nowhere_else() {
    for Writing { model, product, .. } in WRITINGS.iter() {
        let mut expected = BTreeMap::new();
        for mut row in product.tree(product.root) {
            let here =
                (product.placed.occurrences.iter()).filter(|(place, _)| row.path.ends_with(place));
            row.occurrences
                .extend(here.map(|(_, occurrence)| occurrence));
            expected.insert(row.path, row.occurrences);
        }
        let tree = model
            .connectors(Some(&format!("#{}", product.root)), &TreeOptions::new())
            .unwrap();
        let (mut path, mut found) = (Vec::new(), BTreeMap::new());
        for node in tree.roots.iter() {
            path.truncate(node.depth().saturating_sub(1));
            path.extend(node.usage.map(InstanceId::get));
            let connectors = node.connectors.iter().flatten();
            found.insert(
                path.clone(),
                distinct(connectors.map(|it| it.occurrence.get())),
            );
        }
        assert_eq!(found, expected);
        let ports = |net: &stepgraph::answers::Net| {
            distinct(
                net.ports
                    .iter()
                    .map(|port| (numbers(&port.path), port.connector.get())),
            )
        };
        assert_eq!(
            distinct(model.nets(None).unwrap().nets.iter().map(ports)),
            product.nets(product.root)
        );
    }
}

#[test]
fn a_place_is_in_the_zones_of_the_tree_nodes_at_and_above_it() {
    for Writing { model, product, .. } in WRITINGS.iter() {
        let rows = product.tree(product.root);
        let zones_at = |path: &[Id]| -> Vec<Id> {
            let whole = product
                .locations
                .iter()
                .filter(|at| at.item == part_at(product, path));
            let single = product
                .placed
                .locations
                .iter()
                .filter(|(place, _)| path.ends_with(place));
            whole
                .map(|at| at.zone)
                .chain(single.map(|at| at.1))
                .collect()
        };
        // A connector occurrence leads to a place in whatever spelling it was given.
        for (place, occurrence) in &product.placed.occurrences {
            let mut expected = BTreeSet::new();
            for row in rows.iter().filter(|row| row.path.ends_with(place)) {
                expected
                    .extend((1..=row.path.len()).flat_map(|length| zones_at(&row.path[..length])));
            }
            let on = model
                .object("Interface_connector_occurrence", *occurrence)
                .unwrap();
            let item = on.reference("connector_on").unwrap().to_string();
            let options = ZoneOptions::new().parts(true).direct(true);
            let zones = model.zones_of(&item, &options).unwrap().zones;
            assert_eq!(
                distinct(zones.iter().map(|it| it.instance.get())),
                expected,
                "{place:?}"
            );
            let around: BTreeSet<Id> = expected
                .iter()
                .flat_map(|&zone| product.enclosing(zone))
                .collect();
            let touched = model.impact(&format!("#{occurrence}")).unwrap().zones;
            assert_eq!(
                distinct(touched.iter().map(|it| it.instance.get())),
                around,
                "{place:?}"
            );
        }
    }
}

#[test]
fn a_part_is_linked_by_the_connections_at_its_places() {
    for Writing { model, product, .. } in WRITINGS.iter() {
        for part in &product.parts {
            let connections = product.placed.connections.iter();
            let own = connections
                .filter(|(ends, _)| ends.iter().any(|end| part_at(product, end) == part.view));
            let links = model.connected(&part.id).unwrap().links;
            let found: BTreeSet<Id> = links.iter().map(|link| link.connection.get()).collect();
            assert_eq!(found, own.map(|link| link.1).collect(), "{}", part.id);
        }
    }
}
