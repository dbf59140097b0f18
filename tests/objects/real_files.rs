//! The AP210 test cases, whose components and requirements are all subtypes of what the paths name.

use stepgraph::{ImportOptions, Model, Value};

use crate::support::{corpus_bytes, corpus_model, import};

fn counts(model: &Model) -> [u64; 2] {
    ["Requirement_assignment", "Assembly_requirement_allocation"].map(|ty| {
        let found = model.objects(ty).unwrap();
        assert_eq!(found.notes, []);
        for object in &found.objects {
            for attribute in ["assigned_to", "assigned_requirement"] {
                let is_reported = object
                    .findings
                    .iter()
                    .any(|it| it.attribute.as_deref() == Some(attribute));
                assert!(
                    matches!(object.get(attribute), Some(Value::Ref(_))) || is_reported,
                    "{object:?}"
                );
            }
        }
        found.count
    })
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_cable_has_its_allocations() {
    assert_eq!(
        counts(&corpus_model(
            "ap210-cable-db.stp",
            Some("ap210e2_mim_lf.exp")
        )),
        [105, 72]
    );
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_flasher_has_its_allocations() {
    let model = corpus_model("ap210-flasher-thru-hole.stp", Some("ap210e2_mim_lf.exp"));
    assert_eq!(counts(&model), [34, 9]);
    let allocation = model
        .object("Assembly_requirement_allocation", 354)
        .unwrap();
    let ends = ["assigned_to", "assigned_requirement"].map(|it| crate::shown(&allocation, it));
    assert_eq!(ends, ["#335", "#349"]);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn without_the_long_form_the_answer_says_that_it_may_be_incomplete() {
    // Under another protocol's name, the board gets a built-in schema that lacks its subtypes.
    let text = String::from_utf8(corpus_bytes("ap210-flasher-thru-hole.stp")).unwrap();
    let model = import(text.replace("AP210_", "AP209_"), &ImportOptions::new())
        .unwrap()
        .0;
    for ty in [
        "Product_view_definition",
        "Assembly_component",
        "Assembly_requirement_allocation",
    ] {
        assert!(
            model.objects(ty).unwrap().notes[0]
                .message
                .contains("long form"),
            "{ty}"
        );
    }
    assert!(
        model.query("product_definition").unwrap().notes[0]
            .message
            .contains("long form")
    );
    // Its unknown entities are finite elements, none of which is a view.
    let complete = corpus_model("ap209-ats3-result.stp", None);
    assert_eq!(
        complete.objects("Product_view_definition").unwrap().notes,
        []
    );
}
