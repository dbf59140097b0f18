//! Removing objects, and only them.

use std::collections::BTreeMap;

use stepgraph::arm::Object;
use stepgraph::{ErrorKind, InstanceId, Model};

use crate::fixtures::{editing, editing_the_built_aircraft, exported, module_types};
use crate::id;
use crate::support::{AP242, file_of};

/// The objects of the types, each under the first type that has it.
fn objects(model: &Model, types: &[String]) -> BTreeMap<InstanceId, Object> {
    let all = types
        .iter()
        .rev()
        .flat_map(|ty| model.objects(ty).unwrap().objects);
    all.map(|it| (it.instance, it)).collect()
}

/// Tries to remove a seeded sample of the objects, one at a time.
fn remove_at_random(mut tx: stepgraph::Transaction, attempts: usize, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut types = module_types(&tx.model("m").unwrap());
    types.extend(
        [
            "Product",
            "Product_version",
            "Next_assembly_usage",
            "Requirement_assignment",
            "Assembly_component",
        ]
        .map(String::from),
    );
    let mut expected = objects(&tx.model("m").unwrap(), &types);
    let (mut removed, mut refused) = (0, 0);
    for _ in 0..attempts {
        let chosen = *random.choice(expected.keys()).unwrap();
        let before = exported(&tx.model("m").unwrap());
        match tx.objects("m").remove(&[chosen]) {
            Ok(gone) => {
                assert!(gone.contains(&chosen));
                expected.remove(&chosen);
                assert_eq!(
                    objects(&tx.model("m").unwrap(), &types),
                    expected,
                    "after removing {chosen}"
                );
                removed += 1;
            }
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Referenced, "{error}");
                assert!(exported(&tx.model("m").unwrap()) == before, "{error}");
                refused += 1;
            }
        }
    }
    assert!(
        removed > attempts / 8 && refused > attempts / 8,
        "{removed} {refused}"
    );
}

#[test]
fn removing_one_object_never_changes_another() {
    remove_at_random(editing(stepgraph::answers::AIRCRAFT), 50, 1);
}

#[test]
fn nor_does_it_in_irregular_data() {
    remove_at_random(
        editing(file_of(AP242, &crate::clauses::fixture_data())),
        80,
        2,
    );
}

#[test]
fn removing_everything_leaves_no_helper_behind() {
    let mut tx = editing_the_built_aircraft();
    let model = tx.model("m").unwrap();
    let is_helper = |it: &Object| match &*it.types[0] {
        "View_definition_relationship" | "Product_view_definition" => true,
        "View_definition_context" => it.text("application_domain") == Some("product data"),
        _ => false,
    };
    let all = objects(&model, &model.arm_type_names().unwrap());
    let created: Vec<_> = all
        .values()
        .filter(|it| !is_helper(it))
        .map(|it| it.instance)
        .collect();
    tx.objects("m").remove(&created).unwrap();
    let left: Vec<_> = tx.model("m").unwrap().type_counts().into_keys().collect();
    assert_eq!(
        left,
        [
            "APPLICATION_CONTEXT",
            "APPLICATION_PROTOCOL_DEFINITION",
            "CONTEXT_DEPENDENT_UNIT",
            "DIMENSIONAL_EXPONENTS",
            "LENGTH_UNIT+NAMED_UNIT+SI_UNIT"
        ]
    );
}

#[test]
fn a_refusal_names_the_objects_in_the_way() {
    let mut tx = editing(file_of(AP242, &crate::clauses::fixture_data()));
    let error = tx.objects("m").remove(&[id(219)]).unwrap_err();
    assert_eq!(
        error.message(),
        "cannot remove #219: still used by Interface_definition_for #291 as `interface_component`"
    );
    assert_eq!(error.instances(), [id(291)]);
    assert_eq!(
        tx.objects("m").remove(&[id(219), id(291)]).unwrap(),
        [id(219), id(291), id(292)]
    );
    assert_eq!(
        tx.objects("m").remove(&[id(16)]).unwrap_err().kind(),
        ErrorKind::Invalid
    );
}

#[test]
fn a_category_that_others_hang_on_outlives_its_last_product() {
    let mut tx = editing(file_of(AP242, &crate::clauses::fixture_data()));
    tx.objects("m")
        .remove(&[id(500), id(501), id(502)])
        .unwrap();
    assert_eq!(
        tx.model("m").unwrap().instance(503).unwrap().type_name(),
        "PRODUCT_CATEGORY"
    );
}
