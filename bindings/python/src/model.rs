use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyList;
use stepgraph::arm::{Mappings, Object, ObjectOptions};
use stepgraph::diff::Diff;
use stepgraph::path::QueryOptions;
use stepgraph::{CancelToken, InstanceId, Schema};
use stepgraph_json::{Call, Scope, invalid, to_json};
use stepgraph_tables::{Labels, Sheets, diff_tables};

use crate::errors::{Result, advised};
use crate::instance::Instance;
use crate::json;
use crate::session::{Session, Slot, lock};
use crate::signals::interruptible;
use crate::table::Table;
use crate::values::{Reader, class};

/// Which model of which database, at whatever commit.
pub struct Origin {
    pub session: Arc<Session>,
    pub name: String,
}

impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.session, &other.session) && self.name == other.name
    }
}

#[derive(Clone)]
#[pyclass(frozen, module = "stepgraph._native")]
pub struct Model {
    origin: Arc<Origin>,
    held: Arc<Slot<Held>>,
}

struct Held {
    model: stepgraph::Model,
    idle: Mutex<Vec<Lane>>,
}

/// A view for one long call at a time, so that Ctrl-C stops no other thread's call.
/// It is used again because it holds the pages that it has read.
struct Lane {
    model: stepgraph::Model,
    cancel: CancelToken,
}

impl Model {
    pub fn new(session: &Arc<Session>, model: stepgraph::Model) -> Result<Self> {
        let origin = Arc::new(Origin {
            session: session.clone(),
            name: model.name().to_owned(),
        });
        let idle = Mutex::default();
        let held = session.hold(Held { model, idle })?;
        Ok(Self { origin, held })
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub fn contains(&self, id: InstanceId) -> Result<bool> {
        self.briefly(|model| model.contains(id))
    }

    /// For reads that cost less than giving up the GIL would.
    pub fn briefly<T>(
        &self,
        read: impl FnOnce(&stepgraph::Model) -> stepgraph::Result<T>,
    ) -> Result<T> {
        Ok(read(&self.held.get()?.model)?)
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&stepgraph::Model) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        self.run_with_token(py, |model, _| work(model))
    }

    /// As `run`, for work that watches the token itself.
    fn run_with_token<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&stepgraph::Model, &CancelToken) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        self.in_lane(|lane| interruptible(py, &[&lane.cancel], || work(&lane.model, &lane.cancel)))
    }

    fn in_lane<T>(&self, work: impl FnOnce(&Lane) -> Result<T>) -> Result<T> {
        let held = self.held.get()?;
        let lane = lock(&held.idle).pop().unwrap_or_else(|| {
            let cancel = CancelToken::new();
            let model = held.model.with_cancel(&cancel);
            Lane { model, cancel }
        });
        let outcome = work(&lane);
        lock(&held.idle).push(lane);
        outcome
    }

    fn compare<T: Send>(
        &self,
        py: Python<'_>,
        new: &Self,
        present: impl FnOnce(&Diff) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        let compare = |old: &Lane, new: &Lane| {
            let work = || present(&old.model.diff(&new.model)?);
            interruptible(py, &[&old.cancel, &new.cancel], work)
        };
        self.in_lane(|old| new.in_lane(|new| compare(old, new)))
    }

    fn object_to_python<'py>(
        reader: &mut Reader<'_, 'py>,
        object: Object,
    ) -> Result<Bound<'py, PyAny>> {
        let instance = reader.value(&object.instance.into())?;
        let py = instance.py();
        let attributes = reader.dict(&object.attributes)?;
        let findings = json::to_python(py, &to_json(&object.findings)?)?;
        Ok(class(py, "Object")?.call1((instance, object.types, attributes, findings))?)
    }
}

pub fn load_mappings(files: &[PathBuf]) -> stepgraph::Result<Mappings> {
    let add = |mappings: Mappings, file| mappings.with_file(file);
    files.iter().try_fold(Mappings::builtin(), add)
}

fn in_words(notes: &[stepgraph::answers::Note]) -> Vec<String> {
    let notes = notes.iter().map(|note| (note, note.remedy));
    notes.map(advised).collect()
}

fn find_all(model: &stepgraph::Model, items: &[String]) -> stepgraph::Result<Vec<InstanceId>> {
    items.iter().map(|item| model.find(item)).collect()
}

#[pymethods]
impl Model {
    fn name(&self) -> &str {
        &self.origin.name
    }

    fn type_counts(&self) -> Result<BTreeMap<String, u64>> {
        self.briefly(|model| Ok(model.type_counts()))
    }

    /// The text by which the library knows an item.
    fn item_text(&self, item: &Bound<'_, PyAny>) -> Result<String> {
        match item.cast::<pyo3::types::PyString>() {
            Ok(text) => Ok(text.to_str()?.to_owned()),
            Err(_) => Ok(self.origin.id(item)?.to_string()),
        }
    }

    fn find(&self, py: Python<'_>, item: &str) -> Result<Instance> {
        let id = match item.parse::<InstanceId>() {
            Ok(_) => self.briefly(|model| model.find(item)),
            Err(_) => self.run(py, |model| model.find(item)),
        };
        Ok(Instance::new(self, id?))
    }

    fn preview_cascade<'py>(
        &self,
        py: Python<'py>,
        items: Vec<String>,
    ) -> Result<Bound<'py, PyAny>> {
        let removal = self.run(py, |model| {
            to_json(&model.preview_cascade(&find_all(model, &items)?)?)
        })?;
        Ok(json::to_python(py, &removal)?)
    }

    fn preview_part_removal<'py>(&self, py: Python<'py>, part: &str) -> Result<Bound<'py, PyAny>> {
        let removal = self.run(py, |model| {
            to_json(&model.preview_part_removal(model.find(part)?)?)
        })?;
        Ok(json::to_python(py, &removal)?)
    }

    fn instances(&self, py: Python<'_>, entity: Option<&str>) -> Result<Vec<Instance>> {
        self.run_with_token(py, |model, cancel| {
            let found = entity.map_or_else(|| model.instances(), |it| model.instances_of(it))?;
            let handle = |it: stepgraph::Instance<'_>| Instance::new(self, it.id());
            found.map(|it| cancel.check().and(it).map(handle)).collect()
        })
    }

    fn query<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        start: Option<Vec<String>>,
        limit: Option<usize>,
    ) -> Result<(Bound<'py, PyList>, Vec<String>)> {
        let answer = self.run(py, |model| {
            let mut options = QueryOptions::new().limit(limit.unwrap_or(usize::MAX));
            if let Some(items) = start {
                options = options.starting_at(find_all(model, &items)?);
            }
            model.query_with(path, &options)
        })?;
        let results = Reader::new(py, self).list(&answer.results)?;
        Ok((results, in_words(&answer.notes)))
    }

    fn objects<'py>(
        &self,
        py: Python<'py>,
        arm_type: &str,
        literal: bool,
        limit: Option<usize>,
    ) -> Result<(Vec<Bound<'py, PyAny>>, Vec<String>)> {
        let limit = limit.unwrap_or(usize::MAX);
        let options = ObjectOptions::new().literal(literal).limit(limit);
        let answer = self.run(py, |model| model.objects_with(arm_type, &options))?;
        let mut reader = Reader::new(py, self);
        let objects = answer.objects.into_iter();
        let objects = objects.map(|object| Self::object_to_python(&mut reader, object));
        Ok((objects.collect::<Result<_>>()?, in_words(&answer.notes)))
    }

    fn find_object<'py>(
        &self,
        py: Python<'py>,
        arm_type: &str,
        item: &str,
    ) -> Result<Bound<'py, PyAny>> {
        let object = self.run(py, |model| model.object(arm_type, model.find(item)?))?;
        Self::object_to_python(&mut Reader::new(py, self), object)
    }

    fn ask<'py>(
        &self,
        py: Python<'py>,
        question: &str,
        subject: Option<&str>,
        options: &str,
    ) -> Result<(Bound<'py, PyAny>, Vec<String>)> {
        let (answer, notes) = self.run(py, |model| {
            let answer = stepgraph_json::ask(model, question, subject, Some(options))?;
            Ok((to_json(&answer)?, in_words(answer.notes())))
        })?;
        Ok((json::to_python(py, &answer)?, notes))
    }

    fn table(
        &self,
        py: Python<'_>,
        question: &str,
        subject: Option<&str>,
        options: &str,
    ) -> Result<(Table, Vec<String>)> {
        let call = Call::new(question, subject, options);
        let table = self.run_with_token(py, |model, cancel| {
            stepgraph_json::table(model, call, cancel)
        });
        table.map(Table::with_warnings)
    }

    fn table_among_all(
        &self,
        py: Python<'_>,
        question: &str,
        subject: Option<&str>,
        options: &str,
    ) -> Result<(Option<Table>, Vec<String>)> {
        let call = Call::new(question, subject, options);
        let (sheets, warnings) = self.run_with_token(py, |model, cancel| {
            stepgraph_json::table_among_all(model, call, cancel)
        })?;
        Ok((
            sheets.map(Table),
            warnings.into_iter().map(advised).collect(),
        ))
    }

    fn export_parquet<'py>(&self, py: Python<'py>, folder: PathBuf) -> Result<Bound<'py, PyAny>> {
        let rows = self.run_with_token(py, |model, cancel| {
            stepgraph_json::export_parquet(Scope::One(model), &folder, cancel)
        })?;
        Ok(json::to_python(py, &rows)?)
    }

    fn diff_table(&self, py: Python<'_>, new: &Self) -> Result<Table> {
        let table =
            |diff: &Diff| Sheets::new("diff", diff_tables(diff), Labels(None), &CancelToken::new());
        self.compare(py, new, table).map(Table)
    }

    fn diff<'py>(&self, py: Python<'py>, new: &Self) -> Result<Bound<'py, PyAny>> {
        Ok(json::to_python(py, &self.compare(py, new, to_json)?)?)
    }

    fn export(&self, py: Python<'_>, file: PathBuf, items: Option<Vec<String>>) -> Result<u64> {
        // To the library no items means all of them, which an empty query result must not.
        if items.as_ref().is_some_and(Vec::is_empty) {
            return Err(invalid("there are no items to export").into());
        }
        let items = items.unwrap_or_default();
        self.run(py, |model| {
            model.export_file(file, &find_all(model, &items)?)
        })
    }

    fn with_schema(&self, py: Python<'_>, file: PathBuf) -> Result<Self> {
        let model = self.run(py, |model| Ok(model.with_schema(&Schema::from_file(file)?)))?;
        self.derive(model)
    }

    fn with_mappings(&self, py: Python<'_>, files: Vec<PathBuf>) -> Result<(Self, Vec<String>)> {
        let (model, mut problems) = self.run(py, |model| {
            let (mut mappings, mut guesses) = (Mappings::builtin(), Vec::new());
            for file in &files {
                let guess;
                (mappings, guess) = mappings.read(file, None)?;
                guesses.extend(guess.map(|it| it.message));
            }
            Ok((model.with_mappings(&mappings), guesses))
        })?;
        problems.extend(model.mapping_problems().iter().map(ToString::to_string));
        Ok((self.derive(model)?, problems))
    }
}

impl Model {
    /// A handle for a model made within a lane, whose token it must not go on watching.
    fn derive(&self, model: stepgraph::Model) -> Result<Self> {
        Self::new(&self.origin.session, model.with_cancel(&CancelToken::new()))
    }
}
