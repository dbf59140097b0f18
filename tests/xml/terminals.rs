//! Terminals, joints and conductors of the Domain Model.

use stepgraph::answers::TreeOptions;

use crate::{
    assert_note, example, model, names, occurrence, part, read, support, through, uos, usage,
};

fn element(uid: &str, kind: &str, content: &str) -> String {
    format!(r#"<ShapeElement uid="{uid}" xsi:type="n:{kind}">{content}</ShapeElement>"#)
}

fn joint(uid: &str, ends: &[&str]) -> String {
    let end = |end: &&str| {
        format!(
            r#"<ShapeElementRelationship uid="{uid}.{end}"><Related uidRef="{end}"/></ShapeElementRelationship>"#
        )
    };
    element(
        uid,
        "AssemblyShapeJoint",
        &String::from_iter(ends.iter().map(end)),
    )
}

/// A part whose pins `1` and `2` lie in a socket, with occurrences that list only the first.
fn plugs(ids: &[&str]) -> String {
    let pin = |id: &str| {
        element(
            &format!("pin{id}"),
            "PartTerminal",
            &format!(r#"<Id id="{id}"/>"#),
        )
    };
    let used = |id: &&str| {
        occurrence(
            id,
            &element(
                &format!("{id}.1"),
                "OccurrenceTerminal",
                r#"<Definition uidRef="pin1"/>"#,
            ),
        )
    };
    let socket = element(
        "socket",
        "PartTerminal",
        &format!(r#"<Id id="S"/>{}{}"#, pin("1"), pin("2")),
    );
    part("PLUG", &(String::from_iter(ids.iter().map(used)) + &socket))
}

fn uses(assembly: &str, ids: &[&str]) -> String {
    String::from_iter(
        ids.iter()
            .map(|id| usage(&format!("{assembly}.{id}"), id, "")),
    )
}

#[test]
fn one_terminal_may_be_in_several_joints() {
    let top = uses("TOP", &["A", "B", "C"])
        + &joint("j1", &["A.1", "B.1"])
        + &joint("j2", &["A.1", "C.1"]);
    let assembly = model(uos(&(part("TOP", &top) + &plugs(&["A", "B", "C"]))));
    assert_eq!(names(&assembly.nets(None).unwrap()), ["A.1 B.1 C.1"]);
    let routes = &assembly.connected("B.1").unwrap().ports[0].reaches;
    assert_eq!(
        Vec::from_iter(routes.iter().map(|it| (&*it.port.name, it.route.len()))),
        [("A.1", 1), ("C.1", 2)]
    );
    let tree = assembly.connectors(None, &TreeOptions::new()).unwrap();
    let plug = tree.roots.iter().last().unwrap();
    assert_eq!(plug.connectors.as_ref().unwrap()[0].name, "1");
    assert_eq!(
        Vec::from_iter(plug.definitions.iter().flatten().map(|it| &*it.id)),
        ["S", "2"]
    );
}

#[test]
fn a_joint_holds_only_in_its_own_assembly() {
    let left = occurrence("L", "") + &uses("LEFT", &["A", "B"]) + &joint("j", &["A.1", "B.1"]);
    let right = occurrence("R", "") + &uses("RIGHT", &["A", "B"]);
    let file = [
        part("TOP", &uses("TOP", &["L", "R"])),
        part("LEFT", &left),
        part("RIGHT", &right),
        plugs(&["A", "B"]),
    ];
    assert_eq!(
        names(&model(uos(&file.concat())).nets(None).unwrap()),
        ["L/A.1 L/B.1"]
    );
}

#[test]
fn the_ends_that_a_net_lacks_are_noted() {
    let top = uses("TOP", &["A", "B"])
        + &joint("j", &["A.1", "B.1", "gone", "UNUSED.1"])
        + &joint("k", &["A.1"]);
    let nets = read(uos(&(part("TOP", &top) + &plugs(&["A", "B", "UNUSED"]))))
        .0
        .nets(None)
        .unwrap();
    assert_eq!(names(&nets), ["A.1 B.1"]);
    for cause in ["no `gone`", "no one place", "fewer than two ends"] {
        assert_note(&nets.notes, &[cause]);
    }
    assert_note(
        &model(example("harness.stpx")).nets(None).unwrap().notes,
        &["J7", "joins no ports"],
    );
}

#[test]
fn an_end_with_a_repeated_uid_is_noted() {
    let top = uses("TOP", &["A", "B", "C"]) + &joint("j", &["A.1", "B.1"]);
    let twins = plugs(&["A", "B", "C"]).replace(r#"uid="C.1""#, r#"uid="B.1" side="left""#);
    let nets = read(uos(&(part("TOP", &top) + &twins)))
        .0
        .nets(None)
        .unwrap();
    assert_note(
        &nets.notes,
        &["in doubt", "several objects have the id `B.1`"],
    );
}

#[test]
fn a_wire_conducts_however_its_ends_name_it() {
    for link in [
        r#"<AssociatedTransportFeature uidRef="core"/>"#,
        r#"<Definition uidRef="core"/>"#,
        "",
    ] {
        let end = |id: &str| {
            element(
                &format!("W.{id}"),
                "WireOccurrenceTerminal",
                &format!(r#"<Id id="{id}"/>{link}"#),
            )
        };
        let length = r#"<Quantity uid="q" xsi:type="n:NumericalValue"><ValueComponent>0.5</ValueComponent></Quantity>"#;
        let content = [
            element("core", "WireOccurrenceIdentification", ""),
            end("a"),
            end("b"),
            length.to_owned(),
        ];
        let wire = part(
            "WIRE",
            &occurrence("W", &content.concat()).replace("Single", "Wire"),
        );
        let top = uses("TOP", &["A", "B", "W"])
            + &joint("j1", &["A.1", "W.a"])
            + &joint("j2", &["W.b", "B.1"]);
        let loom = model(uos(&[part("TOP", &top), wire, plugs(&["A", "B"])].concat()));
        assert_eq!(names(&loom.nets(None).unwrap()), ["A.1 W.a", "B.1 W.b"]);
        for item in [None, Some("TOP"), Some("A"), Some("W.a")] {
            let nets = through(&loom, item);
            assert_eq!(names(&nets), ["A.1 B.1 W.a W.b"], "{link}");
            let wires = nets.nets[0]
                .wires
                .iter()
                .filter_map(|wire| wire.conductor.as_ref());
            assert_eq!(
                Vec::from_iter(wires.map(|it| (&*it.id, it.length.as_ref().unwrap().value))),
                [("W", 0.5)]
            );
        }
    }
}

#[test]
fn a_part_21_part_conducts_between_connectors_that_it_joins() {
    let connector = |first: u32, id: &str| {
        let [product, version, view, owner] = [0, 1, 2, 3].map(|offset| first + offset);
        format!(
            "#{product}=PRODUCT('{id}','',$,());#{version}=INTERFACE_CONNECTOR_VERSION('1',$,#{product});
            #{view}=INTERFACE_CONNECTOR_DEFINITION('{id}',$,#{version},$);#{owner}=PRODUCT_DEFINITION_RELATIONSHIP('','connector on',$,#{view},#3);"
        )
    };
    let bar = support::model_of(&format!(
        "#1=PRODUCT('BAR','',$,());#2=PRODUCT_DEFINITION_FORMATION('1',$,#1);#3=PRODUCT_DEFINITION('',$,#2,$);
        {}{}#30=INTERFACE_DEFINITION_CONNECTION('D','bridge',$,#12,#22);",
        connector(10, "in"),
        connector(20, "out")
    ));
    assert_eq!(bar.nets(None).unwrap().nets, []);
    assert_eq!(names(&through(&bar, None)), ["BAR.in BAR.out"]);
    // The ferry's connection between definitions joins two different parts.
    let ferry = model(example("zones-interfaces.stpx"));
    assert_eq!(
        names(&through(&ferry, None)),
        names(&ferry.nets(None).unwrap())
    );
}
