//! The results of reference paths, and ARM objects.

use serde::Serialize;
use stepgraph::arm::Objects;
use stepgraph::path::{ExplainedStep, QueryAnswer};
use stepgraph::{InstanceId, Value};

use super::instances::target_of;
use crate::output::{Answer, Audience, Cell, Table, Tone, cells};
use crate::text::joined;

#[derive(Serialize)]
pub struct PathResults {
    /// Left out when only the count was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<Vec<Value>>,
    count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<Vec<ExplainedStep>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

impl PathResults {
    pub fn new(answer: QueryAnswer, only_count: bool) -> Self {
        Self {
            results: (!only_count).then_some(answer.results),
            count: answer.count,
            plan: answer.plan,
            notes: super::sentences(&answer.notes),
        }
    }

    /// The results of a path with no steps.
    pub fn of(instances: &[InstanceId], only_count: bool) -> Self {
        Self {
            results: (!only_count).then(|| instances.iter().copied().map(Value::Ref).collect()),
            count: instances.len() as u64,
            plan: None,
            notes: Vec::new(),
        }
    }
}

impl Answer for PathResults {
    fn tables(&self) -> Vec<Table<'_>> {
        let mut tables = Vec::new();
        if let Some(plan) = &self.plan {
            let rows = plan.iter().map(|it| {
                let note = Cell::flag(it.count == 0, "empty", Tone::Doubtful);
                cells![
                    format!("{}{}", "· ".repeat(it.depth), it.step),
                    it.count,
                    note
                ]
            });
            tables.push(Table::new(&["step", "count", "note"], rows).only_for(Audience::People));
        }
        match &self.results {
            Some(results) => {
                let rows = results.iter().map(|value| cells![value, target_of(value)]);
                let advice = if self.plan.is_none() {
                    " --explain shows where the path went empty."
                } else {
                    ""
                };
                tables.push(
                    Table::new(&["result", "record"], rows)
                        .if_empty(format!("No results.{advice}")),
                );
            }
            None => tables.extend([
                Table::lines([self.count]),
                Table::new(&["count"], std::iter::once(cells![self.count]))
                    .only_for(Audience::Programs),
            ]),
        }
        tables
    }

    fn warnings(&self) -> Vec<String> {
        self.notes.clone()
    }
}

impl Answer for Objects {
    fn tables(&self) -> Vec<Table<'_>> {
        let mut names: Vec<&str> = Vec::new();
        for (name, _) in self.objects.iter().flat_map(|object| &object.attributes) {
            if !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        let columns = [&["instance", "arm_type"][..], &names, &["findings"]].concat();
        let rows = self.objects.iter().map(move |object| {
            let mut row = cells![object.instance, object.types.first()];
            let values = names
                .iter()
                .map(|name| object.get(name).filter(|&value| *value != Value::Null));
            row.extend(values.map(Cell::from));
            row.push(joined(object.findings.iter().map(|finding| &finding.message), "; ").into());
            row
        });
        vec![Table::new(&columns, rows).if_empty("No objects.")]
    }

    fn warnings(&self) -> Vec<String> {
        super::sentences(&self.notes)
    }
}
