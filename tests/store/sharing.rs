//! Readers in other processes, beside a writer that works, is halted, or is not there at all.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use stepgraph::{Database, ErrorKind, ImportOptions, Record, Snapshot, Value};

use crate::{
    add, assert_sound, child, child_folder, content, files_under, keep_no_history, size_of_folder,
    star,
};

/// A second process that says a line, and waits for one, at each of its steps.
struct Peer(Child, BufReader<ChildStdout>);

impl Peer {
    fn start(folder: &Path) -> Self {
        Self::of(child(folder))
    }

    fn of(mut command: std::process::Command) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = piped.spawn().unwrap();
        let said = BufReader::new(process.stdout.take().unwrap());
        Self(process, said)
    }

    #[track_caller]
    fn await_word(&mut self, word: &str) {
        let mut lines = self.1.by_ref().lines().map(Result::unwrap);
        assert!(lines.any(|line| line == word), "it never said `{word}`");
    }

    fn go_on(&mut self) {
        writeln!(self.0.stdin.as_ref().unwrap()).unwrap();
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

fn say_and_wait(word: &str) {
    println!("{word}");
    std::io::stdin().read_line(&mut String::new()).unwrap();
}

/// Each commit leaves a star whose size follows from the number in the model `round`.
fn commit_round(database: &Database, round: u64) {
    let mut transaction = database.write().unwrap();
    if round == 0 {
        transaction.create_model("round", "S").unwrap();
        transaction.insert("round", [Record::new("R", [])]).unwrap();
    }
    let record = Record::new("ROUND", [Value::Integer(round as i64)]);
    transaction.update("round", 1.into(), [record]).unwrap();
    if round.is_multiple_of(3) {
        let (file, options) = (star(3000 + round, 700), ImportOptions::new().replace(true));
        transaction
            .import_reader("star", file.as_bytes(), &options)
            .unwrap();
    } else {
        let values = [Value::Null, Value::Integer(3000 + round as i64), "".into()];
        transaction
            .insert("star", [Record::new("RAY", values)])
            .unwrap();
    }
    transaction.commit().unwrap();
}

/// Reads every page of the snapshot anew, and gives its round.
fn verified_round(snapshot: &Snapshot) -> u64 {
    assert_eq!(snapshot.check().unwrap().problems, []);
    let Value::Integer(round) = content(&snapshot.model("round").unwrap())[&1][0].values[0] else {
        panic!("the round is no integer");
    };
    let rays = content(&snapshot.model("star").unwrap()).into_values();
    let numbers = rays.map(|mut records| records.remove(0).values.remove(1));
    assert!(numbers.eq((1..=3000 + round).map(Value::Integer)));
    round as u64
}

#[test]
fn eight_readers_see_whole_commits_beside_a_writer_that_edits_replaces_and_compacts() {
    const LAST: u64 = 60;
    if let Some(folder) = child_folder() {
        let database = Database::open(&folder).unwrap();
        let (first, mut seen) = (database.read().unwrap(), 0);
        println!("reading");
        while seen < LAST {
            let handle = match seen % 2 {
                0 => database.clone(),
                _ => Database::open(&folder).unwrap(),
            };
            let round = verified_round(&handle.read().unwrap());
            assert!(round >= seen);
            seen = round;
        }
        assert_eq!(verified_round(&first), 0);
        return println!("done");
    }
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    commit_round(&database, 0);
    let mut readers: Vec<_> = (0..8).map(|_| Peer::start(folder.path())).collect();
    readers.iter_mut().for_each(|it| it.await_word("reading"));
    for round in 1..=LAST {
        commit_round(&database, round);
        if round % 25 == 10 {
            database.compact().unwrap();
        }
    }
    readers.iter_mut().for_each(|it| it.await_word("done"));
}

#[test]
fn a_snapshot_outlasts_writers_and_its_space_is_reused_once_its_process_is_killed() {
    if let Some(folder) = child_folder() {
        let snapshot = Database::open(folder).unwrap().read().unwrap();
        say_and_wait("holding");
        assert_eq!(verified_round(&snapshot), 0);
        return say_and_wait("whole");
    }
    let folder = tempfile::tempdir().unwrap();
    let replace = |rounds: std::ops::Range<u64>| {
        for round in rounds {
            commit_round(&Database::create(folder.path()).unwrap(), 3 * round);
        }
        size_of_folder(folder.path())
    };
    keep_no_history(&Database::create(folder.path()).unwrap());
    let single = replace(0..1);
    let mut reader = Peer::start(folder.path());
    reader.await_word("holding");
    let held = replace(1..13);
    reader.go_on();
    reader.await_word("whole");
    drop(reader);
    let released = replace(13..37);
    assert!(
        held > 8 * single && released < 2 * held,
        "{single} {held} {released}"
    );
}

#[test]
#[cfg(unix)]
fn a_writer_that_is_stopped_inside_a_transaction_holds_up_no_reader() {
    /// Stops its process when most of a file has been stored.
    fn halt_while_storing(at: stepgraph::Progress) {
        if at.phase == stepgraph::Phase::Storing && at.done == 3 << 14 {
            println!("halting");
            signal(std::process::id(), "STOP");
        }
    }
    fn signal(process: u32, name: &str) {
        let mut kill = std::process::Command::new("sh");
        assert!(
            kill.args(["-c", &format!("kill -{name} {process}")])
                .status()
                .unwrap()
                .success()
        );
    }
    if let Some(folder) = child_folder() {
        let database = Database::create(folder).unwrap();
        (0..5).for_each(|round| commit_round(&database, round));
        let mut transaction = database.write().unwrap();
        transaction.drop_model("star").unwrap();
        let options = ImportOptions::new().progress(halt_while_storing);
        transaction
            .import_reader("late", star(60_000, 200).as_bytes(), &options)
            .unwrap();
        transaction.commit().unwrap();
        return say_and_wait("committed");
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("db");
    let mut writer = Peer::start(&folder);
    writer.await_word("halting");
    let mut state = std::process::Command::new("ps");
    state.args(["-o", "stat=", "-p", &writer.0.id().to_string()]);
    while !state
        .output()
        .unwrap()
        .stdout
        .trim_ascii()
        .starts_with(b"T")
    {}

    let database = Database::open(&folder).unwrap();
    let earlier = database.read().unwrap();
    assert_eq!(verified_round(&earlier), 4);
    Database::backup(&folder, scratch.path().join("copy")).unwrap();
    let copy = Database::open(scratch.path().join("copy")).unwrap();
    assert_eq!(verified_round(&copy.read().unwrap()), 4);
    assert_eq!(database.write().unwrap_err().kind(), ErrorKind::InUse);

    signal(writer.0.id(), "CONT");
    writer.await_word("committed");
    assert_eq!(database.read().unwrap().model_names(), ["late", "round"]);
    assert_eq!(verified_round(&earlier), 4);
    drop(writer);
    add(&database, "next", &star(3, 0));
    assert_sound(&database);
}

#[test]
fn a_second_writer_waits_for_the_first_to_close_and_builds_on_its_commits() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = [(); 2].map(|()| Database::create(folder.path()).unwrap());
    commit_round(&first, 0);
    let refusal = second.compact().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::InUse);
    assert!(refusal.message().contains("another writer"), "{refusal}");
    let snapshot = first.read().unwrap();
    commit_round(&first, 1);
    std::thread::scope(|scope| {
        scope.spawn(|| commit_round(&second, 2));
        std::thread::sleep(std::time::Duration::from_millis(100));
        drop(first);
    });
    assert_eq!(verified_round(&second.read().unwrap()), 2);
    assert_eq!(verified_round(&snapshot), 0);
}

#[test]
fn more_snapshots_than_a_process_has_descriptors_for_all_stay_whole() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "a", &star(1, 0));
    let step = |_| {
        let mut transaction = database.write().unwrap();
        transaction.insert("a", [Record::new("MARK", [])]).unwrap();
        transaction.commit().unwrap();
        database.read().unwrap()
    };
    let mut snapshots: Vec<_> = (0..100).map(step).collect();
    if let Ok(descriptors) = fs::read_dir("/proc/self/fd") {
        let targets = descriptors.filter_map(|entry| fs::read_link(entry.ok()?.path()).ok());
        assert!(targets.filter(|it| it.starts_with(folder.path())).count() < 50);
    }
    snapshots.drain(..50);
    snapshots.extend((100..110).map(step));
    for (length, snapshot) in (52..).zip(snapshots) {
        assert_eq!(snapshot.check().unwrap().problems, []);
        assert_eq!(snapshot.model("a").unwrap().len(), length);
    }
}

#[test]
fn reading_changes_no_byte_and_no_time() {
    let scratch = tempfile::tempdir().unwrap();
    let (current, kept) = (scratch.path().join("current"), scratch.path().join("kept"));
    let database = Database::create(&current).unwrap();
    (0..8).for_each(|round| commit_round(&database, round));
    drop(database);
    crate::copy_folder(&crate::formats::kept(1), &kept);
    for folder in [current, kept] {
        let mut paths = files_under(&folder);
        let bytes = |paths: &[_]| -> Vec<_> { paths.iter().map(|it| fs::read(it).ok()).collect() };
        paths.extend([folder.join("stepgraph.pages.1"), folder.clone()]);
        let before = bytes(&paths);
        // So long ago that any access, on any mount, would count as a new one.
        let long_ago = fs::FileTimes::new().set_accessed(std::time::UNIX_EPOCH);
        for file in paths.iter().filter_map(|path| fs::File::open(path).ok()) {
            file.set_times(long_ago).ok();
        }
        let times = || -> Vec<_> {
            let facts = paths.iter().map(|path| path.metadata().unwrap());
            let accessed =
                |it: &fs::Metadata| cfg!(target_os = "linux").then(|| it.accessed().ok());
            facts
                .map(|it| (it.modified().unwrap(), accessed(&it)))
                .collect()
        };
        let earlier = times();
        let database = Database::open(&folder).unwrap();
        assert_sound(&database);
        assert!(content(&database.read().unwrap().model("star").unwrap()).len() > 1000);
        Database::backup(&folder, folder.with_extension("copy")).unwrap();
        drop(database);
        assert_eq!(times(), earlier);
        assert_eq!(files_under(&folder), paths[..paths.len() - 2]);
        assert!(bytes(&paths) == before);
    }
}

#[test]
#[cfg(unix)]
fn a_user_who_cannot_write_reads_beside_the_writer() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    if let Some(folder) = child_folder() {
        let database = Database::open(folder).unwrap();
        let snapshot = database.read().unwrap();
        let refusal = database.write().unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::ReadOnly, "{refusal}");
        say_and_wait("holding");
        assert_eq!(verified_round(&snapshot), 0);
        assert_eq!(verified_round(&database.read().unwrap()), 20);
        return println!("done");
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("db");
    let allow = |path: &Path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode));
    let database = Database::create(&folder).unwrap();
    commit_round(&database, 0);
    files_under(&folder)
        .iter()
        .for_each(|file| allow(file, 0o444).unwrap());
    let mut command = child(&folder);
    if folder.metadata().unwrap().uid() == 0 {
        // Permissions do not bind root, and another user may not reach this program where it is.
        let (program, mut copy) = (
            scratch.path().join("tests"),
            std::process::Command::new("cp"),
        );
        assert!(
            copy.arg(command.get_program())
                .arg(&program)
                .status()
                .unwrap()
                .success()
        );
        allow(scratch.path(), 0o755).unwrap();
        let mut unprivileged = std::process::Command::new(program);
        unprivileged
            .args(command.get_args())
            .env(crate::CHILD_FOLDER, &folder)
            .uid(65534);
        command = unprivileged;
    }
    let mut reader = Peer::of(command);
    reader.await_word("holding");
    (1..=20).for_each(|round| commit_round(&database, round));
    reader.go_on();
    reader.await_word("done");
}

#[test]
#[cfg(unix)]
fn a_handle_follows_a_database_that_is_made_anew_and_its_old_writer_is_refused() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("db");
    let old = Database::create(&folder).unwrap();
    add(&old, "old", &star(10, 0));
    assert_sound(&old);
    fs::remove_dir_all(&folder).unwrap();
    assert_eq!(old.read().unwrap().model_names(), ["old"]);
    add(&Database::create(&folder).unwrap(), "new", &star(20, 0));
    assert_eq!(
        content(&old.read().unwrap().model("new").unwrap()).len(),
        20
    );
    assert!(
        old.write()
            .unwrap_err()
            .message()
            .contains("taken the place")
    );
    drop(old);
    assert_sound(&Database::open(&folder).unwrap());
}

#[test]
fn an_attached_handle_reads_with_or_without_a_host_and_never_writes() {
    let folder = tempfile::tempdir().unwrap();
    let host = Database::create(folder.path()).unwrap();
    let server = host.serve().unwrap();
    let guest = Database::attach(folder.path()).unwrap();
    commit_round(&host, 0);
    assert!(guest.is_attached() && !host.is_attached());
    assert_eq!(verified_round(&guest.read().unwrap()), 0);
    drop((server, host));
    assert_eq!(guest.write().unwrap_err().kind(), ErrorKind::ReadOnly);
    assert_eq!(verified_round(&guest.read().unwrap()), 0);
    let throwaway = Database::in_memory().unwrap();
    assert_eq!(throwaway.serve().unwrap_err().kind(), ErrorKind::Invalid);
}
