use std::io::{Cursor, Write};

use stepgraph::{Database, ErrorKind, ImportOptions};

use crate::support::import;
use crate::{assert_names, file, probe, refusal};

const DATA: &str = "#1=APPLICATION_CONTEXT('packed');";

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn packed_streams_are_known_by_their_content() {
    let text = file(DATA);
    let beside_others = zip(&[
        ("notes.txt", "x"),
        ("a/PART.STP", &text),
        ("__MACOSX/a/._PART.STP", "x"),
    ]);
    for packed in [
        gzip(text.as_bytes()),
        zip(&[("model", &text)]),
        beside_others,
    ] {
        assert_eq!(
            probe(&import(packed, &ImportOptions::new()).unwrap().0, 1, 1),
            "packed".into()
        );
    }
}

#[test]
fn archives_are_read_as_other_tools_leave_them() {
    let text = file(DATA);
    let (first, second) = text.as_bytes().split_at(100);
    let plain = zip(&[("a.stp", &text)]);
    // Deflate without a match of 258 bytes is also Deflate64, which is method 9.
    let mut deflate64 = plain.clone();
    let directory = plain.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    for method_at in [8, directory + 10] {
        assert_eq!(std::mem::replace(&mut deflate64[method_at], 9), 8);
    }
    for packed in [
        [gzip(text.as_bytes()), vec![0]].concat(),
        [gzip(first), vec![0; 50], gzip(second), vec![0; 100_000]].concat(),
        deflate64,
        [b"PK\x07\x08", &plain[..]].concat(),
        [b"PK00", &plain[..]].concat(),
    ] {
        let (model, _) = import(packed, &ImportOptions::new()).unwrap();
        assert_eq!(probe(&model, 1, 1), "packed".into());
    }
    let followed = [&gzip(text.as_bytes())[..], b"\0\0 and something else"].concat();
    assert_names(refusal(followed), &["damaged"]);
}

#[test]
fn a_zip_of_several_models_is_not_guessed_at() {
    let error = refusal(zip(&[("a.stp", &file(DATA)), ("b.stp", &file(DATA))]));
    assert_eq!(error.kind(), ErrorKind::Ambiguous);
    assert_names(error, &["a.stp", "b.stp"]);
}

#[test]
fn a_damaged_archive_is_refused_even_when_its_text_parses() {
    let mut packed = gzip(file(DATA).as_bytes());
    let checksum_at = packed.len() - 8;
    packed[checksum_at] ^= 1;
    assert_names(refusal(&packed), &["damaged"]);
    assert_names(refusal(&packed[..40]), &["truncated"]);
    assert_names(
        refusal(&zip(&[("a.stp", &file(DATA))])[..100]),
        &["zip", "truncated"],
    );
}

#[test]
fn other_formats_are_named() {
    let iges = format!("{:72}S      1\n{:72}G      1\n", "exported part", "1H,,1H;");
    let conflicted = file("#1=A();\n<<<<<<< HEAD\n#2=A();\n=======\n#2=B();\n>>>>>>> other");
    for (content, cause) in [
        (
            "<?xml version=\"1.0\"?>\n<iso_10303_28 version=\"2.0\"/>",
            "STEP XML",
        ),
        ("<!DOCTYPE html>\n<html></html>", "HTML"),
        (&iges, "IGES"),
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n",
            "Git LFS pointer",
        ),
        (&conflicted, "merge conflict"),
        ("SCHEMA a;\nEND_SCHEMA;", "EXPRESS"),
        ("hello", "ISO-10303-21"),
        (" \n\n", "empty"),
    ] {
        let error = refusal(content);
        assert_eq!(error.kind(), ErrorKind::NotPart21, "{error}");
        assert_names(error, &["test.stp", cause]);
    }
}

#[test]
fn models_are_named_after_their_files() {
    let database = Database::in_memory().unwrap();
    for (file_name, model) in [
        ("cad/wing.stp", "wing"),
        ("tail.step.gz", "tail"),
        ("rev.1.stpZ", "rev.1"),
    ] {
        let report =
            database.import_reader(file_name, file(DATA).as_bytes(), &ImportOptions::new());
        assert_eq!(report.unwrap().name, model);
    }
}
