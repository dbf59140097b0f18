//! Answers as typed tables.

use std::path::Path;

use stepgraph::ask::{AnyAnswer, questions};
use stepgraph::{CancelToken, ErrorKind, Model, Result, Snapshot};
use stepgraph_tables::{ByModel, Labels, Sheets};

use crate::{Call, Scope, Warning, ask_all, search, to_json, warnings, warnings_of_all};

/// The tables of one model's answer.
pub fn table(
    model: &Model,
    call: Call<'_>,
    cancel: &CancelToken,
) -> Result<(Sheets, Vec<Warning>)> {
    let (name, request) = call.loosely()?;
    let answer = model.ask(&name, request)?;
    let sheets = Sheets::new(&name, answer.tables(), Labels(Some(model)), cancel)?;
    Ok((sheets, warnings(&[], answer.notes())))
}

/// The tables of all models' answers, with a column `model`.
pub fn table_of_all(
    snapshot: &Snapshot,
    call: Call<'_>,
    cancel: &CancelToken,
) -> Result<(Sheets, Vec<Warning>)> {
    let name = call.loosely()?.0;
    if let ("search", Some(text)) = (&*name, call.subject) {
        let matches = search(snapshot, text, call.options)?;
        let (warnings, answer) = (
            warnings(&matches.failed, &matches.notes),
            AnyAnswer::from(matches),
        );
        return Ok((
            Sheets::new(&name, answer.tables(), Labels(None), cancel)?,
            warnings,
        ));
    }
    let answers = ask_all(snapshot, call)?;
    let mut joined = ByModel::new(false);
    for one in &answers.models {
        joined.add(
            &one.model,
            &snapshot.model(&one.model)?,
            one.answer.tables(),
        )?;
    }
    let sheets = match answers.models.is_empty() {
        true => outline(call)?,
        false => Sheets::new(&name, joined.finish(), Labels(None), cancel)?,
    };
    Ok((sheets, warnings_of_all(&answers)))
}

/// The columns of [`table_of_all`], with no rows.
pub fn outline(call: Call<'_>) -> Result<Sheets> {
    let (name, request) = call.loosely()?;
    let (answer, mut joined) = (
        stepgraph_tables::outline(&name, &request)?,
        ByModel::new(false),
    );
    joined.add_columns(answer.tables())?;
    Sheets::new(&name, joined.finish(), Labels(None), &CancelToken::new())
}

/// One model's share of [`table_of_all`], for a program that spreads the models itself. If there is
/// none, a warning says why, unless the model only lacks the item.
pub fn table_among_all(
    model: &Model,
    call: Call<'_>,
    cancel: &CancelToken,
) -> Result<(Option<Sheets>, Vec<Warning>)> {
    let (name, request) = call.loosely()?;
    let subject = questions()
        .find(|it| it.name == name)
        .and_then(|it| it.subject);
    let answer = match model.ask(&name, request) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let is_item = call.subject.is_some() && subject.is_some_and(|it| it.is_an_item());
            let why = (!is_item).then(|| (error.to_string(), error.remedy()));
            return Ok((None, Vec::from_iter(why)));
        }
        answer => answer?,
    };
    let mut joined = ByModel::new(false);
    joined.add(model.name(), model, answer.tables())?;
    let sheets = Sheets::new(&name, joined.finish(), Labels(None), cancel)?;
    Ok((Some(sheets), warnings(&[], answer.notes())))
}

/// Writes XLSX or Parquet, and reports as JSON.
pub fn save_table(
    scope: Scope<'_>,
    call: Call<'_>,
    file: &Path,
    cancel: &CancelToken,
) -> Result<String> {
    let (sheets, warnings) = match scope {
        Scope::One(model) => table(model, call, cancel),
        Scope::All(snapshot) => table_of_all(snapshot, call, cancel),
    }?;
    sheets.save(file)?;
    let warnings = Vec::from_iter(warnings.into_iter().map(|(sentence, _)| sentence));
    to_json(&serde_json::json!({"rows": sheets.len(), "warnings": warnings}))
}

/// Writes whole models, and gives the rows of each file as JSON.
pub fn export_parquet(scope: Scope<'_>, folder: &Path, cancel: &CancelToken) -> Result<String> {
    use stepgraph_tables::export_parquet as export;
    to_json(&match scope {
        Scope::One(model) => export([Ok(model.clone())], folder, cancel),
        Scope::All(all) => export(
            all.model_names().iter().map(|it| all.model(it)),
            folder,
            cancel,
        ),
    }?)
}
