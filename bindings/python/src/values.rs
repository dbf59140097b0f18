//! Attribute values to and from the classes of `_values.py`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString, PyTuple};
use stepgraph::{Error, ErrorKind, InstanceId, Record, Value};

use crate::errors::Result;
use crate::instance::Instance;
use crate::model::{Model, Origin};
use crate::signals::Pace;

/// Above the library's own limit, so that it only stops what would overflow the stack.
const MAX_NESTING: usize = 100;

pub fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: pyo3::sync::PyOnceLock<Py<PyModule>> = pyo3::sync::PyOnceLock::new();
    let module = MODULE.get_or_try_init(py, || py.import("stepgraph._values").map(Into::into))?;
    module.bind(py).getattr(name)
}

pub fn new_ref(py: Python<'_>, id: InstanceId) -> PyResult<Bound<'_, PyAny>> {
    class(py, "Ref")?.call1((id.get(),))
}

/// Makes Python values of those of one model.
pub struct Reader<'a, 'py> {
    py: Python<'py>,
    model: &'a Model,
    pace: Pace,
    /// References become `Ref`s, which need no model.
    is_detached: bool,
}

impl<'a, 'py> Reader<'a, 'py> {
    pub fn new(py: Python<'py>, model: &'a Model) -> Self {
        let pace = Pace::default();
        Self {
            py,
            model,
            pace,
            is_detached: false,
        }
    }

    pub fn detached(py: Python<'py>, model: &'a Model) -> Self {
        Self {
            is_detached: true,
            ..Self::new(py, model)
        }
    }

    pub fn records(&mut self, records: Vec<Record>) -> Result<Vec<Bound<'py, PyAny>>> {
        let class = class(self.py, "Record")?;
        let record = |it: Record| Ok(class.call1((it.entity, self.list(&it.values)?))?);
        records.into_iter().map(record).collect()
    }

    pub fn value(&mut self, value: &Value) -> Result<Bound<'py, PyAny>> {
        let py = self.py;
        self.pace.step(py)?;
        Ok(match value {
            Value::Null => Ok(py.None().into_bound(py)),
            Value::Derived => class(py, "Derived")?.call0(),
            Value::Integer(number) => number.into_bound_py_any(py),
            Value::Real(number) => number.into_bound_py_any(py),
            Value::Text(text) => text.into_bound_py_any(py),
            Value::Enum(item) if item == "T" || item == "F" => (item == "T").into_bound_py_any(py),
            Value::Enum(item) => class(py, "Enum")?.call1((item,)),
            Value::Binary(digits) => class(py, "Binary")?.call1((digits,)),
            Value::External(name) => class(py, "External")?.call1((name,)),
            Value::Typed(name, value) => class(py, "Typed")?.call1((name, self.value(value)?)),
            Value::List(members) => Ok(self.list(members)?.into_any()),
            Value::Ref(id) if !self.is_detached && self.model.contains(*id)? => {
                Instance::new(self.model, *id).into_bound_py_any(py)
            }
            Value::Ref(id) => new_ref(py, *id),
            other => Err(PyTypeError::new_err(format!("Python has no {other}"))),
        }?)
    }

    pub fn list(&mut self, values: &[Value]) -> Result<Bound<'py, PyList>> {
        let list = PyList::empty(self.py);
        for value in values {
            list.append(self.value(value)?)?;
        }
        Ok(list)
    }

    pub fn dict(&mut self, attributes: &[(String, Value)]) -> Result<Bound<'py, PyDict>> {
        let dict = PyDict::new(self.py);
        for (name, value) in attributes {
            dict.set_item(name, self.value(value)?)?;
        }
        Ok(dict)
    }
}

/// Takes Python values for the model that they are meant for.
impl Origin {
    /// An `Instance`, a `Ref`, `12` or `"#12"`.
    pub fn id(&self, instance: &Bound<'_, PyAny>) -> Result<InstanceId> {
        if let Some(id) = self.reference(instance)? {
            Ok(id)
        } else if let Ok(text) = instance.cast::<PyString>() {
            Ok(text.to_str()?.parse()?)
        } else if instance.is_instance_of::<PyBool>() || !instance.hasattr("__index__")? {
            Err(wrong_type(instance, "an instance").into())
        } else {
            Ok(InstanceId::new(instance.extract()?))
        }
    }

    pub fn ids(&self, instances: &[Bound<'_, PyAny>]) -> Result<Vec<InstanceId>> {
        instances.iter().map(|it| self.id(it)).collect()
    }

    pub fn value(&self, value: &Bound<'_, PyAny>) -> Result<Value> {
        self.nested_value(value, 0)
    }

    /// Part 21 text, a `Record`, or the `Record`s of a complex instance.
    pub fn records(&self, records: &Bound<'_, PyAny>) -> Result<Vec<Record>> {
        if let Ok(text) = records.cast::<PyString>() {
            Ok(Record::parse_instance(text.to_str()?)?)
        } else if is_sequence(records) {
            records.try_iter()?.map(|it| self.record(&it?)).collect()
        } else {
            Ok(vec![self.record(records)?])
        }
    }

    fn record(&self, record: &Bound<'_, PyAny>) -> Result<Record> {
        if !is_a(record, "Record")? {
            return Err(wrong_type(record, "a Record").into());
        }
        let values = record.getattr("values")?;
        match self.value(&values)? {
            Value::List(values) => Ok(Record::new(&text_of(record, "entity")?, values)),
            _ => Err(wrong_type(&values, "a list of values").into()),
        }
    }

    fn reference(&self, value: &Bound<'_, PyAny>) -> Result<Option<InstanceId>> {
        if let Ok(instance) = value.cast::<Instance>() {
            instance.get().id_in(self).map(Some)
        } else if is_a(value, "Detached")? && text_of(value, "model")? != self.name {
            let (own, other) = (text_of(value, "model")?, &self.name);
            let message = format!("{value} is an instance of the model `{own}`, not of `{other}`");
            Err(Error::new(ErrorKind::Invalid, message).into())
        } else if is_a(value, "Ref")? {
            let number = value.getattr("instance_id")?.extract()?;
            Ok(Some(InstanceId::new(number)))
        } else if is_a(value, "Object")? {
            self.reference(&value.getattr("instance")?)
        } else {
            Ok(None)
        }
    }

    fn nested_value(&self, value: &Bound<'_, PyAny>, depth: usize) -> Result<Value> {
        if depth > MAX_NESTING {
            let message = "the value is nested too deeply, or contains itself";
            return Err(Error::new(ErrorKind::Limit, message).into());
        }
        let inner = |value: PyResult<_>| self.nested_value(&value?, depth + 1);
        Ok(if value.is_none() {
            Value::Null
        } else if let Ok(truth) = value.cast::<PyBool>() {
            truth.is_true().into()
        } else if !value.is_exact_instance_of::<PyFloat>() && is_a(value, "Typed")? {
            // Before the numbers, as a measure is one too.
            let name = text_of(value, "name")?.to_ascii_uppercase();
            Value::Typed(name, inner(value.getattr("value"))?.into())
        } else if let Ok(real) = value.cast::<PyFloat>() {
            real.value().into()
        } else if let Ok(text) = value.cast::<PyString>() {
            text.to_str()?.into()
        } else if is_sequence(value) {
            Value::List(value.try_iter()?.map(inner).collect::<Result<_>>()?)
        } else if let Some(id) = self.reference(value)? {
            id.into()
        } else if value.hasattr("__index__")? {
            Value::Integer(value.extract()?)
        } else if is_a(value, "Enum")? {
            Value::Enum(text_of(value, "name")?.to_ascii_uppercase())
        } else if is_a(value, "Binary")? {
            Value::Binary(text_of(value, "digits")?)
        } else if is_a(value, "External")? {
            Value::External(text_of(value, "name")?)
        } else if is_a(value, "Derived")? {
            Value::Derived
        } else {
            return Err(wrong_type(value, "a STEP value").into());
        })
    }
}

fn is_a(value: &Bound<'_, PyAny>, name: &str) -> PyResult<bool> {
    value.is_instance(&class(value.py(), name)?)
}

fn is_sequence(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>()
}

fn text_of(value: &Bound<'_, PyAny>, field: &str) -> PyResult<String> {
    value.getattr(field)?.extract()
}

fn wrong_type(value: &Bound<'_, PyAny>, wanted: &str) -> PyErr {
    match value.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("expected {wanted}, not {name}")),
        Err(error) => error,
    }
}
