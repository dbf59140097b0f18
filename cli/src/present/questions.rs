//! The library's answers, ready to print.

use serde::Serialize;
use stepgraph::Value;
use stepgraph::ask::AnyAnswer;
use stepgraph::path::{ExplainedStep, QueryAnswer, Selection};

use super::validation::{FINDINGS_SHOWN, Findings};
use crate::draw::Drawing;
use crate::failure::{Result, with_flag};
use crate::output::{Answer, Table};
use crate::picture::Picture;

/// An answer as the command line gives it.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Presented<'a> {
    Results(PathResults<'a>),
    Findings(Findings<'a>),
    Other(Drawn<'a>),
}

impl<'a> Presented<'a> {
    pub fn new(answer: &'a AnyAnswer, drawing: Option<Drawing>, max_rows: Option<usize>) -> Self {
        if let Some(results) = PathResults::of(answer) {
            Self::Results(results)
        } else if let Some(validation) = answer.get() {
            Self::Findings(Findings {
                validation,
                answer,
                shown: max_rows.unwrap_or(FINDINGS_SHOWN),
            })
        } else {
            Self::Other(Drawn(answer, drawing))
        }
    }
}

impl Answer for Presented<'_> {
    fn tables(&self) -> Vec<Table<'_>> {
        match self {
            Self::Results(results) => results.tables(),
            Self::Findings(findings) => findings.tables(),
            Self::Other(Drawn(answer, _)) => answer.tables(),
        }
    }

    fn warnings(&self) -> Vec<String> {
        match self {
            Self::Results(results) => results.notes.clone(),
            Self::Findings(_) => Vec::new(),
            Self::Other(Drawn(answer, _)) => warnings(answer),
        }
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        match self {
            Self::Other(Drawn(answer, Some(draw))) => draw(answer, picture),
            _ => Ok(()),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Other(Drawn(answer, _)) => answer.depth(),
            _ => 0,
        }
    }

    fn has_findings(&self) -> bool {
        matches!(self, Self::Findings(findings) if findings.has_findings())
    }
}

/// An answer with the way to draw it, if it is a graph.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Drawn<'a>(&'a AnyAnswer, #[serde(skip)] Option<Drawing>);

fn warnings(answer: &AnyAnswer) -> Vec<String> {
    let notes = answer.notes().iter();
    notes.map(|note| with_flag(note, note.remedy)).collect()
}

/// The JSON of `query`, whose notes are sentences on the command line.
#[derive(Serialize)]
pub struct PathResults<'a> {
    /// Left out when only the count was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<&'a [Value]>,
    count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<&'a [ExplainedStep]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(flatten)]
    selection: Option<&'a Selection>,
    #[serde(skip)]
    answer: &'a AnyAnswer,
}

impl<'a> PathResults<'a> {
    fn of(answer: &'a AnyAnswer) -> Option<Self> {
        let found: &QueryAnswer = answer.get()?;
        let only_counts = answer.request().options.contains_key("count");
        Some(Self {
            results: (!only_counts).then_some(&found.results),
            count: found.count,
            plan: found.plan.as_deref(),
            notes: warnings(answer),
            selection: found.selection.as_ref().filter(|_| !only_counts),
            answer,
        })
    }

    fn tables(&self) -> Vec<Table<'_>> {
        let mut tables = self.answer.tables();
        if let (Some(sentence), None) = (&mut tables[0].if_empty, self.plan) {
            *sentence += " --explain shows where the path went empty.";
        }
        tables
    }
}
