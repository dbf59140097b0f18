//! Says what a file is when it is not Part 21.

use memchr::memmem::find;

use crate::{BuildError, Error, ErrorKind, Remedy};

const SCHEMA: &str = "an EXPRESS schema";
const CONFLICT_MARKERS: [&[u8]; 4] = [b"<<<<<<<", b"=======", b">>>>>>>", b"|||||||"];

/// The error for a line that is a merge conflict marker.
pub fn conflict_marker(line: &[u8]) -> Option<Error> {
    CONFLICT_MARKERS
        .iter()
        .any(|marker| line.starts_with(marker))
        .then(|| {
            Error::new(
                ErrorKind::NotPart21,
                "the file has unresolved merge conflict markers",
            )
            .with_help("keep one side of the conflict and remove the marker lines".to_owned())
        })
}

/// The error for a file that starts with `head`, whose first line is `first_line`.
pub fn identify(head: &[u8], first_line: &[u8]) -> Error {
    let head = head[..head.len().min(4096)].trim_ascii_start();
    let lower = head.to_ascii_lowercase();
    let has = |word: &str| find(&lower, word.as_bytes()).is_some();
    let starts = |word: &[u8]| lower.starts_with(word);
    let export = "export it as a STEP Part 21 file";
    let (what, help) = if starts(b"version https://git-lfs") {
        ("a Git LFS pointer", "run `git lfs pull` to get the content")
    } else if starts(b"/annex/objects/") {
        (
            "a git-annex pointer",
            "run `git annex get` to get the content",
        )
    } else if is_html(head) {
        (
            "an HTML page",
            "download the raw file, not the page that shows it",
        )
    } else if is_iges(first_line) {
        ("IGES", export)
    } else if starts(b"schema ") || (starts(b"(*") && has("schema")) {
        (SCHEMA, "give it as the schema of a data file")
    } else if starts(b"solid") {
        ("an STL mesh", export)
    } else if starts(b"%pdf") {
        ("a PDF document", export)
    } else if starts(b"7z\xbc\xaf") || starts(b"rar!") || starts(b"\xfd7zxz") || starts(b"bzh") {
        ("an archive other than gzip and zip", "unpack it first")
    } else if starts(b"pk\x03\x04") || starts(b"\x1f\x8b") || has("ustar") {
        ("an archive", "unpack it first")
    } else {
        let message = "this is not a Part 21 file: it does not begin with ISO-10303-21;";
        return Error::new(ErrorKind::NotPart21, message);
    };
    Error::new(
        ErrorKind::NotPart21,
        format!("this is {what}, not a Part 21 file"),
    )
    .with_help(help.to_owned())
    .with_remedy((what == SCHEMA).then_some(Remedy::Schema))
}

/// Whether a file that starts with `head` is a web page. XML may hold HTML, as in a description.
pub fn is_html(head: &[u8]) -> bool {
    let lower = head[..head.len().min(4096)].to_ascii_lowercase();
    let first = |words: &[&str]| (words.iter().filter_map(|it| find(&lower, it.as_bytes()))).min();
    let root = first(&["uos ", "uos\n", "uos\r", "uos\t", "kbl_container"]).unwrap_or(usize::MAX);
    lower.trim_ascii_start().starts_with(b"<")
        && first(&["<html", "<!doctype html"]).is_some_and(|html| html < root)
}

/// IGES lines have the section letter in column 73 and a sequence number after it.
fn is_iges(line: &[u8]) -> bool {
    let is_number = |byte: &u8| *byte == b' ' || byte.is_ascii_digit();
    matches!(line.get(72..80), Some([b'S' | b'G' | b'C', number @ .., b'1']) if number.iter().all(is_number))
}
