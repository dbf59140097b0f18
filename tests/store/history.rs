//! What the history lists, how much of it is kept, and what it costs in space.

use stepgraph::{Database, ErrorKind, HistoryLimit, Record};

use crate::{add, assert_sound, size_of_folder, star};

fn numbers(database: &Database) -> Vec<u64> {
    let commits = database.read().unwrap().history().unwrap().commits;
    commits.iter().map(|commit| commit.number).collect()
}

fn insert_one(database: &Database, message: &str) {
    let mut transaction = database.write().unwrap();
    transaction.insert("m", [Record::new("A", [])]).unwrap();
    transaction.set_message(message).unwrap();
    transaction.commit().unwrap();
}

#[test]
fn a_commit_is_listed_with_its_time_summary_and_message() {
    let (database, start) = (Database::in_memory().unwrap(), std::time::SystemTime::now());
    add(&database, "m", &star(3, 0));
    insert_one(&database, "One more");
    assert_eq!(database.undo().unwrap(), 1);
    let history = database.read().unwrap().history().unwrap();
    let listed: Vec<_> = (history.commits.iter())
        .map(|it| (it.number, &*it.summary, it.message.as_deref(), it.undone))
        .collect();
    assert_eq!(
        listed,
        [
            (1, "added m", None, false),
            (2, "m: 1 inserted", Some("One more"), true)
        ]
    );
    let time = history.commits[1].time.unwrap();
    assert!(
        time + std::time::Duration::from_secs(1) > start && time <= std::time::SystemTime::now()
    );
}

#[test]
fn the_first_import_and_a_drop_can_be_undone() {
    let database = Database::in_memory().unwrap();
    assert_eq!(database.undo().unwrap_err().kind(), ErrorKind::NotFound);
    add(&database, "m", &star(3, 0));
    let mut transaction = database.write().unwrap();
    transaction.drop_model("m").unwrap();
    transaction.commit().unwrap();
    assert_eq!(database.undo().unwrap(), 1);
    assert_eq!(database.read().unwrap().model("m").unwrap().len(), 3);
    assert_eq!(database.undo().unwrap(), 0);
    assert!(database.read().unwrap().model_names().is_empty());
    assert_eq!(database.redo().unwrap(), 1);
    assert_sound(&database);
}

#[test]
fn a_hundred_commits_are_kept_unless_the_host_says_otherwise() {
    let database = Database::in_memory().unwrap();
    add(&database, "m", &star(3, 0));
    (2..=103).for_each(|_| insert_one(&database, ""));
    assert!(numbers(&database).into_iter().eq(4..=103));
    let gone = database.read().unwrap().at(3).unwrap_err();
    assert_eq!(
        gone.help(),
        Some("the oldest that is kept is 4, and the newest 103")
    );
    database
        .set_history_limit(HistoryLimit::new(2, None))
        .unwrap();
    insert_one(&database, "");
    assert_eq!(numbers(&database), [103, 104]);
    assert_sound(&database);
}

#[test]
fn the_room_is_kept_to_and_compaction_gives_it_back() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    let megabyte = |letter: u8| {
        let mut rng = fastrand::Rng::with_seed(letter.into());
        let line = |id| {
            format!(
                "#{id}=A('{}');",
                (0..1000).map(|_| rng.alphanumeric()).collect::<String>()
            )
        };
        crate::support::file_of("S", &(1..=1000).map(line).collect::<String>())
    };
    database
        .set_history_limit(HistoryLimit::new(100, Some(3_500_000)))
        .unwrap();
    (0..8).for_each(|round| add(&database, "m", &megabyte(round)));
    assert_eq!(numbers(&database), [5, 6, 7, 8]);
    database.compact().unwrap();
    assert_eq!(numbers(&database), [8]);
    assert_eq!(database.undo().unwrap_err().kind(), ErrorKind::NotFound);
    assert!(size_of_folder(folder.path()) < 2_500_000);
    assert_eq!(
        database.read().unwrap().history().unwrap().limit.bytes,
        Some(3_500_000)
    );
}
