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
fn pages_on_the_aircraft() {
    let general = [
        "assemblies",
        "commands",
        "editing",
        "mappings",
        "paths",
        "repl",
        "validation",
    ];
    let modules = [
        "zones",
        "interfaces",
        "lifecycle",
        "requirements",
        "software",
    ];
    let modules = modules.map(|module| format!("modules/{module}"));
    for page in general
        .into_iter()
        .chain(modules.iter().map(String::as_str))
    {
        check_page(&format!("{page}.md"), Folder::new());
    }
}

/// A folder into which `cp -r` has copied this from the repository.
fn with_copy_of(path: &str) -> Folder {
    let folder = Folder::empty();
    let copying = format!("cp -r '{}'/../{path} .", docs().display());
    assert_eq!(shell(&folder, &copying, ""), "");
    folder
}

#[test]
fn pages_on_the_examples() {
    check_page("recipes.md", with_copy_of("examples/*"));
    check_page("xml.md", with_copy_of("examples/*"));
    let vault = with_copy_of("examples");
    vault.ok("import vault.db examples");
    check_page("vault.md", vault);
}

#[test]
fn pictures() {
    let folder = with_copy_of("examples/*");
    for (file, command) in [
        ("aircraft.svg", "impact aircraft.stp FUEL-PUMP"),
        ("horn.svg", "nets harness.kbl HORN-LOOM-STD --through"),
    ] {
        assert_is_current(file, &folder.ok(&format!("{command} --format svg")));
    }
}

/// The commands of the README's table, as printed, on other people's files.
#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn the_readmes_tasks_work_on_real_files() {
    let shared = PathBuf::from(std::env::var_os("STEPGRAPH_SHARED").unwrap());
    let read = |name| std::fs::read(shared.join(name)).unwrap();
    let assembly = String::from_utf8(read("corpus/as1-oc-214.stp")).unwrap();
    let folder = Folder::empty();
    std::fs::create_dir(folder.path("cad")).unwrap();
    let folder = folder
        .with("assembly.stp", &assembly)
        .with("revised.stp", assembly.replace("'plate'", "'base plate'"))
        .with("part.stp", read("corpus/nist-ctc-01-ap242.stp"))
        .with("harness.kbl", read("xml/vw-generator.kbl"))
        .with("cad/a.stp", &assembly)
        .with("cad/b.stp", read("corpus/dm1-id-214.stp"));
    let readme = std::fs::read_to_string(docs().join("../README.md")).unwrap();
    let rows = readme.lines().filter(|line| line.starts_with("| "));
    let commands = rows.flat_map(|row| {
        row.split('`')
            .filter_map(|it| it.strip_prefix("stepgraph "))
    });
    let shown = [
        ("parts", ""),
        ("tree", "nut-bolt-assembly"),
        ("pmi", "flatness"),
        ("import", "6425"),
        ("find", "nut-bolt-assembly"),
        ("diff", "base plate"),
        ("nets", ""),
        ("repl", "models"),
    ];
    assert_eq!(commands.clone().count(), shown.len());
    for (command, (name, words)) in commands.zip(shown) {
        let run = folder.feed(command, "info --format json");
        assert!(
            command.starts_with(name) && run.out.contains(words),
            "{command}: {run:?}"
        );
        assert_eq!(
            run.status,
            Some((name == "diff").into()),
            "{command}: {run:?}"
        );
    }
    assert!(
        std::fs::read(folder.path("parts.xlsx"))
            .unwrap()
            .starts_with(b"PK")
    );
    assert!(folder.read("wiring.svg").contains("TMM.2A1"));
}

#[test]
fn every_link_leads_somewhere() {
    let pages =
        [docs().join(".."), docs(), docs().join("modules")].map(|it| it.read_dir().unwrap());
    let pages = pages
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let anchor_of = |line: &str| {
        let words = line
            .strip_prefix('#')?
            .trim_start_matches('#')
            .trim()
            .to_lowercase();
        Some(
            words
                .replace(|it: char| !it.is_alphanumeric() && it != ' ', "")
                .replace(' ', "-"),
        )
    };
    for page in pages.filter(|file| file.extension().is_some_and(|it| it == "md")) {
        for rest in std::fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let text =
                std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{page:?}: {link}"));
            let mut anchors = text.lines().filter_map(anchor_of);
            assert!(
                anchor.is_empty() || anchors.any(|it| it == anchor),
                "{page:?}: {link}"
            );
        }
    }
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
