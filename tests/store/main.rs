//! The database: indexes, transactions, crashes, damage, upkeep, export and diff.

#[path = "../support/mod.rs"]
mod support;

mod crashes;
mod damage;
mod diff;
mod directories;
mod edits;
mod export;
mod folders;
mod formats;
mod history;
mod importing;
mod large_values;
#[cfg(target_os = "linux")]
mod mounts;
mod random_edits;
mod removal;
mod salvage;
mod sharing;
mod upkeep;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use stepgraph::{Database, HistoryLimit, ImportOptions, Model, Record};

type Content = BTreeMap<u64, Vec<Record>>;

fn content(model: &Model) -> Content {
    let instances = model.instances().unwrap().map(Result::unwrap);
    instances
        .map(|instance| (instance.id().get(), instance.records().unwrap()))
        .collect()
}

/// A file in which each of `count` instances refers to the first, and holds `padding` bytes.
fn star(count: u64, padding: usize) -> String {
    let padding = "p".repeat(padding);
    let data: String = (1..=count)
        .map(|id| format!("#{id}=RAY(#1,{id},'{padding}');\n"))
        .collect();
    support::file_of(support::AP242, &data)
}

fn add(database: &Database, name: &str, file: &str) {
    database
        .import_reader(name, file.as_bytes(), &ImportOptions::new().replace(true))
        .unwrap();
}

/// For tests of space that is used again, which the history would hold on to.
fn keep_no_history(database: &Database) {
    database
        .set_history_limit(HistoryLimit::new(0, None))
        .unwrap();
}

#[track_caller]
fn assert_sound(database: &Database) {
    assert_eq!(database.read().unwrap().check().unwrap().problems, []);
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

fn size_of_folder(folder: &Path) -> u64 {
    files_under(folder)
        .iter()
        .map(|file| file.metadata().unwrap().len())
        .sum()
}

fn copy_folder(from: &Path, to: &Path) {
    for file in files_under(from) {
        let target = to.join(file.strip_prefix(from).unwrap());
        std::fs::create_dir_all(target.parent().unwrap()).unwrap();
        std::fs::write(target, std::fs::read(file).unwrap()).unwrap();
    }
}

const CHILD_FOLDER: &str = "STEPGRAPH_TEST_CHILD_FOLDER";

/// Runs the current test again as a second process, in which [`child_folder`] is `folder`.
fn child(folder: &Path) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let test = std::thread::current().name().unwrap().to_owned();
    command
        .args([
            &test,
            "--exact",
            "--nocapture",
            "--include-ignored",
            "--test-threads=2",
        ])
        .env(CHILD_FOLDER, folder);
    command
}

fn child_folder() -> Option<PathBuf> {
    std::env::var_os(CHILD_FOLDER).map(PathBuf::from)
}

/// How often a randomised test repeats: `default`, unless the variable says otherwise.
fn repeats(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |count| count.parse().unwrap())
}
