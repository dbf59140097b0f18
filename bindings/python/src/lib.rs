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
mod table;
mod transaction;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        database::Database, instance::Instance, model::Model, table::Table,
        transaction::Transaction,
    };

    /// The product data files under a folder, each with the name of its model.
    #[pyo3::pyfunction]
    fn list_files(
        path: std::path::PathBuf,
    ) -> crate::errors::Result<Vec<(std::path::PathBuf, String)>> {
        let listing = stepgraph::Listing::of(path)?;
        match listing.unreadable.into_iter().next() {
            Some((_, error)) => Err(error.into()),
            None => Ok(listing
                .files
                .into_iter()
                .map(|it| (it.path, it.name))
                .collect()),
        }
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
