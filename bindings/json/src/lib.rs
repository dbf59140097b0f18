//! stepgraph's calls by name, with options and answers as JSON. The C and Python bindings both
//! come through here, so they give the same answers as each other and as the command line.

#![forbid(unsafe_code)]

mod all_models;
mod call;
mod import;
#[cfg_attr(not(feature = "tables"), path = "no_tables.rs")]
mod tables;

pub use all_models::{Warning, ask_all, search, warnings, warnings_of_all};
pub use call::{Call, Scope};
pub use import::{Hooks, Imported, import};
use serde::Serialize;
use serde::de::DeserializeOwned;
use stepgraph::ask::AnyAnswer;
use stepgraph::{Error, ErrorKind, Model, Result};
pub use tables::*;

/// Answers a question. An option that is null has its default.
pub fn ask(
    model: &Model,
    question: &str,
    subject: Option<&str>,
    options: Option<&str>,
) -> Result<AnyAnswer> {
    let call = Call {
        question,
        subject,
        options,
    };
    model.ask(question, call.request()?)
}

/// The compact JSON of an answer.
pub fn to_json(answer: &impl Serialize) -> Result<String> {
    serde_json::to_string(answer).map_err(|cause| invalid(format!("cannot write JSON: {cause}")))
}

/// An error for a call that makes no sense.
pub fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

fn parse_options<T: DeserializeOwned>(call: &str, options: Option<&str>) -> Result<T> {
    let refuse = |cause| invalid(format!("the options of `{call}` are wrong: {cause}"));
    // By way of a map, because serde would also fill a struct from an array.
    let options: serde_json::Map<_, _> =
        serde_json::from_str(options.unwrap_or("{}")).map_err(refuse)?;
    serde_json::from_value(options.into()).map_err(refuse)
}

/// Calls a builder's method if there is a value for it.
fn with<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}
