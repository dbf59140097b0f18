//! Crashes that need a file system of their own, and so root. Run them with `--ignored`.

use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::process::Command;

use stepgraph::Database;

use crate::crashes::{do_step, kill_a_worker, verify, work_until_failure};
use crate::{child, child_folder, repeats};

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

/// The image holds what has reached the disk, and nothing of the page cache above it.
#[test]
#[ignore = "needs root to mount an ext4 image"]
fn a_disk_image_taken_at_a_kill_has_every_acknowledged_commit() {
    if let Some(folder) = child_folder() {
        return work_until_failure(&folder, true).unwrap();
    }
    let mut rng = fastrand::Rng::with_seed(5);
    for round in 0..repeats("STEPGRAPH_TEST_KILLS", 20) {
        let scratch = tempfile::tempdir().unwrap();
        run(
            scratch.path(),
            "truncate -s 64M live.img && mkfs.ext4 -q live.img",
        );
        let live = Mount::new(scratch.path(), "live", "-o loop,commit=600 live.img");
        let lines = kill_a_worker(&live.0.join("db"), round, &mut rng);
        run(scratch.path(), "cp --sparse=always live.img cut.img");
        let cut = Mount::new(scratch.path(), "cut", "-o loop cut.img");
        verify(&cut.0.join("db"), 0, &lines);
    }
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
