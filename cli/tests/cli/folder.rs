//! A scratch folder to run the binary in, and small files to put there.

use std::fmt::Write as _;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value as Json;
pub use stepgraph::answers::AIRCRAFT;

pub const BINARY: &str = env!("CARGO_BIN_EXE_stepgraph");

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// It holds `aircraft.stp`.
    pub fn new() -> Self {
        Self::empty().with("aircraft.stp", AIRCRAFT)
    }

    /// It also holds `db`, with the aircraft imported.
    pub fn with_database() -> Self {
        let folder = Self::new();
        folder.ok("import db aircraft.stp");
        folder
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program to run here, with none of the tester's settings.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        for name in [
            "COLUMNS",
            "NO_COLOR",
            "CLICOLOR",
            "CLICOLOR_FORCE",
            "RUST_LOG",
        ] {
            command.env_remove(name);
        }
        command
            .current_dir(self.0.path())
            .env("TERM", "xterm")
            .env("STEPGRAPH_HISTORY", self.path("history"));
        command
    }

    /// `stepgraph` with the words of `line`, which is quoted as for a shell.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        finish(&mut self.command(line), input.as_ref())
    }

    /// The output of a command that has to succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.status, Some(0), "{line}: {run:?}");
        run.out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Json {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    /// Expects an error that names all of `words`, and no result.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let run = self.run(line);
        assert_eq!((run.status, &*run.out), (Some(2), ""), "{line}: {run:?}");
        assert_has(&run.err, words);
    }
}

impl Run {
    /// The JSON of a check that has found something.
    #[track_caller]
    pub fn findings(&self) -> Json {
        assert_eq!(self.status, Some(1), "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command may end without reading it all.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}

/// One field of every member of a list, sorted.
pub fn column<'a>(list: &'a Json, field: &str) -> Vec<&'a str> {
    let members = list.as_array().unwrap().iter();
    let mut values: Vec<_> = members
        .map(|member| member[field].as_str().unwrap())
        .collect();
    values.sort_unstable();
    values
}

/// The first member of a list whose `field` is `value`.
#[track_caller]
pub fn member<'a>(list: &'a Json, field: &str, value: &str) -> &'a Json {
    list.as_array()
        .unwrap()
        .iter()
        .find(|member| member[field] == value)
        .unwrap()
}

/// A whole file around `data`, which starts on line 8 and may use the contexts #2 and #3.
pub fn part21(data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{data}\n#1=APPLICATION_CONTEXT('');\n\
         #2=PRODUCT_CONTEXT('',#1,'');\n#3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'');\n\
         ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Parts with the ids and names given, where each but the first is used by `parent_of` it.
pub fn assembly(
    parts: &[(impl AsRef<str>, impl AsRef<str>)],
    parent_of: fn(usize) -> usize,
) -> String {
    let mut data = String::new();
    for (index, (id, name)) in parts.iter().enumerate() {
        let [id, name] = [id.as_ref(), name.as_ref()].map(stepgraph::Value::from);
        let at = 10 * (index + 1);
        let (version, view) = (at + 1, at + 2);
        writeln!(data, "#{at}=PRODUCT({id},{name},$,(#2));").unwrap();
        writeln!(
            data,
            "#{version}=PRODUCT_DEFINITION_FORMATION('A',$,#{at});"
        )
        .unwrap();
        writeln!(data, "#{view}=PRODUCT_DEFINITION('',$,#{version},#3);").unwrap();
        if index > 0 {
            let (usage, parent) = (at + 3, 10 * (parent_of(index) + 1) + 2);
            writeln!(
                data,
                "#{usage}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{index}','',$,#{parent},#{view},$);"
            )
            .unwrap();
        }
    }
    part21(&data)
}

/// An assembly of the parts P0, P1 and so on.
pub fn numbered(parts: usize, parent_of: fn(usize) -> usize) -> String {
    let names: Vec<_> = (0..parts)
        .map(|index| (format!("P{index}"), "part"))
        .collect();
    assembly(&names, parent_of)
}

/// Names that mean something to a browser, Graphviz, a spreadsheet or a terminal.
pub const AWKWARD: [(&str, &str); 6] = [
    ("top", "</script><b id=\"bold\">&amp; 'x'"),
    ("=1+1", "@SUM(A1)"),
    ("-2+3", " +4"),
    ("quote\" back\\", "]]><!--\\N"),
    ("red\u{1b}[31m", "bell\u{7} csi\u{9b}2J"),
    ("two\nlines", "flip\u{202e}ped"),
];
