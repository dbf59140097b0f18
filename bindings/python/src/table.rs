//! The values behind `stepgraph.Table`.

use std::path::PathBuf;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use stepgraph_json::{Call, Warning};
use stepgraph_tables::Sheets;

use crate::errors::{Result, advised};

#[pyclass(frozen, module = "stepgraph._native")]
pub struct Table(pub Sheets);

impl Table {
    pub fn with_warnings((sheets, warnings): (Sheets, Vec<Warning>)) -> (Self, Vec<String>) {
        (Self(sheets), warnings.into_iter().map(advised).collect())
    }
}

#[pymethods]
impl Table {
    #[new]
    fn new(pickled: &[u8]) -> Result<Self> {
        Ok(Self(Sheets::from_bytes(pickled)?))
    }

    fn __getnewargs__(&self) -> Result<(Vec<u8>,)> {
        Ok((self.0.to_bytes()?,))
    }

    #[staticmethod]
    fn outline(question: &str, subject: Option<&str>, options: &str) -> Result<Self> {
        Ok(Self(stepgraph_json::outline(Call::new(
            question, subject, options,
        ))?))
    }

    fn rows(&self) -> usize {
        self.0.len()
    }

    fn columns(&self) -> Vec<String> {
        self.0.columns()
    }

    fn sections(&self) -> Vec<String> {
        self.0.sections()
    }

    fn section(&self, name: &str) -> Result<Self> {
        Ok(Self(self.0.clone().section(name)?))
    }

    fn with_fixed_types(&self) -> Self {
        Self(self.0.clone().with_fixed_types())
    }

    fn save(&self, py: Python<'_>, file: PathBuf) -> Result<()> {
        Ok(py.detach(|| self.0.save(file))?)
    }

    /// A consumer moves the stream out. One that is left in the capsule is released with it.
    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let batches = Box::new(py.detach(|| self.0.to_arrow()));
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(batches),
            c"arrow_array_stream",
        )
    }
}
