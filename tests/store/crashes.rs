//! A second process works on a database and is killed, or runs out of disk.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use stepgraph::{Database, HistoryLimit, ImportOptions, Record, Result, Value};

use crate::{assert_sound, child, child_folder, content, repeats, star};

const PADDING: &str = "STEPGRAPH_TEST_PADDING";

fn phase_of(step: u64) -> &'static str {
    match step % 8 {
        1 | 5 => "import",
        7 => "drop",
        _ => "commit",
    }
}

/// The log has an entry for each step done. The bulk model is imported, replaced and dropped.
pub fn do_step(database: &Database, step: u64) -> Result<()> {
    let file =
        (phase_of(step) == "import").then(|| star(6000 + step, repeats(PADDING, 100) as usize));
    let is_first_write = step == 1 && database.read()?.model_names().contains(&"values");
    println!(
        "phase {}",
        if is_first_write {
            "migration"
        } else {
            phase_of(step)
        }
    );
    let mut transaction = database.write()?;
    if step == 1 {
        transaction.create_model("log", "LOG")?;
    }
    if let Some(file) = file {
        let options = ImportOptions::new().replace(true);
        transaction.import_reader("bulk", file.as_bytes(), &options)?;
    } else if phase_of(step) == "drop" {
        transaction.drop_model("bulk")?;
    }
    transaction.insert("log", [Record::new("ENTRY", [Value::Integer(step as i64)])])?;
    transaction.commit()
}

fn steps_done(database: &Database) -> u64 {
    database
        .read()
        .unwrap()
        .model("log")
        .map_or(0, |log| log.len())
}

pub fn work_until_failure(folder: &Path, may_compact: bool) -> Result<()> {
    let database = Database::create(folder)?;
    for step in steps_done(&database) + 1.. {
        do_step(&database, step)?;
        println!("acknowledged {step}");
        if step == 2 {
            // Short, so that pages are freed and their space is used again.
            database.set_history_limit(HistoryLimit::new(2, None))?;
        }
        if may_compact && step % 9 == 0 {
            println!("phase compaction");
            database.compact()?;
        }
    }
    Ok(())
}

/// Reopens after a child that said `lines`, and gives the step that the database is at.
pub fn verify(folder: &Path, before: u64, lines: &[String]) -> u64 {
    let last = lines
        .iter()
        .rev()
        .find_map(|line| line.strip_prefix("acknowledged "));
    let acknowledged = last.map_or(before, |step| step.parse().unwrap());
    let database = Database::create(folder).unwrap();
    let done = steps_done(&database);
    assert!(
        (acknowledged..=acknowledged + 1).contains(&done),
        "at {done} after {lines:?}"
    );
    assert_sound(&database);
    if done > 0 {
        let snapshot = database.read().unwrap();
        let last_change = (1..=done).rfind(|&step| phase_of(step) != "commit");
        let imported = last_change.filter(|&step| phase_of(step) == "import");
        let bulk = snapshot.model("bulk").map(|bulk| bulk.len());
        assert_eq!(bulk.ok(), imported.map(|step| 6000 + step));
        let entries = content(&snapshot.model("log").unwrap())
            .into_values()
            .map(|mut records| records.remove(0).values);
        assert!(entries.eq((1..=done as i64).map(|step| vec![Value::Integer(step)])));
    }
    done
}

/// The phase that a worker was in when it had said `lines`.
pub fn last_phase(lines: &[String]) -> &str {
    let mut phases = lines.iter().filter_map(|line| line.strip_prefix("phase "));
    phases.next_back().unwrap_or("open")
}

/// Kills it `delay` after the line `awaited`, and gives
/// what it said. `padding` is the bytes in each of the bulk model's instances.
pub fn kill_a_worker(folder: &Path, padding: u32, awaited: &str, delay: Duration) -> Vec<String> {
    let mut command = child(folder);
    command.env(PADDING, padding.to_string());
    kill(command, |lines| {
        let mut awaited = lines.filter(|line| line.starts_with(awaited));
        awaited.next().expect("the worker runs until it is killed");
        std::thread::sleep(delay);
    })
}

/// Kills a process once `wait`, which is given its lines, returns. Gives all that it said.
pub fn kill(
    mut command: Command,
    wait: impl FnOnce(&mut dyn Iterator<Item = String>),
) -> Vec<String> {
    let mut worker = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(worker.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let mut lines = Vec::new();
    wait(&mut output.by_ref().inspect(|line| lines.push(line.clone())));
    worker.kill().unwrap();
    worker.wait().unwrap();
    lines.extend(output);
    lines
}

#[test]
fn a_killed_process_leaves_the_last_commit_or_the_one_in_flight() {
    if let Some(folder) = child_folder() {
        return work_until_failure(&folder, true).unwrap();
    }
    let mut rng = fastrand::Rng::with_seed(4);
    let (mut folder, mut done) = (tempfile::tempdir().unwrap(), 0);
    let mut kills = std::collections::BTreeMap::<String, u32>::new();
    for round in 0..repeats("STEPGRAPH_TEST_KILLS", 48) {
        if round % 24 == 23 {
            (folder, done) = (tempfile::tempdir().unwrap(), 0);
        }
        let moments = [
            "running",
            "phase import",
            "phase commit",
            "phase drop",
            "phase compaction",
        ];
        let longest = rng.choice([1_000, 8_000, 60_000]).unwrap();
        let delay = Duration::from_micros(rng.u64(0..longest));
        let lines = kill_a_worker(folder.path(), 100, moments[round as usize % 5], delay);
        *kills.entry(last_phase(&lines).to_owned()).or_default() += 1;
        done = verify(folder.path(), done, &lines);
    }
    println!("kills by phase: {kills:?}");
}

/// A limit on the size of files makes writes fail as a full disk does, and needs no privileges.
#[test]
#[cfg(unix)]
fn a_full_disk_is_an_error_that_loses_nothing() {
    if let Some(folder) = child_folder() {
        let error = work_until_failure(&folder, false).unwrap_err();
        return println!("failed {:?} {error}", error.kind());
    }
    for kibibytes in [2, 100, 1500, 4000, 9000] {
        let folder = tempfile::tempdir().unwrap();
        let mut done = 0;
        // The second run opens a database that is already out of room.
        for _ in 0..2 {
            let worker = child(folder.path());
            let mut limited = Command::new("bash");
            limited
                .arg("-c")
                .arg(format!("trap '' XFSZ; ulimit -f {kibibytes}; exec \"$@\""))
                .arg("-");
            limited
                .arg(worker.get_program())
                .args(worker.get_args())
                .env(crate::CHILD_FOLDER, folder.path());
            let output = limited.output().unwrap();
            let lines: Vec<_> = output.stdout.lines().map(Result::unwrap).collect();
            assert!(
                output.status.success() && lines.iter().any(|line| line.starts_with("failed Io")),
                "{output:?}"
            );
            done = verify(folder.path(), done, &lines);
        }
        do_step(&Database::open(folder.path()).unwrap(), done + 1).unwrap();
    }
}
