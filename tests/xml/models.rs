//! Comparing, following, mapping and editing a model that was read from XML.

use stepgraph::answers::SkipReason;
use stepgraph::arm::Mappings;
use stepgraph::{Database, ErrorKind, ImportOptions, Value};

use crate::{assert_bill, example, model, occurrence, part, uos, usage};

#[test]
fn a_diff_goes_by_names_and_ignores_uids() {
    let old = example("harness.kbl");
    assert!(
        model(&old)
            .diff(&model(old.replace("pin1", "crimp")))
            .unwrap()
            .is_empty()
    );
    // No wire of the old file has such a child, so the entity gains an attribute.
    let new = old.replacen(
        "<Cover_colour",
        "<Vendor_code>7</Vendor_code><Cover_colour",
        1,
    );
    for (before, after, values) in [
        (&old, &new, [Value::Null, "7".into()]),
        (&new, &old, ["7".into(), Value::Null]),
    ] {
        let diff = model(before).diff(&model(after)).unwrap();
        assert_eq!(
            (diff.added.len(), diff.removed.len(), diff.changed.len()),
            (0, 0, 1)
        );
        let [change] = &diff.changed[0].attributes[..] else {
            panic!("{diff:?}")
        };
        assert_eq!(
            (&*change.name, [change.old.clone(), change.new.clone()]),
            ("vendor_code", values)
        );
    }
    let rewired = old.replace("<Contact_point>t2.p1<", "<Contact_point>t1.p1<");
    let summary = model(&old).diff(&model(rewired)).unwrap().summary;
    let summary: Vec<_> = summary.iter().map(ToString::to_string).collect();
    assert_eq!(
        summary,
        [
            "added connection 1 on T1 -- 3 on X1: GND",
            "removed connection 1 on T2 -- 3 on X1: GND"
        ]
    );
}

#[test]
fn each_file_of_a_folder_keeps_its_own_attributes() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [
        ("a.kbl", example("harness.kbl")),
        ("b.stp", stepgraph::answers::AIRCRAFT.to_owned()),
        ("c.xml", example("harness.stpx")),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let database = Database::in_memory().unwrap();
    database
        .import_all(&[folder.path()], &ImportOptions::new())
        .unwrap();
    let snapshot = database.read().unwrap();
    for (name, part) in [("a", "PIN-1"), ("b", "RIB"), ("c", "LAMP")] {
        assert!(crate::bill(&snapshot.model(name).unwrap(), None).contains_key(part));
    }
}

#[test]
fn export_and_edits_in_arm_terms_are_refused() {
    let database = Database::in_memory().unwrap();
    let file = example("harness.stpx");
    database
        .import_reader("cart", file.as_bytes(), &ImportOptions::new())
        .unwrap();
    let cart = database.read().unwrap().only_model().unwrap();
    let (lamp, mut written, mut edit) = (
        cart.find("LAMP").unwrap(),
        Vec::new(),
        database.write().unwrap(),
    );
    for error in [
        cart.export(&mut written, &[]).unwrap_err(),
        cart.export(&mut written, &[lamp]).unwrap_err(),
        cart.preview_part_removal(lamp).unwrap_err(),
        edit.objects("cart")
            .create("Part", &[("id", "A".into()), ("name", "a".into())])
            .unwrap_err(),
        edit.objects("cart").remove(&[lamp]).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains("AP242 XML"), "{error}");
    }
    assert!(written.is_empty());
    edit.set("cart", lamp, "id", "BULB").unwrap();
    edit.commit().unwrap();
    assert_eq!(
        database
            .read()
            .unwrap()
            .only_model()
            .unwrap()
            .find("BULB")
            .unwrap(),
        lamp
    );
}

#[test]
fn a_long_form_for_other_files_changes_nothing() {
    let schema = stepgraph::Schema::from_text("SCHEMA other; END_SCHEMA;").unwrap();
    let (cart, _) = crate::support::import(
        example("harness.stpx"),
        &ImportOptions::new().schema(&schema),
    )
    .unwrap();
    assert_eq!(crate::bill(&cart.with_schema(&schema), None)["TIE"], 10.0);
}

#[test]
fn dimensions_are_named_as_left_out() {
    let view = r#"<GeometricDimension uid="d"><Id id="bore"/></GeometricDimension>"#;
    crate::assert_note(
        &model(uos(&part("NUT", view))).pmi(None).unwrap().notes,
        &["leaves out", "bore"],
    );
}

#[test]
fn a_users_mapping_reads_elements() {
    let text = "entity Splice\n id : STRING\nmap Splice\n connector_occurrence {element.usage = 'splice'}\nmap Splice.id\n element.id";
    let loom = model(example("harness.kbl"))
        .with_mappings(&Mappings::builtin().with_text("a.map", text).unwrap());
    assert_eq!(loom.mapping_problems(), []);
    assert_eq!(
        loom.objects("Splice").unwrap().objects[0].text("id"),
        Some("S1")
    );
}

#[test]
fn the_builtin_mappings_of_each_format_have_no_problems() {
    for name in ["harness.kbl", "harness.stpx", "zones-interfaces-ap239.stpx"] {
        assert_eq!(model(example(name)).mapping_problems(), [], "{name}");
    }
}

#[test]
fn an_assembly_is_followed_into_part_21_and_xml() {
    let folder = tempfile::tempdir().unwrap();
    let stub = |id: &str, name: &str, source: &str| {
        let assignment = format!(
            r#"<DocumentAssignment uid="{id}.d"><AssignedDocument uidRef="{id}.f"/></DocumentAssignment>"#
        );
        part(id, &(occurrence(&format!("{id}.o"), "") + &assignment))
            + &format!(
                r#"<File uid="{id}.f" xsi:type="n:DigitalFile"><FileType><ClassString>JT</ClassString></FileType><Locations>
                <ExternalItem uid="{id}.e"><Id id="{name}"/><Source><IdentifierString>{source}</IdentifierString></Source></ExternalItem></Locations></File>"#
            )
    };
    let uses = ["AIRCRAFT", "CART", "NOTE", "LOST"]
        .map(|id| usage(&format!("{id}.u"), &format!("{id}.o"), ""));
    let top = [
        part("TOP", &uses.concat()),
        stub("AIRCRAFT", "a b;1.stp", r".\"),
        stub("CART", "cart.stpx", r"sub\"),
        stub("NOTE", "note.xml", "."),
        stub("LOST", "../lost.stp", "."),
    ];
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, content) in [
        ("top.stpx", uos(&top.concat())),
        ("a b;1.stp", stepgraph::answers::AIRCRAFT.to_owned()),
        ("sub/cart.stpx", example("harness.stpx")),
        ("note.xml", "<note/>".to_owned()),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let database = Database::in_memory().unwrap();
    let mut import = database.write().unwrap();
    let followed = import
        .import_following(folder.path().join("top.stpx"), &ImportOptions::new())
        .unwrap();
    import.commit().unwrap();
    let reasons: Vec<_> = followed.skipped.iter().map(|file| file.reason).collect();
    assert_eq!(reasons, [SkipReason::Outside, SkipReason::OtherFormat]);
    let top = database.read().unwrap().root_model().unwrap();
    assert_bill(
        &top,
        Some("FUEL-TANK"),
        &[("FUEL-PUMP", 1.0), ("TANK-SHELL", 1.0)],
    );
    let users = top.where_used("LAMP").unwrap().assemblies;
    assert_eq!(
        Vec::from_iter(users.iter().map(|it| &*it.id)),
        ["CART", "TOP"]
    );
}
