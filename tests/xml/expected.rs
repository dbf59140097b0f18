//! Real and written files, against the values of a plain walk of their XML.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};
use stepgraph::answers::{Nets, TreeOptions, ZoneOptions};
use stepgraph::path::QueryOptions;
use stepgraph::{InstanceId, Model};

use crate::support::{corpus_model, shared};
use crate::{bill, example, model, names, sorted, through};

fn sizes(nets: &Nets) -> Json {
    json!(sorted(nets.nets.iter().map(|net| net.ports.len())))
}

fn ids(model: &Model, instances: impl IntoIterator<Item = InstanceId>) -> Vec<String> {
    sorted(
        instances
            .into_iter()
            .map(|it| model.item(it).unwrap().id.to_string()),
    )
}

fn by_zone(model: &Model, zones: &Json, options: &ZoneOptions) -> Json {
    let members = |zone: &String| {
        let items = model.zone(zone, options).unwrap().items;
        (
            zone.clone(),
            json!(BTreeSet::from_iter(items.into_iter().map(|it| it.id))),
        )
    };
    zones.as_object().unwrap().keys().map(members).collect()
}

/// The nets that there would be if each contact point were a port, worked out by a path.
fn contact_net_sizes(model: &Model) -> Json {
    let mut nets: Vec<BTreeSet<InstanceId>> = Vec::new();
    for connection in model.objects("Multipoint_connection").unwrap().objects {
        let from = QueryOptions::new().starting_at([connection.instance]);
        let ends = model.query_with("connection.extremities extremities.contact_point", &from);
        let mut joined: BTreeSet<_> = ends.unwrap().instances().collect();
        let touching: Vec<_> = nets
            .extract_if(.., |net| !net.is_disjoint(&joined))
            .collect();
        joined.extend(touching.into_iter().flatten());
        nets.push(joined);
    }
    json!(sorted(nets.iter().map(BTreeSet::len)))
}

fn connectors(model: &Model) -> Json {
    let tree = model.connectors(None, &TreeOptions::new()).unwrap();
    let found = tree.roots.iter().filter_map(|node| {
        let usage = model.instance(node.usage?).unwrap();
        let uid = usage.text("uid").unwrap()?;
        let name = node.occurrence_name.clone();
        usage
            .is_a("connector_occurrence")
            .then(|| (name.unwrap(), uid, node.id.clone()))
    });
    let found: Vec<_> = found.collect();
    let entry =
        |(name, uid, part): &(_, &str, _)| match found.iter().filter(|it| it.0 == *name).count() {
            1 => (format!("{name}"), json!(part)),
            _ => (format!("{name} ({uid})"), json!(part)),
        };
    found.iter().map(entry).collect()
}

fn trace(model: &Model) -> Json {
    let design = |version: &InstanceId| {
        let from = QueryOptions::new().starting_at([*version]);
        let part = model.query_with("<- part.versions", &from).unwrap();
        format!(
            "{}/{}",
            ids(model, part.instances())[0],
            ids(model, [*version])[0]
        )
    };
    let made = model.trace(None).unwrap().individuals.realized.into_iter();
    made.map(|it| {
        let (planned, designs) = (
            ids(model, it.planned.iter().copied()),
            sorted(it.designs.iter().map(design)),
        );
        (
            it.id.to_string(),
            json!({"status": it.status, "planned": planned, "designs": designs}),
        )
    })
    .collect()
}

fn answer(model: &Model, key: &str, expected: &Json) -> Json {
    let zones = || model.zones().unwrap().roots;
    match key {
        "parts" => json!(model.parts(None).unwrap().parts.len()),
        "modules" => json!(model.objects("Module").unwrap().objects.len()),
        "bom" => {
            let number = |total: f64| {
                if total.fract() == 0.0 {
                    json!(total as u64)
                } else {
                    json!(total)
                }
            };
            bill(model, None)
                .into_iter()
                .map(|(id, total)| (id, number(total)))
                .collect()
        }
        "units" => {
            let lines = model.bom(None).unwrap().items.into_iter();
            json!(BTreeMap::from_iter(
                lines.filter_map(|line| Some((line.id, line.unit?)))
            ))
        }
        "connectors" => connectors(model),
        "net_sizes" => sizes(&model.nets(None).unwrap()),
        "through_net_sizes" => sizes(&through(model, None)),
        "contact_net_sizes" => contact_net_sizes(model),
        "nets" => {
            let nets = names(&model.nets(None).unwrap());
            let mut nets: Vec<Vec<_>> = nets.iter().map(|net| net.split(' ').collect()).collect();
            nets.sort_by_key(Vec::len);
            json!(nets)
        }
        "subzones" => {
            let (forest, mut above) = (zones(), Vec::new());
            let mut subzones = BTreeMap::<_, Vec<_>>::new();
            for (depth, zone) in forest.iter().map(|it| (it.depth(), it.node())) {
                above.truncate(depth);
                subzones.entry(&zone.id).or_default();
                if let Some(&parent) = above.last() {
                    subzones.entry(parent).or_default().push(&zone.id);
                }
                above.push(&zone.id);
            }
            json!(subzones)
        }
        "realized_by" => (zones().iter().filter(|zone| !zone.realized_by.is_empty()))
            .map(|zone| {
                (
                    zone.id.to_string(),
                    json!(sorted(zone.realized_by.iter().map(|it| &it.id))),
                )
            })
            .collect(),
        "zone" => by_zone(model, expected, &ZoneOptions::new()),
        "zone_direct" => by_zone(model, expected, &ZoneOptions::new().direct(true)),
        "zone_parts" => by_zone(model, expected, &ZoneOptions::new().parts(true)),
        "software" => json!(sorted(
            model
                .software()
                .unwrap()
                .software
                .into_iter()
                .map(|it| it.id)
        )),
        "trace" => trace(model),
        "unrealized" => {
            let plans = model.trace(None).unwrap().individuals.unrealized;
            json!(sorted(plans.into_iter().map(|it| it.id)))
        }
        "conformance" => (model.conformance(None).unwrap().specifications.iter())
            .map(|it| {
                (
                    it.id.to_string(),
                    json!(sorted(it.components.iter().map(|it| &it.id))),
                )
            })
            .collect(),
        other => panic!("nothing checks `{other}`"),
    }
}

#[track_caller]
fn assert_values(name: &str, model: &Model, expected: &Json) {
    for (key, value) in expected.as_object().unwrap() {
        if key != "file" && key != "omitted" {
            assert_eq!(answer(model, key, value), *value, "{key} of {name}");
        }
    }
    let report = model.validate(&Default::default()).unwrap();
    assert_eq!(report.findings.len(), 0, "{name}: {report:?}");
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn every_expected_value_holds() {
    let lines = std::fs::read_to_string(shared("xml/expected.jsonl")).unwrap();
    assert!(lines.lines().count() >= 10);
    for line in lines.lines() {
        let expected: Json = serde_json::from_str(line).unwrap();
        let name = expected["file"].as_str().unwrap();
        assert_values(
            name,
            &model(std::fs::read(shared("xml").join(name)).unwrap()),
            &expected,
        );
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn an_assembly_is_the_same_in_xml_as_in_part_21() {
    let outline = |model: Model| {
        let tree = model
            .tree(None, &TreeOptions::new().placements(true))
            .unwrap();
        // The roots have different names, and the XML has six decimals.
        let below = tree.roots.iter().skip(1).map(|node| {
            let depth = node.depth();
            let matrix = node.placed.as_ref().unwrap().placement.unwrap();
            let numbers = matrix.map(|row| row.map(|number| (number * 1e3).round() as i64));
            (
                depth,
                node.id.to_string(),
                node.quantity.to_string(),
                numbers,
            )
        });
        (Vec::from_iter(below), bill(&model, None))
    };
    let xml = outline(model(std::fs::read(shared("xml/as1.stpx")).unwrap()));
    assert_eq!(xml.0.len(), 27);
    assert_eq!(xml, outline(corpus_model("as1-oc-214.stp", None)));
}

#[test]
fn the_cart_has_its_loom_twice() {
    let expected = json!({
        "parts": 11,
        "bom": {"BATTERY": 1, "LAMP": 2, "RING-M6": 4, "PLUG-2": 4, "CLIP": 2, "WIRE-1.5": 1.5, "CABLE-2": 4.5, "SLEEVE": 3.5, "TIE": 10},
        "units": {"WIRE-1.5": "metre", "CABLE-2": "metre", "SLEEVE": "metre"},
        "net_sizes": ([[2; 14].as_slice(), &[3; 4]].concat()),
        "through_net_sizes": [2, 2, 15, 27],
    });
    assert_values("the cart", &model(example("harness.stpx")), &expected);
}

#[test]
fn the_ferry_is_the_same_in_both_domain_models() {
    let expected = json!({
        "parts": 12,
        "nets": [["RAD.power", "SWB.aux"], ["PS.in", "PS/M1.power", "SS.in", "SS/M1.power", "SWB.out"]],
        "zone": {"Z-1": ["FIRE-DOOR", "LADDER", "PUMP-SET", "SWITCHBOARD"], "Z-13": []},
        "zone_parts": {"Z-2": ["ANTENNA", "RADAR", "RADAR-FW"]},
        "realized_by": {"Z-13": ["BULKHEAD"]},
        "software": ["RADAR-FW"],
        "unrealized": ["HULL-102 as planned"],
    });
    let [ap242, ap239] = ["zones-interfaces.stpx", "zones-interfaces-ap239.stpx"].map(|name| {
        let ferry = model(example(name));
        assert_values(name, &ferry, &expected);
        assert_eq!(bill(&ferry, None)["BOLT"], 16.0);
        trace(&ferry)
    });
    assert_eq!(
        ap242["M-7001 as built"]["designs"],
        json!(["MOTOR/A", "MOTOR/B"])
    );
    assert_eq!(ap242["M-7001 as built"]["status"], "conflict");
    // AP239 has no element to hold the link from a design.
    assert_eq!(ap239["M-7001 as built"]["status"], "no-design");
}
