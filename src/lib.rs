//! An embedded graph database for ISO 10303 (STEP) product data.
//!
//! Import a Part 21 file once into a [`Database`]. Take a [`Snapshot`], and from it a [`Model`],
//! which answers everything: [`Instance`]s, reference [`path`]s, [`arm`] objects, the domain
//! questions ([`answers`]) and [`validation`]. Changes go through a [`Transaction`].
//!
//! ```
//! use stepgraph::{Database, ImportOptions};
//!
//! let db = Database::in_memory()?; // or Database::create("aircraft.db")
//! let file = stepgraph::answers::AIRCRAFT.as_bytes();
//! db.import_reader("aircraft", file, &ImportOptions::new())?;
//!
//! let model = db.read()?.only_model()?;
//! for product in model.instances_of("product")? {
//!     let name: Option<&str> = product?.text("name")?; // borrowed from the stored page
//!     assert!(name.is_some());
//! }
//! # Ok::<(), stepgraph::Error>(())
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod answers;
pub mod arm;
pub mod ask;
mod attribute;
mod belonging;
mod database;
mod describe;
mod details;
pub mod diff;
mod export;
mod history;
mod import;
mod instance;
mod long_lists;
#[cfg(doctest)]
mod manual;
mod model;
mod parallel;
pub mod path;
mod removal;
mod saved;
mod schema;
mod snapshot;
mod transaction;
mod upkeep;
pub mod validation;
mod value;

pub use attribute::Attribute;
pub use database::Database;
pub use describe::{AttributeDescription, EntityDescription};
pub use details::{InstanceDetails, Referrer};
pub use history::{Commit, History, HistoryLimit};
pub use import::{
    DataFile, FailedFile, FilesImported, ImportOptions, ImportReport, Listing, Phase, Progress,
};
pub use instance::{Instance, Reference};
pub use model::{Instances, Model};
pub use removal::{Dependent, Dependents, Removal};
pub use schema::Schema;
pub use snapshot::{ModelInfo, Snapshot};
#[doc(hidden)]
pub use stepgraph_model::part21::SavedText;
pub use stepgraph_model::warning::{Warning, WarningKind};
pub use stepgraph_model::{
    CancelToken, Error, ErrorKind, InstanceId, Location, Record, Remedy, Result, Value,
};
pub use transaction::Transaction;
pub use upkeep::{CheckReport, Problem, SalvageReport, Server};
pub use value::{List, Typed, ValueRef};
