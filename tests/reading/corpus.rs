use stepgraph::{ErrorKind, ImportOptions, Value, WarningKind};

use crate::support::{corpus_bytes, import, long_form, shared, table};
use crate::{assert_names, probe, refusal};

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn real_files_give_the_counts_and_names_that_other_readers_find() {
    let ap210 = long_form("ap210e2_mim_lf.exp");
    let rows = table(shared("corpus/expected.tsv"));
    assert_eq!(rows.len(), 52);
    for row in rows {
        let name = &row["file"];
        let options = match row["notes"].contains("ap210e2") {
            true => ImportOptions::new().schema(&ap210),
            false => ImportOptions::new(),
        };
        let (model, report) =
            import(corpus_bytes(name), &options).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(model.len().to_string(), row["instances"], "{name}");
        assert_eq!(model.schemas().join(" | "), row["file_schema"], "{name}");
        let complex = model
            .type_counts()
            .into_iter()
            .filter(|(name, _)| name.contains('+'));
        assert_eq!(
            complex.map(|(_, count)| count).sum::<u64>().to_string(),
            row["complex"],
            "{name}"
        );
        if let Some(id) = row["name_id"].strip_prefix('#') {
            let found = probe(
                &model,
                id.parse().unwrap(),
                row["name_attr"].parse().unwrap(),
            );
            assert_eq!(found, Value::from(&*row["name"]), "{name}");
        }
        let is_detected = report
            .warnings
            .iter()
            .any(|warning| warning.kind == WarningKind::Encoding);
        assert_eq!(
            is_detected,
            row["encoding"].starts_with("raw") || row["notes"].contains("raw GBK"),
            "{name}"
        );
        if !row["products"].is_empty() && !name.starts_with("ap210e1") && !name.starts_with("ap233")
        {
            let columns = [
                ("products", "product"),
                ("product_definitions", "product_definition"),
                ("nauo", "next_assembly_usage_occurrence"),
            ];
            for (column, entity) in columns {
                let count = model
                    .instances_of(entity)
                    .map_or(0, |instances| instances.len());
                assert_eq!(count.to_string(), row[column], "{name}: {column}");
            }
        }
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_published_merge_conflict_is_refused_by_name() {
    let error = refusal(std::fs::read(shared("corpus/ap210-flasher-thru-hole.stp")).unwrap());
    assert_eq!(error.kind(), ErrorKind::NotPart21);
    assert_names(error, &["merge conflict", "line 1,"]);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn one_file_may_mix_a_code_page_with_cut_utf8() {
    let (model, report) = import(
        corpus_bytes("solidworks-cut-utf8.step"),
        &ImportOptions::new(),
    )
    .unwrap();
    assert_eq!(probe(&model, 2358, 1), "切除-拉伸2".into());
    assert_eq!(probe(&model, 2077, 1), "\u{fffd}".into());
    assert!(
        report
            .warnings
            .iter()
            .any(|warning| warning.kind == WarningKind::BrokenText)
    );
    // These four bytes are valid UTF-8 too, by chance.
    let (model, _) = import(
        corpus_bytes("solidworks-gbk-module.step"),
        &ImportOptions::new(),
    )
    .unwrap();
    assert_eq!(probe(&model, 4443, 1), "未知".into());
}
