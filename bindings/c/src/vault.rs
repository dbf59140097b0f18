//! Questions to all models, and tables for other programs.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use stepgraph::{CancelToken, Result, Snapshot};
use stepgraph_json::{Call, Scope, to_json};

use crate::arguments::{Text, give_string, needed};
use crate::database::{Cancel, Database};
use crate::model::Model;
use crate::status::Status;

fn token(cancel: Option<&Cancel>) -> CancelToken {
    cancel.map(|cancel| cancel.0.clone()).unwrap_or_default()
}

fn snapshot(database: Option<&Database>, cancel: Option<&Cancel>) -> Result<Snapshot> {
    Ok(needed(database, "database")?
        .0
        .read()?
        .with_cancel(&token(cancel)))
}

fn call<'a>(question: &'a Text, subject: &'a Text, options: &'a Text) -> Result<Call<'a>> {
    Ok(Call {
        question: question.get("question")?,
        subject: subject.optional("subject")?,
        options: options.optional("options")?,
    })
}

/// As `stepgraph_ask`, of every model that has the subject: `{"models": [{"model", ...}],
/// "failed": [{"model", "message"}], "notes"}`. `cancel` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_ask_all(
    database: Option<&Database>,
    question: Text,
    subject: Text,
    options: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let call = call(&question, &subject, &options)?;
        to_json(&stepgraph_json::ask_all(
            &snapshot(database, cancel)?,
            call,
        )?)
    })
}

/// The items of all models whose id or name contains `text`: `{"matches": [{"model", "instance",
/// "id", "name"}], "failed", "notes"}`. `options` is a JSON object with `exact` or `everything`.
/// It and `cancel` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_search(
    database: Option<&Database>,
    text: Text,
    options: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let (text, options) = (text.get("text")?, options.optional("options")?);
        to_json(&stepgraph_json::search(
            &snapshot(database, cancel)?,
            text,
            options,
        )?)
    })
}

/// Writes an answer's tables to a file that ends in `.xlsx` or `.parquet`, and reports `{"rows",
/// "warnings"}`. It needs a library that was built with the feature `tables`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_save_table(
    model: Option<&Model>,
    question: Text,
    subject: Text,
    options: Text,
    file: Text,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let (model, call) = (
            &needed(model, "model")?.0,
            call(&question, &subject, &options)?,
        );
        stepgraph_json::save_table(
            Scope::One(model),
            call,
            file.get("file")?.as_ref(),
            &token(None),
        )
    })
}

/// As `stepgraph_save_table`, for the answers of all models. `cancel` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_save_table_of_all(
    database: Option<&Database>,
    question: Text,
    subject: Text,
    options: Text,
    file: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let (all, call) = (
            snapshot(database, cancel)?,
            call(&question, &subject, &options)?,
        );
        stepgraph_json::save_table(
            Scope::All(&all),
            call,
            file.get("file")?.as_ref(),
            &token(cancel),
        )
    })
}

/// Writes the model `name`, or all if that is NULL, as three Parquet files in `folder`, and reports
/// their rows: `{"instances", "values", "references"}`. It needs the feature `tables`. `cancel` may
/// be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_export_parquet(
    database: Option<&Database>,
    name: Text,
    folder: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let (all, folder) = (snapshot(database, cancel)?, folder.get("folder")?.as_ref());
        let one = name
            .optional("name")?
            .map(|name| all.model(name))
            .transpose()?;
        let scope = one.as_ref().map_or(Scope::All(&all), Scope::One);
        stepgraph_json::export_parquet(scope, folder, &token(cancel))
    })
}
