//! The resolved reading where it departs from the printed paths.

use stepgraph::Model;
use stepgraph::arm::FindingKind::{self, Ambiguous, Irregular, Missing, TooMany, WrongType};

use crate::clauses::fixture_data;
use crate::support::model_of;
use crate::{id, kinds, numbers, shown};

fn with(data: &str) -> Model {
    model_of(&format!("{}{data}", fixture_data()))
}

/// The group #900 with one assignment for each of the roles and items; `""` is no role.
fn group(entity: &str, assignments: Assignments) -> Model {
    let mut data = format!("#900={entity}('g',$); #901=ID_ATTRIBUTE('id',#900);");
    for (at, (role, items)) in (910..).step_by(3).zip(assignments) {
        data += &format!("#{at}=APPLIED_GROUP_ASSIGNMENT(#900,({items}));");
        if !role.is_empty() {
            data += &format!(
                "#{0}=OBJECT_ROLE('{role}',$); #{1}=ROLE_ASSOCIATION(#{0},#{at});",
                at + 1,
                at + 2
            );
        }
    }
    with(
        &(data
            + "#800=INTERFACE_CONNECTOR_DEFINITION('pin',$,#201,#3);
                   #801=PRODUCT_DEFINITION_RELATIONSHIP('','',$,#800,#202);
                   #802=PRODUCT_DEFINITION('third zone',$,#104,#4);"),
    )
}

type Assignments<'a> = &'a [(&'a str, &'a str)];
type Expected<'a> = (&'a str, &'a [FindingKind]);

#[track_caller]
fn check(model: &Model, ty: &str, object: u64, attribute: &str, (value, findings): Expected) {
    let read = model.object(ty, object).unwrap();
    assert_eq!(
        (&*shown(&read, attribute), &*kinds(&read, attribute)),
        (value, findings),
        "{ty} {attribute}"
    );
}

#[test]
fn z1_tells_the_zone_from_the_item() {
    let cases: [(Assignments, Expected, Expected); 12] = [
        (&[("", "#105,#12")], ("#105", &[]), ("#12", &[])),
        (
            &[("", "#12"), ("other", "#105")],
            ("#105", &[]),
            ("#12", &[]),
        ),
        (
            &[("", "#105,#12,#13")],
            ("#105", &[]),
            ("(#12,#13)", &[TooMany]),
        ),
        (
            &[("", "#105,#106")],
            ("(#105,#106)", &[Ambiguous]),
            ("(#105,#106)", &[Ambiguous]),
        ),
        (
            &[("", "#105,#106,#12")],
            ("(#105,#106)", &[Ambiguous]),
            ("(#12)", &[Ambiguous]),
        ),
        (
            &[("", "#105,#106,#802")],
            ("(#105,#106,#802)", &[Ambiguous]),
            ("(#105,#106,#802)", &[Ambiguous]),
        ),
        (&[("", "#105")], ("#105", &[]), ("$", &[Missing])),
        (&[("", "#12")], ("$", &[Missing]), ("#12", &[])),
        (
            &[("zone", "#106"), ("located item", "#105")],
            ("#106", &[]),
            ("#105", &[]),
        ),
        (
            &[("located item", "#105"), ("", "#106")],
            ("#106", &[]),
            ("#105", &[]),
        ),
        (
            &[("zone", "#12"), ("located item", "#19")],
            ("$", &[WrongType]),
            ("$", &[WrongType]),
        ),
        (&[("", "#105,#270")], ("#105", &[]), ("#270", &[])),
    ];
    for (assignments, zone, item) in cases {
        let model = group("IN_ZONE", assignments);
        check(&model, "In_zone", 900, "zone", zone);
        check(&model, "In_zone", 900, "located_item", item);
        for candidate in [105, 106] {
            let found = model.objects_referring("In_zone.zone", candidate).unwrap();
            assert_eq!(
                found.contains(&id(900)),
                zone.0 == format!("#{candidate}"),
                "{assignments:?}"
            );
        }
    }
}

#[test]
fn i4_tells_the_connector_from_its_place() {
    let cases: [(Assignments, Expected, Expected); 8] = [
        (&[("", "#202,#14")], ("#202", &[]), ("#14", &[])),
        (
            &[("", "#202,#12"), ("", "#290")],
            ("#202", &[]),
            ("#12", &[]),
        ),
        (&[("", "#202,#800")], ("#800", &[]), ("#202", &[])),
        (
            &[("", "#202,#272")],
            ("(#202,#272)", &[Ambiguous]),
            ("(#202,#272)", &[Ambiguous]),
        ),
        (
            &[("occurrence of", "#202"), ("connector on", "#800")],
            ("#202", &[]),
            ("#800", &[]),
        ),
        (
            &[("", "#202,#12,#14")],
            ("#202", &[]),
            ("(#12,#14)", &[Ambiguous]),
        ),
        (&[("", "#202")], ("#202", &[]), ("$", &[Missing])),
        (&[("", "#14")], ("$", &[Missing]), ("#14", &[])),
    ];
    for (assignments, connector, place) in cases {
        let model = group("INTERFACE_CONNECTOR_OCCURRENCE", assignments);
        check(
            &model,
            "Interface_connector_occurrence",
            900,
            "occurrence_of",
            connector,
        );
        check(
            &model,
            "Interface_connector_occurrence",
            900,
            "connector_on",
            place,
        );
    }
}

#[test]
fn i5_takes_only_plain_relationships_for_a_connectors_owner() {
    let relation = |entity: &str, at: u32, name: &str, to: u32| {
        format!("#{at}={entity}('','{name}',$,#272,#{to});")
    };
    let plain = |at, name, to| relation("PRODUCT_DEFINITION_RELATIONSHIP", at, name, to);
    let noise = relation("INTERFACE_DEFINITION_CONNECTION", 900, "connector on", 202)
        + &plain(901, "shielded item", 405);
    let cases: [(String, Expected); 4] = [
        (String::new(), ("$", &[Missing])),
        (plain(902, "", 12), ("#12", &[])),
        (
            plain(902, "", 12) + &plain(903, "connector on", 13),
            ("#13", &[]),
        ),
        (
            plain(902, "", 12) + &plain(903, "other", 13),
            ("(#12,#13)", &[Ambiguous]),
        ),
    ];
    for (data, expected) in cases {
        check(
            &with(&(data + &noise)),
            "Interface_connector_definition",
            272,
            "connector_on",
            expected,
        );
    }
}

#[test]
fn attributes_are_resolved_as_decided() {
    let model = with(
        "#900=PRODUCT_DEFINITION('no category',$,#11,#4);
         #901=PRODUCT_DEFINITION_USAGE('','decomposition',$,#105,#106);
         #902=INTERFACE_DEFINITION_FOR('','',$,#282,#13);
         #903=APPLIED_GROUP_ASSIGNMENT(#260,(#902)); #904=ROLE_ASSOCIATION(#220,#903);
         #905=REQUIREMENT_ASSIGNED_OBJECT(#430,(#400));
         #906=REQUIREMENT_ASSIGNED_OBJECT(#440,($));
         #907=REQUIREMENT_ASSIGNED_OBJECT(#433,(#400)); #908=REQUIREMENT_ASSIGNED_OBJECT(#433,(#402));
         #910=PRODUCT_DEFINITION_OCCURRENCE('o',$,$,#13,#912); #911=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#12,#910,$);
         #912=MEASURE_WITH_UNIT(COUNT_MEASURE(3.),#913); #913=NAMED_UNIT(*);
         #920=PRODUCT_DEFINITION_USAGE('R','realization','d',#105,#12);",
    );
    let separation = "Assembly_separation_requirement_allocation";
    let cases: [(&str, &str, u64, &str, Expected); 25] = [
        ("G1", "In_zone", 125, "id", ("$", &[Ambiguous])),
        ("G1", "In_zone", 123, "id", ("$", &[Missing])),
        (
            "G7",
            "Zone_breakdown_context",
            112,
            "breakdown_element",
            ("$", &[WrongType]),
        ),
        (
            "G9",
            separation,
            433,
            "assigned_to",
            ("(#400,#402)", &[Ambiguous]),
        ),
        (
            "Z5",
            "Zone_breakdown_context",
            110,
            "breakdown",
            ("#101", &[]),
        ),
        (
            "Z5",
            "Zone_breakdown_version",
            101,
            "of_product",
            ("#100", &[]),
        ),
        (
            "Z7",
            "Zone_element_definition",
            900,
            "defined_version",
            ("$", &[WrongType]),
        ),
        (
            "Z8",
            "Zone_element_usage",
            901,
            "child_element",
            ("#106", &[]),
        ),
        (
            "I1",
            "Interface_connection",
            263,
            "connecting",
            ("$", &[Missing]),
        ),
        (
            "I3",
            "Interface_connection",
            230,
            "connected",
            ("#202", &[]),
        ),
        (
            "I7",
            "Interface_definition_for",
            291,
            "interface_component",
            ("#219", &[]),
        ),
        (
            "I7",
            "Interface_definition_for",
            902,
            "interface_component",
            ("#13", &[]),
        ),
        (
            "I8",
            "Interface_definition_for",
            293,
            "interface_component",
            ("#260", &[]),
        ),
        (
            "I10",
            "Interface_connector_version",
            204,
            "of_product",
            ("$", &[WrongType]),
        ),
        (
            "A3",
            separation,
            430,
            "disjoint_assignment",
            ("(#400,#402,#403)", &[WrongType, Irregular]),
        ),
        (
            "A4",
            "Assembly_requirement_allocation",
            412,
            "assigned_to",
            ("$", &[WrongType]),
        ),
        (
            "A4",
            "Assembly_requirement_allocation",
            420,
            "assigned_to",
            ("$", &[WrongType]),
        ),
        (
            "A5",
            "Interface_component_allocation",
            469,
            "mating_solution",
            ("#463", &[]),
        ),
        (
            "A6",
            "Thermal_requirement_allocation",
            453,
            "assigned_to",
            ("#407", &[Irregular]),
        ),
        (
            "A9",
            "Thermal_requirement_allocation",
            453,
            "assigned_requirement_property",
            ("$", &[WrongType]),
        ),
        (
            "A12",
            "Assembly_requirement_allocation",
            440,
            "assigned_to",
            ("$", &[Missing]),
        ),
        (
            "B3",
            "Next_assembly_usage",
            911,
            "related_view",
            ("#13", &[]),
        ),
        ("B3", "Next_assembly_usage", 911, "quantity", ("#912", &[])),
        (
            "B5",
            "Breakdown_element_realization",
            920,
            "product",
            ("#12", &[]),
        ),
        (
            "B7",
            "Assembly_component",
            400,
            "derived_from",
            ("#12", &[]),
        ),
    ];
    for (decision, ty, object, attribute, expected) in cases {
        println!("{decision}");
        check(&model, ty, object, attribute, expected);
    }
    let renamed = model.object("Thermal_requirement_allocation", 450).unwrap();
    assert_eq!(shown(&renamed, "assigned_requirement"), "#408");
}

#[test]
fn types_have_the_objects_decided() {
    let model = with("");
    let cases: [(&str, &str, &[u64], &[u64]); 9] = [
        ("G6", "Breakdown_element", &[103], &[]),
        ("G8", "Zone_element_version", &[104], &[]),
        ("G8", "Zone_breakdown_version", &[101, 108], &[]),
        (
            "L1",
            "Interface_connector_version",
            &[201, 204, 300, 301, 302],
            &[303, 304, 305],
        ),
        ("L4", "Interface_connector_design", &[302], &[305]),
        (
            "A2",
            "Electromagnetic_compatibility_requirement_allocation",
            &[440],
            &[441],
        ),
        (
            "A2",
            "Assembly_requirement_allocation",
            &[410, 412, 414, 416, 418, 420, 430, 433, 440, 450, 453],
            &[441, 456],
        ),
        ("A2", "Assembly_shield_allocation", &[442, 445], &[]),
        ("S2", "Information_definition", &[502], &[]),
    ];
    for (decision, ty, objects, near_misses) in cases {
        let found = model.objects(ty).unwrap();
        let missed: Vec<_> = found
            .near_misses
            .iter()
            .map(|it| it.instances[0].get())
            .collect();
        assert_eq!(
            (&*numbers(&found), &*missed),
            (objects, near_misses),
            "{decision} {ty}"
        );
    }
}

#[test]
fn irregular_objects_are_kept_and_reported() {
    let model = with(
        "#900=IN_ZONE('id','name',$,#105,#12);
         #901=PRODUCT_DEFINITION_FORMATION('2',$,#100);
         #902=(INTERFACE_CONNECTOR_AS_PLANNED()INTERFACE_CONNECTOR_DESIGN()PRODUCT_DEFINITION_FORMATION('',$,#200));
         #903=THERMAL_REQUIREMENT_ALLOCATION('assembly requirement allocation','assembly separation requirement','',$);
         #904=REQUIREMENT_ASSIGNMENT('',$,'',$); #905=REQUIREMENT_ASSIGNED_OBJECT(#904,(#19));",
    );
    for (ty, object, words) in [
        ("In_zone", 900, "draft"),
        ("Zone_breakdown_version", 901, "no product_definition"),
        ("Interface_connector_design", 902, "more than one stage"),
        ("Interface_connector_as_planned", 902, "more than one stage"),
        ("Requirement_assignment", 456, "no allocation"),
        ("Requirement_assignment", 904, "no loaded module allows"),
    ] {
        let findings = model.object(ty, object).unwrap().findings;
        assert!(
            findings
                .iter()
                .any(|it| it.kind == Irregular && it.message.contains(words)),
            "{findings:?}"
        );
    }
    let both = model.arm_types(903).unwrap();
    assert_eq!(
        both[..2],
        [
            "Assembly_separation_requirement_allocation",
            "Thermal_requirement_allocation"
        ]
    );
}

#[test]
fn a_value_out_of_reach_is_not_just_called_missing() {
    let model = with(
        "#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#901,#999,$); #901=ODD_VIEW('',$,#11,#3);",
    );
    let findings = model.object("Next_assembly_usage", 900).unwrap().findings;
    let messages: Vec<_> = findings
        .iter()
        .map(|it| it.message.split_once(": ").unwrap().1)
        .collect();
    assert_eq!(
        messages,
        [
            "`relating_view` leads to #901, and the schema lacks ODD_VIEW; give the long form",
            "`related_view` is missing: it leads to #999, which the model does not have",
        ]
    );
}

#[test]
fn reading_backwards_equals_a_scan_for_every_attribute() {
    for model in [with(""), crate::fixtures::aircraft()] {
        for name in model.arm_type_names().unwrap() {
            let objects = model.objects(&name).unwrap().objects;
            for attribute in model.describe_arm_type(&name).unwrap().attributes {
                if objects.is_empty() || attribute.type_name == "STRING" {
                    continue;
                }
                let settled = |it: &stepgraph::arm::Object| {
                    let is_ambiguous = kinds(it, &attribute.name).contains(&Ambiguous);
                    let values = shown(it, &attribute.name).replace(['(', ')'], "");
                    let ids = values
                        .split(',')
                        .filter(|_| !is_ambiguous)
                        .filter_map(|it| it.parse().ok());
                    (it.instance, ids.collect::<Vec<stepgraph::InstanceId>>())
                };
                let forward: Vec<_> = objects.iter().map(settled).collect();
                let dotted = format!("{name}.{}", attribute.name);
                for value in model.instances().unwrap().map(|it| it.unwrap().id()) {
                    let scanned: Vec<_> = forward
                        .iter()
                        .filter(|it| it.1.contains(&value))
                        .map(|it| it.0)
                        .collect();
                    assert_eq!(
                        model.objects_referring(&dotted, value).unwrap(),
                        scanned,
                        "{dotted} {value}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_example_aircraft_has_no_findings() {
    let model = crate::fixtures::aircraft();
    for name in model.arm_type_names().unwrap() {
        let found = model.objects(&name).unwrap();
        assert_eq!(found.notes, []);
        assert_eq!(
            found
                .objects
                .into_iter()
                .flat_map(|it| it.findings)
                .collect::<Vec<_>>(),
            []
        );
    }
}

#[test]
fn the_json_has_the_promised_fields() {
    let json = serde_json::to_value(with("").object("In_zone", 120).unwrap()).unwrap();
    let attributes = serde_json::json!({
        "id": "IZ", "name": "in", "description": "inside",
        "located_item": {"ref": "#12"}, "zone": {"ref": "#105"},
    });
    assert_eq!(
        json,
        serde_json::json!({"instance": "#120", "types": ["In_zone"], "attributes": attributes, "findings": []})
    );
    assert!(
        with("")
            .objects("In_zoen")
            .unwrap_err()
            .to_string()
            .contains("did you mean `In_zone`")
    );
}
