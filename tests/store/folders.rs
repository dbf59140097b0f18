//! Many files in one transaction.

use std::sync::{Arc, Mutex};

use stepgraph::{CancelToken, Database, ErrorKind, ImportOptions, Phase};

use crate::{add, assert_sound, content, star, support};

const FILES: u64 = 60;

/// One file is large enough to take the other way into the database.
fn files() -> (tempfile::TempDir, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let file = |number| star(1 + 37 * number, if number == 30 { 8000 } else { 50 });
    let files = Vec::from_iter((0..FILES).map(file));
    for (number, text) in files.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{number:02}.stp")), text).unwrap();
    }
    (folder, files)
}

#[test]
fn each_model_is_what_its_file_gives_alone() {
    let ((folder, files), home) = (files(), tempfile::tempdir().unwrap());
    let counts = Arc::new(Mutex::new(Vec::new()));
    let (seen, caller) = (counts.clone(), std::thread::current().id());
    let options = ImportOptions::new().progress(move |now| {
        assert_eq!(std::thread::current().id(), caller);
        seen.lock()
            .unwrap()
            .extend((now.phase == Phase::Files).then_some(now.done));
    });
    let imported = Database::create(home.path())
        .unwrap()
        .import_all(&[&folder], &options);
    assert_eq!(*counts.lock().unwrap(), Vec::from_iter(1..=FILES));
    let database = Database::open(home.path()).unwrap();
    assert_sound(&database);
    let (snapshot, reports) = (database.read().unwrap(), imported.unwrap().models);
    assert_eq!(reports.len(), files.len());
    for (report, file) in reports.iter().zip(files) {
        let (alone, its_report) = support::import(file, &ImportOptions::new()).unwrap();
        assert_eq!(
            content(&snapshot.model(&report.name).unwrap()),
            content(&alone)
        );
        assert_eq!(report.warnings, its_report.warnings);
    }
}

#[test]
fn a_refused_import_leaves_its_transaction_as_it_was() {
    let ((folder, _), home) = (files(), tempfile::tempdir().unwrap());
    let database = Database::create(home.path()).unwrap();
    add(&database, "05", &star(3, 0));
    let mut transaction = database.write().unwrap();

    let token = CancelToken::new();
    let options = ImportOptions::new().replace(true).cancel(&token);
    let stop = move |now: stepgraph::Progress| {
        if now.done > 50 {
            token.cancel();
        }
    };
    let cancelled = transaction.import_all(&[&folder], &options.progress(stop));
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);

    std::fs::write(folder.path().join("59.stp"), &star(9, 0)[..200]).unwrap();
    let refused = transaction.import_all(&[&folder], &ImportOptions::new().replace(true));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Syntax);

    transaction.create_model("new", "S").unwrap();
    transaction.commit().unwrap();
    let snapshot = database.read().unwrap();
    assert_eq!(snapshot.model_names(), ["05", "new"]);
    assert_eq!(snapshot.model("05").unwrap().len(), 3);
    assert_sound(&database);
}

#[test]
fn an_update_with_nothing_to_do_does_not_wait_for_the_writer() {
    let ((folder, _), home) = (files(), tempfile::tempdir().unwrap());
    let (writer, update) = (
        Database::create(home.path()).unwrap(),
        ImportOptions::new().update(true),
    );
    writer.import_all(&[&folder], &update).unwrap();
    let _open = writer.write().unwrap();
    let again = Database::open(home.path())
        .unwrap()
        .import_all(&[&folder], &update);
    assert_eq!(again.unwrap().unchanged.len() as u64, FILES);
}
