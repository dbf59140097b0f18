//! Saving what is whole from a database that is not.

use std::fs;
use std::path::{Path, PathBuf};

use stepgraph::{CancelToken, Database, ErrorKind, SalvageReport};

use crate::support::import;
use crate::{add, assert_sound, content, star};

const NAMES: [&str; 3] = ["first", "second", "third"];

/// The instances of each model are padded with the first letter of its name.
fn file(name: &str) -> String {
    star(9000, 240).replace("pppp", &name[..1].repeat(4))
}

fn build(folder: &Path) -> PathBuf {
    let database = Database::create(folder.join("db")).unwrap();
    NAMES
        .iter()
        .for_each(|name| add(&database, name, &file(name)));
    folder.join("db/stepgraph.pages.1/db")
}

fn change(path: &Path, harm: impl FnOnce(&mut [u8])) {
    let mut bytes = fs::read(path).unwrap();
    harm(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn spoil(bytes: &mut [u8], text: &[u8]) {
    let places = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(text));
    for at in places.collect::<Vec<_>>() {
        bytes[at] ^= 1;
    }
}

/// Every model that is said to be saved has to be as it was imported.
fn salvage(folder: &Path) -> SalvageReport {
    let (damaged, saved) = (folder.join("db"), folder.join("saved"));
    let report = Database::salvage(damaged, &saved, &CancelToken::new()).unwrap();
    let database = Database::open(saved).unwrap();
    let snapshot = database.read().unwrap();
    assert_eq!(snapshot.model_names(), report.saved);
    for name in &report.saved {
        let original = import(file(name), &Default::default()).unwrap().0;
        assert!(content(&snapshot.model(name).unwrap()) == content(&original));
    }
    add(&database, "later", &star(3, 0));
    assert_sound(&database);
    report
}

fn lost(report: &SalvageReport) -> Vec<Option<&str>> {
    report
        .problems
        .iter()
        .map(|it| it.model.as_deref())
        .collect()
}

#[test]
fn a_damaged_model_is_named_and_the_others_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    change(&build(folder.path()), |log| spoil(log, &[b's'; 200]));
    let backup = Database::backup(folder.path().join("db"), folder.path().join("copy"));
    assert_eq!(backup.unwrap_err().kind(), ErrorKind::Damaged);
    let report = salvage(folder.path());
    assert_eq!(report.saved, ["first", "third"]);
    assert_eq!(lost(&report), [Some("second")]);
}

#[test]
fn models_are_saved_from_a_store_that_has_lost_its_tree_and_its_segment_headers() {
    let folder = tempfile::tempdir().unwrap();
    change(&build(folder.path()), |log| {
        spoil(log, b"__sled__default");
        log.chunks_mut(1 << 20)
            .for_each(|segment| segment[..20].fill(0));
    });
    let opened = Database::open(folder.path().join("db"));
    assert_eq!(opened.unwrap_err().kind(), ErrorKind::Damaged);
    let report = salvage(folder.path());
    assert_eq!(
        (report.saved, report.problems),
        (NAMES.map(String::from).into(), vec![])
    );
}

#[test]
fn the_loss_of_the_last_commit_is_said() {
    let folder = tempfile::tempdir().unwrap();
    change(&build(folder.path()), |log| spoil(log, b"\x05third"));
    let report = salvage(folder.path());
    assert_eq!(report.saved, ["first", "second"]);
    assert_eq!(lost(&report), [None]);

    let folder = tempfile::tempdir().unwrap();
    build(folder.path());
    fs::remove_file(folder.path().join("db/stepgraph.head")).unwrap();
    let report = salvage(folder.path());
    assert_eq!(report.saved, NAMES);
    assert_eq!(lost(&report), [None]);
}

#[test]
fn nothing_is_written_when_nothing_is_left() {
    let folder = tempfile::tempdir().unwrap();
    change(&build(folder.path()), |log| log.fill(0));
    let saved = folder.path().join("saved");
    let outcome = Database::salvage(folder.path().join("db"), &saved, &CancelToken::new());
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Damaged);
    assert!(!saved.exists());
}
