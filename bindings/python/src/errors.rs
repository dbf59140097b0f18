//! The library's errors as the exceptions of `_errors.py`.

use pyo3::prelude::*;
use stepgraph::{Error, ErrorKind, Remedy};

/// Whatever can end a call. It needs no GIL until it is raised.
pub enum Failure {
    Library(Error),
    Python(PyErr),
    Closed(&'static str),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| {
            let exception = match failure {
                Failure::Python(error) => Err(error),
                Failure::Library(error) => exception(py, &error),
                Failure::Closed(message) => new(py, "ClosedError", message),
            };
            exception.map_or_else(|error| error, PyErr::from_value)
        })
    }
}

fn new<'py>(py: Python<'py>, class: &str, text: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("stepgraph._errors")?.call_method1(class, (text,))
}

fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let exception = new(
        py,
        class_name(error.kind()),
        &advised((error, error.remedy())),
    )?;
    let instances: Vec<_> = error.instances().iter().map(|id| id.to_string()).collect();
    exception.setattr("instances", instances)?;
    exception.setattr(
        "help",
        error.help().map(|help| advised((help, error.remedy()))),
    )?;
    exception.setattr("line", error.location().map(|at| at.line()))?;
    exception.setattr("column", error.location().map(|at| at.column()))?;
    Ok(exception)
}

/// A sentence of the library's, with the argument that does what it suggests.
pub fn advised((sentence, remedy): (impl ToString, Option<Remedy>)) -> String {
    sentence.to_string()
        + match remedy {
            Some(Remedy::Schema) => " (import_file(schema=...) or with_schema(...))",
            Some(Remedy::Encoding) => " (import_file(encoding=...))",
            Some(Remedy::Follow) => " (import_file(follow=True))",
            Some(Remedy::Replace) => " (replace=True or model=...)",
            Some(Remedy::Model) => " (db.model(name))",
            Some(Remedy::Depth) => " (depth=... or limit=...)",
            Some(Remedy::Limit) => " (limit=...)",
            Some(Remedy::MergeIds) => " (merge_ids=True)",
            Some(Remedy::Breakdown) => " (breakdown=...)",
            Some(Remedy::KeepGoing) => " (keep_going=True)",
            Some(Remedy::Update) => " (replace=True or update=True)",
            Some(Remedy::Everything) => " (everything=True)",
            _ => "",
        }
}

fn class_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Io => "IoError",
        ErrorKind::Syntax => "ParseError",
        ErrorKind::NotPart21 => "NotPart21Error",
        ErrorKind::NotFound => "NotFoundError",
        ErrorKind::Ambiguous => "AmbiguousError",
        ErrorKind::AlreadyExists => "AlreadyExistsError",
        ErrorKind::Invalid => "InvalidError",
        ErrorKind::Referenced => "ReferencedError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::InUse => "InUseError",
        ErrorKind::NotADatabase => "NotADatabaseError",
        ErrorKind::Incompatible => "IncompatibleError",
        ErrorKind::ReadOnly => "ReadOnlyError",
        ErrorKind::Damaged => "DamagedError",
        ErrorKind::Unsupported => "UnsupportedError",
        _ => "Error",
    }
}
