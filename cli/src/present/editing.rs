//! The commits of a database, and what a removal takes.

use serde::Serialize;
use stepgraph::{History, Removal};

use crate::output::{Answer, Audience, Cell, Table, Tone, cells};
use crate::text::{counted, joined};

impl Answer for History {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.commits.iter().map(|commit| {
            let state = match (commit.undone, commit.number == self.current) {
                (true, _) => Cell::from("undone"),
                (_, true) => Cell::from(("current", Tone::Good)),
                _ => Cell::from(""),
            };
            let time = commit
                .time
                .map(|it| humantime::format_rfc3339_seconds(it).to_string());
            cells![
                commit.number,
                state,
                time,
                &commit.summary,
                commit.message.as_ref()
            ]
        });
        let columns = ["number", "state", "time", "summary", "message"];
        vec![Table::new(&columns, rows).if_empty("No commits.")]
    }
}

#[derive(Serialize)]
pub struct Removed {
    #[serde(flatten)]
    pub removal: Removal,
    pub preview: bool,
}

impl Answer for Removed {
    fn tables(&self) -> Vec<Table<'_>> {
        let Removal {
            deleted,
            changed,
            kinds,
            anchors,
            dependents,
            ..
        } = &self.removal;
        let (verb, other) = match self.preview {
            true => ("Would delete", "Would change"),
            false => ("Deleted", "Changed"),
        };
        let mut lines = vec![format!("{verb} {}", instances(deleted))];
        lines.extend((!changed.is_empty()).then(|| format!("{other} {}", instances(changed))));
        lines.extend(
            anchors
                .iter()
                .map(|name| format!("{verb} the anchor <{name}>")),
        );
        let mut kinds: Vec<_> = kinds.iter().collect();
        kinds.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        let kinds = kinds.into_iter().map(|(name, &count)| cells![count, name]);
        let mut tables = vec![
            Table::lines(lines),
            Table::new(&["instances", "type"], kinds),
        ];
        if !dependents.is_empty() {
            let rows = dependents.iter().map(|it| {
                let outcome = if it.deleted { "goes" } else { "loses the part" };
                cells![it.id, &it.arm_type, &it.label, outcome]
            });
            let table = Table::new(&["instance", "type", "label", "outcome"], rows);
            tables.push(table.titled("Dependents").only_for(Audience::People));
        }
        tables
    }
}

/// Such as `2 instances: #1 #2`.
pub fn instances(ids: &[stepgraph::InstanceId]) -> String {
    const LISTED: usize = 20;
    let more = if ids.len() > LISTED { " …" } else { "" };
    let listed = joined(ids.iter().take(LISTED), " ");
    format!("{}: {listed}{more}", counted(ids.len(), "instance"))
}
