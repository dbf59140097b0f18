use std::fmt;
use std::ops::Range;

use crate::InstanceId;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, as a value to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused a read or a write, as on a full disk.
    Io,
    /// A data file, a schema, a mapping or a path is malformed.
    Syntax,
    /// The input is some other format, such as IGES or ifcXML.
    NotPart21,
    /// No such file, model, instance, entity or attribute.
    NotFound,
    /// Several things match where one is needed.
    Ambiguous,
    /// The name is taken.
    AlreadyExists,
    /// The request or the data makes no sense for this operation.
    Invalid,
    /// A delete would leave references dangling. [`Error::instances`] lists the referrers.
    Referenced,
    /// A documented limit was passed.
    Limit,
    /// A [`CancelToken`](crate::CancelToken) stopped the work.
    Cancelled,
    /// Another process, transaction or snapshot holds the database.
    InUse,
    /// The directory is not a database.
    NotADatabase,
    /// The database has a format that this build cannot read.
    Incompatible,
    /// The database or its folder cannot be written.
    ReadOnly,
    /// Stored bytes are not what was written.
    Damaged,
    /// The operation does not exist on this system, or for a model that was read from XML.
    Unsupported,
}

/// An option that would supply what an error, a warning or a note says is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Remedy {
    /// Import the file with its EXPRESS long form.
    Schema,
    /// Import the file with the name of its code page.
    Encoding,
    /// Import the files that the file refers to as well.
    Follow,
    /// Import in place of the model of that name, or under another name.
    Replace,
    /// Ask one model, by its name.
    Model,
    /// Ask for fewer levels of a tree, or allow it more nodes.
    Depth,
    /// Allow a larger answer.
    Limit,
    /// Ask within one version of a breakdown.
    Breakdown,
    /// Add up the products that have one id.
    MergeIds,
    /// Import the good files, and list the others.
    KeepGoing,
    /// Import only the files that are new or have changed.
    Update,
    /// Search all instances, and not only the items.
    Everything,
}

/// A failure: its kind, a message that names the cause and, for text input, the place.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    remedy: Option<Remedy>,
    location: Option<Location>,
    instances: Vec<InstanceId>,
}

impl Error {
    /// An error with no location and no help.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            help: None,
            remedy: None,
            location: None,
            instances: Vec::new(),
        }))
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without the location and the help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to try next, if anything is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The option that would help, which a front end can name in its own terms.
    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    /// Where in the text the fault is.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The instances that the error is about.
    pub fn instances(&self) -> &[InstanceId] {
        &self.0.instances
    }
}

/// How the inner crates fill in an [`Error`]. It is no part of the public API.
pub trait BuildError {
    /// An operating system error met while doing `action`, as in "cannot read part.stp".
    fn io(action: impl fmt::Display, cause: &std::io::Error) -> Self;
    fn with_help(self, help: impl Into<Option<String>>) -> Self;
    fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Self;
    fn at(self, location: Location) -> Self;
    fn about(self, instances: impl IntoIterator<Item = InstanceId>) -> Self;
    /// Names the file that the location lies in.
    fn in_file(self, file: &str) -> Self;
}

impl BuildError for Error {
    fn io(action: impl fmt::Display, cause: &std::io::Error) -> Self {
        let kind = match cause.kind() {
            std::io::ErrorKind::NotFound => ErrorKind::NotFound,
            _ => ErrorKind::Io,
        };
        Self::new(kind, format!("{action}: {cause}"))
    }

    fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }

    fn with_remedy(mut self, remedy: impl Into<Option<Remedy>>) -> Self {
        self.0.remedy = remedy.into();
        self
    }

    fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    fn about(mut self, instances: impl IntoIterator<Item = InstanceId>) -> Self {
        self.0.instances.extend(instances);
        self
    }

    fn in_file(mut self, file: &str) -> Self {
        match &mut self.0.location {
            Some(location) => location.file = file.to_owned(),
            None => self.0.message = format!("{file}: {}", self.0.message),
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(self.message())?;
        if let Some(location) = self.location().filter(|at| !at.snippet.is_empty()) {
            let indent = location.snippet[..location.span.start].chars().count();
            let width = location.snippet[location.span()].chars().count().max(1);
            let (gap, marks) = (" ".repeat(indent), "^".repeat(width));
            write!(f, "\n  | {}\n  | {gap}{marks}", location.snippet)?;
        }
        match self.help() {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

/// A place in a text, with the words around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    line: u64,
    column: u64,
    snippet: String,
    span: Range<usize>,
}

impl Location {
    /// The file's name; empty for text that came from no file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column, counted from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The part of the line around the fault, with no control characters.
    pub fn snippet(&self) -> &str {
        &self.snippet
    }

    /// The bytes of [`snippet`](Self::snippet) that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// How the inner crates make a [`Location`]. It is no part of the public API.
pub trait BuildLocation {
    /// Locates the bytes `span` of `text`.
    fn in_text(text: &str, span: Range<usize>) -> Self;
    /// Cuts the snippet for `span` out of `bytes`, whose position is already known.
    fn in_bytes(bytes: &[u8], span: Range<usize>, line: u64, column: u64) -> Self;
}

impl BuildLocation for Location {
    fn in_text(text: &str, span: Range<usize>) -> Self {
        let start = span.start.min(text.len());
        let before = &text.as_bytes()[..start];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        let line = memchr::memchr_iter(b'\n', before).count() as u64 + 1;
        let column = String::from_utf8_lossy(&before[line_start..])
            .chars()
            .count() as u64
            + 1;
        Self::in_bytes(text.as_bytes(), start..span.end, line, column)
    }

    fn in_bytes(bytes: &[u8], span: Range<usize>, line: u64, column: u64) -> Self {
        const CONTEXT: usize = 60;
        let start = span.start.min(bytes.len());
        let earliest = start.saturating_sub(CONTEXT);
        let from = memchr::memrchr2(b'\n', b'\r', &bytes[earliest..start])
            .map_or(earliest, |at| earliest + at + 1);
        let latest = bytes.len().min(start + 2 * CONTEXT);
        let to =
            memchr::memchr2(b'\n', b'\r', &bytes[start..latest]).map_or(latest, |at| start + at);
        let end = span.end.clamp(start, to);
        let printable = |part: &[u8]| String::from_utf8_lossy(part).replace(char::is_control, " ");
        let (before, marked) = (
            printable(&bytes[from..start]),
            printable(&bytes[start..end]),
        );
        Self {
            file: String::new(),
            line,
            column,
            span: before.len()..before.len() + marked.len(),
            snippet: before + &marked + &printable(&bytes[end..to]),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.file.is_empty() {
            write!(f, "{}, ", self.file)?;
        }
        write!(f, "line {}, column {}", self.line, self.column)
    }
}
