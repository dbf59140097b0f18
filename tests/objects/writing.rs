//! Creating and changing objects.

use std::collections::BTreeSet;

use stepgraph::arm::Object;
use stepgraph::validation::ValidateOptions;
use stepgraph::{ErrorKind, ImportOptions, InstanceId, Model, Transaction, Value};

use crate::fixtures::{
    BUILT, aircraft, editing, editing_the_built_aircraft, exported, module_types,
};
use crate::support::{AP242, file_of, import};
use crate::{id, shown};

/// An object with those that it refers to in place of their ids, so that models can be compared.
fn content(model: &Model, object: &Object) -> String {
    fn text(model: &Model, value: &Value) -> String {
        match value {
            Value::Ref(id) => match model.arm_types(*id).unwrap().first() {
                Some(ty) => content(model, &model.object(ty, *id).unwrap()),
                None => model.instance(*id).unwrap().type_name(),
            },
            Value::List(members) => format!(
                "{:?}",
                members
                    .iter()
                    .map(|it| text(model, it))
                    .collect::<BTreeSet<_>>()
            ),
            value => value.to_string(),
        }
    }
    // The built model has the library's own contexts, and no ids on relationships that have none in the ARM.
    let is_helper = object
        .types
        .iter()
        .any(|it| it == "Interface_component_allocation");
    let compared = object
        .attributes
        .iter()
        .filter(|it| it.0 != "initial_context" && !(is_helper && it.0 == "id"));
    let values: Vec<_> = compared
        .map(|(name, value)| format!("{name}={}", text(model, value)))
        .collect();
    format!("{}({})", object.types[0], values.join(" "))
}

fn contents(model: &Model, ty: &str) -> Vec<String> {
    let mut all: Vec<_> = model
        .objects(ty)
        .unwrap()
        .objects
        .iter()
        .map(|it| content(model, it))
        .collect();
    all.sort();
    all
}

#[test]
fn the_example_builds_the_aircraft_with_every_arm_entity() {
    let (written, reimported) = (
        aircraft(),
        import(exported(&BUILT), &ImportOptions::new()).unwrap().0,
    );
    let types = module_types(&written);
    assert_eq!(types.len(), 34);
    for ty in types.iter().map(String::as_str).chain([
        "Next_assembly_usage",
        "Product_planned_to_realized",
        "Assembly_joint",
    ]) {
        let built = BUILT.objects(ty).unwrap();
        assert!(
            built.count > 0 && built.objects.iter().all(|it| it.findings.is_empty()),
            "{built:?}"
        );
        assert_eq!(contents(&BUILT, ty), contents(&written, ty), "{ty}");
        assert_eq!(reimported.objects(ty).unwrap(), built);
    }
}

#[test]
fn shared_helpers_are_written_once() {
    let count = |path| BUILT.query(path).unwrap().count;
    assert_eq!(count("object_role"), 5);
    assert_eq!(count("product_context"), 1);
    assert_eq!(
        count("product_definition_context {application_context_element.name = 'zone definition'}"),
        1
    );
    assert_eq!(
        count("product_related_product_category {product_category.name = 'part'}"),
        1
    );
    assert_eq!(
        count("interface_connector_design !{interface_connector_version}"),
        0
    );
    assert_eq!(
        count(
            "group_relationship {group_relationship.name = 'connected'} {group_relationship.description = 'connected'}"
        ),
        13
    );
}

/// Every attribute of one object of each type takes another value, and nothing else changes.
#[test]
fn every_attribute_can_be_changed() {
    let mut tx = editing_the_built_aircraft();
    let mut changed = 0;
    for ty in module_types(&BUILT) {
        let object = BUILT.objects(&ty).unwrap().objects.remove(0);
        for attribute in BUILT.describe_arm_type(&ty).unwrap().attributes {
            let (name, old) = (&*attribute.name, object.get(&attribute.name).unwrap());
            let new = match old {
                _ if attribute.type_name == "STRING" => Value::from("ø 'new'"),
                Value::Ref(old) if name != "initial_context" => {
                    let peers = BUILT
                        .objects(&BUILT.arm_types(*old).unwrap()[0])
                        .unwrap()
                        .objects;
                    peers.last().unwrap().instance.into()
                }
                Value::List(members) if !members.is_empty() => Value::List(members[1..].to_vec()),
                _ => continue,
            };
            let size = tx.model("m").unwrap().len();
            let mut set = |value: &Value| {
                tx.objects("m")
                    .update(&ty, object.instance, &[(name, value.clone())])
                    .unwrap_or_else(|error| panic!("{ty}.{name}: {error}"));
                tx.model("m").unwrap()
            };
            assert_eq!(
                set(&new).object(&ty, object.instance).unwrap().get(name),
                Some(&new),
                "{ty}.{name}"
            );
            let restored = set(old);
            assert_eq!(
                (
                    restored.object(&ty, object.instance).unwrap(),
                    restored.len()
                ),
                (object.clone(), size),
                "{ty}.{name}"
            );
            changed += 1;
        }
    }
    assert!(changed > 120, "{changed}");
}

fn fixture() -> Transaction {
    editing(file_of(AP242, &crate::clauses::fixture_data()))
}

fn read(tx: &mut Transaction, ty: &str, object: impl Into<InstanceId>, attribute: &str) -> String {
    shown(
        &tx.model("m").unwrap().object(ty, object).unwrap(),
        attribute,
    )
}

#[test]
fn other_writers_forms_are_changed_without_loss() {
    let mut tx = fixture();
    // One assignment without a role holds both, and the new item is itself a zone.
    tx.objects("m")
        .update("In_zone", id(120), &[("located_item", id(106).into())])
        .unwrap();
    assert_eq!(
        [
            read(&mut tx, "In_zone", 120, "zone"),
            read(&mut tx, "In_zone", 120, "located_item")
        ],
        ["#105", "#106"]
    );
    assert!(tx.model("m").unwrap().instance(122).is_err());

    let ends = [
        ("occurrence_of", id(202).into()),
        ("connector_on", id(12).into()),
    ];
    tx.objects("m")
        .update("Interface_connector_occurrence", id(219), &ends)
        .unwrap();
    assert_eq!(
        read(
            &mut tx,
            "Interface_definition_for",
            291,
            "interface_component"
        ),
        "#219"
    );

    tx.objects("m")
        .update(
            "Interface_connector_definition",
            id(202),
            &[("connector_on", id(13).into())],
        )
        .unwrap();
    assert_eq!(
        read(&mut tx, "Interface_definition_connection", 271, "connected"),
        "#202"
    );
}

#[test]
fn ends_of_every_kind_read_back() {
    let mut tx = fixture();
    for end in [12, 14, 15, 202, 210] {
        let values = [
            ("id", "K".into()),
            ("connection_type", "".into()),
            ("connecting", id(end).into()),
            ("connected", id(210).into()),
        ];
        let connection = tx
            .objects("m")
            .create("Interface_connection", &values)
            .unwrap();
        assert_eq!(
            read(&mut tx, "Interface_connection", connection, "connecting"),
            format!("#{end}")
        );
    }
    // The related end is mandatory, so it holds the connector or the specification.
    for (component, related) in [(210, 202), (230, 282), (13, 13)] {
        tx.objects("m")
            .update(
                "Interface_definition_for",
                id(290),
                &[("interface_component", id(component).into())],
            )
            .unwrap();
        assert_eq!(
            read(
                &mut tx,
                "Interface_definition_for",
                290,
                "interface_component"
            ),
            format!("#{component}")
        );
        assert_eq!(
            read(&mut tx, "View_definition_relationship", 290, "related_view"),
            format!("#{related}")
        );
    }
    assert_eq!(
        read(
            &mut tx,
            "Interface_connector_occurrence",
            210,
            "connector_on"
        ),
        "#14"
    );
}

#[test]
fn a_quantity_comes_and_goes_with_its_entity() {
    let mut tx = editing_the_built_aircraft();
    let usage = BUILT.objects("Next_assembly_usage").unwrap().objects[0].instance;
    let quantity = BUILT.objects("Value_with_unit").unwrap().objects[0].instance;
    let mut records_with = |quantity: Value| {
        tx.objects("m")
            .update("Next_assembly_usage", usage, &[("quantity", quantity)])
            .unwrap();
        tx.model("m")
            .unwrap()
            .instance(usage)
            .unwrap()
            .records()
            .unwrap()
    };
    assert_eq!(records_with(quantity.into()).len(), 5);
    assert_eq!(
        records_with(Value::Null),
        BUILT.instance(usage).unwrap().records().unwrap()
    );
}

#[test]
fn a_context_takes_the_marker_of_its_first_view() {
    let mut tx = fixture();
    let mut objects = tx.objects("m");
    let values = [
        ("application_domain", "test".into()),
        ("life_cycle_stage", "service".into()),
        ("description", "d".into()),
    ];
    let context = objects.create("View_definition_context", &values).unwrap();
    let view = |version| {
        [
            ("defined_version", id(version).into()),
            ("initial_context", context.into()),
        ]
    };
    objects
        .create("Zone_element_definition", &view(104))
        .unwrap();
    objects
        .create("Zone_element_definition", &view(104))
        .unwrap();
    assert!(
        objects
            .create("Part_view_definition", &view(11))
            .unwrap_err()
            .message()
            .contains("serves another purpose")
    );
    objects
        .update(
            "View_definition_context",
            context,
            &[("application_domain", "other".into())],
        )
        .unwrap();
    assert_eq!(
        read(&mut tx, "View_definition_context", context, "description"),
        "'d'"
    );
    assert_eq!(
        ["application_domain", "description"].map(|it| read(
            &mut tx,
            "View_definition_context",
            3,
            it
        )),
        ["'test'", "$"]
    );
}

#[test]
fn a_refused_edit_names_the_cause_and_changes_nothing() {
    let mut tx = fixture();
    let before = exported(&tx.model("m").unwrap());
    let membership = |zone: u64, item: u64| {
        vec![
            ("id", "".into()),
            ("name", "".into()),
            ("zone", id(zone).into()),
            ("located_item", id(item).into()),
        ]
    };
    let mating = vec![
        ("name", "x".into()),
        ("defined_version", id(11).into()),
        ("definition", id(12).into()),
    ];
    for (ty, values, words) in [
        (
            "In_zone",
            vec![("id", "".into())],
            "needs `name`, `located_item`, `zone`",
        ),
        (
            "In_zone",
            vec![("zoen", id(105).into())],
            "did you mean `zone`",
        ),
        ("In_zone", vec![("id", 1.into())], "takes STRING"),
        (
            "In_zone",
            vec![("id", "a".into()), ("ID", "b".into())],
            "given twice",
        ),
        ("In_zone", membership(12, 13), "#12 is Part_view_definition"),
        ("In_zone", membership(105, 9999), "no instance #9999"),
        ("In_zone", membership(105, 210), "is a group"),
        ("Information_product", vec![], "abstract"),
        (
            "Mating_connector_usage",
            mating,
            "would be no Mating_connector_usage",
        ),
    ] {
        let error = tx.objects("m").create(ty, &values).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    for (ty, object, values) in [
        ("In_zone", 12, vec![("name", "x".into())]),
        ("In_zone", 120, vec![("zone", Value::Null)]),
        (
            "Mating_connector_usage",
            466,
            vec![("definition", id(12).into()), ("name", "x".into())],
        ),
    ] {
        assert_eq!(
            tx.objects("m")
                .update(ty, id(object), &values)
                .unwrap_err()
                .kind(),
            ErrorKind::Invalid
        );
    }
    assert_eq!(
        String::from_utf8(exported(&tx.model("m").unwrap())),
        String::from_utf8(before)
    );
    tx.commit().unwrap();
}

#[test]
fn plcs_models_are_written_at_arm_level() {
    let mut tx = editing(file_of(crate::plcs::PLCS, ""));
    let mut objects = tx.objects("m");
    let zone = objects
        .create("Zone_element", &[("id", "Z".into())])
        .unwrap();
    let version = objects
        .create(
            "Zone_element_version",
            &[("id", "A".into()), ("of_product", zone.into())],
        )
        .unwrap();
    let view = objects
        .create(
            "Zone_element_definition",
            &[("id", "v".into()), ("defined_version", version.into())],
        )
        .unwrap();
    let values = [
        ("id", "I".into()),
        ("name", "n".into()),
        ("located_item", view.into()),
        ("zone", view.into()),
    ];
    let membership = objects.create("In_zone", &values).unwrap();
    assert!(
        objects
            .create("Thermal_requirement_allocation", &[])
            .is_err()
    );
    let text = String::from_utf8(exported(&tx.model("m").unwrap())).unwrap();
    assert!(
        text.contains(&format!("{membership}=IN_ZONE('I','n',$,{view},{view});")),
        "{text}"
    );
    tx.objects("m")
        .remove(&[zone, version, view, membership])
        .unwrap();
    assert_eq!(tx.model("m").unwrap().len(), 0);
}

fn broken_rules(model: &Model) -> Vec<String> {
    let findings = model.validate(&ValidateOptions::new()).unwrap().findings;
    findings
        .into_iter()
        .map(|it| it.rule)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// The aircraft has one connector that was not made to the design of its plan.
const INTENDED: &str = "Interface_connector_as_realized.design_conflict";

#[test]
fn what_is_written_breaks_no_rule() {
    assert_eq!(broken_rules(&BUILT), [INTENDED]);
}

/// AP242 lacks the entities of 1648.
#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn what_is_written_keeps_the_rules_of_the_long_form() {
    let model = BUILT.with_schema(&crate::support::long_form("ap242e3_mim_lf.exp"));
    assert_eq!(broken_rules(&model), [INTENDED, "structure.unknown_entity"]);
}
