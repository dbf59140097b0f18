//! Questions to every model of a database.

use stepgraph::answers::{Matches, SearchOptions};
use stepgraph::ask::{AllAnswers, Argument};
use stepgraph::{Remedy, Result, Snapshot};

use crate::Call;

/// A sentence of the library's, with the option that would help.
pub type Warning = (String, Option<Remedy>);

/// Answers a question for each model that has its subject.
pub fn ask_all(snapshot: &Snapshot, call: Call<'_>) -> Result<AllAnswers> {
    let (question, request) = call.loosely()?;
    snapshot.ask_all(&question, &request, |model| model)
}

/// The matches of all models in one list.
pub fn search(snapshot: &Snapshot, text: &str, options: Option<&str>) -> Result<Matches> {
    let call = Call {
        question: "search",
        subject: Some(text),
        options,
    };
    let (_, request) = call.loosely()?;
    let is_on = |name| request.options.get(name) == Some(&Argument::Flag(true));
    let options = SearchOptions::new().exact(is_on("exact"));
    snapshot.search(text, &options.everything(is_on("everything")), |model| {
        model
    })
}

/// The notes and the failures of all the answers.
pub fn warnings_of_all(answers: &AllAnswers) -> Vec<Warning> {
    let of_models = answers.models.iter().flat_map(|one| {
        let notes = one.answer.notes().iter();
        notes.map(|note| (format!("{}: {note}", one.model), note.remedy))
    });
    let others = warnings(&answers.failed, &answers.notes);
    of_models.chain(others).collect()
}

/// Failures and notes in words.
pub fn warnings(failed: &[stepgraph::Problem], notes: &[stepgraph::answers::Note]) -> Vec<Warning> {
    let notes = notes.iter().map(|note| (note.to_string(), note.remedy));
    let failed = failed.iter().map(|problem| (problem.to_string(), None));
    failed.chain(notes).collect()
}
