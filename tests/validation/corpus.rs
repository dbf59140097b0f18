//! Real files with their long forms.
//!
//! The five findings that most corpus files have were each traced to the AP214 edition 3 long
//! form. None is a fault of the evaluator, but the first two are faults of that long form more
//! than of the files.
//!
//! | Rule | Files | Why |
//! |---|---|---|
//! | `application_protocol_definition_required.WR1` | 38 | The rule wants the schema name `'AUTOMOTIVE_DESIGN_LF'`. Every exporter writes `'automotive_design'` |
//! | `subtype_mandatory_founded_item.WR1` | 28 | The rule allows three subtypes of `founded_item`, while the same schema makes the styles subtypes of it. Any coloured part breaks it |
//! | `product_requires_id_owner.WR1` | 27 | A part needs one organization or person in the role `'id owner'`, and the files assign none |
//! | `structure.derived_value` | 19 | Edition 3 derives the `dimensions` of a `conversion_based_unit`, and the files write them out. One AP210 file does the reverse |
//! | `dependent_instantiable_measure_with_unit.WR1` | 13 | CATIA writes a `plane_angle_measure_with_unit` that nothing refers to |
//!
//! By count of findings, `structure.derived_value` is among the first five too, and these are the
//! other four:
//!
//! | Rule | Findings | Why |
//! |---|---|---|
//! | `structure.missing_value` | 331 | `$` for a mandatory attribute, mostly a `name` |
//! | `tessellated_item.WR1` | 175 | AP242 edition 1 allows tessellated items only in a `tessellated_shape_representation`. One file has them in a `draughting_model` |
//! | `product_definition_usage.UR1` | 160 | Usages of one part in one assembly share an id |
//! | `annotation_occurrence.WR1` | 50 | In AP242 edition 1 an annotation has to be a `geometric_representation_item` too, which takes a complex instance. The files write simple ones |

use std::collections::BTreeMap;

use stepgraph::ImportOptions;
use stepgraph::validation::ValidateOptions;

use crate::support::{corpus_bytes, corpus_model, file_of, import, long_form, shared, table};
use crate::{found, validate};

/// By the start of FILE_SCHEMA.
const LONG_FORMS: [(&str, &str); 6] = [
    ("AUTOMOTIVE_DESIGN", "ap214e3.exp"),
    ("CONFIG_CONTROL_DESIGN", "ap203.exp"),
    ("CONFIGURATION_CONTROL_3D", "ap203e2_mim_lf.exp"),
    ("AP203_", "ap203e2_mim_lf.exp"),
    ("AP242_", "ap242e1_mim_lf.exp"),
    ("AP210_", "ap210e2_mim_lf.exp"),
];

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn under_2_percent_of_each_files_rules_are_skipped() {
    let rows = table(shared("corpus/expected.tsv"));
    let files = std::thread::scope(|scope| {
        let odd = scope.spawn(|| validate_each(rows.iter().skip(1).step_by(2)));
        validate_each(rows.iter().step_by(2)) + odd.join().unwrap()
    });
    assert_eq!(files, 43);
}

/// Gives the count of files that have a long form.
fn validate_each<'a>(rows: impl Iterator<Item = &'a BTreeMap<String, String>>) -> usize {
    let (mut schemas, mut files) = (BTreeMap::new(), 0);
    for row in rows {
        let Some((_, name)) = LONG_FORMS
            .iter()
            .find(|(start, _)| row["file_schema"].starts_with(start))
        else {
            continue;
        };
        let options =
            ImportOptions::new().schema(schemas.entry(name).or_insert_with(|| long_form(name)));
        let (model, _) = import(corpus_bytes(&row["file"]), &options).unwrap();
        let started = std::time::Instant::now();
        let report = validate(&model);
        let (rules, file) = (report.rules, &row["file"]);
        println!(
            "{file}: {} instances, {rules:?}, {:.2?}",
            model.len(),
            started.elapsed()
        );
        assert!(rules.evaluated > 100, "{file}: {rules:?}");
        assert!(
            rules.skipped * 50 < rules.evaluated + rules.skipped,
            "{file}: {:#?}",
            report.skipped
        );
        files += 1;
    }
    files
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_shortcuts_find_what_the_published_functions_do() {
    let mut models = vec![
        corpus_model("io1-cm-214.stp", Some("ap214e3.exp")),
        corpus_model("hoops-two-cars.stp", Some("ap214e3.exp")),
        corpus_model("ap210-two-resistors.p21", Some("ap210e2_mim_lf.exp")),
    ];
    // #4 is a plane point in space, and nothing holds #6.
    let data = "#1=GEOMETRIC_REPRESENTATION_CONTEXT('','',3); #2=SHAPE_REPRESENTATION('',(#3),#1);
        #3=POLYLINE('',(#4,#5)); #4=CARTESIAN_POINT('',(0.,0.)); #5=CARTESIAN_POINT('',(0.,0.,1.));
        #6=CARTESIAN_POINT('',(0.,0.));";
    for name in ["ap203.exp", "ap242e1_mim_lf.exp"] {
        let options = ImportOptions::new().schema(&long_form(name));
        let (model, _) = import(file_of("", data), &options).unwrap();
        let lines = found(&validate(&model));
        for expected in ["compatible_dimension.WR1 #4", "representation_item.WR1 #6"] {
            assert!(
                lines.iter().any(|line| line == expected),
                "{name}: {lines:?}"
            );
        }
        models.push(model);
    }
    for model in models {
        let published = model
            .validate(&ValidateOptions::new().without_shortcuts())
            .unwrap();
        assert_eq!(found(&validate(&model)), found(&published));
        assert_eq!(published.rules.skipped, 0);
    }
}
