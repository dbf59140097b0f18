//! Values, ids, Part 21, XML and EXPRESS. This crate knows no database.
//!
//! It is internal to `stepgraph` and has no stable API of its own.

mod cancel;
mod error;
pub mod express;
mod id;
pub mod limits;
mod listing;
mod mix;
pub mod part21;
pub mod schema;
mod suggest;
mod value;
pub mod warning;
pub mod xml;

pub use cancel::CancelToken;
pub use error::{BuildError, BuildLocation, Error, ErrorKind, Location, Remedy, Result};
pub use id::InstanceId;
pub use listing::listed;
pub use mix::mix;
pub use suggest::{did_you_mean, nearest};
pub use value::{Record, Value, VisitRefs};
