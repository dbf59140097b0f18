//! What makes a breakdown element a zone.

use stepgraph::answers::ZoneOptions;

use crate::{assert_note, example, model, read, sorted};

fn zone_ids(file: String) -> Vec<String> {
    sorted(
        model(file)
            .zones()
            .unwrap()
            .roots
            .iter()
            .map(|zone| zone.id.to_string()),
    )
}

#[test]
fn a_breakdown_of_any_type_is_zonal_if_something_is_in_its_elements() {
    let ferry = example("zones-interfaces-ap239.stpx");
    let renamed = ferry.replace(">zonal<", ">urn:rdl:area<");
    assert_eq!(
        zone_ids(renamed.clone()),
        ["Z-0", "Z-1", "Z-11", "Z-12", "Z-13", "Z-2"]
    );
    assert_eq!(zone_ids(renamed.replace("InZone", "Elsewhere")), [""; 0]);
    assert_eq!(zone_ids(ferry.replace("InZone", "Elsewhere")).len(), 6);
}

#[test]
fn only_a_decomposition_puts_a_zone_inside_another() {
    let ferry = example("zones-interfaces.stpx");
    let (before, after) = ferry.split_at(ferry.find(r#"uid="Z-0.sub.Z-2""#).unwrap());
    let beside = model(before.to_owned() + &after.replacen("decomposition", "adjacency", 1));
    let members = beside.zone("Z-0", &ZoneOptions::new()).unwrap().items;
    assert!(members.iter().all(|member| member.id != "RADAR") && members.len() >= 4);
    assert_note(&beside.zones().unwrap().notes, &["leaves out", "adjacency"]);
}

#[test]
fn a_reference_to_the_wrong_kind_of_object_is_noted() {
    let ferry = example("zones-interfaces.stpx")
        .replace(r#"<Zone uidRef="Z-2.view"/>"#, r#"<Zone uidRef="each"/>"#);
    assert_note(&read(ferry).0.zones().unwrap().notes, &["`zone`", "UNIT"]);
}

#[test]
fn ap239_puts_connectors_in_zones() {
    let located = r#"<InZone uid="z"><Zone uidRef="Z-13.view"/></InZone><Id id="RAD.data"/>"#;
    let ferry =
        model(example("zones-interfaces-ap239.stpx").replace(r#"<Id id="RAD.data"/>"#, located));
    assert_eq!(
        ferry.zone("Z-13", &ZoneOptions::new()).unwrap().items[0].id,
        "RAD.data"
    );
    let touched = ferry.impact("MOTOR").unwrap();
    assert_eq!(
        sorted(touched.zones.iter().map(|zone| &*zone.id)),
        ["Z-0", "Z-1", "Z-11"]
    );
    assert_eq!(touched.nets.len(), 1);
}
