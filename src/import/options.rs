use std::fmt;
use std::sync::Arc;

use crate::{CancelToken, Result, Schema, Warning};

/// How to import a file.
#[derive(Clone, Default)]
#[must_use]
pub struct ImportOptions {
    pub(crate) model: Option<String>,
    pub(crate) replace: bool,
    pub(super) update: bool,
    pub(super) keep_going: bool,
    pub(super) has_one_thread: bool,
    pub(super) message: Option<String>,
    pub(crate) schema: Option<Schema>,
    pub(crate) encoding: Option<String>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(super) cancel: CancelToken,
}

impl ImportOptions {
    /// The defaults: the file's name, the built-in schema and a detected code page.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the model.
    pub fn model(mut self, name: impl Into<String>) -> Self {
        self.model = Some(name.into());
        self
    }

    /// Whether to overwrite a model of the same name, which is otherwise an error.
    pub fn replace(mut self, replace: bool) -> Self {
        self.replace = replace;
        self
    }

    /// Has [`import_all`](crate::Transaction::import_all) pass over the files that are as they were
    /// when their models were imported, and replace the models of the others.
    pub fn update(mut self, update: bool) -> Self {
        self.update = update;
        self
    }

    /// Has [`import_all`](crate::Transaction::import_all) keep the good files, and list the others.
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.keep_going = keep_going;
        self
    }

    /// Gives the commit a message for the history.
    pub fn message(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into());
        self
    }

    /// Stores a long form with the model, to be used in place of the built-in schema.
    pub fn schema(mut self, schema: &Schema) -> Self {
        self.schema = Some(schema.clone());
        self
    }

    /// Names the code page of raw bytes in strings, such as `windows-1251`, `gbk` or `shift_jis`.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// Has `callback` called now and then, on the importing thread.
    pub fn progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// Lets `token` stop the import, which then changes nothing.
    pub fn cancel(mut self, token: &CancelToken) -> Self {
        self.cancel = token.clone();
        self
    }

    pub(super) fn report(&self, phase: Phase, done: u64, total: Option<u64>) -> Result<()> {
        self.tell(phase, done, total);
        self.cancel.check()
    }

    pub(super) fn tell(&self, phase: Phase, done: u64, total: Option<u64>) {
        if let Some(callback) = &self.progress {
            callback(Progress { phase, done, total });
        }
    }

    /// For a file that one of many threads reads by itself.
    pub(super) fn for_a_worker(&self) -> Self {
        Self {
            progress: None,
            has_one_thread: true,
            ..self.clone()
        }
    }
}

impl fmt::Debug for ImportOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImportOptions")
            .field("model", &self.model)
            .field("replace", &self.replace)
            .field("update", &self.update)
            .field("keep_going", &self.keep_going)
            .field("schema", &self.schema)
            .field("encoding", &self.encoding)
            .finish_non_exhaustive()
    }
}

/// The stages of an import, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Counted in bytes of the file as it is saved.
    Reading,
    /// Counted in instances.
    Storing,
    /// In an import of several, counted in files. A large one also reports the other two.
    Files,
}

/// How far an import is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that it is in.
    pub phase: Phase,
    /// How much of the stage is done.
    pub done: u64,
    /// How much there is; unknown while a stream is read.
    pub total: Option<u64>,
}

/// What an import did.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ImportReport {
    /// The name of the new model.
    pub name: String,
    /// How many instances it has.
    pub instances: u64,
    /// What was odd about the file.
    pub warnings: Vec<Warning>,
}
