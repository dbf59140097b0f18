//! The library's answers, ready to print.

use serde::Serialize;
use stepgraph::Value;
use stepgraph::ask::AnyAnswer;
use stepgraph::path::{ExplainedStep, QueryAnswer};

use crate::draw::Drawing;
use crate::failure::{Result, with_flag};
use crate::output::{Answer, Table};
use crate::picture::Picture;

/// An answer with the way to draw it, if it is a graph.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Drawn(pub AnyAnswer, #[serde(skip)] pub Option<Drawing>);

impl Answer for Drawn {
    fn tables(&self) -> Vec<Table<'_>> {
        self.0.tables()
    }

    fn warnings(&self) -> Vec<String> {
        warnings(&self.0)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        self.1.map_or(Ok(()), |draw| draw(&self.0, picture))
    }

    fn depth(&self) -> usize {
        self.0.depth()
    }
}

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
    #[serde(skip)]
    answer: &'a AnyAnswer,
}

impl<'a> PathResults<'a> {
    pub fn of(answer: &'a AnyAnswer) -> Option<Self> {
        let found: &QueryAnswer = answer.get()?;
        let only_counts = answer.request().options.contains_key("count");
        Some(Self {
            results: (!only_counts).then_some(&found.results),
            count: found.count,
            plan: found.plan.as_deref(),
            notes: warnings(answer),
            answer,
        })
    }
}

impl Answer for PathResults<'_> {
    fn tables(&self) -> Vec<Table<'_>> {
        let mut tables = self.answer.tables();
        if let (Some(sentence), None) = (&mut tables[0].if_empty, self.plan) {
            *sentence += " --explain shows where the path went empty.";
        }
        tables
    }

    fn warnings(&self) -> Vec<String> {
        self.notes.clone()
    }
}
