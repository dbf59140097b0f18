//! Errors and warnings, and how they look on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use stepgraph::Remedy;

use crate::text::{printable, printable_but, width};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const HELP: Style = AnsiColor::Cyan.on_default().bold();

/// Why a command did not finish.
#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub help: Option<String>,
    pub snippet: Option<Box<Snippet>>,
    /// Whoever read the output has gone, which is no error.
    pub is_closed_pipe: bool,
}

/// A line of input, and the bytes of it that are at fault.
#[derive(Debug)]
pub struct Snippet {
    pub line: String,
    pub span: Range<usize>,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            help: None,
            snippet: None,
            is_closed_pipe: false,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Underlines the bytes `span` of `text`, as far as they are on one line.
    pub fn underlining(mut self, text: &str, span: Range<usize>) -> Self {
        let start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let line = text[start..].lines().next().unwrap_or_default().to_owned();
        let span = (span.start - start).min(line.len())..(span.end - start).min(line.len());
        self.snippet = Some(Box::new(Snippet { line, span }));
        self
    }

    pub fn print(&self) {
        let mut text = labelled(ERROR, "error", &self.message);
        if let Some(Snippet { line, span }) = self.snippet.as_deref() {
            let gap = " ".repeat(width(&printable(&line[..span.start])));
            let marks = "^".repeat(width(&printable(&line[span.clone()])).max(1));
            let line = printable(line);
            text += &format!("  | {line}\n  | {gap}{ERROR}{marks}{ERROR:#}\n");
        }
        text.extend(self.help.iter().map(|help| labelled(HELP, "help", help)));
        tell(&text);
    }
}

impl From<stepgraph::Error> for Failure {
    fn from(error: stepgraph::Error) -> Self {
        let mut failure = Self::new(match error.location() {
            Some(at) if at.line() > 1 || !at.file().is_empty() => {
                format!("{at}: {}", error.message())
            }
            Some(at) => format!("column {}: {}", at.column(), error.message()),
            None => error.message().to_owned(),
        });
        failure.help = error.help().map(|help| with_flag(help, error.remedy()));
        match error.location().filter(|at| !at.snippet().is_empty()) {
            Some(at) => failure.underlining(at.snippet(), at.span()),
            None => failure,
        }
    }
}

/// A bare I/O error is one of writing the result; reads name their file where they fail.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self {
            is_closed_pipe: error.kind() == io::ErrorKind::BrokenPipe,
            ..Self::new(format!("cannot write the result: {error}"))
        }
    }
}

/// A sentence of the library's, with the flag that does what it suggests.
pub fn with_flag(sentence: impl Display, remedy: Option<Remedy>) -> String {
    let flag = match remedy {
        Some(Remedy::Schema) => "--schema FILE.exp",
        Some(Remedy::Encoding) => "--encoding NAME",
        Some(Remedy::Follow) => "import --follow",
        Some(Remedy::Replace) => "--replace, --model NAME",
        Some(Remedy::Model) => "--model NAME",
        Some(Remedy::Depth) => "--depth N, --limit N",
        Some(Remedy::Limit) => "--limit N",
        Some(Remedy::MergeIds) => "--merge-ids",
        Some(Remedy::Breakdown) => "--breakdown ITEM",
        Some(Remedy::KeepGoing) => "--keep-going",
        Some(Remedy::Update) => "--replace, --update",
        Some(Remedy::Everything) => "--everything",
        _ => return sentence.to_string(),
    };
    format!("{sentence} ({flag})")
}

pub fn warn(message: impl Display) {
    tell(&labelled(WARNING, "warning", &message.to_string()));
}

/// Says something that is neither a result nor a fault.
pub fn remark(message: impl Display) {
    let dim = Style::new().dimmed();
    tell(&format!(
        "{dim}{}{dim:#}\n",
        printable(&message.to_string())
    ));
}

fn labelled(style: Style, label: &str, message: &str) -> String {
    let message = printable_but(message, &['\n']).replace('\n', "\n  ");
    format!("{style}{label}{style:#}: {message}\n")
}

fn tell(text: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = anstream::stderr().write_all(text.as_bytes());
}
