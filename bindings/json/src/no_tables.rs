//! Stands in for `tables` where that feature is off, so that the C interface is always the same.

use std::path::Path;

use stepgraph::{CancelToken, Error, ErrorKind, Result};

use crate::{Call, Scope};

fn refusal() -> Result<String> {
    let message = "this library was built without the feature `tables`";
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// Refuses.
pub fn save_table(_: Scope<'_>, _: Call<'_>, _: &Path, _: &CancelToken) -> Result<String> {
    refusal()
}

/// Refuses.
pub fn export_parquet(_: Scope<'_>, _: &Path, _: &CancelToken) -> Result<String> {
    refusal()
}
