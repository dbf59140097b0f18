use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use stepgraph::{CancelToken, HistoryLimit, Snapshot};
use stepgraph_json::{Call, Scope, to_json};

use crate::errors::{Result, advised};
use crate::json;
use crate::model::Model;
use crate::session::{Session, Slot, lock};
use crate::signals::interruptible;
use crate::table::Table;
use crate::transaction::Transaction;

#[pyclass(frozen, module = "stepgraph._native")]
pub struct Database {
    session: Arc<Session>,
    held: Arc<Slot<Held>>,
}

struct Held {
    /// The default model of the last commit, which is kept for the pages that it has read.
    current: Mutex<Option<(Snapshot, Model)>>,
    database: stepgraph::Database,
}

impl Database {
    fn new(
        py: Python<'_>,
        open: impl FnOnce() -> stepgraph::Result<stepgraph::Database> + Send,
    ) -> Result<Self> {
        let session = Arc::new(Session::default());
        let held = session.hold(Held {
            current: Mutex::default(),
            database: py.detach(open)?,
        })?;
        Ok(Self { session, held })
    }

    /// Runs `work` to its end without the GIL.
    fn detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&stepgraph::Database) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        py.detach(|| Ok(work(&self.held.get()?.database)?))
    }

    fn with_snapshot<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Snapshot, &CancelToken) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        let (held, cancel) = (self.held.get()?, CancelToken::new());
        interruptible(py, &[&cancel], || {
            work(held.database.read()?.with_cancel(&cancel), &cancel)
        })
    }
}

#[pymethods]
impl Database {
    #[staticmethod]
    fn open(py: Python<'_>, source: PathBuf) -> Result<Self> {
        Self::new(py, || stepgraph::Database::open_source(source))
    }

    #[staticmethod]
    fn create(py: Python<'_>, directory: PathBuf) -> Result<Self> {
        Self::new(py, || stepgraph::Database::create(directory))
    }

    #[staticmethod]
    fn attach(py: Python<'_>, directory: PathBuf) -> Result<Self> {
        Self::new(py, || stepgraph::Database::attach(directory))
    }

    #[staticmethod]
    fn in_memory(py: Python<'_>) -> Result<Self> {
        Self::new(py, stepgraph::Database::in_memory)
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| self.session.close());
    }

    fn set_memory_budget(&self, bytes: usize) -> Result<()> {
        self.held.get()?.database.set_memory_budget(bytes);
        Ok(())
    }

    fn is_attached(&self) -> Result<bool> {
        Ok(self.held.get()?.database.is_attached())
    }

    fn models<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let models = self.detached(py, |database| to_json(&database.read()?.models()?))?;
        Ok(json::to_python(py, &models)?)
    }

    fn model(&self, py: Python<'_>, name: Option<&str>, at: Option<u64>) -> Result<Model> {
        let model = self.detached(py, |database| {
            let last = database.read()?;
            let snapshot = at.map(|number| last.at(number)).unwrap_or(Ok(last))?;
            name.map_or_else(|| snapshot.root_model(), |name| snapshot.model(name))
        })?;
        Model::new(&self.session, model)
    }

    fn history<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let history = self.detached(py, |database| to_json(&database.read()?.history()?))?;
        Ok(json::to_python(py, &history)?)
    }

    fn undo(&self, py: Python<'_>) -> Result<u64> {
        self.detached(py, stepgraph::Database::undo)
    }

    fn redo(&self, py: Python<'_>) -> Result<u64> {
        self.detached(py, stepgraph::Database::redo)
    }

    fn set_history_limit(&self, py: Python<'_>, commits: u64, bytes: Option<u64>) -> Result<()> {
        let limit = HistoryLimit::new(commits, bytes);
        self.detached(py, |database| database.set_history_limit(limit))
    }

    fn write(&self, py: Python<'_>, mappings: Vec<PathBuf>, message: &str) -> Result<Transaction> {
        let mappings = py.detach(|| crate::model::load_mappings(&mappings))?;
        let mut transaction = self.detached(py, stepgraph::Database::write)?;
        transaction.set_message(message)?;
        transaction.set_mappings(&mappings);
        Transaction::new(&self.session, transaction, mappings)
    }

    fn serve(&self) -> Result<()> {
        Ok(self.held.get()?.database.serve().map(drop)?)
    }

    /// As `model(None)`, but the same one until any process commits.
    fn current(&self, py: Python<'_>) -> Result<Model> {
        py.detach(|| {
            let held = self.held.get()?;
            let kept = lock(&held.current).clone();
            if let Some((snapshot, model)) = kept
                && held.database.is_current(&snapshot)?
            {
                return Ok(model);
            }
            let snapshot = held.database.read()?;
            let model = Model::new(&self.session, snapshot.root_model()?)?;
            *lock(&held.current) = Some((snapshot, model.clone()));
            Ok(model)
        })
    }

    /// Lets the pages of the current model be reclaimed.
    fn forget_current(&self) {
        if let Ok(held) = self.held.get() {
            lock(&held.current).take();
        }
    }

    #[staticmethod]
    fn salvage(
        py: Python<'_>,
        directory: PathBuf,
        destination: PathBuf,
    ) -> Result<Bound<'_, PyAny>> {
        let cancel = CancelToken::new();
        let salvage = || {
            to_json(&stepgraph::Database::salvage(
                directory,
                destination,
                &cancel,
            )?)
        };
        Ok(json::to_python(
            py,
            &interruptible(py, &[&cancel], salvage)?,
        )?)
    }

    fn ask_all<'py>(
        &self,
        py: Python<'py>,
        question: &str,
        subject: Option<&str>,
        options: &str,
    ) -> Result<(Bound<'py, PyAny>, Vec<String>)> {
        let (answer, warnings) = self.with_snapshot(py, |snapshot, _| {
            let answers =
                stepgraph_json::ask_all(&snapshot, Call::new(question, subject, options))?;
            Ok((
                to_json(&answers)?,
                stepgraph_json::warnings_of_all(&answers),
            ))
        })?;
        Ok((
            json::to_python(py, &answer)?,
            warnings.into_iter().map(advised).collect(),
        ))
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        text: &str,
        options: &str,
    ) -> Result<(Bound<'py, PyAny>, Vec<String>)> {
        let found = self.with_snapshot(py, |all, _| {
            stepgraph_json::search(&all, text, Some(options))
        })?;
        let warnings = stepgraph_json::warnings(&found.failed, &found.notes).into_iter();
        Ok((
            json::to_python(py, &to_json(&found)?)?,
            warnings.map(advised).collect(),
        ))
    }

    fn table(
        &self,
        py: Python<'_>,
        question: &str,
        subject: Option<&str>,
        options: &str,
    ) -> Result<(Table, Vec<String>)> {
        let call = Call::new(question, subject, options);
        let table = self.with_snapshot(py, |all, cancel| {
            stepgraph_json::table_of_all(&all, call, cancel)
        });
        table.map(Table::with_warnings)
    }

    fn export_parquet<'py>(&self, py: Python<'py>, folder: PathBuf) -> Result<Bound<'py, PyAny>> {
        let rows = self.with_snapshot(py, |all, cancel| {
            stepgraph_json::export_parquet(Scope::All(&all), &folder, cancel)
        })?;
        Ok(json::to_python(py, &rows)?)
    }

    fn check<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let report = self.with_snapshot(py, |snapshot, _| to_json(&snapshot.check()?))?;
        Ok(json::to_python(py, &report)?)
    }

    fn backup(&self, py: Python<'_>, destination: PathBuf) -> Result<()> {
        self.with_snapshot(py, |snapshot, _| snapshot.backup(destination))
    }

    fn compact(&self, py: Python<'_>) -> Result<()> {
        self.detached(py, stepgraph::Database::compact)
    }
}
