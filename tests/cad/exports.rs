use serde_json::json;
use stepgraph::{ImportOptions, InstanceId, Model};

use crate::drawing::{Drawing, MM};
use crate::support::import;
use crate::{case, real_files};

fn subset(model: &Model, item: InstanceId) -> Model {
    let mut bytes = Vec::new();
    model.export(&mut bytes, &[item]).unwrap();
    import(bytes, &ImportOptions::new()).unwrap().0
}

#[test]
fn the_export_of_a_file_s_top_part_equals_the_file() {
    for (name, part) in [
        ("subset-loses-pmi", "FLANGE"),
        ("uuid-attribute", "TAB"),
        ("mapped-item-assembly", "STOOL"),
    ] {
        let model = case(name);
        let item = model.find(part).unwrap();
        assert_eq!(
            model.diff(&subset(&model, item)).unwrap().removed,
            [],
            "{name}"
        );
        assert_eq!(model.omissions(&[item]).unwrap().left_out, []);
    }
}

#[test]
fn a_mapped_component_goes_without_its_assembly() {
    let model = case("mapped-item-assembly");
    let leg = subset(&model, model.find("LEG").unwrap());
    assert_eq!(leg.product_ids().unwrap(), ["LEG"]);
    assert_eq!(leg.instances_of("mapped_item").unwrap().len(), 0);
}

#[test]
fn unknown_describers_are_kept_unless_they_lead_to_another_part() {
    let mut drawing = Drawing::new();
    let format = drawing.add("HOUSE_FORMAT('shared by both')");
    let [own, other] = ["PIN", "NUT"].map(|id| {
        let face = drawing.add("ADVANCED_FACE('',(),$,.T.)");
        let part = drawing.part(id, MM, &[&face]);
        let length = drawing.add(format!("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.),{MM})"));
        let finish = drawing.add(format!("HOUSE_FINISH({face},{length},{format})"));
        let remark = drawing.add(format!("HOUSE_REMARK(({finish}))"));
        [part.view, face, length, finish, remark]
    });
    let ties = [0, 1].map(|at| drawing.add(format!("HOUSE_TIE({},{})", own[at], other[at])));
    let model = drawing.model();
    let item = model.find("PIN").unwrap();
    let pin = subset(&model, item);
    let has = |id: &String| pin.contains(id.parse::<InstanceId>().unwrap()).unwrap();
    assert!(own.iter().chain([&format]).all(has));
    assert!(!other.iter().chain(&ties).any(has));
    let left_out = model.omissions(&[item]).unwrap().left_out;
    let [omitted] = &left_out[..] else {
        panic!("{left_out:?}")
    };
    assert_eq!(omitted.type_name, "HOUSE_TIE");
    assert_eq!(
        Vec::from_iter(omitted.instances.iter().map(ToString::to_string)),
        ties
    );
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_only_part_of_a_real_file_keeps_all_that_is_said_of_it() {
    const WORDS: [&str; 9] = [
        "DIMENSION",
        "ANGULAR",
        "TOLERANCE",
        "ZONE",
        "DATUM",
        "QUALIFI",
        "PROPERTY",
        "UUID",
        "SHAPE_ASPECT",
    ];
    let mut count = 0;
    for (file, model, _) in real_files::files() {
        let parts = model.parts(None).unwrap().parts;
        let [part] = &parts[..] else { continue };
        let exported = subset(&model, part.instance);
        let counts = |model: &Model| {
            let mut counts = model.type_counts();
            counts.retain(|name, _| {
                name != "DIMENSIONAL_EXPONENTS" && WORDS.iter().any(|word| name.contains(word))
            });
            counts
        };
        assert_eq!(counts(&exported), counts(&model), "{file}");
        assert_eq!(
            json!(exported.pmi(None).unwrap()),
            json!(model.pmi(None).unwrap()),
            "{file}"
        );
        assert_eq!(exported.parts(None).unwrap().parts, parts, "{file}");
        println!("{file}: {} of {} instances", exported.len(), model.len());
        count += 1;
    }
    assert!(count > 20, "{count}");
}
