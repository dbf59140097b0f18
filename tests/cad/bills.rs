use stepgraph::answers::{Bom, BomOptions, NoteKind};

use crate::case;
use crate::drawing::{Drawing, MM};

pub fn lines(bill: &Bom) -> Vec<String> {
    let lines = bill.items.iter().map(|item| {
        format!(
            "{}{} {}",
            ".".repeat(item.level.unwrap_or(0)),
            item.quantity,
            item.id
        )
    });
    lines.collect()
}

#[test]
fn a_single_level_counts_assemblies_as_parts() {
    let bill = case("single-level-bom").bom_with(Some("TROLLEY"), &BomOptions::new().depth(1));
    assert_eq!(lines(&bill.unwrap()), ["4 CASTOR", "2 BOLT"]);
}

#[test]
fn a_line_has_its_description_and_revision() {
    let bill = case("description-revision").bom(None).unwrap();
    assert_eq!(lines(&bill), ["2 K-101"]);
    let line = &bill.items[0];
    assert_eq!(
        (&*line.description, &*line.revision),
        ("Foot plate, drilled", "D")
    );
}

/// TOP has 2 ARM and a PIN. ARM has 3 HAND. HAND has one each of that PIN and of another.
fn robot() -> stepgraph::Model {
    let mut drawing = Drawing::new();
    let [top, arm, hand, pin, twin] =
        ["TOP", "ARM", "HAND", "PIN", "PIN"].map(|id| drawing.part(id, MM, &[]));
    for (parent, child, count) in [
        (&top, &arm, 2),
        (&top, &pin, 1),
        (&arm, &hand, 3),
        (&hand, &pin, 1),
        (&hand, &twin, 1),
    ] {
        for _ in 0..count {
            drawing.usage("", parent, child);
        }
    }
    drawing.model()
}

#[test]
fn levels_are_cut_or_indented() {
    let bill = |options| robot().bom_with(None, &options).unwrap();
    assert_eq!(lines(&bill(BomOptions::new().depth(0))), ["1 TOP"]);
    assert_eq!(
        lines(&bill(BomOptions::new().depth(2))),
        ["1 PIN", "6 HAND"]
    );
    assert_eq!(bill(BomOptions::new().depth(3)), bill(BomOptions::new()));
    let indented = bill(BomOptions::new().indented(true));
    assert_eq!(
        lines(&indented),
        [
            "1 TOP", ".2 ARM", "..3 HAND", "...1 PIN", "...1 PIN", ".1 PIN"
        ]
    );
    let totals = indented
        .items
        .iter()
        .map(|item| item.total.unwrap().as_f64());
    assert_eq!(Vec::from_iter(totals), [1.0, 2.0, 6.0, 6.0, 6.0, 1.0]);
    assert_eq!(
        lines(&bill(BomOptions::new().indented(true).depth(1))),
        ["1 TOP", ".2 ARM", ".1 PIN"]
    );
}

#[test]
fn repeated_ids_are_noted_or_added_up() {
    let apart = robot().bom(None).unwrap();
    assert_eq!(lines(&apart), ["7 PIN", "6 PIN"]);
    assert_eq!(apart.notes[0].kind, NoteKind::RepeatedIds);
    let merging = BomOptions::new().merge_ids(true);
    let merged = robot().bom_with(None, &merging).unwrap();
    assert_eq!(
        (lines(&merged), merged.notes.len()),
        (vec!["13 PIN".to_owned()], 0)
    );
    let indented = robot().bom_with(None, &merging.indented(true)).unwrap();
    assert_eq!(lines(&indented)[3..], ["...2 PIN", ".1 PIN"]);
}
