//! A damaged database gives the right answers or says that it is damaged.
//!
//! The input chooses a kept database, and lists changes to its files: a file, an offset, a length
//! and that many bytes. Checksums around the page tables are put right, to reach what is behind.

#![no_main]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepgraph::{Database, ErrorKind, Record, Result};

const STORE: &str = "stepgraph.pages.1";

type Content = Vec<Vec<Record>>;

struct Original {
    files: Vec<(PathBuf, Vec<u8>)>,
    content: Content,
}

fn content(folder: &Path) -> Result<Content> {
    let (snapshot, mut content) = (Database::open(folder)?.read()?, Vec::new());
    for name in snapshot.model_names() {
        for instance in snapshot.model(name)?.instances()? {
            content.push(instance?.records()?);
        }
    }
    Ok(content)
}

fn files_of(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let stored = fs::read_dir(folder.join(STORE)).unwrap().flatten();
    let names = stored.map(|entry| Path::new(STORE).join(entry.file_name()));
    let names = names.chain(["stepgraph.head".into()]);
    let mut files: Vec<_> = names
        .filter_map(|name| Some((name.clone(), fs::read(folder.join(name)).ok()?)))
        .collect();
    files.sort();
    files
}

fn write(files: &[(PathBuf, Vec<u8>)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join(STORE)).unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

/// Version 1 as it is kept, with a log alone; and after a write, with both page tables too.
static ORIGINALS: LazyLock<[Original; 2]> = LazyLock::new(|| {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data/formats/1");
    let edited = write(&files_of(&kept));
    let mut transaction = Database::open(edited.path()).unwrap().write().unwrap();
    transaction.delete("star", &[8.into()]).unwrap();
    transaction.commit().unwrap();
    [&kept, edited.path()].map(|folder| Original {
        files: files_of(folder),
        content: content(folder).unwrap(),
    })
});

fn reseal(name: &Path, bytes: &mut [u8]) {
    let (name, length) = (name.to_string_lossy(), bytes.len());
    if name.contains("snap.") && length >= 12 {
        let checksum = crc32fast::hash(&bytes[..length - 12]);
        bytes[length - 4..].copy_from_slice(&checksum.to_le_bytes());
    } else if name.ends_with("table") && length >= 20 {
        let checksum = crc32fast::hash(&bytes[..16]);
        bytes[16..20].copy_from_slice(&checksum.to_le_bytes());
    }
}

fuzz_target!(|input: &[u8]| {
    let Some((&choice, mut changes)) = input.split_first() else {
        return;
    };
    let original = &ORIGINALS[usize::from(choice & 1)];
    let mut files = original.files.clone();
    while let Some((&[file, a, b, c, length], rest)) = changes.split_first_chunk() {
        let patch;
        (patch, changes) = rest.split_at(rest.len().min((length & 31).into()));
        let (name, bytes) = &mut files[usize::from(file) % original.files.len()];
        let offset = u32::from_le_bytes([a, b, c, 0]) as usize % (bytes.len() + 1);
        match length {
            255 => bytes.truncate(offset),
            _ => (bytes[offset..].iter_mut().zip(patch)).for_each(|(byte, new)| *byte = *new),
        }
        reseal(name, bytes);
    }
    let folder = write(&files);
    let check = || Database::open(folder.path())?.read()?.check().map(drop);
    let compare = content(folder.path()).map(|found| assert!(found == original.content));
    for error in [compare.err(), check().err()].into_iter().flatten() {
        assert_eq!(error.kind(), ErrorKind::Damaged, "{error}");
    }
});
