use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use pyo3::prelude::*;
use stepgraph::arm::{Mappings, ObjectWriter};
use stepgraph::validation::ValidateOptions;
use stepgraph::{CancelToken, Dependents, Error, ErrorKind, InstanceId, Phase, Progress, Value};
use stepgraph_json::{Hooks, to_json};

use crate::errors::{Failure, Result, advised};
use crate::json;
use crate::model::{Model, Origin};
use crate::session::{Session, Slot, lock};
use crate::values::new_ref;

/// Empty once the transaction has ended.
type State = Mutex<Option<stepgraph::Transaction>>;
type Any<'py> = Bound<'py, PyAny>;

const ENDED: Failure = Failure::Closed("the transaction has ended");

#[pyclass(frozen, module = "stepgraph._native")]
pub struct Transaction {
    session: Arc<Session>,
    state: Arc<Slot<State>>,
    mappings: Mappings,
    durability_warning: Option<String>,
}

impl Transaction {
    pub fn new(
        session: &Arc<Session>,
        transaction: stepgraph::Transaction,
        mappings: Mappings,
    ) -> Result<Self> {
        Ok(Self {
            durability_warning: transaction.durability_warning().map(str::to_owned),
            session: session.clone(),
            state: session.hold(Mutex::new(Some(transaction)))?,
            mappings,
        })
    }

    fn edit<T: Send>(
        &self,
        py: Python<'_>,
        edit: impl FnOnce(&mut stepgraph::Transaction) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        py.detach(|| {
            let state = self.state.get()?;
            let mut state = claim(&state)?;
            // Taken out, so that a panic halfway through undoes all of it.
            let mut transaction = state.take().ok_or(ENDED)?;
            let outcome = edit(&mut transaction);
            *state = Some(transaction);
            Ok(outcome?)
        })
    }

    fn edit_objects<T: Send>(
        &self,
        py: Python<'_>,
        model: &str,
        attributes: Vec<(String, Any<'_>)>,
        edit: impl FnOnce(ObjectWriter<'_>, &[(&str, Value)]) -> stepgraph::Result<T> + Send,
    ) -> Result<T> {
        let (origin, mut values) = (self.origin(model), Vec::new());
        for (name, value) in &attributes {
            values.push((name.as_str(), origin.value(value)?));
        }
        self.edit(py, |tx| edit(tx.objects(model), &values))
    }

    fn origin(&self, model: &str) -> Origin {
        Origin {
            session: self.session.clone(),
            name: model.to_owned(),
        }
    }
}

/// Never waits: the holder may be an import whose progress callback is the caller.
fn claim(state: &State) -> Result<MutexGuard<'_, Option<stepgraph::Transaction>>> {
    match state.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => {
            Err(Error::new(ErrorKind::InUse, "another call is using the transaction").into())
        }
    }
}

fn refs(py: Python<'_>, ids: Vec<InstanceId>) -> Result<Vec<Any<'_>>> {
    ids.into_iter().map(|id| Ok(new_ref(py, id)?)).collect()
}

fn report(callback: Option<&Py<PyAny>>, progress: Progress) -> PyResult<()> {
    let phase = match progress.phase {
        Phase::Reading => "reading",
        Phase::Files => "files",
        _ => "storing",
    };
    Python::attach(|py| {
        if let Some(callback) = callback {
            let class = crate::values::class(py, "Progress")?;
            callback.call1(py, (class.call1((phase, progress.done, progress.total))?,))?;
        }
        py.check_signals()
    })
}

#[pymethods]
impl Transaction {
    fn commit(&self, py: Python<'_>, validate: bool) -> Result<()> {
        py.detach(|| {
            let transaction = claim(&*self.state.get()?)?.take().ok_or(ENDED)?;
            Ok(match validate {
                true => transaction.commit_if_valid(&ValidateOptions::new()),
                false => transaction.commit(),
            }?)
        })
    }

    fn rollback(&self, py: Python<'_>) -> Result<()> {
        py.detach(|| {
            if let Ok(state) = self.state.get() {
                drop(claim(&state)?.take());
            }
            Ok(())
        })
    }

    fn model(&self, py: Python<'_>, name: Option<&str>) -> Result<Model> {
        let model = self.edit(py, |tx| match name {
            Some(name) => tx.model(name),
            None => tx.read()?.only_model(),
        })?;
        Model::new(&self.session, model.with_mappings(&self.mappings))
    }

    fn durability_warning(&self) -> Option<String> {
        self.durability_warning.clone()
    }

    fn mapping_problems(&self) -> Vec<String> {
        let problems = self.mappings.problems();
        problems.iter().map(ToString::to_string).collect()
    }

    /// Stays on the caller's thread, where the callback belongs, and looks for signals there.
    fn import_paths<'py>(
        &self,
        py: Python<'py>,
        paths: Vec<PathBuf>,
        is_many: bool,
        options: &str,
        callback: Option<Py<PyAny>>,
    ) -> Result<(Any<'py>, Vec<String>)> {
        let (cancel, raised) = (CancelToken::new(), Arc::new(Mutex::new(None)));
        let (stop, record) = (cancel.clone(), raised.clone());
        let progress = move |progress| {
            if let Err(error) = report(callback.as_ref(), progress) {
                stop.cancel();
                lock(&record).get_or_insert(error);
            }
        };
        let hooks = Hooks { cancel, progress };
        let outcome = self.edit(py, |tx| {
            stepgraph_json::import(tx, &paths, is_many, Some(options), hooks)
        });
        if let Some(error) = lock(&raised).take() {
            return Err(error.into());
        }
        let imported = outcome?;
        Ok((
            json::to_python(py, &to_json(&imported)?)?,
            imported.warnings().map(advised).collect(),
        ))
    }

    fn create_model(&self, py: Python<'_>, name: &str, file_schema: &str) -> Result<()> {
        self.edit(py, |tx| tx.create_model(name, file_schema))
    }

    fn drop_model(&self, py: Python<'_>, name: &str) -> Result<()> {
        self.edit(py, |tx| tx.drop_model(name))
    }

    fn insert<'py>(&self, py: Python<'py>, model: &str, records: Any<'_>) -> Result<Any<'py>> {
        let records = self.origin(model).records(&records)?;
        Ok(new_ref(py, self.edit(py, |tx| tx.insert(model, records))?)?)
    }

    fn update(
        &self,
        py: Python<'_>,
        model: &str,
        instance: Any<'_>,
        records: Any<'_>,
    ) -> Result<()> {
        let origin = self.origin(model);
        let (id, records) = (origin.id(&instance)?, origin.records(&records)?);
        self.edit(py, |tx| tx.update(model, id, records))
    }

    fn set(
        &self,
        py: Python<'_>,
        model: &str,
        instance: Any<'_>,
        attribute: &str,
        value: Any<'_>,
    ) -> Result<()> {
        let origin = self.origin(model);
        let (id, value) = (origin.id(&instance)?, origin.value(&value)?);
        self.edit(py, |tx| tx.set(model, id, attribute, value))
    }

    fn delete<'py>(
        &self,
        py: Python<'py>,
        model: &str,
        instances: Vec<Any<'_>>,
        cascade: bool,
    ) -> Result<Vec<Any<'py>>> {
        let ids = self.origin(model).ids(&instances)?;
        let deleted = self.edit(py, |tx| match cascade {
            true => tx.delete_cascading(model, &ids),
            false => tx.delete(model, &ids).map(|()| ids),
        })?;
        refs(py, deleted)
    }

    fn remove_part<'py>(
        &self,
        py: Python<'py>,
        model: &str,
        part: &str,
        with_dependents: bool,
    ) -> Result<Any<'py>> {
        let dependents = if with_dependents {
            Dependents::Remove
        } else {
            Dependents::Refuse
        };
        let removal = self.edit(py, |tx| {
            let product = tx.model(model)?.find(part)?;
            to_json(&tx.remove_part(model, product, dependents)?)
        })?;
        Ok(json::to_python(py, &removal)?)
    }

    fn create_object<'py>(
        &self,
        py: Python<'py>,
        model: &str,
        arm_type: &str,
        attributes: Vec<(String, Any<'_>)>,
    ) -> Result<Any<'py>> {
        let id = self.edit_objects(py, model, attributes, |mut objects, attributes| {
            objects.create(arm_type, attributes)
        })?;
        Ok(new_ref(py, id)?)
    }

    fn update_object(
        &self,
        py: Python<'_>,
        model: &str,
        arm_type: &str,
        instance: Any<'_>,
        attributes: Vec<(String, Any<'_>)>,
    ) -> Result<()> {
        let id = self.origin(model).id(&instance)?;
        self.edit_objects(py, model, attributes, |mut objects, attributes| {
            objects.update(arm_type, id, attributes)
        })
    }

    fn remove_objects<'py>(
        &self,
        py: Python<'py>,
        model: &str,
        instances: Vec<Any<'_>>,
    ) -> Result<Vec<Any<'py>>> {
        let ids = self.origin(model).ids(&instances)?;
        let remove = |mut objects: ObjectWriter<'_>, _: &[(&str, Value)]| objects.remove(&ids);
        refs(py, self.edit_objects(py, model, Vec::new(), remove)?)
    }
}
