//! Trees, bills of materials and where-used on graphs that are deep, huge or cyclic.

use serde_json::json;
use stepgraph::answers::{Bom, NoteKind, TreeOptions};
use stepgraph::{CancelToken, ErrorKind};

use crate::sketch::Sketch;
use crate::{assert_note, numbers, sorted};

fn lines(bom: &Bom) -> Vec<String> {
    let unit = |unit: &Option<_>| {
        unit.as_ref()
            .map_or(String::new(), |unit| format!(" {unit}"))
    };
    sorted(
        bom.items
            .iter()
            .map(|item| format!("{} {}{}", item.id, item.quantity, unit(&item.unit))),
    )
}

/// `P0` at the top, each using the next one `width` times.
fn ladder(levels: usize, width: usize) -> Sketch {
    let mut sketch = Sketch::new();
    sketch.parts("P0");
    for level in 1..=levels {
        let (parent, child) = (format!("P{}", level - 1), format!("P{level}"));
        sketch.add(
            "product",
            &format!("PRODUCT('{child}','',$,({{products}}))"),
        );
        sketch.add("version", "PRODUCT_DEFINITION_FORMATION('',$,{product})");
        sketch.add(&child, "PRODUCT_DEFINITION('',$,{version},{part})");
        for index in 0..width {
            sketch.usage(&format!("U{index}"), &parent, &child);
        }
    }
    sketch
}

#[test]
fn a_tree_serializes_as_nested_nodes() {
    let mut sketch = Sketch::new();
    sketch.parts("cart wheel").usage("front", "cart", "wheel");
    let tree = sketch.model().tree(None, &TreeOptions::new()).unwrap();
    let wheel = json!({"instance": sketch.item("wheel"), "id": "wheel", "name": "",
        "usage": sketch.item("front"), "quantity": 1, "occurrence_name": "front", "children": []});
    let cart = json!({"instance": sketch.item("cart"), "id": "cart", "name": "",
        "usage": null, "quantity": 1, "occurrence_name": null, "children": [wheel]});
    assert_eq!(
        serde_json::to_value(tree).unwrap(),
        json!({"roots": [cart], "notes": []})
    );
}

#[test]
fn without_an_assembly_the_roots_are_the_parts() {
    let model = Sketch::new()
        .parts("nut bolt")
        .zones("bay")
        .connector("plug", "nut")
        .model();
    let tree = model.tree(None, &TreeOptions::new()).unwrap();
    assert_eq!(
        tree.roots
            .iter()
            .map(|node| node.node().id.as_str())
            .collect::<Vec<_>>(),
        ["nut", "bolt"]
    );
    assert_eq!(lines(&model.bom(None).unwrap()), ["bolt 1", "nut 1"]);
}

#[test]
fn quantities_multiply_and_units_stay_apart() {
    let mut sketch = Sketch::new();
    sketch
        .parts("rig loom wire clip")
        .add("none", "DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)")
        .add("each", "CONTEXT_DEPENDENT_UNIT({none},'EACH')")
        .add("metre", "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.))")
        .quantified("rig", "loom", "COUNT_MEASURE(3.),{each}")
        .quantified("loom", "wire", "LENGTH_MEASURE(2.5),{metre}")
        .quantified("loom", "clip", "COUNT_MEASURE(4),{each}")
        .usage("spare clip", "rig", "clip")
        .usage("spare reel", "rig", "wire")
        // Not a direct usage, so it must not be counted (B3).
        .add("", "PROMISSORY_USAGE_OCCURRENCE('','',$,{rig},{clip},$)");
    assert_eq!(
        lines(&sketch.model().bom(None).unwrap()),
        ["clip 13", "wire 1", "wire 7.5 m"]
    );
}

#[test]
fn two_versions_give_two_trees_and_no_one_bill() {
    let mut sketch = Sketch::new();
    sketch
        .parts("cart wheel")
        .add("B", "PRODUCT_DEFINITION_FORMATION('B',$,{cart.product})")
        .add("cart B", "PRODUCT_DEFINITION('',$,{B},{part})")
        .usage("1", "cart", "wheel")
        .usage("2", "cart B", "wheel");
    let model = sketch.model();
    assert_eq!(
        model
            .tree(Some("cart"), &TreeOptions::new())
            .unwrap()
            .roots
            .roots()
            .count(),
        2
    );
    let error = model.bom(Some("cart")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Ambiguous);
    assert_eq!(
        numbers(error.instances()),
        [sketch.number("cart"), sketch.number("cart B")]
    );
    assert_eq!(
        lines(&model.bom(Some(&sketch.item("B"))).unwrap()),
        ["wheel 1"]
    );
}

#[test]
fn a_hundred_thousand_levels_fit_a_small_stack() {
    const LEVELS: usize = 100_000;
    let model = ladder(LEVELS, 1).model();
    let ask = move || {
        let tree = model.tree(None, &TreeOptions::new()).unwrap();
        assert_eq!((tree.roots.len(), tree.roots.depth()), (LEVELS + 1, LEVELS));
        let json = serde_json::to_string(&tree.clone()).unwrap();
        assert_eq!(json.matches("\"children\"").count(), LEVELS + 1);
        assert_eq!(lines(&model.bom(None).unwrap()), ["P100000 1"]);
        let used = model.where_used("P100000").unwrap().assemblies;
        assert_eq!((used.len(), used[LEVELS - 1].level), (LEVELS, LEVELS));
    };
    std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(ask)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn long_chains_of_an_impact_are_abridged() {
    let sketch = ladder(300, 1);
    let assemblies = sketch.model().impact("P300").unwrap().assemblies;
    let (near, far) = (&assemblies[0], &assemblies[299]);
    assert_eq!((near.abridged, near.chain.len()), (false, 5));
    assert_eq!(
        (far.abridged, far.chain.len(), far.chain[0]),
        (true, 201, near.chain[0])
    );
    assert_eq!(far.chain[200].get(), sketch.number("P0"));
}

#[test]
fn two_to_the_fortieth_occurrences_are_counted_but_not_listed() {
    let model = ladder(40, 2).model();
    assert_eq!(
        model.bom(None).unwrap().items[0].quantity.as_u64(),
        Some(1 << 40)
    );
    assert_eq!(model.where_used("P40").unwrap().assemblies.len(), 40);
    assert_eq!(model.impact("P40").unwrap().assemblies.len(), 40);
    let error = model
        .tree(None, &TreeOptions::new().limit(10_000))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains("10000 nodes") && error.to_string().contains("depth"));
    let top = model
        .tree(None, &TreeOptions::new().depth(3))
        .unwrap()
        .roots;
    assert_eq!(
        (top.len(), top.iter().filter(|node| node.truncated).count()),
        (15, 8)
    );
}

#[test]
fn counts_are_exact_to_64_bits_and_then_approximate_or_refused() {
    let total = |levels, width| {
        ladder(levels, width)
            .model()
            .bom(None)
            .map(|bom| bom.items[0].quantity)
    };
    assert_eq!(total(40, 3).unwrap().as_u64(), Some(3u64.pow(40)));
    let large = total(70, 2).unwrap();
    assert_eq!((large.as_u64(), large.as_f64()), (None, 2f64.powi(70)));
    assert_eq!(total(1100, 2).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn every_question_names_a_cycle_and_ends() {
    let mut sketch = Sketch::new();
    sketch
        .parts("machine gearbox shaft")
        .usage("in", "machine", "gearbox");
    sketch
        .usage("down", "gearbox", "shaft")
        .usage("up", "shaft", "gearbox");
    let (model, usages) = (sketch.model(), [sketch.item("down"), sketch.item("up")]);
    let words = ["cycle", "gearbox", "shaft", &usages[0], &usages[1]];
    for item in [None, Some("gearbox")] {
        let tree = model.tree(item, &TreeOptions::new()).unwrap();
        assert_note(&tree.notes, NoteKind::Cycle, &words);
        let repeats = tree.roots.iter().filter(|node| node.cycle);
        assert_eq!(
            repeats.map(|node| node.id.to_string()).collect::<Vec<_>>(),
            ["gearbox"]
        );
        let error = model.bom(item).unwrap_err();
        assert!(
            words.iter().all(|word| error.message().contains(word)),
            "{error}"
        );
    }
    let used = model.where_used("shaft").unwrap();
    assert_eq!(
        sorted(used.assemblies.iter().map(|found| found.id.as_str())),
        ["gearbox", "machine", "shaft"]
    );
    assert_note(&used.notes, NoteKind::Cycle, &words);
    assert_note(
        &model.impact("shaft").unwrap().notes,
        NoteKind::Cycle,
        &words,
    );
}

#[test]
fn a_cycle_that_no_root_leads_to_is_named() {
    let model = Sketch::new()
        .parts("snake")
        .usage("tail", "snake", "snake")
        .model();
    let tree = model.tree(None, &TreeOptions::new()).unwrap();
    assert!(tree.roots.is_empty());
    assert_note(&tree.notes, NoteKind::Cycle, &["snake"]);
}

#[test]
fn a_usage_of_nothing_is_reported() {
    let mut sketch = Sketch::new();
    sketch.parts("cart").add(
        "lost",
        "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,{cart},#999,$)",
    );
    let tree = sketch.model().tree(None, &TreeOptions::new()).unwrap();
    assert_eq!(tree.roots.len(), 1);
    assert_note(&tree.notes, NoteKind::Finding, &[&sketch.item("lost")]);
}

#[test]
fn a_cancelled_question_can_be_asked_again() {
    let token = CancelToken::new();
    let model = ladder(3, 2).model().with_cancel(&token);
    for _ in ["cold", "warm"] {
        token.cancel();
        assert_eq!(model.bom(None).unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(model.nets(None).unwrap_err().kind(), ErrorKind::Cancelled);
        token.reset();
        assert_eq!(lines(&model.bom(None).unwrap()), ["P3 8"]);
    }
}

#[test]
fn repeated_findings_are_summed_up_with_all_their_instances() {
    let mut sketch = Sketch::new();
    sketch.parts("cart");
    for _ in 0..30 {
        sketch.add("lost", "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,{cart},$,$)");
    }
    let notes = sketch.model().bom(None).unwrap().notes;
    assert_eq!(notes.len(), 5);
    assert!(
        notes[4].message.ends_with("(and 25 more like it)"),
        "{}",
        notes[4]
    );
    assert!(numbers(&notes[4].instances).contains(&sketch.number("lost")));
}
