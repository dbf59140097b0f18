//! Whole models and databases: what was imported, what there is, what differs, what is damaged.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value as Json};
use stepgraph::answers::{Header, Text};
use stepgraph::{
    CheckReport, FailedFile, FilesImported, ImportReport, ModelInfo, SalvageReport, Snapshot,
};

use crate::args::Import;
use crate::failure::Result;
use crate::output::{Answer, Audience, Cell, Table, Tone, cells};
use crate::text::counted;

#[derive(Serialize)]
pub struct Imported {
    pub models: Vec<ImportReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed: Option<Vec<FailedFile>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unchanged: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ignored: Vec<String>,
}

impl Imported {
    pub fn new(done: FilesImported, import: &Import) -> Self {
        Self {
            models: done.models,
            failed: import.keep_going.then_some(done.failed),
            unchanged: import.update.then_some(done.unchanged),
            missing: import.update.then_some(done.missing),
            ignored: done.ignored,
        }
    }
}

impl Answer for Imported {
    fn tables<'a>(&'a self) -> Vec<Table<'a>> {
        let rows = self
            .models
            .iter()
            .map(|model| cells![&model.name, model.instances]);
        let mut tables = vec![Table::new(&["name", "instances"], rows)];
        let mut counts = vec![format!("{} imported", counted(self.models.len(), "file"))];
        let mut add = |title: &'static str, table: Table<'a>| {
            counts.push(format!("{} {title}", table.rows.size_hint().0));
            tables.push(table.titled(title).only_for(Audience::Programs));
        };
        if let Some(failed) = &self.failed {
            let rows = failed.iter().map(|it| cells![&it.file, &it.message]);
            add("failed", Table::new(&["file", "message"], rows));
        }
        for (title, names) in [("unchanged", &self.unchanged), ("missing", &self.missing)] {
            if let Some(names) = names {
                add(
                    title,
                    Table::new(&["name"], names.iter().map(|it| cells![it])),
                );
            }
        }
        if counts.len() > 1 {
            tables[0].title = "Imported".into();
            tables.push(Table::lines([counts.join(", ") + "."]));
        }
        tables
    }

    fn has_findings(&self) -> bool {
        self.failed.iter().flatten().next().is_some()
    }
}

#[derive(Serialize)]
pub struct Info {
    models: Vec<Described>,
}

#[derive(Serialize)]
struct Described {
    #[serde(flatten)]
    model: ModelInfo,
    header: Header,
    length_units: Vec<Text>,
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<BTreeMap<String, u64>>,
    /// Its name again, as every answer of all models has it.
    #[serde(rename = "model", skip_serializing_if = "Option::is_none")]
    among_all: Option<String>,
}

impl Info {
    pub fn of(
        snapshot: &Snapshot,
        only: Option<&str>,
        counts_types: bool,
        all_models: bool,
    ) -> Result<Self> {
        let mut models = snapshot.models()?;
        if let Some(name) = only {
            let chosen = snapshot.model(name)?;
            models.retain(|model| model.name == chosen.name());
        }
        let describe = |model: ModelInfo| {
            let opened = snapshot.model(&model.name)?;
            let facts = opened.file_facts()?;
            Ok(Described {
                among_all: all_models.then(|| model.name.clone()),
                model,
                header: facts.header,
                length_units: facts.length_units,
                types: counts_types.then(|| opened.type_counts()),
            })
        };
        let models = models.into_iter().map(describe).collect::<Result<_>>()?;
        Ok(Self { models })
    }
}

impl Answer for Info {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = (self.models.iter()).map(
            |Described {
                 model,
                 header,
                 length_units,
                 ..
             }| {
                cells![
                    &model.name,
                    model.instances,
                    model.schemas.join(", "),
                    length_units.join(", "),
                    &header.originating_system,
                    &header.time_stamp
                ]
            },
        );
        let is_of_all = self.models.iter().any(|it| it.among_all.is_some());
        let columns = [
            if is_of_all { "model" } else { "name" },
            "instances",
            "schemas",
            "length_units",
            "originating_system",
            "time_stamp",
        ];
        let models = Table::new(&columns, rows).if_empty("No models.");
        let mut counts = Vec::new();
        for Described { model, types, .. } in &self.models {
            counts.extend(
                types
                    .iter()
                    .flatten()
                    .map(|(entity, &count)| (&model.name, entity, count)),
            );
        }
        if counts.is_empty() {
            return vec![models];
        }
        counts.sort_by_key(|&(model, _, count)| (model, std::cmp::Reverse(count)));
        let rows = counts
            .into_iter()
            .map(|(model, entity, count)| cells![model, count, entity]);
        vec![
            models.only_for(Audience::People),
            Table::new(&["model", "instances", "type"], rows),
        ]
    }
}

impl Answer for CheckReport {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self
            .problems
            .iter()
            .map(|problem| cells![problem.model.as_ref(), &problem.message]);
        vec![Table::new(&["model", "message"], rows).if_empty("No problems.")]
    }

    fn has_findings(&self) -> bool {
        !self.problems.is_empty()
    }
}

impl Answer for SalvageReport {
    fn tables(&self) -> Vec<Table<'_>> {
        let saved = self
            .saved
            .iter()
            .map(|name| cells![name, ("saved", Tone::Good), ""]);
        let lost = (self.problems.iter()).map(|problem| {
            cells![
                problem.model.as_ref(),
                ("lost", Tone::Bad),
                &problem.message
            ]
        });
        vec![Table::new(&["model", "outcome", "message"], saved.chain(lost)).if_empty("No models.")]
    }

    fn has_findings(&self) -> bool {
        !self.problems.is_empty()
    }
}

/// The outcome of a command that has no other answer.
#[derive(Serialize)]
pub struct Done {
    #[serde(skip)]
    sentence: String,
    #[serde(flatten)]
    facts: Map<String, Json>,
}

impl Done {
    pub fn new<const N: usize>(sentence: String, facts: [(&str, Json); N]) -> Self {
        let facts = facts
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value))
            .collect();
        Self { sentence, facts }
    }
}

impl Answer for Done {
    fn tables(&self) -> Vec<Table<'_>> {
        let columns: Vec<_> = self.facts.keys().map(String::as_str).collect();
        let row = self.facts.values().map(|value| match value {
            Json::String(text) => text.into(),
            other => Cell::from(other.to_string()),
        });
        let facts = Table::new(&columns, std::iter::once(row.collect()));
        vec![
            Table::lines([&self.sentence]),
            facts.only_for(Audience::Programs),
        ]
    }
}
