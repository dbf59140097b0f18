//! Cascades, and the removal of parts.

use std::collections::BTreeSet;

use stepgraph::validation::ValidateOptions;
use stepgraph::{Database, Dependents, ErrorKind, ImportOptions, InstanceId, Model, Removal};
use stepgraph_model::VisitRefs;

use crate::support::{AP242, corpus_bytes, file_of, long_form};
use crate::{add, content};

const SHELF: &str = include_str!("../data/cad/remove-part.stp");

fn database_of(file: &str) -> Database {
    let database = Database::in_memory().unwrap();
    add(&database, "m", file);
    database
}

fn numbers(ids: &[InstanceId]) -> Vec<u64> {
    ids.iter().map(|id| id.get()).collect()
}

fn record(model: &Model, id: u64) -> String {
    model.reference(id).unwrap().summary().unwrap()
}

/// What went, and the model without it. The preview has to say the same.
fn cascade(data: &str, ids: &[u64]) -> (Vec<u64>, Model) {
    let database = database_of(&file_of(AP242, data));
    let ids: Vec<_> = ids.iter().map(|&id| InstanceId::new(id)).collect();
    let mut transaction = database.write().unwrap();
    let preview = transaction
        .model("m")
        .unwrap()
        .preview_cascade(&ids)
        .unwrap();
    assert_eq!(
        transaction.delete_cascading("m", &ids).unwrap(),
        preview.deleted
    );
    transaction.commit().unwrap();
    (
        numbers(&preview.deleted),
        database.read().unwrap().only_model().unwrap(),
    )
}

fn without(database: &Database, part: &str, dependents: Dependents) -> (Removal, Model) {
    let mut transaction = database.write().unwrap();
    let model = transaction.model("m").unwrap();
    let product = model.find(part).unwrap();
    let removal = transaction.remove_part("m", product, dependents).unwrap();
    assert_eq!(removal, model.preview_part_removal(product).unwrap());
    (removal, transaction.model("m").unwrap())
}

fn shelf_with(more: &str) -> Database {
    database_of(&SHELF.replace("ENDSEC;\nEND-ISO", &format!("{more}\nENDSEC;\nEND-ISO")))
}

#[test]
fn a_list_loses_members_as_long_as_it_is_long_enough() {
    let data = "#1=CARTESIAN_POINT('',(0.,0.)); #2=CARTESIAN_POINT('',(1.,0.)); #3=CARTESIAN_POINT('',(2.,0.));
        #4=POLYLINE('',(#1,#2,#3)); #5=GEOMETRIC_SET('',(#4,#3)); #6=GEOMETRIC_SET('',(#4));";
    let (deleted, model) = cascade(data, &[2]);
    assert_eq!(
        (deleted, record(&model, 4)),
        (vec![2], "POLYLINE('',(#1,#3))".to_owned())
    );
    let (deleted, model) = cascade(data, &[1, 2]);
    assert_eq!(
        (deleted, record(&model, 5)),
        (vec![1, 2, 4, 6], "GEOMETRIC_SET('',(#3))".to_owned())
    );
}

#[test]
fn an_optional_value_is_unset_and_a_tied_or_unknown_list_takes_its_holder() {
    let data = "#1=CARTESIAN_POINT('',(0.,0.,0.)); #2=DIRECTION('',(0.,0.,1.)); #3=AXIS2_PLACEMENT_3D('',#1,#2,$);
        #4=CARTESIAN_POINT('',(1.,0.,0.)); #5=CARTESIAN_POINT('',(2.,0.,0.));
        #6=B_SPLINE_CURVE_WITH_KNOTS('',2,(#1,#4,#5),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.);
        #7=NOT_IN_ANY_SCHEMA((#4,#5));
        #8=COMPOUND_REPRESENTATION_ITEM('',SET_REPRESENTATION_ITEM((#1,#5)));";
    let (deleted, model) = cascade(data, &[2, 5]);
    assert_eq!(deleted, [2, 5, 6, 7]);
    assert_eq!(record(&model, 3), "AXIS2_PLACEMENT_3D('',#1,$,$)");
    assert_eq!(
        record(&model, 8),
        "COMPOUND_REPRESENTATION_ITEM('',SET_REPRESENTATION_ITEM((#1)))"
    );
}

#[test]
fn the_other_parts_keep_their_category() {
    let database = database_of(stepgraph::answers::AIRCRAFT);
    let mut transaction = database.write().unwrap();
    let rib = transaction.model("m").unwrap().find("RIB").unwrap();
    transaction.delete_cascading("m", &[rib]).unwrap();
    assert_eq!(
        transaction
            .model("m")
            .unwrap()
            .objects("Part")
            .unwrap()
            .objects
            .len(),
        24
    );
}

#[test]
fn a_screw_takes_its_solid_its_usage_and_its_placement() {
    let (removal, model) = without(&shelf_with(""), "SCREW", Dependents::Refuse);
    let expected: Vec<_> = (15..=18).chain(63..=99).chain(105..=109).collect();
    assert_eq!(numbers(&removal.deleted), expected);
    assert_eq!(
        (numbers(&removal.changed), removal.kinds["FACETED_BREP"]),
        (vec![24, 110], 1)
    );
    assert_eq!(
        record(&model, 110),
        "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#19,#26))"
    );
    assert_eq!(
        record(&model, 24),
        "SHAPE_REPRESENTATION('SHELF',(#10,#14),#23)"
    );
}

#[test]
fn an_assembly_leaves_its_components_whole() {
    let (removal, _) = without(&shelf_with(""), "SHELF", Dependents::Refuse);
    assert_eq!(
        numbers(&removal.deleted),
        (11..=25).chain(100..=109).collect::<Vec<_>>()
    );
}

#[test]
fn styles_and_properties_go_unless_another_part_has_them() {
    let more = "#200=COLOUR_RGB('',1.,0.,0.); #201=CURVE_STYLE('',$,$,#200); #202=PRESENTATION_STYLE_ASSIGNMENT((#201));
        #203=STYLED_ITEM('',(#202),#59); #204=STYLED_ITEM('',(#202),#96);
        #205=PRESENTATION_STYLE_ASSIGNMENT((#201)); #206=STYLED_ITEM('',(#205),#76);
        #207=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#203,#204,#206),#23);
        #210=PROPERTY_DEFINITION('material','',#65); #211=PROPERTY_DEFINITION('material','',#28);
        #212=DESCRIPTIVE_REPRESENTATION_ITEM('steel',''); #213=REPRESENTATION('',(#212),#23);
        #214=PROPERTY_DEFINITION_REPRESENTATION(#210,#213); #215=PROPERTY_DEFINITION_REPRESENTATION(#211,#213);
        #216=DESCRIPTIVE_REPRESENTATION_ITEM('zinc',''); #217=REPRESENTATION('',(#216),#23);
        #218=PROPERTY_DEFINITION_REPRESENTATION(#210,#217);";
    let (removal, model) = without(&shelf_with(more), "SCREW", Dependents::Refuse);
    let added: Vec<_> = numbers(&removal.deleted)
        .into_iter()
        .filter(|&id| id >= 200)
        .collect();
    assert_eq!(added, [204, 205, 206, 210, 214, 216, 217, 218]);
    assert!(record(&model, 207).contains("(#203)"));
}

#[test]
fn a_shape_stays_if_another_part_has_it_or_is_built_from_it() {
    let copy = "#200=REPRESENTATION_MAP(#10,#98); #201=MAPPED_ITEM('',#200,#10);";
    let in_plank = "#202=SHAPE_REPRESENTATION('',(#201),#60); #203=SHAPE_REPRESENTATION_RELATIONSHIP('','',#61,#202);";
    // A plain mapped item is a usage, and this subtype is not.
    let engraved = copy.replace("MAPPED_ITEM", "ANNOTATION_TEXT");
    for (more, stays) in [
        (
            "#200=SHAPE_DEFINITION_REPRESENTATION(#29,#98);".to_owned(),
            true,
        ),
        (format!("{engraved}{in_plank}"), true),
        (format!("{copy}{in_plank}"), false),
    ] {
        let (_, model) = without(&shelf_with(&more), "SCREW", Dependents::Refuse);
        assert_eq!(model.contains(96).unwrap(), stays, "{more}");
    }
}

#[test]
fn tolerances_and_mapped_copies_go_with_their_part() {
    let stool = database_of(include_str!("../data/cad/mapped-item-assembly.stp"));
    let (_, model) = without(&stool, "SEAT", Dependents::Refuse);
    assert!(!model.contains(81).unwrap() && model.contains(44).unwrap());
    assert_eq!(
        record(&model, 112),
        "SHAPE_REPRESENTATION('STOOL',(#10,#91,#96,#101),#111)"
    );

    let drawn = database_of(include_str!("../data/cad/pmi-list.stp"));
    let model = drawn.read().unwrap().only_model().unwrap();
    let product = model
        .instances_of("product")
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .id();
    let (_, rest) = without(&drawn, &product.to_string(), Dependents::Refuse);
    for entity in ["geometric_tolerance", "shape_aspect", "representation_item"] {
        let count = |model: &Model| model.instances_of(entity).unwrap().len();
        assert!(count(&model) > 0 && count(&rest) == 0, "{entity}");
    }
}

#[test]
fn what_names_a_part_is_listed_and_goes_only_on_request() {
    let database = database_of(stepgraph::answers::AIRCRAFT);
    let before = database.read().unwrap().only_model().unwrap();
    let tank = before.find("FUEL-TANK").unwrap();
    let mut transaction = database.write().unwrap();
    let refusal = transaction
        .remove_part("m", tank, Dependents::Refuse)
        .unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Referenced);
    assert!(refusal.message().contains("In_zone #594"), "{refusal}");
    assert_eq!(content(&transaction.model("m").unwrap()), content(&before));
    let version = transaction.remove_part("m", (tank.get() + 1).into(), Dependents::Remove);
    assert!(version.unwrap_err().message().contains("not a product"));
    drop(transaction);

    let (removal, _) = without(&database, "FUEL-TANK", Dependents::Remove);
    let listed: Vec<_> = removal.dependents.iter().map(|it| it.id).collect();
    assert_eq!(listed, refusal.instances());
    assert!(listed.iter().all(|id| removal.deleted.contains(id)));
}

fn findings(model: &Model) -> BTreeSet<(String, Option<InstanceId>)> {
    let report = model
        .validate(&ValidateOptions::new().findings_per_rule(usize::MAX))
        .unwrap();
    let mut all = BTreeSet::new();
    for finding in report.findings {
        let instances = finding.instances.into_iter().map(Some).chain([None]);
        all.extend(instances.map(|id| (finding.rule.clone(), id)));
    }
    all
}

/// The geometry from which no chain of referrers leads to a product's shape, a style aside.
fn orphans(model: &Model) -> BTreeSet<u64> {
    let ids = |entity| {
        model
            .instances_of(entity)
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().id())
    };
    let mut open: Vec<_> = ids("property_definition_representation")
        .chain(ids("context_dependent_shape_representation"))
        .collect();
    let links: BTreeSet<_> = ids("representation_relationship").collect();
    let mut reached = BTreeSet::new();
    while let Some(id) = open.pop() {
        if reached.insert(id) {
            let instance = model.instance(id).unwrap();
            for value in instance.records().unwrap().iter().flat_map(|it| &it.values) {
                value.for_each_ref(&mut |target| open.push(target));
            }
            open.extend(
                instance
                    .referrers()
                    .unwrap()
                    .iter()
                    .map(|it| it.instance)
                    .filter(|it| links.contains(it)),
            );
        }
    }
    let geometry =
        ids("geometric_representation_item").chain(ids("topological_representation_item"));
    let styles: BTreeSet<_> = ids("styled_item").collect();
    geometry
        .filter(|id| !reached.contains(id) && !styles.contains(id))
        .map(InstanceId::get)
        .collect()
}

fn assert_each_part_goes_cleanly(database: &Database) {
    let model = database.read().unwrap().only_model().unwrap();
    let (old_findings, old_orphans) = (findings(&model), orphans(&model));
    let products = model.instances_of("product").unwrap();
    assert!(products.len() > 1);
    for product in products.map(|it| it.unwrap().id()) {
        let (_, rest) = without(database, &product.to_string(), Dependents::Remove);
        assert_eq!(
            findings(&rest).difference(&old_findings).next(),
            None,
            "{product}"
        );
        assert_eq!(
            orphans(&rest).difference(&old_orphans).next(),
            None,
            "{product}"
        );
    }
}

#[test]
fn each_product_of_the_examples_goes_without_a_new_finding() {
    assert_each_part_goes_cleanly(&shelf_with(""));
    assert_each_part_goes_cleanly(&database_of(stepgraph::answers::AIRCRAFT));
}

#[test]
#[ignore = "needs STEPGRAPH_SHARED"]
fn each_part_of_a_real_assembly_goes_without_a_new_finding_or_orphan() {
    let strict = ImportOptions::new().schema(&long_form("ap214e3.exp"));
    for (name, options) in [
        ("as1-oc-214.stp", strict),
        ("as1-oc-214.stp", ImportOptions::new()),
        ("as1-pe-203.stp", ImportOptions::new()),
        ("as1-tu-203.stp", ImportOptions::new()),
        ("dm1-id-214.stp", ImportOptions::new()),
        ("hoops-two-cars.stp", ImportOptions::new()),
    ] {
        let database = Database::in_memory().unwrap();
        database
            .import_reader("m", &corpus_bytes(name)[..], &options)
            .unwrap();
        assert_each_part_goes_cleanly(&database);
    }
}
