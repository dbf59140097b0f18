//! One question put to every model of a database.

use serde::Serialize;
use stepgraph_query::answers::{Note, NoteKind, listed, note};
use stepgraph_storage::Glance;

use super::{AnyAnswer, Request};
use crate::{Error, ErrorKind, Model, Problem, Result, Snapshot, parallel};

/// What [`Snapshot::ask_all`] gives.
#[derive(Serialize)]
#[non_exhaustive]
pub struct AllAnswers {
    /// In the order of the models' names. A model that lacks what was asked about is not here.
    pub models: Vec<ModelAnswer>,
    /// The models that gave an error, such as that the item is ambiguous.
    pub failed: Vec<Problem>,
    /// About the models that were passed over. Each answer has notes of its own.
    pub notes: Vec<Note>,
}

/// The answer of one model.
#[derive(Serialize)]
#[non_exhaustive]
pub struct ModelAnswer {
    /// The model's name.
    pub model: String,
    /// Its answer.
    #[serde(flatten)]
    pub answer: AnyAnswer,
}

impl Snapshot {
    /// Asks every model, on all cores. `prepare` may give each a schema or mappings first.
    ///
    /// An error of one model is in the answer. One that they all give, as for a misspelt path,
    /// is the error of the call.
    pub fn ask_all(
        &self,
        name: &str,
        request: &Request,
        prepare: impl Fn(Model) -> Model + Sync,
    ) -> Result<AllAnswers> {
        let question = super::question(name)?;
        question.check(request)?;
        let subject = question.subject;
        let is_about_an_item = subject.is_some_and(|it| it.is_an_item());
        let item = request.subject.as_deref().filter(|_| is_about_an_item);
        // A port's name is put together from several texts, and so is an ambiguous id.
        let takes_a_port = ["connected", "nets"].contains(&name);
        let indexed = item.filter(|item| !takes_a_port && !item.contains(['#', ',']));
        let may_answer = |model: &Glance| match indexed {
            Some(item) if !model.has_links() => model.may_have_text(item),
            _ => Ok(true),
        };
        let ask = |model: Model| match prepare(model).ask(name, request.clone()) {
            Err(error) if item.is_some() && error.kind() == ErrorKind::NotFound => Ok(None),
            answer => answer.map(Some),
        };
        let mut all = AllAnswers {
            models: Vec::new(),
            failed: Vec::new(),
            notes: Vec::new(),
        };
        let (outcomes, mut errors) = (self.on_each_model(may_answer, ask)?, Vec::new());
        for (model, outcome) in outcomes {
            match outcome.map(|answer| (model.to_owned(), answer)) {
                Ok((model, answer)) => all.models.push(ModelAnswer { model, answer }),
                Err(error) => errors.push((model, error)),
            }
        }
        if !errors.is_empty() && errors.len() == self.stored().model_names().len() {
            // Only the schemas that have a similar name can suggest it.
            let helpful = errors.iter().position(|(_, error)| error.help().is_some());
            return Err(errors.swap_remove(helpful.unwrap_or(0)).1);
        }
        // A path may rightly name what only some of the schemas have.
        let is_foreign = |(_, error): &(_, Error)| error.kind() == ErrorKind::NotFound;
        let (foreign, failed): (Vec<_>, _) = errors.into_iter().partition(is_foreign);
        if let Some((_, first)) = foreign.first() {
            let names = listed(&Vec::from_iter(foreign.iter().map(|(model, _)| model)));
            let message = format!("{names} gave no answer: {}", first.message());
            all.notes.push(note(NoteKind::LeftOut, message));
        }
        all.failed = failed.into_iter().map(problem).collect();
        if let (Some(item), true) = (item, all.models.is_empty() && all.failed.is_empty()) {
            (all.notes).push(note(NoteKind::LeftOut, format!("no model has `{item}`")));
        }
        Ok(all)
    }

    /// What `work` gives for each model that is worth opening, in the order of their names.
    pub(super) fn on_each_model<T: Send>(
        &self,
        is_worth_it: impl Fn(&Glance) -> Result<bool> + Sync,
        work: impl Fn(Model) -> Result<Option<T>> + Sync,
    ) -> Result<Vec<(&str, Result<T>)>> {
        let outcome = |name| match is_worth_it(&self.stored().glance(name)?)? {
            true => work(self.model(name)?),
            false => Ok(None),
        };
        parallel::filter_map(&self.model_names(), |&name| {
            match outcome(name).transpose() {
                Some(Err(error)) if error.kind() == ErrorKind::Cancelled => Err(error),
                outcome => Ok(outcome.map(|outcome| (name, outcome))),
            }
        })
    }
}

pub(super) fn problem((model, error): (&str, Error)) -> Problem {
    Problem {
        model: Some(model.to_owned()),
        message: error.message().to_owned(),
    }
}
