//! Crashes that need a file system of their own, and so root. Run them with `--ignored`.

use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::process::Command;

use std::time::Duration;

use stepgraph::{Database, Record};

use crate::crashes::{do_step, kill_a_worker, last_phase, verify, work_until_failure};
use crate::{add, assert_sound, child, child_folder, content, copy_folder, formats, repeats, star};

fn run(folder: &Path, line: &str) {
    let status = Command::new("sh")
        .args(["-c", line])
        .current_dir(folder)
        .status();
    assert!(status.unwrap().success(), "{line}");
}

struct Mount(PathBuf);

impl Mount {
    fn new(folder: &Path, name: &str, source: &str) -> Self {
        run(folder, &format!("mkdir -p {name} && mount {source} {name}"));
        Self(folder.join(name))
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        Command::new("umount")
            .arg("--lazy")
            .arg(&self.0)
            .status()
            .ok();
    }
}

/// A file system on an image, whose journal is not written out by the clock.
struct Disk {
    mount: Mount,
    scratch: tempfile::TempDir,
}

impl Disk {
    fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        run(
            scratch.path(),
            "truncate -s 400M live.img && mkfs.ext4 -q -b 4096 live.img",
        );
        let mount = Mount::new(scratch.path(), "live", "-o loop,commit=600 live.img");
        Self { mount, scratch }
    }

    fn database(&self) -> PathBuf {
        self.mount.0.join("db")
    }

    /// The image holds what has reached the disk, and nothing of the page cache above it.
    fn after_a_power_cut(&self) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let live = self.scratch.path().join("live.img");
        run(
            scratch.path(),
            &format!("cp --sparse=always '{}' cut.img", live.display()),
        );
        let mount = Mount::new(scratch.path(), "cut", "-o loop cut.img");
        Self { mount, scratch }
    }
}

const HISTORIES: [&str; 5] = ["fresh", "edited", "dropped-from", "replaced", "version 1"];

/// Leaves segments that are part live and part free, which sled moves and reuses.
fn live_through(history: &str, folder: &Path) {
    if history == "version 1" {
        return copy_folder(&formats::kept(1), folder);
    }
    let database = Database::create(folder).unwrap();
    crate::keep_no_history(&database);
    add(&database, "old", &star(20_000, 200));
    match history {
        "edited" => (0..300).for_each(|round| {
            let mut transaction = database.write().unwrap();
            let (id, record) = (2 + round * 4099 % 19_000, Record::new("EDITED", []));
            transaction.update("old", id.into(), [record]).unwrap();
            transaction.commit().unwrap();
        }),
        "dropped-from" => (0..12).for_each(|round| {
            add(&database, "dropped", &star(4000, 200));
            add(&database, &format!("small {round}"), &star(500, 200));
            let mut transaction = database.write().unwrap();
            transaction.drop_model("dropped").unwrap();
            transaction.commit().unwrap();
        }),
        "replaced" => (0..3).for_each(|_| add(&database, "old", &star(20_000, 200))),
        _ => {}
    }
}

#[test]
#[ignore = "needs root to mount an ext4 image"]
fn a_power_cut_loses_no_acknowledged_commit_and_the_database_takes_a_new_one() {
    if let Some(folder) = child_folder() {
        return work_until_failure(&folder, true).unwrap();
    }
    let (mut rng, originals) = (fastrand::Rng::with_seed(5), tempfile::tempdir().unwrap());
    HISTORIES
        .iter()
        .for_each(|it| live_through(it, &originals.path().join(it)));
    let mut cuts = std::collections::BTreeMap::<_, u32>::new();
    for round in 0..repeats("STEPGRAPH_TEST_CUTS", 25) as usize {
        let history = HISTORIES[round % 5];
        let (disk, original) = (Disk::new(), originals.path().join(history));
        copy_folder(&original, &disk.database());
        run(&disk.database(), "sync -f .");
        let (awaited, longest) = match (history, round / 5 % 5) {
            ("version 1", _) => ("phase migration", 500_000),
            (_, 0 | 1) => ("phase import", 500_000),
            (_, 2) => ("phase commit", 10_000),
            (_, 3) => ("phase drop", 40_000),
            _ => ("phase compaction", 200_000),
        };
        let delay = Duration::from_micros(rng.u64(..longest));
        let lines = kill_a_worker(&disk.database(), 5000, awaited, delay);
        *cuts
            .entry((history, last_phase(&lines).to_owned()))
            .or_default() += 1;

        let cut = disk.after_a_power_cut();
        println!("cut {round}: {history}, {}", last_phase(&lines));
        let done = verify(&cut.database(), 0, &lines);
        let database = Database::open(cut.database()).unwrap();
        do_step(&database, done + 1).unwrap();
        assert_sound(&database);
        let before = Database::open(original).unwrap().read().unwrap();
        for name in before.model_names() {
            let after = database.read().unwrap().model(name).unwrap();
            assert!(content(&after) == content(&before.model(name).unwrap()));
        }
    }
    println!("cuts: {cuts:?}");
}

/// A writer that dies between writing and syncing the head leaves the old one on the disk.
#[test]
#[ignore = "needs root to mount an ext4 image"]
fn a_head_that_was_not_synced_is_not_trusted_for_a_sweep() {
    let disk = Disk::new();
    let head = disk.database().join("stepgraph.head");
    let database = Database::create(disk.database()).unwrap();
    add(&database, "star", &star(30_000, 200));
    let (old_head, old_pages) = (std::fs::read(&head).unwrap(), database.read().unwrap());
    add(&database, "star", &star(10, 0));
    drop((database, old_pages));
    let new_head = std::fs::read(&head).unwrap();
    let overwrite = |bytes: &[u8]| {
        let mut file = std::fs::File::options().write(true).open(&head).unwrap();
        std::io::Write::write_all(&mut file, bytes)
            .map(|()| file)
            .unwrap()
    };
    overwrite(&old_head).sync_all().unwrap();
    overwrite(&new_head);

    drop(Database::open(disk.database()).unwrap().write().unwrap());
    let cut = disk.after_a_power_cut();
    let database = Database::open(cut.database()).unwrap();
    add(&database, "later", &star(3, 0));
    assert_sound(&database);
}

#[test]
#[ignore = "needs root to mount file systems"]
fn a_file_system_that_cannot_keep_a_commit_is_named() {
    let disk = Disk::new();
    let warning = |folder: &Path| {
        let transaction = Database::create(folder).unwrap().write().unwrap();
        transaction.durability_warning().map(str::to_owned)
    };
    assert_eq!(warning(&disk.database()), None);
    run(disk.scratch.path(), "mount -o remount,nobarrier live");
    assert!(warning(&disk.database()).unwrap().contains("nobarrier"));
    let memory = Mount::new(disk.scratch.path(), "memory", "-t tmpfs tmpfs");
    assert!(warning(&memory.0.join("db")).unwrap().contains("tmpfs"));
}

#[test]
#[ignore = "needs root to mount an ext4 image"]
fn a_database_on_a_read_only_mount_is_read() {
    let disk = Disk::new();
    add(
        &Database::create(disk.database()).unwrap(),
        "star",
        &star(3000, 0),
    );
    run(disk.scratch.path(), "mount -o remount,ro live");
    let database = Database::open(disk.database()).unwrap();
    assert_eq!(
        content(&database.read().unwrap().only_model().unwrap()).len(),
        3000
    );
    assert_eq!(
        database.write().unwrap_err().kind(),
        stepgraph::ErrorKind::ReadOnly
    );
}

#[test]
#[ignore = "needs root to mount a small tmpfs"]
fn a_file_system_that_fills_up_gives_an_error_and_loses_nothing() {
    if let Some(folder) = child_folder() {
        return println!(
            "failed {:?}",
            work_until_failure(&folder, true).unwrap_err()
        );
    }
    for kibibytes in (4..3000).step_by(148) {
        let scratch = tempfile::tempdir().unwrap();
        let disk = Mount::new(
            scratch.path(),
            "disk",
            &format!("-t tmpfs -o size={kibibytes}k tmpfs"),
        );
        let (folder, mut lines) = (disk.0.join("db"), Vec::new());
        // The second run opens a database on a disk that is already full.
        for _ in 0..2 {
            let output = child(&folder).output().unwrap();
            lines.extend(output.stdout.lines().map(Result::unwrap));
            assert!(
                output.status.success()
                    && String::from_utf8_lossy(&output.stdout).contains("failed Io"),
                "{output:?}"
            );
        }
        run(scratch.path(), "mount -o remount,size=64m disk");
        let done = verify(&folder, 0, &lines);
        do_step(&Database::open(folder).unwrap(), done + 1).unwrap();
    }
}
