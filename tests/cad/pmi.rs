use serde_json::json;

use crate::drawing::{Drawing, INCH, MM};
use crate::{assert_note, case};

#[test]
fn a_dimension_and_a_tolerance_are_rows() {
    let pmi = case("pmi-list").pmi(None).unwrap();
    let (size, frame) = (&pmi.dimensions[0], &pmi.tolerances[0]);
    assert_eq!(
        json!([size.kind, size.value, size.lower, size.upper]),
        json!(["diameter", 8.0, -0.05, 0.1])
    );
    assert_eq!(
        json!([frame.kind, frame.value, frame.datums]),
        json!(["position", 0.4, ["A"]])
    );
    assert_eq!(pmi.datums[0].label, "A");
}

#[test]
fn zones_and_composite_frames_are_given() {
    let pmi = case("subset-loses-pmi").pmi(Some("FLANGE")).unwrap();
    let (upper, lower) = (&pmi.tolerances[0], &pmi.tolerances[1]);
    assert_eq!(upper.zone.as_deref(), Some("cylindrical or circular"));
    let projected = &upper.conditions[0];
    assert_eq!(
        (&*projected.name, projected.value),
        ("projected length", Some(15.0))
    );
    assert_eq!(
        (upper.composite_with, lower.composite_with),
        (None, Some(upper.instance))
    );
}

#[test]
fn limits_in_other_units_become_deviations_and_rival_values_are_not_chosen() {
    let mut drawing = Drawing::new();
    let pin = drawing.part("PIN", MM, &[]);
    let face = drawing.add("ADVANCED_FACE('',(),$,.T.)");
    let [group, piece] = ["COMPOSITE_SHAPE_ASPECT", "SHAPE_ASPECT"]
        .map(|entity| drawing.add(format!("{entity}('','',{},.T.)", pin.shape)));
    drawing.add(format!("SHAPE_ASPECT_RELATIONSHIP('','',{group},{piece})"));
    drawing.add(format!(
        "GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{piece},{},{face})",
        pin.representation
    ));
    for values in [
        &[
            ("nominal value", "1.", INCH),
            ("lower limit", "0.99", INCH),
            ("upper limit", "25.908", MM),
        ][..],
        &[("", "1.", MM), ("", "2.", MM)],
    ] {
        let items = values.iter().map(|(name, value, unit)| {
            drawing.add(format!(
                "MEASURE_REPRESENTATION_ITEM('{name}',LENGTH_MEASURE({value}),{unit})"
            ))
        });
        let items = items.collect::<Vec<_>>().join(",");
        let list = drawing.add(format!(
            "SHAPE_DIMENSION_REPRESENTATION('',({items}),{})",
            pin.context
        ));
        let size = drawing.add(format!("DIMENSIONAL_SIZE({group},'diameter')"));
        drawing.add(format!(
            "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION({size},{list})"
        ));
    }
    let pmi = drawing.model().pmi(None).unwrap();
    let (size, stated) = (&pmi.dimensions[0], &pmi.dimensions[0].stated);
    assert_eq!(
        [size.value, size.lower, size.upper],
        [25.4, -0.254, 0.508].map(Some)
    );
    assert_eq!(
        [stated.value, stated.lower, stated.upper],
        [1.0, -0.01, 0.02].map(Some)
    );
    assert_eq!(
        Vec::from_iter(size.on.faces.iter().map(ToString::to_string)),
        [face]
    );
    assert_eq!(pmi.dimensions[1].value, None);
    assert_note(&pmi.notes, "several values");
}

#[test]
fn datums_keep_their_precedence_and_modifiers_in_both_forms() {
    let mut drawing = Drawing::new();
    let [pin, _] = ["PIN", "OTHER"].map(|id| drawing.part(id, MM, &[]));
    let aspect = format!("'','',{},.F.", pin.shape);
    let [a, b, c] = ["A", "B", "C"].map(|label| drawing.add(format!("DATUM({aspect},'{label}')")));
    let [first, second] =
        [&a, &b].map(|datum| drawing.add(format!("DATUM_REFERENCE_ELEMENT({aspect},{datum},$)")));
    let common = drawing.add(format!(
        "DATUM_REFERENCE_COMPARTMENT({aspect},COMMON_DATUM_LIST(({first},{second})),$)"
    ));
    let modifier = "SIMPLE_DATUM_REFERENCE_MODIFIER(.LEAST_MATERIAL_REQUIREMENT.)";
    let modified = drawing.add(format!(
        "DATUM_REFERENCE_COMPARTMENT({aspect},{c},({modifier}))"
    ));
    let system = drawing.add(format!("DATUM_SYSTEM({aspect},({modified},{common}))"));
    let older = [(2, &a), (1, &b)]
        .map(|(rank, datum)| drawing.add(format!("DATUM_REFERENCE({rank},{datum})")));
    let size = drawing.add(format!(
        "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.01),{INCH})"
    ));
    for datums in [system, older.join(",")] {
        drawing.add(format!(
            "(GEOMETRIC_TOLERANCE('Position.1','',{size},{})GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE(({datums}))\
             GEOMETRIC_TOLERANCE_WITH_MODIFIERS((.FREE_STATE.))SURFACE_PROFILE_TOLERANCE())",
            pin.shape
        ));
    }
    let model = drawing.model();
    let frames = model.pmi(Some("PIN")).unwrap().tolerances;
    let frame = &frames[0];
    assert_eq!(
        json!([
            frame.kind,
            frame.value,
            frame.modifiers,
            frame.datums,
            frame.datum_modifiers
        ]),
        json!([
            "surface profile",
            0.254,
            ["free state"],
            ["C", "A-B"],
            [["least material requirement"], []]
        ])
    );
    assert_eq!(frames[1].datums, ["B", "A"]);
    assert_eq!(model.pmi(Some("OTHER")).unwrap().tolerances, []);
}
