//! What opening says of a directory that it cannot use, and the guards for sled's traps.

use std::fs;

use stepgraph::{Database, ErrorKind, Record};

use crate::{add, assert_sound, child, child_folder, files_under, size_of_folder, star};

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

#[test]
fn a_second_process_is_told_that_it_is_in_use_and_reads_it_afterwards() {
    if let Some(folder) = child_folder() {
        return match Database::open(folder) {
            Ok(database) => println!(
                "instances: {}",
                database
                    .read()
                    .unwrap()
                    .only_model()
                    .unwrap()
                    .instances()
                    .unwrap()
                    .flatten()
                    .count()
            ),
            Err(error) => println!("{error:?}"),
        };
    }
    let folder = tempfile::tempdir().unwrap();
    let said = || String::from_utf8(child(folder.path()).output().unwrap().stdout).unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "star", &star(3000, 0));
    assert!(said().contains("InUse: the database"));
    drop(database);
    assert!(said().contains("instances: 3000"));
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

#[test]
#[cfg(unix)]
fn a_read_only_folder_is_named() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    if let Some(folder) = child_folder() {
        return refusal(Database::open(folder), ErrorKind::ReadOnly, "read-only");
    }
    let folder = tempfile::tempdir().unwrap();
    let database = folder.path().join("db");
    drop(Database::create(&database).unwrap());
    for file in files_under(&database) {
        fs::set_permissions(file, fs::Permissions::from_mode(0o444)).unwrap();
    }
    let mut reader = child(&database);
    if database.metadata().unwrap().uid() == 0 {
        // Permissions do not bind root, and another user may not reach this program where it is.
        let program = folder.path().join("tests");
        assert!(
            std::process::Command::new("cp")
                .arg(reader.get_program())
                .arg(&program)
                .status()
                .unwrap()
                .success()
        );
        fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
        let mut unprivileged = std::process::Command::new(program);
        unprivileged
            .args(reader.get_args())
            .env(crate::CHILD_FOLDER, &database)
            .uid(65534);
        reader = unprivileged;
    }
    let output = reader.output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("1 passed"),
        "{output:?}"
    );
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
    assert_sound(&Database::open(folder.path()).unwrap());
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
