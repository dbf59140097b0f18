use stepgraph::{ErrorKind, ImportOptions, WarningKind};

use crate::support::{AP242, file_of, import};
use crate::{case, case_with_report};

#[test]
fn the_header_and_the_assigned_unit_are_given() {
    let facts = case("unit-header").file_facts().unwrap();
    assert_eq!(facts.length_units, ["inch"]);
    assert_eq!(facts.header.originating_system, "SampleCAD 7");
    assert_eq!(facts.header.author, ["Drawing office"]);
    assert_eq!(
        case("bom-with-material").file_facts().unwrap().length_units,
        ["mm"]
    );
}

#[test]
fn a_stray_line_is_a_warning_and_the_entries_around_it_are_kept() {
    let (model, report) = case_with_report("header-extra-line");
    assert!(report.warnings[0].message.contains("header"));
    let header = model.file_facts().unwrap().header;
    assert_eq!(header.description, ["A stray line follows"]);
    assert_eq!(header.name, "header-extra-line.stp");
}

#[test]
fn damage_is_skipped_only_within_the_header() {
    let sound = file_of(AP242, "#1=APPLICATION_CONTEXT('it''s');");
    let damaged = |from: &str, to: &str| import(sound.replacen(from, to, 1), &ImportOptions::new());
    for (from, to) in [
        ("FILE_NAME('',", "FILE_NAME('O'Brien',"),
        ("FILE_NAME('',", "FILE_NAME(bracket.stp,"),
        ("FILE_NAME('',", "FILE_NAME(('',"),
        ("FILE_NAME('',", "FILE_NAME(',"),
        ("((''),'2;1')", "(('',?),'2;1')"),
        ("'2;1');", "'2;1')"),
        ("HEADER;", "HEADER;\nwritten on Monday"),
    ] {
        let (model, report) = damaged(from, to).unwrap_or_else(|error| panic!("{to}: {error}"));
        assert_eq!(
            (model.len(), model.schemas()),
            (1, &[AP242.to_owned()][..]),
            "{to}"
        );
        assert_eq!(report.warnings[0].kind, WarningKind::Structure, "{to}");
    }
    for (from, to) in [("ENDSEC;", "?"), ("ENDSEC;\nDATA;", "?"), ("#1=", "?#1=")] {
        assert_eq!(
            damaged(from, to).unwrap_err().kind(),
            ErrorKind::Syntax,
            "{from}"
        );
    }
}

#[test]
fn uuid_attributes_are_known_in_both_spellings() {
    let (model, report) = case_with_report("uuid-attribute");
    assert_eq!(
        (
            report.warnings,
            model.instances_of("uuid_attribute").unwrap().count()
        ),
        (vec![], 1)
    );
    for items in ["(#1)", "((#1))"] {
        let data = format!("#1=CARTESIAN_POINT('',(0.,0.));#2=V5_UUID_ATTRIBUTE('x',{items});");
        let found = crate::support::model_of(&data)
            .validate(&Default::default())
            .unwrap();
        assert!(
            !serde_json::json!(found)
                .to_string()
                .to_lowercase()
                .contains("uuid"),
            "{found:?}"
        );
    }
}
