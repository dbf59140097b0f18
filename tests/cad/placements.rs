//! The expected matrices are worked out from ISO 10303-42 and -43.

use stepgraph::Model;
use stepgraph::answers::{Placed, Tree, TreeOptions};

use crate::drawing::{Drawing, INCH, MM};
use crate::{assert_note, case};

type Matrix = [[f64; 4]; 3];

pub fn shift(x: f64, y: f64, z: f64) -> Option<Matrix> {
    Some([[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]])
}

fn tree(model: &Model, item: Option<&str>) -> Tree {
    model
        .tree(item, &TreeOptions::new().placements(true))
        .unwrap()
}

pub fn placements(model: &Model, id: &str) -> Vec<Option<Matrix>> {
    let tree = tree(model, None);
    let nodes = tree.roots.iter().filter(|node| node.id == id);
    nodes
        .map(|node| node.placed.as_ref().unwrap().placement)
        .collect()
}

fn last_placed(tree: &Tree) -> &Placed {
    let last = tree.roots.iter().last().unwrap();
    last.node().placed.as_ref().unwrap()
}

#[test]
fn a_placement_is_given_in_the_root_and_in_the_parent() {
    let model = case("placement");
    let origin = |matrix: Option<Matrix>| matrix.unwrap().map(|row| row[3]);
    assert_eq!(origin(placements(&model, "WHEEL")[0]), [100.0, 10.0, 5.0]);
    let axle = tree(&model, Some("AXLE"));
    let wheel = last_placed(&axle);
    assert_eq!(origin(wheel.local_placement), [10.0, 0.0, 5.0]);
    assert_eq!(wheel.placement, wheel.local_placement);
}

#[test]
fn the_child_and_its_axis_may_be_on_either_side_and_in_another_unit() {
    for (parent_first, axes_crossed) in [(false, false), (true, false), (false, true), (true, true)]
    {
        let mut drawing = Drawing::new();
        let inner = drawing.axis("10.,0.,0.", "", "");
        let outer = drawing.axis("1.,2.,0.", "0.,0.,2.", "0.,3.,1.");
        let (top, pin) = (
            drawing.part("TOP", INCH, &[&outer]),
            drawing.part("PIN", MM, &[&inner]),
        );
        let usage = drawing.usage("1", &top, &pin);
        let (mut parts, mut axes) = ([&pin, &top], [inner.as_str(), &outer]);
        if parent_first {
            parts.reverse();
        }
        if parent_first != axes_crossed {
            axes.reverse();
        }
        drawing.place(&usage, parts, axes);
        let model = drawing.model();
        let quarter_turn = [
            [0.0, -1.0, 0.0, 25.4],
            [1.0, 0.0, 0.0, 40.8],
            [0.0, 0.0, 1.0, 0.0],
        ];
        assert_eq!(placements(&model, "PIN"), [Some(quarter_turn)]);
        assert_eq!(model.file_facts().unwrap().length_units, ["mm", "inch"]);
    }
}

#[test]
fn an_operator_can_mirror_and_scale() {
    let mut drawing = Drawing::new();
    let (top, pin) = (drawing.part("TOP", INCH, &[]), drawing.part("PIN", MM, &[]));
    let usage = drawing.usage("1", &top, &pin);
    let (origin, y) = (
        drawing.add("CARTESIAN_POINT('',(1.,0.,0.))"),
        drawing.add("DIRECTION('',(0.,-1.,0.))"),
    );
    let operator = drawing.add(format!(
        "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,{y},{origin},2.,$)"
    ));
    drawing.place_by(&usage, [&pin, &top], &operator);
    let mirrored = [
        [2.0, 0.0, 0.0, 25.4],
        [0.0, -2.0, 0.0, 0.0],
        [0.0, 0.0, 2.0, 0.0],
    ];
    assert_eq!(placements(&drawing.model(), "PIN"), [Some(mirrored)]);
}

#[test]
fn what_cannot_be_placed_is_null_and_named() {
    for (z, x, unit, second, cause) in [
        ("0.,0.,1.", "0.,0.,-1.", MM, None, "parallel"),
        ("0.,0.,0.", "", MM, None, "faulty"),
        ("", "", "", None, "no known length unit"),
        ("", "", MM, Some("9.,9.,9."), "several that differ"),
    ] {
        let mut drawing = Drawing::new();
        let (zero, axis) = (
            drawing.axis("0.,0.,0.", "", ""),
            drawing.axis("1.,2.,3.", z, x),
        );
        let (top, arm) = (
            drawing.part("TOP", unit, &[&axis]),
            drawing.part("ARM", MM, &[&zero]),
        );
        let pin = drawing.part("PIN", MM, &[&zero]);
        let (upper, lower) = (
            drawing.usage("1", &top, &arm),
            drawing.usage("2", &arm, &pin),
        );
        drawing.place(&upper, [&arm, &top], [&zero, &axis]);
        drawing.place(&lower, [&pin, &arm], [&zero, &zero]);
        if let Some(origin) = second {
            let other = drawing.axis(origin, "", "");
            drawing.place(&upper, [&arm, &top], [&zero, &other]);
        }
        let found = tree(&drawing.model(), None);
        assert_note(&found.notes, cause);
        let pin = last_placed(&found);
        assert_eq!(
            (pin.placement, pin.local_placement),
            (None, shift(0.0, 0.0, 0.0))
        );
    }
}

#[test]
fn mapped_items_make_an_assembly() {
    let model = case("mapped-item-assembly");
    let found = tree(&model, None);
    assert_eq!(
        Vec::from_iter(found.roots.roots().map(|it| it.id.to_string())),
        ["STOOL"]
    );
    assert_eq!(
        placements(&model, "LEG"),
        [0.0, 30.0, 60.0].map(|x| shift(x, 0.0, 0.0))
    );
    assert_eq!(
        crate::bills::lines(&model.bom(None).unwrap()),
        ["3 LEG", "1 SEAT"]
    );
    for item in ["LEG", "#96"] {
        assert_eq!(model.where_used(item).unwrap().assemblies[0].id, "STOOL");
        assert_eq!(model.impact(item).unwrap().assemblies[0].id, "STOOL");
    }
}

#[test]
fn a_mapped_item_that_repeats_a_usage_places_it_and_is_not_counted() {
    let mut drawing = Drawing::new();
    let (zero, axis) = (
        drawing.axis("0.,0.,0.", "", ""),
        drawing.axis("1.,2.,3.", "", ""),
    );
    let parts = ["PIN", "NUT"].map(|id| drawing.part(id, MM, &[&zero]));
    let items = parts.each_ref().map(|part| {
        let map = drawing.add(format!(
            "REPRESENTATION_MAP({zero},{})",
            part.representation
        ));
        drawing.add(format!("MAPPED_ITEM('',{map},{axis})"))
    });
    let top = drawing.part("TOP", MM, &[&items[0], &items[1]]);
    drawing.usage("1", &top, &parts[0]);
    let model = drawing.model();
    assert_eq!(
        crate::bills::lines(&model.bom(None).unwrap()),
        ["1 PIN", "1 NUT"]
    );
    assert_eq!(placements(&model, "PIN"), [shift(1.0, 2.0, 3.0)]);
}

#[test]
fn a_mapped_shape_that_two_parts_have_is_not_guessed() {
    let mut drawing = Drawing::new();
    let zero = drawing.axis("0.,0.,0.", "", "");
    let [pin, twin] = ["PIN", "TWIN"].map(|id| drawing.part(id, MM, &[&zero]));
    drawing.add(format!(
        "SHAPE_DEFINITION_REPRESENTATION({},{})",
        twin.shape, pin.representation
    ));
    let map = drawing.add(format!("REPRESENTATION_MAP({zero},{})", pin.representation));
    let item = drawing.add(format!("MAPPED_ITEM('',{map},{zero})"));
    drawing.part("TOP", MM, &[&item]);
    let model = drawing.model();
    assert_note(&tree(&model, None).notes, "several parts have its shape");
    assert_note(
        &model.bom(None).unwrap().notes,
        "several parts have its shape",
    );
}

#[test]
fn occurrences_have_their_names() {
    let found = tree(&case("instance-names"), None);
    let names = Vec::from_iter(
        found
            .roots
            .iter()
            .map(|it| it.node().occurrence_name.as_deref()),
    );
    assert_eq!(names, [None, Some("C7"), Some("C12"), Some("CAP-0603:3")]);
}

fn summary(old: &Model, new: &Model) -> Vec<String> {
    old.diff(new)
        .unwrap()
        .summary
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn a_diff_says_what_moved() {
    assert_eq!(
        summary(&case("placement"), &case("placement-moved")),
        ["WHEEL in AXLE moved from (10, 0, 5) to (25, 0, 5)"]
    );
    let board = |spots: &[(&str, &str, &str)]| {
        let mut drawing = Drawing::new();
        let zero = drawing.axis("0.,0.,0.", "", "");
        let (top, pin) = (
            drawing.part("TOP", MM, &[]),
            drawing.part("PIN", MM, &[&zero]),
        );
        for (name, x, towards) in spots {
            let (usage, axis) = (
                drawing.usage(name, &top, &pin),
                drawing.axis(&format!("{x},0.,0."), "", towards),
            );
            drawing.place(&usage, [&pin, &top], [&zero, &axis]);
        }
        drawing.model()
    };
    let old = board(&[("A", "1.", ""), ("B", "2.", "")]);
    assert_eq!(
        summary(&old, &board(&[("B", "1.", ""), ("A", "2.", "")])),
        [""; 0]
    );
    assert_eq!(
        summary(
            &old,
            &board(&[("A", "1.", ""), ("B", "3.", ""), ("C", "4.", "")])
        ),
        [
            "changed quantity of PIN in TOP: 2 -> 3",
            "PIN in TOP (B) moved from (2, 0, 0) to (3, 0, 0)"
        ]
    );
    let turned = summary(&old, &board(&[("A", "1.", "0.,1.,0."), ("B", "2.", "")]));
    assert!(turned[0].ends_with("to (1, 0, 0) with the axes (0, 1, 0), (-1, 0, 0), (0, 0, 1)"));
}
