//! KBL: catalogue, occurrences, cavities and modules.

use stepgraph::answers::{NoteKind, TreeOptions};

use crate::{assert_bill, assert_note, bill, example, kbl, model, names, sorted, through};

fn entry(kind: &str, id: &str, content: &str) -> String {
    format!(r#"<{kind} id="{id}"><Part_number>{id}</Part_number>{content}</{kind}>"#)
}

fn used(kind: &str, id: &str, part: &str, content: &str) -> String {
    format!(
        r#"<{kind}_occurrence id="{id}"><Id>{id}</Id><Part>{part}</Part>{content}</{kind}_occurrence>"#
    )
}

/// The cavities `1` and `2` of a catalogue entry.
fn cavities(tag: &str, owner: &str) -> String {
    String::from_iter(
        [1, 2].map(|n| {
            format!(r#"<{tag} id="{owner}.{n}"><Cavity_number>{n}</Cavity_number></{tag}>"#)
        }),
    )
}

/// Their occurrences.
fn cavities_of(tag: &str, id: &str, owner: &str) -> String {
    String::from_iter(
        [1, 2].map(|n| format!(r#"<{tag} id="{id}.{n}"><Part>{owner}.{n}</Part></{tag}>"#)),
    )
}

fn contacts(id: &str) -> String {
    String::from_iter([1, 2].map(|n| format!(r#"<Contact_points id="{id}.p{n}"><Contacted_cavity>{id}.{n}</Contacted_cavity></Contact_points>"#)))
}

fn housing() -> String {
    entry(
        "Connector_housing",
        "PLUG",
        &format!(r#"<Slots id="s">{}</Slots>"#, cavities("Cavities", "PLUG")),
    )
}

fn plug(id: &str, in_slot: &str) -> String {
    let slot = format!(
        r#"<Slots id="{id}.s">{in_slot}<Part>s</Part>{}</Slots>"#,
        cavities_of("Cavities", id, "PLUG")
    );
    used("Connector", id, "PLUG", &(contacts(id) + &slot))
}

fn connection(from: &str, to: &str) -> String {
    let end = |point: &str| {
        format!(
            r#"<Extremities id="{from}{to}{point}"><Contact_point>{point}</Contact_point></Extremities>"#
        )
    };
    format!(
        r#"<Connection id="{from}{to}">{}{}</Connection>"#,
        end(from),
        end(to)
    )
}

#[test]
fn a_cavity_is_one_port_however_many_contact_points_it_has() {
    let nets = model(example("harness.kbl")).nets(None).unwrap();
    assert_eq!(
        names(&nets),
        ["S1.1 T1.1 X1.1 X2.1", "T2.1 X1.3", "X1.2 X2.2 X2.2"]
    );
    let wires = nets
        .nets
        .iter()
        .flat_map(|net| &net.wires)
        .map(|wire| wire.conductor.as_ref().unwrap());
    let lengths =
        sorted(wires.map(|wire| format!("{} {}", wire.id, wire.length.as_ref().unwrap())));
    assert_eq!(
        lengths[1..3],
        ["C1-red 800 millimetre", "W1 300 millimetre"]
    );
}

#[test]
fn a_harness_with_modules_says_so_and_answers_for_each() {
    let loom = model(example("harness.kbl"));
    for notes in [
        loom.bom(None).unwrap().notes,
        loom.nets(None).unwrap().notes,
        loom.connected("T1").unwrap().notes,
    ] {
        assert!(
            notes
                .iter()
                .any(|note| note.kind == NoteKind::Modules && note.instances.len() == 2)
        );
    }
    let wet = Some("HORN-LOOM-WET");
    assert_bill(
        &loom,
        wet,
        &[
            ("PLUG-3", 1.0),
            ("PLUG-3S", 1.0),
            ("WIRE-1.5", 900.0),
            ("PIN-1", 2.0),
        ],
    );
    let nets = loom.nets(wet).unwrap();
    assert_eq!(
        (names(&nets), nets.notes),
        (vec!["X1.2 X2.2".to_owned()], vec![])
    );
    assert_eq!(
        names(&through(&loom, Some("HORN-LOOM-STD"))),
        ["S1.1 T1.1 X1.1 X2.1", "T2.1 X1.3", "X1.2 X2.2"]
    );
    assert_eq!(loom.parts(None).unwrap().parts.len(), 10);
}

#[test]
fn a_ring_terminal_is_not_added_to_its_housing() {
    let bom = model(example("harness.kbl")).bom(None).unwrap();
    let rings = bom.items.iter().filter(|line| line.id == "RING-M6");
    assert_eq!(
        Vec::from_iter(rings.map(|line| line.quantity.as_f64())),
        [2.0, 2.0]
    );
    assert_note(&bom.notes, &["ids repeat", "RING-M6"]);
}

#[test]
fn the_occurrences_of_a_kit_count_once() {
    let own = used("Connector", "own.plug", "PLUG", "") + &used("Fixing", "own.clip", "CLIP", "");
    let catalogue = [
        entry("Assembly_part", "KIT", &own),
        housing(),
        entry("Fixing", "CLIP", ""),
    ]
    .concat();
    let kit = |id| used("Assembly_part", id, "KIT", "");
    let repeat = |kind, kit: &str, part: &str| {
        let own = part.to_lowercase();
        let links = format!(
            "<Related_assembly>{kit}</Related_assembly><Related_occurrence>own.{own}</Related_occurrence>"
        );
        used(kind, &format!("{kit}.{own}"), part, &links)
    };
    let whole = |id| kit(id) + &repeat("Connector", id, "PLUG") + &repeat("Fixing", id, "CLIP");
    let partly = |id| kit(id) + &repeat("Connector", id, "PLUG");
    for harness in [
        kit("K1") + &kit("K2"),
        whole("K1") + &whole("K2"),
        whole("K1") + &kit("K2"),
        partly("K1") + &partly("K2"),
    ] {
        assert_bill(
            &model(kbl(&catalogue, &harness)),
            None,
            &[("PLUG", 2.0), ("CLIP", 2.0)],
        );
    }
    assert_bill(
        &model(kbl(&catalogue, &plug("X", ""))),
        None,
        &[("PLUG", 1.0)],
    );
    assert_note(
        &model(kbl(&catalogue, &whole("K1")))
            .bom(None)
            .unwrap()
            .notes,
        &["counted twice", "K1"],
    );
}

#[test]
fn a_continuity_test_passes_boxes_fuses_and_mated_connectors() {
    let inside = format!(
        r#"<Component_box_connectors id="b"><Id>A</Id><Integrated_slots id="bs" xsi:type="k:Slot">{}</Integrated_slots></Component_box_connectors>
        <Component_slots id="cs"><Id>F</Id>{}</Component_slots>
        <Connections id="in"><Cavities>BOX.1</Cavities><Component_cavities>HOLDER.1</Component_cavities></Connections>
        <Connections id="out"><Cavities>BOX.2</Cavities><Component_cavities>HOLDER.2</Component_cavities></Connections>"#,
        cavities("Cavities", "BOX"),
        cavities("Component_cavities", "HOLDER")
    );
    let fitted = format!(
        r#"<Component_box_connectors id="B.b"><Part>b</Part><Slots id="B.s" xsi:type="k:Slot_occurrence"><Part>bs</Part>{}</Slots></Component_box_connectors>
        <Component_slots id="B.cs"><Part>cs</Part>{}</Component_slots>{}"#,
        cavities_of("Cavities", "B", "BOX"),
        cavities_of("Component_cavities", "B.F", "HOLDER"),
        contacts("B")
    );
    let fuse = used("Component", "F1", "FUSE", "<Mounting>B.cs</Mounting>")
        .replace(r#"id="F1""#, r#"id="F1" xsi:type="k:Fuse_occurrence""#);
    let harness = [
        used("Component_box", "B", "BOX", &fitted),
        fuse,
        plug("X", ""),
        plug("Y", "<Mated_slots>Z.s</Mated_slots>"),
        plug("Z", ""),
        connection("X.p1", "B.p1"),
        connection("B.p2", "Y.p1"),
    ];
    let catalogue = [
        entry("Component_box", "BOX", &inside),
        entry("Component", "FUSE", ""),
        housing(),
    ];
    let loom = model(kbl(&catalogue.concat(), &harness.concat()));
    assert_eq!(names(&loom.nets(None).unwrap()), ["B.A.1 X.1", "B.A.2 Y.1"]);
    assert_eq!(
        names(&through(&loom, None)),
        ["B.A.1 B.A.2 B.F.1 B.F.2 X.1 Y.1 Z.1", "Y.2 Z.2"]
    );
}

#[test]
fn of_several_lengths_that_for_production_counts() {
    let with_lengths = |kinds: [&str; 2]| {
        let lengths = kinds.iter().zip([100, 120]).map(|(kind, value)| {
            format!(
                r#"<Length_information id="l{value}"><Length_type>{kind}</Length_type><Length_value id="v{value}">
                <Unit_component>mm</Unit_component><Value_component>{value}</Value_component></Length_value></Length_information>"#
            )
        });
        model(kbl(
            &entry("General_wire", "WIRE", ""),
            &used("General_wire", "W", "WIRE", &String::from_iter(lengths)),
        ))
    };
    assert_eq!(
        bill(&with_lengths(["DMU", "Production"]), None)["WIRE"],
        120.0
    );
    assert_eq!(
        bill(&with_lengths(["DMU", "supplement"]), None)["WIRE"],
        100.0
    );
    assert_note(
        &with_lengths(["a", "b"]).bom(None).unwrap().notes,
        &["several quantities"],
    );
}

#[test]
fn a_placement_is_two_axes_and_a_point() {
    let point = r#"<Cartesian_point id="at"><Coordinates>1</Coordinates><Coordinates>1</Coordinates><Coordinates>3</Coordinates></Cartesian_point>"#;
    let placement = r#"<Placement id="p"><U>0</U><U>1</U><U>0</U><V>0</V><V>0</V><V>1</V><Cartesian_point>at</Cartesian_point></Placement>"#;
    let loom = model(kbl(
        &(housing() + point),
        &used("Connector", "X", "PLUG", placement),
    ));
    let tree = loom
        .tree(None, &TreeOptions::new().placements(true))
        .unwrap();
    let plug = tree.roots.iter().last().unwrap();
    assert_eq!(plug.occurrence_name.as_deref(), Some("X"));
    let expected = [
        [0.0, 0.0, 1.0, 1.0],
        [1.0, 0.0, 0.0, 1.0],
        [0.0, 1.0, 0.0, 3.0],
    ];
    assert_eq!(
        (plug.placed.as_ref().unwrap().placement, &tree.notes[..]),
        (Some(expected), &[][..])
    );
}

#[test]
fn a_change_to_a_cable_touches_its_nets() {
    let loom = model(example("harness.kbl"));
    for item in ["CABLE-2", "C1"] {
        let touched = loom.impact(item).unwrap();
        assert_eq!(
            sorted(touched.connections.iter().map(|it| &*it.id)),
            ["N4", "N5"]
        );
        assert_eq!(touched.nets.len(), 2);
    }
}
