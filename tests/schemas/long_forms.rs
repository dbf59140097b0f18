//! Against the published long forms and the corpus.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use stepgraph_model::schema::{EntityId, Schema, Subtypes, Type};

use crate::builtin::{ALLOCATIONS, AP210, AP233, PLCS, builtin};
use crate::layout;
use crate::support::{AP242, corpus_model, shared, table};

/// Each with the count of entities that its source gives.
const LONG_FORMS: [(&str, usize); 15] = [
    ("ap203", 254),
    ("ap203e2_mim_lf", 1006),
    ("ap209e2_mim_lf", 2225),
    ("ap210e2_mim_lf", 1518),
    ("ap210e3_mim_lf", 2165),
    ("ap214e3", 915),
    ("ap238", 481),
    ("ap239_mim_lf", 492),
    ("ap242e1_mim_lf", 1726),
    ("ap242e2_mim_lf", 2122),
    ("ap242e3_mim_lf", 2140),
    ("pdm_schema_12", 210),
    ("ap239_arm_lf", 459),
    ("ifc4", 766),
    ("ifc4x3", 876),
];

static COMPILED: LazyLock<Vec<(&str, Schema)>> = LazyLock::new(|| {
    let read = |name| std::fs::read(shared(&format!("schemas/{name}.exp"))).unwrap();
    let compile = |name| compiled(&read(name));
    LONG_FORMS
        .iter()
        .map(|&(name, _)| (name, compile(name)))
        .collect()
});

/// Every long form that has a built-in counterpart, with it.
fn pairs() -> impl Iterator<Item = (&'static str, &'static Schema, std::sync::Arc<Schema>)> {
    COMPILED[..13]
        .iter()
        .map(|(name, form)| (*name, form, builtin(form.name())))
}

fn common(ours: &Schema, form: &Schema) -> Vec<(EntityId, EntityId)> {
    let both = |entity| Some((entity, form.entity_id(ours.entity_name(entity))?));
    ours.entity_ids().filter_map(both).collect()
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn all_load_and_all_their_rules_compile() {
    for ((name, schema), (_, entities)) in COMPILED.iter().zip(LONG_FORMS) {
        assert_eq!(schema.entity_ids().len(), entities, "{name}");
        let faults = stepgraph_query::express::compile_all(schema);
        assert!(faults.is_empty(), "{name}: {faults:?}");
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn built_in_layouts_are_those_of_the_long_forms() {
    let mut differences = Vec::new();
    for (name, form, ours) in pairs() {
        for (entity, _) in common(&ours, form) {
            let entity = ours.entity_name(entity);
            let names = |schema| {
                layout(schema, entity)
                    .into_iter()
                    .map(|slot| slot.split('.').skip(1).collect::<String>())
            };
            differences.extend((!names(&ours).eq(names(form))).then(|| format!("{name} {entity}")));
        }
    }
    // Here the long forms contradict each other, and the built-in schema follows AP242.
    let contradictions = [
        "ap209e2_mim_lf applied_state_type_assignment",
        "ap214e3 applied_name_assignment",
        "ap214e3 vector_style",
        "ap238 document_file",
        "ap238 externally_defined_dimension_definition",
        "ap239_mim_lf area_unit",
        "ap239_mim_lf volume_unit",
        "pdm_schema_12 area_unit",
        "pdm_schema_12 volume_unit",
    ];
    differences.sort();
    assert_eq!(differences, contradictions);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn each_built_in_entity_has_the_supertypes_of_some_long_form() {
    let supertypes = |schema: &Schema, entity: EntityId| -> Vec<String> {
        let direct = schema.entity(entity).supertypes.iter();
        direct
            .map(|&it| schema.entity_name(it).to_owned())
            .collect()
    };
    let mut unconfirmed = BTreeSet::new();
    for ours in [
        builtin(AP242),
        builtin("CONFIG_CONTROL_DESIGN"),
        builtin(AP210),
        builtin(PLCS),
    ] {
        let forms = || {
            COMPILED
                .iter()
                .filter(|(_, form)| form.is_arm_level() == ours.is_arm_level())
        };
        for entity in ours.entity_ids() {
            let name = ours.entity_name(entity);
            let confirms = |form: &Schema| {
                form.entity_id(name)
                    .is_some_and(|it| supertypes(form, it) == supertypes(&ours, entity))
            };
            unconfirmed.extend((!forms().any(|(_, form)| confirms(form))).then(|| name.to_owned()));
        }
    }
    // The ARM of 1746 and of what it imports, one entity of AP214's drafts, and the UUID
    // attributes, which are later than the long form of AP242.
    let in_no_long_form = [
        "hash_based_v5_uuid_attribute",
        "information_definition",
        "information_product",
        "information_version",
        "product_type",
        "software",
        "software_definition",
        "software_version",
        "uuid_attribute",
        "uuid_attribute_with_approximate_location",
        "v4_uuid_attribute",
        "v5_uuid_attribute",
    ];
    assert_eq!(Vec::from_iter(unconfirmed), in_no_long_form);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_later_arm_has_the_layouts_of_ap233_and_the_allocations_of_ap210() {
    let [ap233, ap210] = ["ap233", "ap210"].map(|name| {
        let bytes = std::fs::read(shared(&format!("schemas/later/{name}_arm_lf.exp"))).unwrap();
        compiled(&bytes)
    });
    // AP210 extends views, usages and shape elements by these, from modules on geometry.
    let of_shapes = [
        "shape_type",
        "primary_shape_representation",
        "auxiliary_shape_representations",
        "identified_item",
        "nodes",
        "undirected_link",
    ];
    let names = |schema: &Schema, entity: &str| -> Vec<String> {
        let slots = schema.slots(schema.entity_id(entity).unwrap()).iter();
        let names = slots.map(|&slot| schema.attribute_name(slot).to_owned());
        names
            .filter(|name| !of_shapes.contains(&name.as_str()))
            .collect()
    };
    let (systems, allocations, mut differences) =
        (builtin(AP233), builtin(ALLOCATIONS), Vec::new());
    for entity in allocations
        .entity_ids()
        .map(|it| allocations.entity_name(it))
    {
        let (ours, form) = match (systems.entity_id(entity), ap233.entity_id(entity)) {
            (Some(_), Some(_)) => (&systems, &ap233),
            (Some(_), None) => continue,
            (None, _) => (&allocations, &ap210),
        };
        differences.extend((names(ours, entity) != names(form, entity)).then_some(entity));
    }
    // AP233 inherits the second attribute, under another name.
    assert_eq!(differences, ["property_representation"]);
}

/// The entities of `schema` that a reference in `ty` may lead to; `None` if any.
fn targets(schema: &Schema, ty: &Type) -> Option<Vec<EntityId>> {
    use stepgraph_model::schema::Named;
    let entity = |named| {
        if let Named::Entity(entity) = named {
            Some(entity)
        } else {
            None
        }
    };
    match schema.resolved(ty) {
        Type::Generic => None,
        Type::Aggregate(aggregate) => targets(schema, &aggregate.element),
        Type::Named(Named::Defined(ty)) => Some(
            schema
                .select_members(*ty)?
                .into_iter()
                .filter_map(entity)
                .collect(),
        ),
        Type::Named(named) => Some(entity(*named).into_iter().collect()),
        _ => Some(Vec::new()),
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_built_in_schema_forbids_no_reference_or_omission_that_a_long_form_allows() {
    let mut too_strict = BTreeSet::new();
    for (name, form, ours) in pairs() {
        // Validation passes these whatever they are in.
        let is_settled = |&(entity, _): &(EntityId, _)| {
            !matches!(ours.entity_name(entity), "area_unit" | "volume_unit")
        };
        let common: Vec<_> = common(&ours, form).into_iter().filter(is_settled).collect();
        for &(entity, theirs) in &common {
            let mut note = |what: String| {
                too_strict.insert(format!("{name} {}{what}", ours.entity_name(entity)))
            };
            if ours.entity(entity).is_abstract && !form.entity(theirs).is_abstract {
                note(" is abstract".to_owned());
            }
            for declared in ours
                .own_declarations(entity)
                .iter()
                .filter(|it| it.derivation().is_none())
            {
                let attribute = ours.attribute_name(declared.id);
                let Some(published) = form
                    .attribute_id(theirs, attribute)
                    .and_then(|it| form.narrowed(&[theirs], it))
                else {
                    continue;
                };
                if published.optional && !declared.optional {
                    note(format!(".{attribute} is mandatory"));
                }
                let (Some(allowed), Some(wanted)) =
                    (targets(&ours, &declared.ty), targets(form, &published.ty))
                else {
                    continue;
                };
                let is_refused = |&&(ours_target, their_target): &&(EntityId, EntityId)| {
                    wanted.iter().any(|&it| form.is_a(their_target, it))
                        && !allowed.iter().any(|&it| ours.is_a(ours_target, it))
                };
                if let Some((target, _)) = common.iter().find(is_refused) {
                    note(format!(
                        ".{attribute} refuses {}",
                        ours.entity_name(*target)
                    ));
                }
            }
        }
    }
    assert_eq!(too_strict, BTreeSet::new());
}

fn mentioned(expression: &Subtypes) -> Vec<EntityId> {
    match expression {
        Subtypes::Entity(entity) => vec![*entity],
        Subtypes::OneOf(all) | Subtypes::And(all) | Subtypes::AndOr(all) => {
            all.iter().flat_map(mentioned).collect()
        }
    }
}

fn excludes(expression: &Subtypes, a: EntityId, b: EntityId) -> bool {
    match expression {
        Subtypes::Entity(_) => false,
        Subtypes::OneOf(all) => {
            let operand_of = |entity| all.iter().position(|it| mentioned(it).contains(&entity));
            matches!((operand_of(a), operand_of(b)), (Some(first), Some(second)) if first != second)
        }
        Subtypes::And(all) | Subtypes::AndOr(all) => all.iter().any(|it| excludes(it, a, b)),
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn every_long_form_forbids_the_combinations_that_the_built_in_schema_does() {
    let mut checked = 0;
    for (name, form, ours) in pairs() {
        for (entity, theirs) in common(&ours, form) {
            let kinds = ours.entity(entity).constraints.iter().flat_map(mentioned);
            let kinds: Vec<_> = kinds
                .filter_map(|kind| form.entity_id(ours.entity_name(kind)))
                .collect();
            for (position, &a) in kinds.iter().enumerate() {
                for &b in &kinds[..position] {
                    let is_forbidden = form
                        .entity(theirs)
                        .constraints
                        .iter()
                        .any(|it| excludes(it, a, b));
                    assert!(
                        is_forbidden,
                        "{name}: {} with {}",
                        form.entity_name(a),
                        form.entity_name(b)
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_built_in_schema_names_the_attributes_of_99_percent_of_each_cad_file() {
    let is_cad = |schema: &str| {
        ["AUTOMOTIVE", "CONFIG", "AP203", "AP242"]
            .iter()
            .any(|it| schema.starts_with(it))
    };
    let (mut all, mut all_named) = (0, 0);
    for row in table(shared("corpus/expected.tsv"))
        .iter()
        .filter(|row| is_cad(&row["file_schema"]))
    {
        let (model, schema) = (
            corpus_model(&row["file"], None),
            builtin(&row["file_schema"]),
        );
        let is_named = |instance: &stepgraph::Instance| {
            let records = instance.records().unwrap();
            records.iter().all(|record| {
                let slots = |it| {
                    if records.len() == 1 {
                        schema.slots(it)
                    } else {
                        schema.own_slots(it)
                    }
                };
                schema
                    .entity_id(&record.entity)
                    .is_some_and(|it| slots(it).len() == record.values.len())
            })
        };
        let named = model
            .instances()
            .unwrap()
            .map(Result::unwrap)
            .filter(is_named)
            .count() as u64;
        assert!(
            named * 100 >= model.len() * 99,
            "{}: {named} of {}",
            row["file"],
            model.len()
        );
        (all, all_named) = (all + model.len(), all_named + named);
    }
    println!("{all_named} of {all} instances");
    assert!(all > 300_000, "{all}");
}

fn compiled(saved: &[u8]) -> Schema {
    Schema::compile(&crate::support::text_of(saved)).unwrap()
}
