//! What opening says of a directory that it cannot use, and the guards for sled's traps.

use std::fs;

use stepgraph::{Database, ErrorKind, Record};

use crate::{add, assert_sound, size_of_folder, star};

fn refusal(outcome: stepgraph::Result<Database>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn a_foreign_directory_is_left_untouched() {
    let folder = tempfile::tempdir().unwrap();
    refusal(
        Database::open(folder.path()),
        ErrorKind::NotADatabase,
        "empty",
    );
    refusal(
        Database::open(folder.path().join("new")),
        ErrorKind::NotFound,
        "does not exist",
    );
    let thesis = folder.path().join("thesis.txt");
    fs::write(&thesis, "mine").unwrap();
    refusal(
        Database::create(folder.path()),
        ErrorKind::NotADatabase,
        "other files",
    );
    refusal(Database::create(&thesis), ErrorKind::NotADatabase, "a file");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// Rewrites both copies of the head as another build would have written them.
fn with_head(change: impl Fn(&mut [u8])) -> stepgraph::Result<Database> {
    let folder = tempfile::tempdir().unwrap();
    drop(Database::create(folder.path()).unwrap());
    let path = folder.path().join("stepgraph.head");
    let mut bytes = fs::read(&path).unwrap();
    for block in bytes.chunks_mut(4096) {
        change(block);
        let end = 20 + usize::from(block[16]);
        let mut checksum = flate2::Crc::new();
        checksum.update(&block[..end]);
        block[end..end + 4].copy_from_slice(&checksum.sum().to_le_bytes());
    }
    fs::write(path, bytes).unwrap();
    Database::open(folder.path())
}

#[test]
fn a_newer_format_and_another_rkyv_layout_are_named() {
    refusal(
        with_head(|block| block[12] = 99),
        ErrorKind::Incompatible,
        "newer format version 99",
    );
    refusal(
        with_head(|block| block[22] ^= 1),
        ErrorKind::Incompatible,
        "rkyv layout",
    );
}

/// The tests that cut the power need root. This much can be seen without.
#[test]
#[cfg(target_os = "linux")]
fn sled_writes_its_log_through_to_the_disk_and_only_while_it_is_the_writer() {
    const WRITABLE: u32 = 0o3;
    const O_DSYNC: u32 = 0o10000;
    let folder = tempfile::tempdir().unwrap();
    let writable_logs = || -> Vec<u32> {
        let flags = |entry: fs::DirEntry| {
            let target = fs::read_link(entry.path()).ok()?;
            (target.starts_with(folder.path()) && target.ends_with("db")).then_some(())?;
            let facts =
                fs::read_to_string(format!("/proc/self/fdinfo/{}", entry.file_name().display()));
            let octal = facts
                .ok()?
                .lines()
                .find_map(|line| Some(line.strip_prefix("flags:")?.trim().to_owned()))?;
            u32::from_str_radix(&octal, 8)
                .ok()
                .filter(|flags| flags & WRITABLE != 0)
        };
        fs::read_dir("/proc/self/fd")
            .unwrap()
            .flatten()
            .filter_map(flags)
            .collect()
    };
    let database = Database::create(folder.path()).unwrap();
    add(&database, "star", &star(10, 0));
    database.compact().unwrap();
    assert!(matches!(writable_logs()[..], [flags] if flags & O_DSYNC != 0));
    drop(database);
    let database = Database::open(folder.path()).unwrap();
    assert_sound(&database);
    assert!(writable_logs().is_empty());
}

#[test]
fn large_values_never_become_blob_files() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "hub", &star(60_000, 100));
    let long = "x".repeat(9 << 20);
    let mut transaction = database.write().unwrap();
    let id = transaction
        .insert(
            "hub",
            [Record::new(
                "LONG",
                [long.as_str().into(), vec![0.5; 500_000].into()],
            )],
        )
        .unwrap();
    transaction.commit().unwrap();
    let model = database.read().unwrap().only_model().unwrap();
    assert!(
        model
            .instance(id)
            .unwrap()
            .values()
            .get(0)
            .unwrap()
            .as_text()
            == Some(&long)
    );
    assert_eq!(
        size_of_folder(&folder.path().join("stepgraph.pages.1/blobs")),
        0
    );
}

#[test]
fn an_unfinished_sled_snapshot_does_not_block_opening() {
    let folder = tempfile::tempdir().unwrap();
    add(
        &Database::create(folder.path()).unwrap(),
        "star",
        &star(10, 0),
    );
    fs::write(
        folder
            .path()
            .join("stepgraph.pages.1/snap.7FFFFFFFFFFFFFFF.generating"),
        "",
    )
    .unwrap();
    let database = Database::open(folder.path()).unwrap();
    add(&database, "later", &star(10, 0));
    assert_sound(&database);
}

#[test]
fn reopening_at_once_wins_no_lock_race() {
    let folder = tempfile::tempdir().unwrap();
    for round in 1..=30 {
        let database = Database::create(folder.path()).unwrap();
        add(&database, &format!("star{round}"), &star(2, 0));
        assert_eq!(database.read().unwrap().model_names().len(), round);
    }
}

/// On Windows that lock would stop every read, though Wine does not show it.
#[test]
#[cfg(any(target_os = "linux", windows))]
fn a_writer_leaves_the_log_unlocked() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "a", &star(10, 0));
    let log = fs::File::open(folder.path().join("stepgraph.pages.1/db")).unwrap();
    log.try_lock_shared().unwrap();
}
