//! `stepgraph._native`: the handles behind the Python package.
//!
//! Defaults, keyword arguments and documentation are in `stepgraph/*.py`. Only `Instance` is
//! public as it stands here, because attribute reads are the inner loop of most scripts.

#![forbid(unsafe_code)]

mod database;
mod errors;
mod instance;
mod json;
mod model;
mod session;
mod signals;
mod transaction;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{database::Database, instance::Instance, model::Model, transaction::Transaction};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
