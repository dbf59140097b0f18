//! The answers of all models, as one.

use serde::Serialize;
use stepgraph::answers::Note;
use stepgraph::ask::{AllAnswers, AnyAnswer};
use stepgraph::{Model, Problem};
use stepgraph_tables::ByModel;

use super::Presented;
use crate::failure::Result;
use crate::output::{Answer, Table};
use crate::process::INTERRUPT;

type Open<'a> = &'a dyn Fn(&str) -> stepgraph::Result<Model>;

#[derive(Serialize)]
pub struct OfAllModels<'a> {
    models: Vec<OfOneModel<'a>>,
    failed: &'a [Problem],
    notes: &'a [Note],
    /// Gives the columns when no model has answered.
    #[serde(skip)]
    outline: Option<&'a AnyAnswer>,
    #[serde(skip)]
    open: Open<'a>,
}

#[derive(Serialize)]
struct OfOneModel<'a> {
    model: &'a str,
    #[serde(flatten)]
    answer: Presented<'a>,
}

impl<'a> OfAllModels<'a> {
    pub fn new(
        answers: &'a AllAnswers,
        outline: Option<&'a AnyAnswer>,
        open: Open<'a>,
        max_rows: Option<usize>,
    ) -> Self {
        let models = answers.models.iter().map(|one| OfOneModel {
            model: &one.model,
            answer: Presented::new(&one.answer, None, max_rows),
        });
        Self {
            models: models.collect(),
            failed: &answers.failed,
            notes: &answers.notes,
            outline,
            open,
        }
    }
}

impl Answer for OfAllModels<'_> {
    fn tables(&self) -> Vec<Table<'_>> {
        Vec::new()
    }

    fn tables_for(&self, is_for_people: bool) -> Result<Vec<Table<'_>>> {
        let mut joined = ByModel::new(is_for_people);
        match self.outline {
            Some(_) if is_for_people => return Ok(vec![Table::lines(["No model has an answer."])]),
            Some(outline) => joined.add_columns(outline.tables())?,
            None => {}
        }
        for OfOneModel { model, answer } in &self.models {
            INTERRUPT.check()?;
            joined.add(model, &(self.open)(model)?, answer.tables())?;
        }
        Ok(joined.finish())
    }

    fn warnings(&self) -> Vec<String> {
        let of_models = self.models.iter().flat_map(|one| {
            let warnings = one.answer.warnings().into_iter();
            warnings.map(|warning| format!("{}: {warning}", one.model))
        });
        of_models
            .chain(self.notes.iter().map(Note::to_string))
            .collect()
    }

    fn depth(&self) -> usize {
        self.models
            .iter()
            .map(|one| one.answer.depth())
            .fold(0, usize::max)
    }

    fn has_findings(&self) -> bool {
        self.models.iter().any(|one| one.answer.has_findings())
    }
}
