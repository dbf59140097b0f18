//! The questions, command by command.

use serde_json::json;

use crate::folder::{Folder, assembly, assert_has, column, member, numbered, part21};

#[test]
fn tree_nests_occurrences() {
    let folder = Folder::new();
    let root = &folder.json("tree aircraft.stp --depth 1")["roots"][0];
    assert_eq!(
        (&root["id"], &root["instance"], &root["usage"]),
        (&json!("AIRCRAFT"), &json!("#102"), &json!(null))
    );
    assert_eq!(
        column(&root["children"], "id"),
        ["BOLT-M8", "ENGINE", "FUSELAGE", "WING"]
    );
    let bolts = member(&root["children"], "usage", "#304");
    assert_eq!(
        (&bolts["quantity"], &bolts["name"]),
        (&json!(8), &json!("Wing attachment bolt, M8"))
    );
    assert_eq!(
        member(&root["children"], "id", "WING")["children"],
        json!([])
    );
    folder.refuses("tree aircraft.stp --limit 5", &["--depth", "--limit"]);
}

#[test]
fn a_cycle_is_named() {
    let looped = numbered(3, |index| index - 1).replace(
        "#1=APP",
        "#99=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#32,#22,$);#1=APP",
    );
    let run = Folder::empty()
        .with("loop.stp", looped)
        .run("tree loop.stp");
    assert_eq!(run.status, Some(0));
    assert_has(&run.err, &["warning", "cycle", "P1"]);
    assert_has(&run.out, &["cycle"]);
}

#[test]
fn a_very_deep_tree_is_written_in_every_format() {
    const DEPTH: usize = 20_000;
    let folder = Folder::empty().with("deep.stp", numbered(DEPTH, |index| index - 1));
    folder.ok("import db deep.stp");
    for format in ["table", "json", "csv", "dot", "svg", "html"] {
        let out = folder.ok(&format!("tree db --max-rows 0 --format {format}"));
        assert!(
            out.contains("P19999") && out.len() < 1000 * DEPTH,
            "{format}"
        );
    }
}

#[test]
fn bom_multiplies_and_where_used_climbs() {
    let folder = Folder::new();
    let items = &folder.json("bom aircraft.stp WING")["items"];
    assert_eq!(
        column(items, "id"),
        [
            "FUEL-PUMP",
            "NAV-LIGHT",
            "PITOT",
            "RIB",
            "SPAR",
            "TANK-SHELL"
        ]
    );
    assert_eq!(
        member(items, "id", "RIB"),
        &json!({"instance": "#132", "id": "RIB", "name": "Wing rib", "description": "",
            "revision": "A", "quantity": 18})
    );
    assert_eq!(
        column(
            &folder.json("where-used aircraft.stp FUEL-PUMP")["assemblies"],
            "id"
        ),
        ["AIRCRAFT", "FUEL-TANK", "WING", "WING-LH", "WING-RH"]
    );
}

#[test]
fn follow_goes_through_external_references() {
    let reference = "#90=DOCUMENT_TYPE('');#91=DOCUMENT_FILE('hub.stp','',$,#90,'',$);\
                     #92=APPLIED_DOCUMENT_REFERENCE(#91,'',(#22));#1=APP";
    let folder = Folder::empty()
        .with(
            "wheel.stp",
            assembly(&[("wheel", ""), ("hub", "")], |_| 0).replace("#1=APP", reference),
        )
        .with("hub.stp", assembly(&[("hub", ""), ("axle", "")], |_| 0));
    assert_eq!(
        column(
            &folder.json("import db wheel.stp --follow")["models"],
            "name"
        ),
        ["hub", "wheel"]
    );
    for source in ["db", "wheel.stp --follow"] {
        assert_eq!(
            column(&folder.json(&format!("bom {source}"))["items"], "id"),
            ["axle"]
        );
    }
    assert_eq!(
        folder.json("show wheel.stp --follow --model hub axle")["instance"],
        "#20"
    );
    assert!(
        folder
            .feed("repl db --model wheel", "bom\n_ --count")
            .out
            .ends_with("\n0\n")
    );
    std::fs::remove_file(folder.path("hub.stp")).unwrap();
    assert_has(
        &folder.run("import other wheel.stp --follow").err,
        &["warning", "hub.stp"],
    );
}

#[test]
fn zones_in_both_directions() {
    let folder = Folder::new();
    let root = &folder.json("zones aircraft.stp")["roots"][0];
    assert_eq!(
        column(&root["children"], "id"),
        ["Z-100", "Z-400", "Z-500", "Z-600"]
    );
    let of_pitot = &folder.json("zones aircraft.stp --of PITOT")["zones"];
    assert_eq!(column(of_pitot, "id"), ["Z-000", "Z-500", "Z-520"]);
    assert_eq!(member(of_pitot, "id", "Z-520")["direct"], true);
    assert_eq!(member(of_pitot, "id", "Z-500")["direct"], false);

    let members = |flags| folder.json(&format!("zone aircraft.stp Z-500 {flags}"))["items"].take();
    assert_eq!(
        column(&members(""), "id"),
        ["FUEL-TANK", "NAV-LIGHT", "PITOT", "SPAR"]
    );
    assert_eq!(
        members("--direct"),
        json!([{"instance": "#135", "id": "SPAR", "name": "Main spar", "zone": "#530"}])
    );
    assert_eq!(
        member(&members("--parts"), "id", "FUEL-PUMP")["zone"],
        "#535"
    );
}

#[test]
fn connectors_nets_and_routes() {
    let folder = Folder::new();
    let tank = &folder.json("connectors aircraft.stp FUEL-TANK")["roots"][0];
    assert_eq!(
        member(&tank["children"], "id", "FUEL-PUMP")["connectors"],
        json!([{"occurrence": "#926", "connector": "#746", "name": "P1.power"}])
    );
    let ports = &folder.json("nets aircraft.stp FUEL-TANK")["nets"][0]["ports"];
    assert_eq!(column(ports, "connector"), ["#742", "#746"]);
    assert_eq!(member(ports, "connector", "#746")["path"], json!(["#334"]));
    assert_eq!(
        folder.json("nets aircraft.stp")["nets"]
            .as_array()
            .unwrap()
            .len(),
        2
    );

    let reached = &folder.json("connected aircraft.stp BAT.out")["ports"][0]["reaches"];
    assert_eq!(reached[1]["route"], json!(["#1000", "#1004"]));
    assert_eq!(
        column(
            &folder.json("connections aircraft.stp")["connections"],
            "id"
        ),
        ["DC-1"]
    );
    let conforming =
        &folder.json("conformance aircraft.stp ICD-24V")["specifications"][0]["components"];
    assert_eq!(column(conforming, "instance"), ["#714", "#746", "#750"]);
}

#[test]
fn trace_has_every_status() {
    let trace = Folder::new().json("trace aircraft.stp");
    let made = |id| member(&trace["realized"], "id", id);
    assert_eq!(
        (&made("SN-0101")["status"], &made("SN-0101")["planned"]),
        (&json!("traced"), &json!(["#1100"]))
    );
    assert_eq!(
        (&made("SN-0102")["status"], &made("SN-0102")["designs"]),
        (&json!("conflict"), &json!(["#745", "#1108"]))
    );
    assert_eq!(made("SN-0301")["status"], "no-design");
    assert_eq!(
        member(&trace["unrealized"], "instance", "#1133")["stage"],
        "planned"
    );
}

#[test]
fn requirements_software_and_properties() {
    let folder = Folder::new();
    let requirements = folder.json("requirements aircraft.stp");
    let gap = member(&requirements["allocations"], "instance", "#1339");
    assert_eq!(
        [&gap["requirement"], &gap["assigned_to"], &gap["disjoint"]],
        [
            &json!("#1338"),
            &json!(["#1302"]),
            &json!(["#1300", "#1308"])
        ]
    );
    assert_eq!(
        requirements["mating"],
        json!([{"instance": "#1367", "solution": "#1308", "requirement": "#1365"}])
    );
    assert_has(
        &folder.ok("requirements aircraft.stp REQ-GAP"),
        &["12.5 mm", "PS1"],
    );

    let software = &folder.json("software aircraft.stp")["software"];
    assert_eq!(
        member(software, "id", "SW-POWER")["versions"][0]["definitions"],
        json!(["#207"])
    );
    assert_has(
        &folder.ok("properties aircraft.stp SPAR"),
        &["14.2", "kg", "Aluminium 2024-T3"],
    );
}

#[test]
fn impact_crosses_the_modules() {
    let folder = Folder::new().with("lone.stp", part21("#10=PRODUCT('B','Bolt',$,(#2));"));
    let impact = folder.json("impact aircraft.stp FUEL-PUMP");
    assert_eq!(column(&impact["requirements"], "instance"), ["#1359"]);
    assert_has(
        &folder.ok("impact aircraft.stp FUEL-PUMP"),
        &["WING-LH", "Z-510", "120 litres", "SN-0102"],
    );
    assert_has(&folder.ok("impact lone.stp B"), &["touches nothing"]);
}

#[test]
fn errors_that_are_only_unset_labels_are_called_that() {
    let file = include_str!("../../../tests/data/cad/unset-names.stp");
    let folder = Folder::new().with("a.stp", file).with(
        "b.stp",
        file.replace("DATA;", "DATA;#900=PRODUCT($,'','',(#2));"),
    );
    let report = folder.run("validate a.stp --format json").findings();
    assert_eq!(
        column(&report["findings"], "rule"),
        ["structure.missing_value"; 2]
    );
    assert_eq!(report["unset_labels"], 2);
    assert!(
        folder
            .run("validate a.stp")
            .out
            .contains("unset labels only")
    );
    assert!(
        folder
            .run("validate b.stp")
            .out
            .contains("Unset labels make 2 of the errors")
    );
}
