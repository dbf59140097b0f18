//! The example aircraft, whose expected answers are read off its file.

use stepgraph::answers::{AIRCRAFT, Touched, TraceStatus, TreeOptions, ZoneOptions};
use stepgraph::{ImportOptions, Model, Value};

use crate::{sorted, support};

fn aircraft() -> Model {
    let (model, report) = support::import(AIRCRAFT, &ImportOptions::new()).unwrap();
    assert_eq!(report.warnings, []);
    model
}

fn ids(touched: &[Touched]) -> Vec<&str> {
    sorted(touched.iter().map(|found| found.id.as_str()))
}

#[test]
fn no_question_has_anything_to_remark() {
    let model = aircraft();
    let notes = [
        model.connectors(None, &TreeOptions::new()).unwrap().notes,
        model.zones().unwrap().notes,
        model.zone("Z-000", &ZoneOptions::new()).unwrap().notes,
        model.nets(None).unwrap().notes,
        model.conformance(None).unwrap().notes,
        model.trace(None).unwrap().notes,
        model.requirements(None).unwrap().notes,
        model.software().unwrap().notes,
    ];
    assert_eq!(notes.concat(), []);
}

#[test]
fn a_change_to_the_pump_reaches_all_modules_it_should() {
    let model = aircraft();
    let impact = model.impact("FUEL-PUMP").unwrap();
    assert_eq!(
        ids(&impact.assemblies),
        ["AIRCRAFT", "FUEL-TANK", "WING", "WING-LH", "WING-RH"]
    );
    assert_eq!(
        ids(&impact.zones),
        ["Z-000", "Z-500", "Z-510", "Z-600", "Z-610"]
    );
    assert_eq!(ids(&impact.nets), ["W-13"]);
    assert_eq!(ids(&impact.requirements), ["RA-6"]);
    assert_eq!(ids(&impact.software), [""; 0]);
    assert_eq!(
        ids(&impact.made),
        ["MSN-001 as built", "SN-0101", "SN-0102"]
    );
    let chain = |touched: &Touched| -> Vec<String> {
        touched
            .chain
            .iter()
            .map(|&id| model.item(id).unwrap().id.to_string())
            .collect()
    };
    let inner_wing = impact.zones.iter().find(|zone| zone.id == "Z-510").unwrap();
    assert_eq!(
        chain(inner_wing),
        [
            "FUEL-PUMP",
            "A",
            "FUEL-PUMP",
            "U-31",
            "FUEL-TANK",
            "IZ-7",
            "Z-510"
        ]
    );
    assert_eq!(
        chain(&impact.nets[0]),
        ["FUEL-PUMP", "A", "FUEL-PUMP", "U-31", "OC-22", "W-13"]
    );
}

#[test]
fn impact_finds_software_components_joints_and_realized_zones() {
    let model = aircraft();
    assert_eq!(
        ids(&model.impact("AVIONICS").unwrap().software),
        ["SW-AUTOPILOT", "SW-POWER"]
    );
    assert_eq!(
        ids(&model.impact("CPU").unwrap().requirements),
        ["RA-4", "RA-5"]
    );
    assert_eq!(
        ids(&model.impact("FIREWALL").unwrap().zones),
        ["Z-000", "Z-400"]
    );
    assert_eq!(
        ids(&model.impact("CN-FCC-PWR").unwrap().assemblies),
        ["AIRCRAFT", "AVIONICS", "FCC", "FUSELAGE"]
    );
}

#[test]
fn the_converter_keeps_its_distance_from_two_components() {
    let model = aircraft();
    let id = |instance| model.item(instance).unwrap().id.to_string();
    let [gap] = &model.requirements(Some("REQ-GAP")).unwrap().allocations[..] else {
        panic!()
    };
    assert_eq!(
        gap.types,
        [
            "Assembly_separation_requirement_allocation",
            "Assembly_requirement_allocation",
            "Requirement_assignment"
        ]
    );
    assert_eq!(
        gap.pairs
            .iter()
            .map(|pair| pair.map(id))
            .collect::<Vec<_>>(),
        [["PS1", "U1"], ["PS1", "J1"]]
    );
    assert_eq!(gap.distance.as_ref().unwrap().to_string(), "12.5 mm");
    let header = model.requirements(Some("J1")).unwrap();
    assert_eq!(
        (header.allocations.len(), header.mating[0].solution.map(id)),
        (1, Some("J1".to_owned()))
    );
}

#[test]
fn one_pump_plug_was_made_to_another_design_than_planned() {
    let realized = aircraft()
        .trace(Some("FUEL-PUMP"))
        .unwrap()
        .connectors
        .realized;
    let statuses: Vec<_> = realized
        .iter()
        .map(|made| (made.id.as_str(), made.status))
        .collect();
    assert_eq!(
        statuses,
        [
            ("SN-0101", TraceStatus::Traced),
            ("SN-0102", TraceStatus::Conflict)
        ]
    );
}

#[test]
fn the_spar_has_a_mass_and_a_material() {
    let properties = aircraft().properties("SPAR").unwrap().properties;
    let values: Vec<_> = properties
        .iter()
        .flat_map(|found| &found.values)
        .map(|found| (&found.value, found.unit.as_deref()))
        .collect();
    assert_eq!(
        values,
        [
            (&Value::Real(14.2), Some("kg")),
            (&"Aluminium 2024-T3".into(), None)
        ]
    );
}

#[test]
fn a_port_is_named_by_its_definition() {
    let [battery] = &aircraft().connected("FUS/BAT.out").unwrap().ports[..] else {
        panic!()
    };
    let reached: Vec<_> = battery
        .reaches
        .iter()
        .map(|found| found.port.name.as_str())
        .collect();
    assert_eq!(reached, ["FUS/AV.in", "FUS/AV/PDU.in"]);
}
