//! Assemblies that are spread over several files.

use std::path::Path;

use stepgraph::answers::{Followed, NoteKind, SkipReason, TreeOptions};
use stepgraph::{Database, ImportOptions, Model, Snapshot};

use crate::sketch::Sketch;
use crate::{assert_note, sorted, support};

fn follow(file: &Path) -> (Snapshot, Followed) {
    let database = Database::in_memory().unwrap();
    let mut transaction = database.write().unwrap();
    let followed = transaction
        .import_following(file, &ImportOptions::new())
        .unwrap();
    transaction.commit().unwrap();
    (database.read().unwrap(), followed)
}

fn bill(model: &Model) -> Vec<String> {
    sorted(
        model
            .bom(None)
            .unwrap()
            .items
            .iter()
            .map(|item| format!("{} {}", item.quantity, item.id)),
    )
}

fn users(model: &Model, item: &str) -> Vec<String> {
    model
        .where_used(item)
        .unwrap()
        .assemblies
        .iter()
        .map(|found| found.id.to_string())
        .collect()
}

/// Writes the assembly `name`, whose components are each a product id and the file that holds it.
fn write(file: &Path, name: &str, components: &[(&str, &str)]) {
    let mut sketch = Sketch::new();
    sketch.parts(name).add("type", "DOCUMENT_TYPE('geometry')");
    for (index, (component, reference)) in components.iter().enumerate() {
        sketch
            .parts(component)
            .usage(&index.to_string(), name, component);
        sketch.add(
            "file",
            &format!(
                "DOCUMENT_FILE('{}','',$,{{type}},'',$)",
                reference.replace('\\', "\\\\")
            ),
        );
        sketch.add(
            "",
            &format!("APPLIED_DOCUMENT_REFERENCE({{file}},'',({{{component}}}))"),
        );
    }
    std::fs::create_dir_all(file.parent().unwrap()).unwrap();
    std::fs::write(file, sketch.file()).unwrap();
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn thirteen_files_make_one_assembly() {
    let (snapshot, followed) = follow(&support::shared("corpus/s1-c5-214/s1-c5-214.stp"));
    assert_eq!((followed.models.len(), followed.skipped.len()), (13, 0));
    let root = snapshot.root_model().unwrap();
    let tree = root.tree(None, &TreeOptions::new()).unwrap();
    assert_eq!(
        (tree.roots.len(), tree.roots.depth(), tree.notes.len()),
        (17, 2, 0)
    );
    assert_eq!(
        bill(&root),
        [
            "1 HEAD_BACK",
            "1 HEAD_FRONT",
            "1 MAINBODY_BACK",
            "1 MAINBODY_FRONT",
            "1 TAIL_MIDDLE_PART",
            "2 FOOT_BACK_000",
            "2 FOOT_FRONT_000",
            "2 TAIL_TURBINE",
        ]
    );
    for model in [root, snapshot.model("FOOT_BACK_000").unwrap()] {
        assert_eq!(users(&model, "FOOT_BACK_000"), ["FOOT", "*MASTER"]);
    }
    let alone = support::corpus_model("s1-c5-214/s1-c5-214.stp", None);
    assert_note(
        &alone.bom(None).unwrap().notes,
        NoteKind::External,
        &["FOOT.stp", "follow"],
    );
}

#[test]
fn a_part_that_two_files_use_is_one_part() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    write(
        &at("cart.stp"),
        "cart",
        &[("axle", r"sub\AXLE.STP"), ("bolt", r"D:\work\bolt.stp")],
    );
    write(
        &at("sub/axle.stp"),
        "axle",
        &[("bolt", "../bolt.stp"), ("cone", "bolt.stp")],
    );
    write(&at("bolt.stp"), "bolt", &[]);
    write(&at("sub/bolt.stp"), "cone", &[]);
    let (snapshot, followed) = follow(&at("cart.stp"));
    assert_eq!(followed.skipped, []);
    assert_eq!(
        snapshot.model_names(),
        ["bolt", "cart", "sub/axle", "sub/bolt"]
    );
    let cart = snapshot.root_model().unwrap();
    assert_eq!(bill(&cart), ["1 cone", "2 bolt"]);
    assert_eq!(
        (sorted(users(&cart, "bolt")), users(&cart, "cone")),
        (
            vec!["axle".into(), "cart".into()],
            vec!["axle".into(), "cart".into()]
        )
    );
}

#[test]
#[cfg(unix)]
fn only_files_under_the_root_folder_are_followed() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    write(&at("other/part.stp"), "part", &[]);
    let absolute = at("other/part.stp").display().to_string();
    let cases = [
        ("../other/part.stp", SkipReason::Outside),
        (&*absolute, SkipReason::Outside),
        ("link.stp", SkipReason::Outside),
        ("linked/part.stp", SkipReason::Outside),
        ("urn://catalogue/part.stp", SkipReason::Remote),
        ("gone.stp", SkipReason::Missing),
        ("folder.stp", SkipReason::Missing),
    ];
    write(
        &at("root/top.stp"),
        "top",
        &cases.map(|(reference, _)| ("part", reference)),
    );
    std::os::unix::fs::symlink(at("other/part.stp"), at("root/link.stp")).unwrap();
    std::os::unix::fs::symlink(at("other"), at("root/linked")).unwrap();
    std::fs::create_dir(at("root/folder.stp")).unwrap();
    let (snapshot, followed) = follow(&at("root/top.stp"));
    assert_eq!(
        (snapshot.model_names(), followed.skipped.len()),
        (vec!["top"], cases.len())
    );
    for case in cases {
        assert!(
            followed
                .skipped
                .iter()
                .any(|file| (&*file.reference, file.reason) == case),
            "{case:?}"
        );
    }
    let tree = snapshot
        .root_model()
        .unwrap()
        .tree(None, &TreeOptions::new())
        .unwrap();
    assert_note(&tree.notes, NoteKind::External, &["gone.stp"]);
}

#[test]
fn files_that_contain_each_other_are_a_cycle() {
    let folder = tempfile::tempdir().unwrap();
    write(
        &folder.path().join("yin.stp"),
        "yin",
        &[("yang", "yang.stp")],
    );
    write(
        &folder.path().join("yang.stp"),
        "yang",
        &[("yin", "yin.stp")],
    );
    let (snapshot, followed) = follow(&folder.path().join("yin.stp"));
    assert_eq!(followed.models.len(), 2);
    let tree = snapshot
        .root_model()
        .unwrap()
        .tree(None, &TreeOptions::new())
        .unwrap();
    assert_note(&tree.notes, NoteKind::Cycle, &["yin", "yang"]);
}

#[test]
fn a_broken_file_leaves_the_database_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    write(
        &folder.path().join("top.stp"),
        "top",
        &[("part", "part.stp")],
    );
    std::fs::write(folder.path().join("part.stp"), "not Part 21").unwrap();
    let database = Database::in_memory().unwrap();
    let mut transaction = database.write().unwrap();
    let error = transaction
        .import_following(folder.path().join("top.stp"), &ImportOptions::new())
        .unwrap_err();
    assert!(error.to_string().contains("part.stp"), "{error}");
    assert!(transaction.commit().is_err());
    assert!(database.read().unwrap().model_names().is_empty());
}

#[test]
fn a_reference_section_leads_to_an_anchor() {
    let folder = tempfile::tempdir().unwrap();
    let (mut frame, mut wheel) = (Sketch::new(), Sketch::new());
    frame.parts("frame");
    for target in [90, 90, 91] {
        frame.add(
            "",
            &format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,{{frame}},#{target},$)"),
        );
    }
    wheel
        .parts("spare wheel spoke")
        .usage("1", "wheel", "spoke");
    let references =
        "REFERENCE;\n#90=<front%20wheel.stp#hub>;\n#91=<bell.stp#bell>;\nENDSEC;\nDATA;";
    let anchors = format!("ANCHOR;\n<hub>={};\nENDSEC;\nDATA;", wheel.item("wheel"));
    std::fs::write(
        folder.path().join("frame.stp"),
        frame.file().replace("DATA;", references),
    )
    .unwrap();
    std::fs::write(
        folder.path().join("front wheel.stp"),
        wheel.file().replace("DATA;", &anchors),
    )
    .unwrap();
    let (snapshot, followed) = follow(&folder.path().join("frame.stp"));
    assert_eq!(
        followed.skipped[0].to_string(),
        "frame refers to bell.stp, which is missing"
    );
    let frame = snapshot.root_model().unwrap();
    assert_eq!(
        (bill(&frame), users(&frame, "spoke")),
        (vec!["2 spoke".into()], vec!["wheel".into(), "frame".into()])
    );
    assert_note(
        &frame.bom(None).unwrap().notes,
        NoteKind::External,
        &["bell.stp"],
    );
}
