//! A top assembly in inches, whose arm and pin are each in a file of their own.

use stepgraph::{Database, ImportOptions, Model};

use crate::drawing::{Drawing, INCH, KILOGRAM, MM};
use crate::placements::{placements, shift};
use crate::support::{AP242, file_of};

fn assembly(id: &str, unit: &str, component: &str) -> Drawing {
    let mut drawing = Drawing::new();
    let (zero, axis) = (
        drawing.axis("0.,0.,0.", "", ""),
        drawing.axis("1.,0.,0.", "", ""),
    );
    let (top, stub) = (
        drawing.part(id, unit, &[&axis]),
        drawing.part(component, unit, &[&zero]),
    );
    let usage = drawing.usage("1", &top, &stub);
    drawing.place(&usage, [&stub, &top], [&zero, &axis]);
    let kind = drawing.add("DOCUMENT_TYPE('')");
    let file = drawing.add(format!(
        "DOCUMENT_FILE('{component}.stp','','',{kind},'','')"
    ));
    drawing.add(format!(
        "APPLIED_DOCUMENT_REFERENCE({file},'',({}))",
        stub.view
    ));
    drawing
}

fn followed() -> Model {
    let mut pin = Drawing::new();
    let part = pin.part("PIN", MM, &[]);
    pin.measure(&part.view, "mass", 2.0, KILOGRAM);
    pin.add(format!("DATUM('','',{},.F.,'A')", part.shape));
    let folder = tempfile::tempdir().unwrap();
    for (id, drawing) in [
        ("TOP", assembly("TOP", INCH, "ARM")),
        ("ARM", assembly("ARM", MM, "PIN")),
        ("PIN", pin),
    ] {
        std::fs::write(
            folder.path().join(format!("{id}.stp")),
            file_of(AP242, &drawing.text),
        )
        .unwrap();
    }
    let database = Database::in_memory().unwrap();
    let mut transaction = database.write().unwrap();
    transaction
        .import_following(folder.path().join("TOP.stp"), &ImportOptions::new())
        .unwrap();
    transaction.commit().unwrap();
    database.read().unwrap().root_model().unwrap()
}

#[test]
fn the_questions_about_parts_go_through_the_files() {
    let model = followed();
    assert_eq!(placements(&model, "PIN"), [shift(26.4, 0.0, 0.0)]);
    let parts = model.parts(None).unwrap().parts;
    let rows = parts.iter().map(|it| {
        (
            &*it.id,
            it.mass.as_ref().unwrap().value,
            it.model.as_deref(),
        )
    });
    assert_eq!(
        Vec::from_iter(rows),
        [
            ("TOP", 2.0, None),
            ("ARM", 2.0, Some("ARM")),
            ("PIN", 2.0, Some("PIN"))
        ]
    );
    for found in [model.properties("PIN"), model.all_properties()] {
        let found = found.unwrap().properties;
        assert_eq!((found.len(), found[0].model.as_deref()), (1, Some("PIN")));
    }
    for item in [None, Some("ARM"), Some("PIN")] {
        assert_eq!(
            model.pmi(item).unwrap().datums[0].on.model.as_deref(),
            Some("PIN")
        );
    }
    let users = model.impact("PIN").unwrap().assemblies;
    let users = users.iter().map(|it| (&*it.id, it.model.as_deref()));
    assert_eq!(Vec::from_iter(users), [("ARM", Some("ARM")), ("TOP", None)]);
}
