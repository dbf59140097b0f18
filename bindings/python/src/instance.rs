use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use stepgraph::{ErrorKind, InstanceId, Value};
use stepgraph_json::invalid;

use crate::errors::{Failure, Result};
use crate::model::{Model, Origin};
use crate::values::{Reader, class};

/// One instance of a model, as it was when it was found.
///
/// Its attributes are `instance["name"]`, or `instance.name` for short.
#[pyclass(frozen, mapping, module = "stepgraph")]
pub struct Instance {
    model: Model,
    id: InstanceId,
}

impl Instance {
    pub fn new(model: &Model, id: InstanceId) -> Self {
        let model = model.clone();
        Self { model, id }
    }

    /// Its id, which would mean something else in any other model.
    pub fn id_in(&self, origin: &Origin) -> Result<InstanceId> {
        if self.model.origin() != origin {
            let (id, own, other) = (self.id, &self.model.origin().name, &origin.name);
            let message = match own == other {
                true => format!("{id} is an instance of another database"),
                false => format!("{id} is an instance of the model `{own}`, not of `{other}`"),
            };
            return Err(invalid(message).into());
        }
        Ok(self.id)
    }

    fn read<T>(
        &self,
        read: impl FnOnce(stepgraph::Instance<'_>) -> stepgraph::Result<T>,
    ) -> Result<T> {
        self.model.briefly(|model| read(model.instance(self.id)?))
    }

    fn attribute(&self, name: &str) -> Result<Value> {
        self.read(
            |instance| match instance.get(name).and_then(|it| it.to_value()) {
                written @ (Ok(Value::Derived) | Err(_)) => {
                    let mut attributes = instance.details()?.attributes.into_iter();
                    let derived = attributes.find(|(known, _)| known.eq_ignore_ascii_case(name));
                    derived.map_or(written, |(_, value)| Ok(value))
                }
                written => written,
            },
        )
    }
}

#[pymethods]
impl Instance {
    /// The 12 of `#12`.
    #[getter]
    fn instance_id(&self) -> u64 {
        self.id.get()
    }

    /// `PRODUCT`, or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT` for a complex instance.
    #[getter]
    fn type_name(&self) -> Result<String> {
        self.read(|instance| Ok(instance.type_name()))
    }

    /// Whether it is an instance of the entity or of a subtype.
    fn is_a(&self, entity: &str) -> Result<bool> {
        self.read(|instance| Ok(instance.is_a(entity)))
    }

    /// The attributes that the schema names, derived ones included.
    fn attributes<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let details = self.read(|instance| instance.details())?;
        Reader::new(py, &self.model).dict(&details.attributes)
    }

    /// Its values by position, one record for each part. This needs no schema.
    fn records<'py>(&self, py: Python<'py>) -> Result<Vec<Bound<'py, PyAny>>> {
        Reader::new(py, &self.model).records(self.read(|instance| instance.records())?)
    }

    /// The instances that refer to it in id order, each with the attribute that does.
    fn referrers<'py>(&self, py: Python<'py>) -> Result<Vec<Bound<'py, PyAny>>> {
        let (mut reader, class) = (Reader::new(py, &self.model), class(py, "Referrer")?);
        let referrers = self.read(|instance| instance.referrers())?.into_iter();
        referrers
            .map(|it| Ok(class.call1((reader.value(&it.instance.into())?, it.attribute))?))
            .collect()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyAny>> {
        Reader::new(py, &self.model).value(&self.attribute(name)?)
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyAny>> {
        // Python and its tools probe for such names, also once the database is closed.
        if name.starts_with('_') {
            return Err(PyAttributeError::new_err(name.to_owned()).into());
        }
        match self.__getitem__(py, name) {
            Err(Failure::Library(error)) if error.kind() == ErrorKind::NotFound => {
                Err(PyAttributeError::new_err(error.to_string()).into())
            }
            outcome => outcome,
        }
    }

    fn __dir__(this: &Bound<'_, Self>) -> Result<Vec<String>> {
        let mut names: Vec<String> = this.get_type().dir()?.extract()?;
        let details = this.get().read(|instance| instance.details())?;
        names.extend(details.attributes.into_iter().map(|(name, _)| name));
        Ok(names)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.id == other.id && self.model.origin() == other.model.origin()
    }

    /// As that of its pickled copy.
    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        (self.id.get(), &self.model.origin().name)
            .into_pyobject(py)?
            .hash()
    }

    /// A pickle cannot hold the database, so it gets a copy of the instance alone.
    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let details = self.read(|instance| instance.details())?;
        let mut reader = Reader::detached(py, &self.model);
        let (attributes, records) = (
            reader.dict(&details.attributes)?,
            reader.records(details.records)?,
        );
        let (model, type_name) = (&self.model.origin().name, self.type_name()?);
        let fields = (self.id.get(), model, type_name, attributes, records);
        Ok((class(py, "Detached")?, fields.into_pyobject(py)?))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __str__(&self) -> String {
        self.id.to_string()
    }

    fn __repr__(&self) -> String {
        let Ok(records) = self.read(|instance| instance.records()) else {
            return format!("<Instance {}>", self.id);
        };
        let parts: String = records.iter().map(|part| format!("{part:#}")).collect();
        match records.len() {
            1 => format!("{}={parts}", self.id),
            _ => format!("{}=({parts})", self.id),
        }
    }
}
