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
    let copy = tempfile::tempdir().unwrap();
    copy_folder(folder, copy.path());
    answers(copy.path()).unwrap()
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
    match answers(copy.path()) {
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
