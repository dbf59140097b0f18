//! Runs the `console` examples of the manual, each page in a folder of its own.
//!
//! `$ ` starts a shell command, and a prompt such as `aircraft> ` a statement for the REPL that
//! the command before it started. A line `...` stands for any lines. With STEPGRAPH_BLESS set,
//! what differs is written into the page, to be reviewed like any other change.

use std::path::{Path, PathBuf};

use crate::folder::{BINARY, Folder, finish};

/// A statement that changes nothing, whose output marks where that of the one before ends.
const SEPARATOR: &str = "help quit\n";

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

fn shell(folder: &Folder, line: &str, input: &str) -> String {
    let binaries = Path::new(BINARY).parent().unwrap().display();
    let mut shell = folder.program("sh");
    shell
        .env(
            "PATH",
            format!("{binaries}:{}", std::env::var("PATH").unwrap()),
        )
        .env("COLUMNS", "100");
    finish(
        shell.args(["-c", &format!("exec 2>&1; {line}")]),
        input.as_bytes(),
    )
    .out
}

fn statement(line: &str) -> Option<&str> {
    let (prompt, statement) = line.split_once("> ")?;
    let is_prompt = prompt
        .trim_end_matches('*')
        .chars()
        .all(|it| it.is_ascii_lowercase());
    (is_prompt && !prompt.is_empty()).then_some(statement)
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

/// The example as it really runs. Output that matches stays as it is written.
fn replay(folder: &Folder, example: &str) -> String {
    let lines: Vec<_> = example.lines().collect();
    let steps: Vec<_> = lines
        .chunk_by(|_, next| !next.starts_with("$ ") && statement(next).is_none())
        .collect();
    let mut replayed = String::new();
    for session in steps.chunk_by(|_, next| !next[0].starts_with("$ ")) {
        let command = session[0][0]
            .strip_prefix("$ ")
            .expect("an example starts with a command");
        let statements = session[1..].iter().filter_map(|step| statement(step[0]));
        let script: String = statements
            .map(|statement| format!("{SEPARATOR}{statement}\n"))
            .collect();
        let output = match script.is_empty() {
            true => shell(folder, command, ""),
            false => shell(folder, command, &(script + SEPARATOR)),
        };
        for (step, actual) in
            session
                .iter()
                .zip(output.split(&shell(folder, "stepgraph repl", SEPARATOR)))
        {
            // The temporary folder may lie in memory.
            let is_shown = |line: &&str| !line.starts_with("warning: a power cut");
            let actual: Vec<_> = actual.lines().filter(is_shown).collect();
            let kept = if matches(&step[1..], &actual) {
                &step[1..]
            } else {
                &actual
            };
            replayed.extend(step[..1].iter().chain(kept).flat_map(|line| [line, "\n"]));
        }
    }
    replayed
}

#[track_caller]
fn assert_is_current(name: &str, current: &str) {
    let file = docs().join(name);
    if std::env::var_os("STEPGRAPH_BLESS").is_some() {
        return std::fs::write(file, current).unwrap();
    }
    let written = std::fs::read_to_string(file).unwrap();
    let mut pairs = (1..).zip(written.lines().zip(current.lines()));
    assert_eq!(
        pairs.find(|(_, (written, current))| written != current),
        None,
        "{name}"
    );
    assert_eq!(written.len(), current.len(), "{name}");
}

fn check_page(name: &str, folder: Folder) {
    const FENCE: &str = "```console\n";
    let page = std::fs::read_to_string(docs().join(name)).unwrap();
    let (introduction, rest) = page.split_once(FENCE).unwrap();
    let mut current = introduction.to_owned();
    for part in rest.split(FENCE) {
        let (example, text) = part.split_once("```").unwrap();
        current += &format!("{FENCE}{}```{text}", replay(&folder, example));
    }
    assert_is_current(name, &current);
}

#[test]
fn readme() {
    check_page("../README.md", Folder::empty());
}

#[test]
fn tutorial() {
    check_page("tutorial.md", Folder::empty());
}

#[test]
fn commands() {
    check_page("commands.md", Folder::new());
}

#[test]
fn repl() {
    check_page("repl.md", Folder::new());
}

#[test]
fn editing() {
    check_page("editing.md", Folder::new());
}

#[test]
fn questions() {
    check_page("assemblies.md", Folder::new());
    for module in [
        "zones",
        "interfaces",
        "lifecycle",
        "requirements",
        "software",
    ] {
        let folder = Folder::new();
        let samples = docs().join("../tests/data/modules");
        assert_eq!(
            shell(&folder, &format!("cp '{}'/*.stp .", samples.display()), ""),
            ""
        );
        check_page(&format!("modules/{module}.md"), folder);
    }
}

#[test]
fn pages_on_the_examples() {
    for page in ["cad.md", "paths.md", "tables.md", "vault.md"] {
        check_page(page, with_examples());
    }
}

fn with_examples() -> Folder {
    let (folder, examples) = (Folder::empty(), docs().join("../examples"));
    let copying = format!("cp -r '{}' .", examples.display());
    assert_eq!(shell(&folder, &copying, ""), "");
    folder
}

#[test]
fn xml() {
    let (folder, samples) = (Folder::empty(), docs().join("../tests/data/xml"));
    let copying = format!("cp '{}'/* .", samples.display());
    assert_eq!(shell(&folder, &copying, ""), "");
    let diagram = folder.ok("nets harness.kbl HORN-LOOM-STD --format svg");
    assert_is_current("horn.svg", &diagram);
    check_page("xml.md", folder);
}

#[test]
fn pictures() {
    let folder = Folder::new();
    assert_is_current(
        "aircraft.svg",
        &folder.ok("impact aircraft.stp FUEL-PUMP --format svg"),
    );
    check_page("pictures.md", folder);
}

#[test]
fn every_command_and_flag_is_in_the_reference() {
    let (folder, page) = (
        Folder::empty(),
        std::fs::read_to_string(docs().join("commands.md")).unwrap(),
    );
    let help = folder.ok("--help");
    let listed = help
        .split_once("Commands:\n")
        .unwrap()
        .1
        .lines()
        .take_while(|line| !line.is_empty());
    let names: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .collect();
    assert!(names.contains(&"where-used"));
    for name in names
        .into_iter()
        .filter(|name| !["", "help"].contains(name))
    {
        assert!(page.contains(&format!("| `{name}")), "{name}");
        let help = folder.ok(&format!("{name} -h"));
        let words = help.split(|it: char| !it.is_ascii_lowercase() && it != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{name} {flag}");
        }
    }
}
