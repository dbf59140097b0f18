//! A damaged database gives the right answer or says that it is damaged.

use std::fs;
use std::path::Path;

use stepgraph::{Database, ErrorKind, Record, Result};

use crate::{add, copy_folder, files_under, repeats, star};

/// Everything that the database says, through records and both indexes.
fn answers(folder: &Path) -> Result<Vec<String>> {
    let snapshot = Database::open(folder)?.read()?;
    let mut answers = vec![format!("{:?}", snapshot.models()?)];
    for name in snapshot.model_names() {
        let model = snapshot.model(name)?;
        answers.push(format!("{:?}", model.header()?));
        for instance in model.instances()? {
            let instance = instance?;
            answers.push(format!(
                "{:?} {:?}",
                instance.records()?,
                instance.referrers()?
            ));
        }
    }
    assert_eq!(snapshot.check()?.problems, []);
    Ok(answers)
}

/// Several commits and a reopening, so that the files hold older states to fall back to.
fn build(folder: &Path) -> Vec<String> {
    for round in 0..2 {
        let database = Database::create(folder).unwrap();
        add(&database, &format!("star{round}"), &star(20, 3));
        let mut transaction = database.write().unwrap();
        transaction
            .update("star0", 7.into(), [Record::new("EDITED", [round.into()])])
            .unwrap();
        transaction.commit().unwrap();
    }
    answers(folder).unwrap()
}

/// Whether the harm was noticed. Either way it must not give a wrong answer.
fn is_noticed(
    original: &Path,
    file: &Path,
    expected: &[String],
    what: &str,
    harm: impl FnOnce(&Path),
) -> bool {
    let copy = tempfile::tempdir().unwrap();
    copy_folder(original, copy.path());
    harm(&copy.path().join(file.strip_prefix(original).unwrap()));
    let outcome = answers(copy.path());
    assert_a_write_loses_nothing(copy.path(), &format!("{file:?}, {what}"));
    match outcome {
        Ok(found) => assert_eq!(found, expected, "{file:?}, {what}"),
        Err(error) => {
            assert_eq!(
                error.kind(),
                ErrorKind::Damaged,
                "{file:?}, {what}: {error}"
            );
            assert!(error.to_string().contains("damaged"));
            return true;
        }
    }
    false
}

/// A refused write leaves what could be read, and an accepted one leaves all.
fn assert_a_write_loses_nothing(folder: &Path, what: &str) {
    let readable = || -> Vec<_> {
        let read = |name| -> Result<_> {
            let model = Database::open(folder)?.read()?.model(name)?;
            model
                .instances()?
                .map(|it| it?.records())
                .collect::<Result<Vec<_>>>()
        };
        ["star0", "star1"].map(read).map(Result::ok).into()
    };
    let before = readable();
    let write = || {
        let mut transaction = Database::open(folder)?.write()?;
        transaction.create_model("later", "S")?;
        transaction.commit()
    };
    if let Err(error) = write() {
        assert_eq!(error.kind(), ErrorKind::Damaged, "{what}: {error}");
    }
    let mut pairs = before.into_iter().zip(readable());
    assert!(
        pairs.all(|(old, new)| old.is_none() || old == new),
        "{what}"
    );
}

#[test]
fn a_flipped_byte_is_never_passed_off_as_an_answer() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(7));
    let expected = build(folder.path());
    let (mut flips, mut noticed) = (0, 0);
    for file in files_under(folder.path()) {
        let bytes = fs::read(&file).unwrap();
        // Long runs of zeros are padding, of which a few bytes stand for all.
        let is_used =
            |&at: &usize| at % 50_000 == 0 || bytes[at..].iter().take(24).any(|&byte| byte != 0);
        let mut places: Vec<_> = (0..bytes.len()).filter(is_used).collect();
        rng.shuffle(&mut places);
        for &at in places
            .iter()
            .take(repeats("STEPGRAPH_TEST_FLIPS", 60) as usize)
        {
            let mut flipped = bytes.clone();
            flipped[at] ^= rng.choice([0xff, 0x80, 0x10, 0x01]).unwrap();
            let what = format!("byte {at} from {} to {}", bytes[at], flipped[at]);
            flips += 1;
            noticed += u32::from(is_noticed(folder.path(), &file, &expected, &what, |path| {
                fs::write(path, flipped).unwrap()
            }));
        }
    }
    println!("{flips} flips, {noticed} reported as damage");
    assert!(noticed > 0);
}

#[test]
fn a_lost_or_shortened_file_never_looks_like_an_older_database() {
    let folder = tempfile::tempdir().unwrap();
    let expected = build(folder.path());
    for file in files_under(folder.path()) {
        let is_log = file.ends_with("db");
        let lost = is_noticed(folder.path(), &file, &expected, "removed", |path| {
            fs::remove_file(path).unwrap()
        });
        assert!(lost || !is_log);
        let bytes = fs::read(&file).unwrap();
        for length in [0, bytes.len().min(3000), bytes.len() / 2] {
            is_noticed(folder.path(), &file, &expected, "cut", |path| {
                fs::write(path, &bytes[..length]).unwrap()
            });
        }
    }
}

/// sled would recover without the rest of that segment, and then overwrite it.
#[test]
fn a_write_is_refused_where_it_would_cost_a_model_that_can_still_be_read() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "star0", &star(20_000, 100));
    add(&database, "star1", &star(20_000, 100));
    drop(database);
    let log = folder.path().join("stepgraph.pages.1/db");
    let bytes = fs::read(&log).unwrap();
    // The checksums of the second segment's header and of its first message.
    for at in [1 << 20, (1 << 20) + 20] {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        fs::write(&log, &flipped).unwrap();
        let database = Database::open(folder.path()).unwrap();
        assert_eq!(database.write().unwrap_err().kind(), ErrorKind::Damaged);
        assert!(fs::read(&log).unwrap() == flipped);
        let model = database.read().unwrap().model("star0").unwrap();
        assert_eq!(crate::content(&model).len(), 20_000);
    }
}

#[test]
fn the_saved_page_table_is_only_a_hint() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("stepgraph.pages.1/table");
    add(
        &Database::create(folder.path()).unwrap(),
        "early",
        &star(9000, 100),
    );
    let outdated = fs::read(&table).unwrap();
    let expected = build(folder.path());
    let mut zeroed = fs::read(&table).unwrap();
    zeroed[96..].fill(0);
    for content in [outdated, zeroed, Vec::new()] {
        fs::write(&table, content).unwrap();
        assert!(answers(folder.path()).unwrap() == expected);
        drop(Database::open(folder.path()).unwrap().write().unwrap());
    }
}
