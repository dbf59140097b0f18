//! One path of a mapping file, and when it applies.

use std::fmt;
use std::sync::{Arc, OnceLock};

use stepgraph_model::{Error, Result};
use stepgraph_storage::Model;

use crate::path::Path;
use crate::path::ast::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// With the decisions that repair and complete the standard's paths.
    Resolved,
    /// The paths as printed.
    Literal,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// Read, in both readings or in one.
    #[default]
    Both,
    Only(Reading),
    NotExecuted,
    /// Only written, and perhaps only to files whose schema name holds this word.
    Written(Option<String>),
    /// An object from which the path has a result gets this finding.
    Report(String),
    /// An instance that the path finds and that is no object gets this finding.
    NearMiss(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    #[default]
    Mim,
    Arm,
    Any,
}

#[derive(Clone, Default)]
pub struct Clause {
    pub file: Arc<str>,
    /// The line of its heading, counted from 1.
    pub line: usize,
    pub is_users: bool,
    pub module: Arc<str>,
    /// As in the standard, such as `5.1.1.5`.
    pub number: Option<String>,
    /// `Type` or `Type.attribute`.
    pub subject: String,
    /// The type that an assertion leads to.
    pub target: Option<String>,
    /// What stands in the brackets of its heading.
    pub flags: String,
    pub purpose: Purpose,
    pub level: Level,
    /// It counts only where the other clauses give nothing.
    pub otherwise: bool,
    /// It applies unless a long form declares this entity.
    pub without: Option<String>,
    pub text: String,
    /// Parsed on first use: a process reads few of the built-in clauses.
    pub(super) steps: OnceLock<Option<Vec<Step>>>,
}

impl Clause {
    /// A clause that no file states.
    pub fn implied(text: String) -> Self {
        let level = Level::Arm;
        Self {
            text,
            level,
            ..Self::default()
        }
    }

    pub fn parse(&self) -> Result<Path> {
        if self.text.trim().eq_ignore_ascii_case("identical mapping") {
            let (text, steps) = (self.text.clone(), Vec::new());
            return Ok(Path { text, steps });
        }
        Path::parse(&self.text)
    }

    /// `None` if the path is malformed.
    pub fn steps(&self) -> Option<&[Step]> {
        self.steps
            .get_or_init(|| Some(self.parse().ok()?.steps))
            .as_deref()
    }

    pub fn suits(&self, model: &Model) -> bool {
        let schema = model.schema();
        let is_declared =
            |entity: &String| !schema.is_builtin() && schema.entity_id(entity).is_some();
        let level = if schema.is_arm_level() {
            Level::Arm
        } else {
            Level::Mim
        };
        [level, Level::Any].contains(&self.level) && !self.without.as_ref().is_some_and(is_declared)
    }

    pub fn is_read(&self, model: &Model, reading: Reading) -> bool {
        (self.purpose == Purpose::Both || self.purpose == Purpose::Only(reading))
            && self.suits(model)
    }

    /// A fault in the path, with its place in the file.
    pub fn problem(&self, error: &Error) -> MappingProblem {
        let line = self.line + error.location().map_or(0, |at| at.line() as usize);
        let help = error
            .help()
            .map(|help| format!("; {help}"))
            .unwrap_or_default();
        self.problem_at(line, format!("{}{help}", error.message()))
    }

    pub(super) fn problem_at(&self, line: usize, message: String) -> MappingProblem {
        let number = self.number.iter().map(String::as_str);
        let words: Vec<_> = number.chain([self.subject.as_str()]).collect();
        MappingProblem {
            file: self.file.to_string(),
            line,
            clause: words.join(" "),
            message,
        }
    }
}

/// A statement of a mapping file that cannot be used. The rest of the file still is.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct MappingProblem {
    /// The name of the mapping file.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The clause's number and what it maps, as far as they could be read.
    pub clause: String,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for MappingProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}: ", self.file, self.line)?;
        if !self.clause.is_empty() {
            write!(f, "{}: ", self.clause)?;
        }
        f.write_str(&self.message)
    }
}
