use stepgraph::answers::{MassSource, Part, Parts};
use stepgraph::{Model, Value};

use crate::drawing::{CM, Drawing, GRAM, KILOGRAM, MM};
use crate::{assert_note, case};

fn part(model: &Model, id: &str) -> Part {
    let parts = model.parts(None).unwrap().parts;
    parts.into_iter().find(|part| part.id == id).unwrap()
}

fn masses(parts: &Parts) -> Vec<Option<(f64, MassSource)>> {
    let masses = parts.parts.iter().map(|part| part.mass.as_ref());
    masses
        .map(|mass| mass.map(|it| (it.value, it.source)))
        .collect()
}

#[test]
fn quantity_material_and_density_are_in_one_table() {
    let model = case("bom-with-material");
    for (id, expected) in [
        ("POST", "2 Oak 0.7 g/cm^3"),
        ("LATCH", "1 Brass 8.5 g/cm^3"),
    ] {
        let Part {
            quantity,
            material,
            density,
            ..
        } = part(&model, id);
        assert_eq!(
            format!("{quantity} {} {}", material.unwrap(), density.unwrap()),
            expected
        );
    }
    assert!(part(&model, "GATE").is_assembly);
    let stated = model.properties("POST").unwrap().properties;
    assert_eq!(stated[0].values[0].value, Value::from("Oak"));
    assert_eq!(model.all_properties().unwrap().properties.len(), 4);
}

#[test]
fn bodies_colours_and_layers_are_named() {
    let bodies = part(&case("multi-body"), "HINGE").bodies;
    assert_eq!(
        Vec::from_iter(bodies.iter().map(|it| &*it.name)),
        ["Left leaf", "Right leaf", "Pin"]
    );
    let model = case("colour-layer");
    let knob = part(&model, "KNOB");
    assert_eq!(knob.colours, [[1.0, 0.5, 0.0]]);
    assert_eq!(knob.layers, ["Controls"]);
    let layers = model.objects("Presentation_layer").unwrap().objects;
    assert_eq!(layers[0].text("name"), Some("Controls"));
}

#[test]
fn properties_are_found_on_a_solid_on_a_usage_and_without_a_value() {
    let on_solid = case("solid-volume").properties("WEDGE").unwrap().properties;
    let [volume] = &on_solid[..] else {
        panic!("{on_solid:?}")
    };
    let value = &volume.values[0];
    assert_eq!(
        (&value.value, value.unit.as_deref()),
        (&Value::Real(36.0), Some("mm^3"))
    );

    let mut drawing = Drawing::new();
    let [top, pin] = ["TOP", "PIN"].map(|id| drawing.part(id, MM, &[]));
    let usage = drawing.usage("1", &top, &pin);
    drawing.measure(&usage, "depth", 2.0, MM);
    drawing.add(format!("PROPERTY_DEFINITION('TITLE','',{})", pin.view));
    let found = drawing.model().properties("PIN").unwrap().properties;
    let names = found
        .iter()
        .map(|it| (&*it.name, it.values.len(), &*it.part));
    assert_eq!(
        Vec::from_iter(names),
        [("TITLE", 0, "PIN"), ("depth", 1, "PIN")]
    );
}

#[test]
fn masses_are_stated_worked_out_or_added_up_where_all_are_known() {
    let build = |density_power: i32| {
        let mut drawing = Drawing::new();
        let [top, pin, block] = ["TOP", "PIN", "BLOCK"].map(|id| drawing.part(id, MM, &[]));
        for child in [&pin, &pin, &block] {
            drawing.usage("", &top, child);
        }
        let (density, volume) = (
            drawing.unit(&[(GRAM, 1), (CM, density_power)]),
            drawing.unit(&[(MM, 3)]),
        );
        drawing.measure(&pin.view, "Mass", 250.0, GRAM);
        drawing.measure(&pin.view, "maximum payload mass", 9.0, KILOGRAM);
        drawing.measure(&block.view, "density", 2.5, &density);
        drawing.measure(&block.shape, "volume", 40_000.0, &volume);
        // The same volume once more, on the solid.
        let solid = drawing.add(format!("SHAPE_ASPECT('','',{},.F.)", block.shape));
        drawing.measure(&solid, "volume", 40_000.0, &volume);
        drawing.model().parts(None).unwrap()
    };
    let stated = Some((0.25, MassSource::Stated));
    let (sum, product) = (
        (0.6, MassSource::Components),
        (0.1, MassSource::DensityTimesVolume),
    );
    assert_eq!(masses(&build(-3)), [Some(sum), stated, Some(product)]);
    let senseless = build(3);
    assert_eq!(masses(&senseless), [None, stated, None]);
    assert_note(&senseless.notes, "whose units make no mass");
    assert_note(&senseless.notes, "no mass is added up");
}

#[test]
fn a_mass_of_zero_or_with_two_values_is_unknown() {
    for (values, cause) in [
        (&[0.0][..], "taken as unknown"),
        (&[1.0, 2.0], "several values"),
    ] {
        let mut drawing = Drawing::new();
        let pin = drawing.part("PIN", MM, &[]);
        for &value in values {
            drawing.measure(&pin.view, "mass", value, KILOGRAM);
        }
        let parts = drawing.model().parts(None).unwrap();
        assert_eq!(masses(&parts), [None]);
        assert_note(&parts.notes, cause);
    }
}

#[test]
fn a_part_outside_every_assembly_is_listed() {
    let mut drawing = Drawing::new();
    let [top, pin, _] = ["TOP", "PIN", "SPARE"].map(|id| drawing.part(id, MM, &[]));
    drawing.usage("", &top, &pin);
    let parts = drawing.model().parts(None).unwrap().parts;
    assert_eq!(
        Vec::from_iter(parts.iter().map(|it| &*it.id)),
        ["TOP", "PIN", "SPARE"]
    );
}
