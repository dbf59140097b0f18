//! Ports and nets, on the circuit after Annex F of ISO/TS 10303-1251.

use stepgraph::answers::{NetOptions, Nets, NoteKind, TreeOptions};
use stepgraph::{ErrorKind, Remedy};

use crate::sketch::Sketch;
use crate::{assert_note, numbers, sorted};

const PLAIN: &str = "INTERFACE_CONNECTION";
const HIERARCHICAL: &str = "HIERARCHICAL_INTERFACE_CONNECTION";

fn unwired() -> Sketch {
    let mut sketch = Sketch::new();
    sketch
        .parts("resistor R Z")
        .usage("R1", "R", "resistor")
        .usage("R2", "R", "resistor");
    sketch.usage("RA", "Z", "R").usage("RB", "Z", "R");
    sketch
        .connector("a", "resistor")
        .connector("b", "resistor")
        .connector("in", "R")
        .connector("out", "R");
    sketch.occurrences("R1.a R1.b R2.a R2.b R.in R.out RA.in RA.out RB.in RB.out");
    sketch
}

fn circuit() -> Sketch {
    let mut sketch = unwired();
    sketch
        .connect(PLAIN, "inner", "R1.b", "R2.a")
        .connect(PLAIN, "outer", "RA.out", "RB.in");
    sketch
        .connect(HIERARCHICAL, "entry", "R.in", "R1.a")
        .connect(HIERARCHICAL, "exit", "R.out", "R2.b");
    sketch
}

fn names(nets: &Nets) -> Vec<String> {
    sorted(
        nets.nets
            .iter()
            .map(|net| sorted(net.ports.iter().map(|port| port.name.as_str())).join(" ")),
    )
}

#[test]
fn the_circuit_has_its_five_nets() {
    let sketch = circuit();
    let nets = sketch.model().nets(None).unwrap();
    assert_eq!(
        names(&nets),
        [
            "RA.in RA/R1.a",
            "RA.out RA/R2.b RB.in RB/R1.a",
            "RA/R1.b RA/R2.a",
            "RB.out RB/R2.b",
            "RB/R1.b RB/R2.a",
        ]
    );
    assert_eq!(nets.notes, []);
    let port = nets
        .nets
        .iter()
        .flat_map(|net| &net.ports)
        .find(|port| port.name == "RB/R1.a")
        .unwrap();
    assert_eq!(
        (numbers(&port.path), port.connector.get()),
        (sketch.numbers("RB R1"), sketch.number("a"))
    );
    for (net, wire) in nets
        .nets
        .iter()
        .flat_map(|net| net.wires.iter().map(move |wire| (net, wire)))
    {
        let is_outer = wire.connection.get() == sketch.number("outer");
        assert_eq!(
            is_outer,
            (
                &*net.ports[wire.connecting].name,
                &*net.ports[wire.connected].name
            ) == ("RA.out", "RB.in")
        );
    }
}

#[test]
fn an_assembly_is_a_root_and_anything_else_a_filter() {
    let sketch = circuit();
    let nets = |item: &str| names(&sketch.model().nets(Some(item)).unwrap());
    assert_eq!(nets("R"), ["R.in R1.a", "R.out R2.b", "R1.b R2.a"]);
    assert_eq!(nets("Z").len(), 5);
    assert_eq!(nets("resistor").len(), 5);
    assert_eq!(nets("inner"), ["RA/R1.b RA/R2.a", "RB/R1.b RB/R2.a"]);
    assert_eq!(nets("RB.out"), ["RB.out RB/R2.b"]);
    assert_eq!(
        nets(&sketch.item("RA")),
        ["RA.in RA/R1.a", "RA.out RA/R2.b RB.in RB/R1.a"]
    );
}

#[test]
fn a_route_lists_its_connections_in_order() {
    let sketch = circuit();
    let model = sketch.model();
    let [from] = &model.connected("RA/R2.b").unwrap().ports[..] else {
        panic!()
    };
    let routes: Vec<_> = from
        .reaches
        .iter()
        .map(|found| (found.port.name.as_str(), numbers(&found.route)))
        .collect();
    let expected = [
        ("RA.out", "exit"),
        ("RB.in", "exit outer"),
        ("RB/R1.a", "exit outer entry"),
    ];
    assert_eq!(
        routes,
        expected.map(|(port, route)| (port, sketch.numbers(route)))
    );
    let slip = model.connected("RA/R2.c").unwrap_err();
    assert!(slip.help().unwrap().ends_with("RA/R2.a, RA/R2.b"), "{slip}");
    assert_eq!(model.connected("R2.b").unwrap().ports.len(), 2);
    assert_eq!(
        model.connected("RC/R2.b").unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn a_connector_tree_has_the_occurrences_of_usage_and_view() {
    let tree = circuit()
        .model()
        .connectors(None, &TreeOptions::new().depth(1))
        .unwrap();
    let names = tree.roots.iter().map(|node| {
        node.connectors
            .iter()
            .flatten()
            .map(|found| found.name.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    });
    assert_eq!(
        names.collect::<Vec<_>>(),
        ["", "RA.in RA.out R.in R.out", "RB.in RB.out R.in R.out"]
    );
}

#[test]
fn repeated_occurrences_are_different_ports() {
    let mut sketch = circuit();
    sketch.group(
        "INTERFACE_CONNECTOR_OCCURRENCE",
        "second out",
        &["RA", "out"],
    );
    let nets = sketch.model().nets(None).unwrap();
    assert!(
        names(&nets).contains(&"RA.out RA/R2.b".to_owned()),
        "{:?}",
        names(&nets)
    );
    assert_eq!(nets.nets.len(), 6);
    assert_note(
        &nets.notes,
        NoteKind::Finding,
        &[&sketch.item("RA.out"), &sketch.item("second out")],
    );
}

#[test]
fn a_connection_across_levels_holds_only_where_its_place_is_clear() {
    let mut sketch = unwired();
    sketch
        .connect(HIERARCHICAL, "down", "RA.in", "R1.a")
        .connect(HIERARCHICAL, "up", "R2.b", "RB.out");
    sketch
        .occurrences("resistor.b")
        .connect(PLAIN, "vague", "R.in", "resistor.b");
    let nets = sketch.model().nets(None).unwrap();
    assert_eq!(names(&nets), ["RA.in RA/R1.a", "RB.out RB/R2.b"]);
    assert_note(
        &nets.notes,
        NoteKind::Finding,
        &[&sketch.item("vague"), "no net"],
    );
}

#[test]
fn an_occurrence_on_a_higher_usage_has_the_whole_path() {
    let mut sketch = circuit();
    sketch.add(
        "deep",
        "SPECIFIED_HIGHER_USAGE_OCCURRENCE('','',$,{Z},{resistor},$,{RB},{R2})",
    );
    sketch
        .occurrences("deep.a")
        .connect(PLAIN, "strap", "deep.a", "RA.in");
    assert!(
        names(&sketch.model().nets(None).unwrap())
            .contains(&"RA.in RA/R1.a RB/R1.b RB/R2.a".to_owned())
    );
}

#[test]
fn parts_are_joined_through_their_one_place_or_as_separate_roots() {
    let mut sketch = Sketch::new();
    sketch
        .parts("panel supply")
        .connector("inlet", "panel")
        .connector("outlet", "supply");
    sketch.occurrences("panel.inlet supply.outlet").connect(
        PLAIN,
        "lead",
        "supply.outlet",
        "panel.inlet",
    );
    assert_eq!(
        names(&sketch.model().nets(None).unwrap()),
        ["panel.inlet supply.outlet"]
    );
    sketch
        .parts("cabinet")
        .usage("A1", "cabinet", "panel")
        .usage("A2", "cabinet", "supply");
    assert_eq!(
        names(&sketch.model().nets(None).unwrap()),
        ["A1.inlet A2.outlet"]
    );
}

#[test]
fn a_pin_has_the_place_of_its_plug() {
    let mut sketch = unwired();
    sketch.connector("pin", "in").occurrences("in.pin").connect(
        HIERARCHICAL,
        "lead",
        "in.pin",
        "R1.a",
    );
    assert_eq!(
        names(&sketch.model().nets(None).unwrap()),
        ["RA.pin RA/R1.a", "RB.pin RB/R1.a"]
    );
}

#[test]
fn nets_end_in_a_cyclic_assembly() {
    let mut sketch = circuit();
    sketch.usage("RR", "R", "R").occurrences("RR.in").connect(
        HIERARCHICAL,
        "deeper",
        "R.in",
        "RR.in",
    );
    let nets = sketch.model().nets(None).unwrap();
    assert_eq!(nets.nets.len(), 5);
    assert_note(&nets.notes, NoteKind::Cycle, &[&sketch.item("RR")]);
}

#[test]
fn a_door_between_two_zones_is_connected_to_both() {
    let mut sketch = Sketch::new();
    sketch
        .zones("hall cabin")
        .parts("panel")
        .connector("latch", "cabin")
        .connector("lock", "panel");
    sketch.relate("PRODUCT_DEFINITION_RELATIONSHIP", "door", "hall", "cabin");
    sketch
        .occurrences("door.latch panel.lock")
        .connect(PLAIN, "wire", "door.latch", "panel.lock");
    let model = sketch.model();
    assert_eq!(names(&model.nets(None).unwrap()), ["door.latch panel.lock"]);
    for item in ["hall", "cabin", &sketch.item("door"), "door.latch"] {
        let ports = model.connected(item).unwrap().ports;
        let reached: Vec<_> = ports
            .iter()
            .flat_map(|port| &port.reaches)
            .map(|it| &*it.port.name)
            .collect();
        assert_eq!(reached, ["panel.lock"], "{item}");
        let touched = model.impact(item).unwrap().connections;
        assert_eq!(
            numbers(touched.iter().map(|it| &it.instance)),
            sketch.numbers("wire")
        );
    }
    let tree = model.connectors(None, &TreeOptions::new()).unwrap();
    assert_note(&tree.notes, NoteKind::LeftOut, &["door.latch"]);
}

#[test]
fn a_limit_counts_the_ends_of_the_wires_in_all_their_places() {
    // Three connections in a subassembly that is used twice, and one above: seven wires.
    let nets = |ends| {
        circuit()
            .model()
            .nets_with(None, &NetOptions::new().limit(ends))
    };
    assert_eq!(nets(14).unwrap().nets.len(), 5);
    let refusal = nets(13).unwrap_err();
    assert_eq!(
        (refusal.kind(), refusal.remedy()),
        (ErrorKind::Limit, Some(Remedy::Limit))
    );
}

#[test]
fn nets_that_reuse_makes_huge_are_refused_by_their_count() {
    let mut sketch = circuit();
    let mut below = "Z".to_owned();
    for level in 0..40 {
        let name = format!("level{level}");
        sketch
            .parts(&name)
            .usage("", &name, &below)
            .usage("", &name, &below);
        below = name;
    }
    let model = sketch.model();
    let refusal = model.nets(None).unwrap_err();
    assert!(
        refusal.message().contains(&(14_u64 << 40).to_string()),
        "{refusal}"
    );
    assert_eq!(model.nets(Some("Z")).unwrap().nets.len(), 5);
    let impact = model.impact("resistor").unwrap();
    assert_note(&impact.notes, NoteKind::Cut, &["nets"]);
    assert_eq!(
        numbers(impact.connections.iter().map(|it| &it.instance)),
        sketch.numbers("inner entry exit")
    );
}
