//! `show`, `refs`, `query`, `objects`, `describe` and `validate`.

use serde_json::json;

use crate::folder::{AIRCRAFT, Folder, assert_has, column, member, part21};

#[test]
fn show_gives_every_kind_of_value() {
    let data = "#10=ODD('a',2,-2.5,(1,(2)),$,*,#2,.MILLI.,.T.,LENGTH_MEASURE(2.5));";
    let folder = Folder::new().with("odd.stp", part21(data));
    let values = json!([
        "a", 2, -2.5, [1, [2]], null, {"derived": true}, {"ref": "#2"}, {"enum": "MILLI"}, {"enum": "T"},
        {"type": "LENGTH_MEASURE", "value": 2.5},
    ]);
    assert_eq!(
        folder.json("show odd.stp '#10'")["records"],
        json!([{"type": "ODD", "values": values}])
    );
    assert_has(
        &folder.ok("show odd.stp '#10' --format csv"),
        &["#10,3,-2.5\n", "#10,8,.MILLI.\n"],
    );

    let unit = folder.json("show aircraft.stp '#18'");
    assert_eq!(
        column(&unit["records"], "type"),
        ["LENGTH_UNIT", "NAMED_UNIT", "SI_UNIT"]
    );
    assert_eq!(unit["attributes"]["prefix"], json!({"enum": "MILLI"}));
    assert_eq!(
        folder.json("show aircraft.stp 'Main spar'")["instance"],
        "#133"
    );
}

#[test]
fn refs_name_type_and_attribute() {
    assert_eq!(
        Folder::new().json("refs aircraft.stp SPAR")["referrers"],
        json!([
            {"instance": "#134", "type": "PRODUCT_DEFINITION_FORMATION", "attribute": "of_product"},
            {"instance": "#1400", "type": "PRODUCT_RELATED_PRODUCT_CATEGORY", "attribute": "products"},
        ])
    );
}

#[test]
fn query_lists_counts_and_explains() {
    let folder = Folder::new();
    let versions =
        "query aircraft.stp 'product <- product_definition_formation.of_product' --from SPAR";
    assert_eq!(folder.json(versions)["results"], json!([{"ref": "#134"}]));
    assert_eq!(
        folder.json(&format!("{versions} --from '#130' --count")),
        json!({"count": 2})
    );
    let products = AIRCRAFT.matches("=PRODUCT(").count();
    assert_eq!(
        folder.ok("query aircraft.stp product --count"),
        format!("{products}\n")
    );

    let nothing = r#"query aircraft.stp "product {product.id = 'none'}" --explain"#;
    let explained = folder.json(nothing);
    assert_eq!(
        (&explained["results"], &explained["plan"][0]["count"]),
        (&json!([]), &json!(products))
    );
    assert_has(&folder.ok(nothing), &["'none'", "empty"]);
    folder.refuses(
        "query aircraft.stp 'product <- prodct.id'",
        &["prodct", "^^^^^^", "did you mean `product`"],
    );
}

#[test]
fn syntax_is_checked_with_no_source() {
    let folder = Folder::empty();
    for line in [
        "--syntax-only 'a <- b.c'",
        "'a.b -> c' --syntax-only",
        "--syntax-only '-- note\na'",
        "db a --syntax-only",
    ] {
        assert_eq!(folder.ok(&format!("query {line}")), "");
    }
    folder.refuses("query --syntax-only 'a {b'", &["{", "^"]);
    folder.refuses("query db", &["PATH"]);
}

#[test]
fn objects_speak_the_standards_vocabulary() {
    let folder = Folder::new();
    let objects = &folder.json("objects aircraft.stp In_zone")["objects"];
    let avionics = member(objects, "instance", "#558");
    assert_eq!(
        objects.as_array().unwrap().len(),
        AIRCRAFT.matches("=IN_ZONE(").count()
    );
    assert_eq!(avionics["attributes"]["zone"], json!({"ref": "#515"}));
    assert_eq!(
        (&avionics["types"], &avionics["findings"]),
        (&json!(["In_zone"]), &json!([]))
    );
    assert_eq!(
        column(
            &folder.json("objects aircraft.stp software --literal")["objects"],
            "instance"
        ),
        ["#200", "#205"]
    );
    folder.refuses("objects aircraft.stp In_zon", &["In_zone"]);
}

#[test]
fn describe_knows_entities_and_arm_types() {
    let folder = Folder::new();
    let usage = &folder.json("describe next_assembly_usage_occurrence")["entity"];
    let designator = member(&usage["attributes"], "name", "reference_designator");
    assert_eq!(
        (&designator["position"], &designator["optional"]),
        (&json!(6), &json!(true))
    );
    assert_eq!(designator["declared_by"], "assembly_component_usage");
    assert_eq!(usage["supertypes"][0], "product_definition_relationship");
    assert_has(
        &folder.ok("describe aircraft.stp In_zone"),
        &[
            "12 instances",
            "1217",
            "located_item",
            "applied_group_assignment",
        ],
    );
    assert_has(&folder.ok("describe aircraft.stp"), &["Software_version"]);
    folder.refuses("describe prodcut", &["did you mean `product`"]);
}

#[test]
fn validate_exits_with_1_for_errors_of_the_chosen_rules() {
    let folder = Folder::new().with(
        "twice.stp",
        AIRCRAFT.replace("'SW-POWER'", "'SW-AUTOPILOT'"),
    );
    assert!(folder.json("validate aircraft.stp")["rules"]["evaluated"].as_u64() > Some(0));
    let report = folder.run("validate twice.stp --format json").findings();
    let finding = member(&report["findings"], "rule", "Software.UR1");
    assert_eq!(
        (&finding["severity"], &finding["instances"]),
        (&json!("error"), &json!(["#200", "#205"]))
    );
    assert_has(
        &folder.run("validate twice.stp --only Software.UR1").out,
        &["Software.UR1: 1 error", "SW-AUTOPILOT"],
    );
    folder.ok("validate twice.stp --only structure");
    folder.ok("validate twice.stp --only Software,structure --skip Software.UR1");
    folder.refuses("validate twice.stp --only Softwar.UR1", &["Softwar.UR1"]);
}

#[test]
fn a_mapping_file_adds_arm_types() {
    let mapping = "module 9999 Spars\nentity Spar\nmap 5.1.1 Spar\n    product {product.id = 'SPAR'}\n\
                   entity Rib\nmap 5.1.2 Rib\n    product {product.id =\n";
    let folder = Folder::new().with("spars.map", mapping);
    folder.refuses("objects aircraft.stp Spar", &["Spar"]);
    let line = "objects aircraft.stp Spar --mapping spars.map";
    assert_eq!(column(&folder.json(line)["objects"], "instance"), ["#133"]);
    assert_has(&folder.run(line).err, &["warning", "spars.map", "5.1.2"]);
    folder.refuses(
        "objects aircraft.stp Spar --mapping none.map",
        &["none.map"],
    );
}

#[test]
fn a_long_list_is_abridged_for_people_and_whole_for_programs() {
    let points: Vec<_> = (0..30_000)
        .map(|n| [f64::from(n) + 0.5, 1.5, 2.5])
        .collect();
    let triples = Vec::from_iter(points.iter().map(|[x, y, z]| format!("({x},{y},{z})")));
    let (list, first) = (format!("({})", triples.join(",")), triples[..10].join(","));
    let mesh = format!("DATA;#9000=COORDINATES_LIST('skin',30000,{list});");
    let folder = Folder::new().with("mesh.stp", crate::folder::AIRCRAFT.replace("DATA;", &mesh));
    let abridged = format!("COORDINATES_LIST('skin',30000,({first},/* 29990 more */))");
    assert_has(&folder.ok("show mesh.stp '#9000'"), &[&abridged]);
    assert_has(
        &folder.ok("query mesh.stp coordinates_list"),
        &["29990 more"],
    );

    let shown = folder.json("show mesh.stp '#9000'");
    assert!(shown["records"][0]["values"] == json!(["skin", 30_000, points]));
    assert!(shown["attributes"]["position_coords"] == json!(points));
    assert!(
        folder
            .ok("show mesh.stp '#9000' --format csv")
            .contains(&list)
    );
    assert!(
        folder
            .ok("query mesh.stp coordinates_list --format csv")
            .contains(&list)
    );
}
