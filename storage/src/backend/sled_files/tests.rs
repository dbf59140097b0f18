//! Holds the reader against sled itself, on stores that killed processes have left.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use fastrand::Rng;
use stepgraph_model::{CancelToken, Record};

use super::log::{SEGMENT_HEADER_BYTES, Segments, segment_start};
use super::*;
use crate::Store;
use crate::backend::directory::{store_folder, stores};
use crate::backend::sled_pages::SledPages;

const WORKER: &str = "STEPGRAPH_TEST_WORKER";

fn edit_models(directory: &Path, rng: &mut Rng) -> ! {
    let store = Store::open(directory, true).unwrap();
    let limit = crate::HistoryLimit {
        commits: 2,
        bytes: None,
    };
    store.write().unwrap().limit_history(limit).unwrap();
    loop {
        let (mut transaction, name) = (store.write().unwrap(), rng.u8(..3).to_string());
        if transaction.view(&name).is_err() {
            transaction.create_model(&name, "S").unwrap();
        } else if rng.u8(..8) == 0 {
            transaction.drop_model(&name).unwrap();
        } else {
            let longest = rng.choice([100, 30_000, 1_500_000]).unwrap();
            let text = rng.alphabetic().to_string().repeat(rng.usize(..longest));
            let record = Record::new("TEXT", [text.as_str().into()]);
            transaction.insert(&name, vec![record]).unwrap();
        }
        transaction.commit().unwrap();
        println!("step");
    }
}

/// Reaches what pages seldom do: a third level, merges of inner nodes, and blob files.
fn edit_keys(directory: &Path, rng: &mut Rng) -> ! {
    fs::create_dir_all(directory).unwrap();
    let pages = SledPages::open(&store_folder(directory, 1)).unwrap();
    loop {
        let (first, removes) = (rng.u32(..12_000), rng.u8(..5) < 2);
        let (count, length) = rng.choice([(3000, 8), (3000, 300), (12, 60_000)]).unwrap();
        for number in first..first + count {
            let mut key = [7; 25];
            key[15..19].copy_from_slice(&number.to_be_bytes());
            let value = vec![rng.u8(..); 1 + rng.usize(..length)];
            let change = |tree: &sled::Db| match removes {
                true => tree.remove(key),
                false => tree.insert(key, value),
            };
            pages.with(change).unwrap();
        }
        pages.sync().unwrap();
        println!("step");
    }
}

fn kill_a_worker(directory: &Path, seed: u64, rng: &mut Rng) {
    let test = std::thread::current().name().unwrap().to_owned();
    let mut worker = Command::new(std::env::current_exe().unwrap())
        .args([&test, "--exact", "--nocapture", "--test-threads=2"])
        .env(WORKER, format!("{seed} {}", directory.display()))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(worker.stdout.take().unwrap()).lines();
    let mut steps = lines.by_ref().flatten().filter(|line| line == "step");
    steps
        .nth(rng.usize(..25))
        .expect("it runs until it is killed");
    std::thread::sleep(std::time::Duration::from_micros(rng.u64(..5000)));
    worker.kill().and_then(|()| worker.wait()).unwrap();
}

fn copy_store(from: &Path, to: &Path) {
    for folder in ["", "blobs"] {
        fs::create_dir_all(to.join(folder)).unwrap();
        let entries = fs::read_dir(from.join(folder)).unwrap().flatten();
        for entry in entries.filter(|entry| entry.path().is_file()) {
            fs::copy(entry.path(), to.join(folder).join(entry.file_name())).unwrap();
        }
    }
}

/// Spoils the log at a random place that sled has not yet relied on, as a power cut could.
fn tear(store: &SledFiles, rng: &mut Rng) -> bool {
    let segments = Segments::list(&store.files.log).unwrap();
    let started_at = store.sled_snapshot().unwrap().tip.position;
    let end = store.recovered(Scrutiny::Tail).unwrap().table.tip.position;
    let earliest = (segments.complete_before + SEGMENT_HEADER_BYTES + 1).max(started_at);
    if earliest >= end {
        return false;
    }
    let position = rng.u64(earliest..end);
    let offset = (segments.offsets[&segment_start(position)] + position % SEGMENT_BYTES) as usize;
    let path = store.files.folder.join("db");
    let mut log = fs::read(&path).unwrap();
    let segment_end = (offset + 1).next_multiple_of(SEGMENT_BYTES as usize);
    match rng.u8(..3) {
        0 if segment_end >= log.len() => log.truncate(offset),
        1 => log[offset] ^= 0x55,
        _ => log[offset..]
            .iter_mut()
            .take(segment_end - offset)
            .for_each(|byte| *byte = 0),
    }
    fs::write(path, log).unwrap();
    true
}

/// Gives the numbers of keys that sled has, and that it had once.
fn compare_with_sled(folder: &Path, is_torn: bool, what: &str) -> (usize, usize) {
    let copy = tempfile::tempdir().unwrap();
    copy_store(folder, &copy.path().join("store"));
    let sled = SledPages::open(&copy.path().join("store")).unwrap();
    let present: Vec<_> = sled
        .with(|tree| tree.iter().collect::<sled::Result<_>>())
        .unwrap();
    let ever = Scavenger::new(SledFiles::open(folder).unwrap(), &CancelToken::new()).unwrap();
    let is_absent = |key: &&chunks::Key| sled.with(|tree| tree.get(key)).unwrap().is_none();
    let absent: Vec<_> = ever.values.keys().filter(is_absent).collect();

    let store = SledFiles::open(folder).unwrap();
    let mut origins = vec![Table::default(), store.sled_snapshot().unwrap()];
    // The saved table covers only what was synced, which no real tear reaches.
    origins.extend((!is_torn).then(|| store.quickest_table().unwrap()));
    for (origin, table) in origins.into_iter().enumerate() {
        let mut tree = Tree::new(table);
        tree.advance(&store.files, Scrutiny::Tail).unwrap();
        let mut value = |key: &[u8]| {
            let span = tree.find(&store.files, key).unwrap()?;
            let mut bytes = vec![0; span.length as usize];
            store.files.read(span, &mut bytes).unwrap();
            Some(bytes)
        };
        for (key, expected) in &present {
            assert!(
                value(key).as_deref() == Some(expected),
                "{what}, origin {origin}: {key:?}"
            );
        }
        for key in &absent {
            assert!(value(*key).is_none(), "{what}, origin {origin}: {key:?}");
        }
    }
    (present.len(), absent.len())
}

#[test]
fn the_reader_finds_what_sled_finds_after_kills_and_torn_tails() {
    if let Ok(order) = std::env::var(WORKER) {
        let (seed, directory) = order.split_once(' ').unwrap();
        let seed: u64 = seed.parse().unwrap();
        [edit_models, edit_keys][seed as usize / 4 % 2](
            directory.as_ref(),
            &mut Rng::with_seed(seed),
        );
    }
    let seeds = std::env::var("STEPGRAPH_TEST_SEEDS").map_or(4, |count| count.parse().unwrap());
    let (mut present, mut absent, mut tears) = (0, 0, 0);
    for seed in 0..seeds {
        let (scratch, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(seed));
        let directory = scratch.path().join("db");
        for life in 0..4 {
            kill_a_worker(&directory, 4 * seed + life, &mut rng);
            let folder = store_folder(&directory, stores(&directory).unwrap()[0]);
            let what = format!("seed {seed}, life {life}");
            let counts = compare_with_sled(&folder, false, &what);
            (present, absent) = (present + counts.0, absent + counts.1);
            let torn = scratch.path().join(format!("torn {life}"));
            copy_store(&folder, &torn);
            // An earlier tear would leave no tree at all.
            if life > 0 && tear(&SledFiles::open(&torn).unwrap(), &mut rng) {
                compare_with_sled(&torn, true, &format!("{what}, torn"));
                tears += 1;
            }
        }
    }
    println!("{present} values, {absent} removed keys, {tears} torn tails");
    assert!(present > 0 && absent > 0 && tears > 0);
}
