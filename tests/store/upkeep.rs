use std::sync::atomic::{AtomicBool, Ordering};

use stepgraph::{Database, ErrorKind, Record};

use crate::{add, assert_sound, content, size_of_folder, star};

#[test]
fn compaction_gives_back_the_space_of_a_dropped_model() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "large", &star(20_000, 1000));
    add(&database, "small", &star(100, 0));
    let earlier = database.read().unwrap();
    let mut transaction = database.write().unwrap();
    transaction.drop_model("large").unwrap();
    transaction.commit().unwrap();

    let current = database.read().unwrap();
    assert!(size_of_folder(folder.path()) > 20_000_000);
    database.compact().unwrap();
    // Windows may list a removed file until its last reader has closed it.
    assert!(cfg!(windows) || size_of_folder(folder.path()) < 1_000_000);
    assert_eq!(content(&earlier.model("large").unwrap()).len(), 20_000);
    assert_eq!(content(&current.model("small").unwrap()).len(), 100);
    add(&database, "later", &star(7, 0));
    drop((current, database));
    let database = Database::open(folder.path()).unwrap();
    assert_eq!(database.read().unwrap().model_names(), ["later", "small"]);
    assert_sound(&database);
    drop(earlier);
    assert!(size_of_folder(folder.path()) < 2_000_000);
}

#[test]
fn a_backup_made_during_commits_is_one_of_them() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path().join("db")).unwrap();
    add(&database, "a", &star(3000, 50));
    add(&database, "b", &star(3000, 50));
    let is_done = AtomicBool::new(false);
    let backups = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                let mut transaction = database.write().unwrap();
                for model in ["a", "b"] {
                    transaction
                        .insert(model, [Record::new("MARK", [])])
                        .unwrap();
                }
                transaction.commit().unwrap();
            }
        });
        let backups = ["0", "1", "2"].map(|name| {
            database
                .read()?
                .backup(folder.path().join(name))
                .map(|()| name)
        });
        is_done.store(true, Ordering::Relaxed);
        backups
    });
    for name in backups {
        let copy = Database::open(folder.path().join(name.unwrap())).unwrap();
        let snapshot = copy.read().unwrap();
        assert_eq!(
            content(&snapshot.model("a").unwrap()),
            content(&snapshot.model("b").unwrap())
        );
        add(&copy, "c", &star(3, 0));
        assert_sound(&copy);
    }
}

#[test]
fn a_database_that_an_idle_host_holds_can_be_backed_up() {
    let folder = tempfile::tempdir().unwrap();
    let (original, copy) = (folder.path().join("db"), folder.path().join("copy"));
    let host = Database::create(&original).unwrap();
    add(&host, "star", &star(3000, 10));
    Database::backup(&original, &copy).unwrap();
    assert_eq!(
        Database::backup(&original, &copy).unwrap_err().kind(),
        ErrorKind::AlreadyExists
    );
    let [held, copied] = [host, Database::open(copy).unwrap()]
        .map(|database| content(&database.read().unwrap().only_model().unwrap()));
    assert_eq!(held, copied);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_cancelled_backup_leaves_nothing_behind() {
    let (folder, token) = (tempfile::tempdir().unwrap(), stepgraph::CancelToken::new());
    let database = Database::in_memory().unwrap();
    add(&database, "star", &star(10, 0));
    let snapshot = database.read().unwrap().with_cancel(&token);
    token.cancel();
    assert_eq!(snapshot.check().unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(
        snapshot
            .backup(folder.path().join("copy"))
            .unwrap_err()
            .kind(),
        ErrorKind::Cancelled
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
