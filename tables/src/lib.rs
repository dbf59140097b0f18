//! stepgraph's answers and models as typed tables, for spreadsheets and data frames.
//!
//! It is a crate of its own, so that a program which only embeds `stepgraph` builds none of these
//! formats. Arrow needs the feature `arrow`.
//!
//! ```
//! use stepgraph::ask::Request;
//! use stepgraph_tables::{Labels, Sheets};
//! # let db = stepgraph::Database::in_memory()?;
//! # db.import_reader("aircraft", stepgraph::answers::AIRCRAFT.as_bytes(), &stepgraph::ImportOptions::new())?;
//! # let model = db.read()?.only_model()?;
//!
//! let answer = model.ask("bom", Request::default())?;
//! let sheets = Sheets::new("bom", answer.tables(), Labels(Some(&model)), &Default::default())?;
//! assert!(sheets.to_xlsx()?.starts_with(b"PK"));
//! # Ok::<(), stepgraph::Error>(())
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

#[cfg(feature = "arrow")]
mod arrow;
mod by_model;
mod diff;
mod frame;
mod labels;
mod models;
mod outline;
mod parquet;
mod sheets;
mod xlsx;

#[doc(hidden)]
pub use by_model::{ByModel, MODEL};
#[doc(hidden)]
pub use diff::diff_tables;
pub use labels::Labels;
pub use models::{ExportedRows, export_parquet};
#[doc(hidden)]
pub use outline::outline;
pub use sheets::Sheets;
#[doc(hidden)]
pub use stepgraph_storage::replace_file;
