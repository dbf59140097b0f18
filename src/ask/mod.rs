//! Every question by name, for programs that offer them all.
//!
//! The command line, Python and C are built on this. A Rust program that knows what it wants
//! is better served by the typed methods of [`Model`].
//!
//! ```
//! # let db = stepgraph::Database::in_memory()?;
//! # db.import_reader("aircraft", stepgraph::answers::AIRCRAFT.as_bytes(), &stepgraph::ImportOptions::new())?;
//! # let model = db.read()?.only_model()?;
//! use stepgraph::ask::{ColumnKind, Request};
//!
//! let mut request = Request::default();
//! request.subject = Some("FUEL-TANK".into());
//! let answer = model.ask("bom", request)?;
//! let parts = answer.tables().remove(0);
//! assert_eq!((parts.columns[2].name, parts.columns[2].kind), ("quantity", ColumnKind::Number));
//! assert_eq!(parts.rows.count(), 2);
//! # Ok::<(), stepgraph::Error>(())
//! ```

mod all;
mod descriptions;
mod instances;
pub(crate) mod search;
mod shown;

use std::any::Any;

pub use all::{AllAnswers, ModelAnswer};
use stepgraph_query::answers::{Answer, Declared};
pub use stepgraph_query::answers::{
    Argument, Cell, Column, ColumnKind, Parameter, ParameterKind, Question, Request, Row, Subject,
    Table,
};
#[doc(hidden)]
pub use stepgraph_query::answers::{Audience, Tone};
use stepgraph_query::items::Source;
use stepgraph_query::questions::FAMILIES;

use crate::answers::Note;
use crate::{Error, ErrorKind, Model, Result};

fn on_instances() -> impl Iterator<Item = &'static Declared<Model>> {
    [
        instances::QUESTIONS,
        search::QUESTIONS,
        crate::export::QUESTIONS,
    ]
    .into_iter()
    .flatten()
}

fn on_objects() -> impl Iterator<Item = &'static Declared<dyn Source>> {
    let families = FAMILIES.iter().copied();
    families.flatten().chain(stepgraph_validate::QUESTIONS)
}

/// All that [`Model::ask`] answers.
pub fn questions() -> impl Iterator<Item = &'static Question> {
    let on_instances = on_instances().map(|declared| &declared.question);
    on_instances.chain(on_objects().map(|declared| &declared.question))
}

fn question(name: &str) -> Result<&'static Question> {
    (questions().find(|question| question.name == name)).ok_or_else(|| no_question(name))
}

fn no_question(name: &str) -> Error {
    let names: Vec<_> = questions().map(|question| question.name).collect();
    let message = format!("`{name}` is none of the questions: {}", names.join(", "));
    Error::new(ErrorKind::NotFound, message)
}

/// The answer to any question. It serializes as the typed answer does.
#[derive(serde::Serialize)]
#[serde(transparent)]
pub struct AnyAnswer {
    answer: Box<dyn Answer>,
    #[serde(skip)]
    request: Request,
}

impl AnyAnswer {
    /// What was asked.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Its lists as tables.
    pub fn tables(&self) -> Vec<Table<'_>> {
        self.answer.tables(&self.request)
    }

    /// What to know before trusting it.
    pub fn notes(&self) -> &[Note] {
        self.answer.notes()
    }

    /// How deeply its trees nest.
    pub fn depth(&self) -> usize {
        self.answer.depth()
    }

    /// The typed answer, if it is a `T`.
    pub fn get<T: Any>(&self) -> Option<&T> {
        (&*self.answer as &dyn Any).downcast_ref()
    }
}

impl Model {
    /// Answers one of the [`questions`]. A subject or an option that it does not take is an error.
    pub fn ask(&self, name: &str, request: Request) -> Result<AnyAnswer> {
        let answer = if let Some(found) = on_instances().find(|one| one.question.name == name) {
            found.ask(self, &request)?
        } else if let Some(found) = on_objects().find(|one| one.question.name == name) {
            found.ask(self, &request)?
        } else {
            return Err(no_question(name));
        };
        Ok(AnyAnswer { answer, request })
    }
}
