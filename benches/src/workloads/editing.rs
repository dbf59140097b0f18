//! Commits of one edit: plain, validated and undone.

use stepgraph::validation::ValidateOptions;
use stepgraph::{Database, InstanceId, Transaction};

use super::Bench;
use crate::child::MODEL;
use crate::contestants::sqlite::Sqlite;
use crate::contestants::{OURS, SQLITE};
use crate::report::Kind;
use crate::{Result, Timer};

pub const EDIT: &str = "durable edit of one instance";

impl Bench<'_> {
    pub(super) fn edits(
        &mut self,
        database: &Database,
        (id, attribute): (u64, &str),
    ) -> Result<()> {
        let timer = Timer {
            cpu_time: false,
            ..self.settings.timer
        };
        let mut texts = (0..).map(|count| format!("edit {count}"));
        let mut next = move || texts.next().unwrap_or_default();
        let edit = |id: InstanceId, attribute: &str, text: String| -> Result<Transaction> {
            let mut transaction = database.write()?;
            transaction.set(MODEL, id, attribute, text)?;
            Ok(transaction)
        };
        let sqlite = Sqlite::open(&self.sqlite)?;
        let ours = timer.seconds(|| Ok(edit(id.into(), attribute, next())?.commit()?))?;
        let theirs = timer.seconds(|| sqlite.edit(id, &next()))?;
        self.add(EDIT, Kind::Commit, [(OURS, ours), (SQLITE, theirs)]);

        let undo = timer.median(|| {
            edit(id.into(), attribute, next())?.commit()?;
            let elapsed = timer.start();
            database.undo()?;
            Ok(elapsed())
        })?;
        self.add("undo of that edit", Kind::Undo, [(OURS, undo)]);

        let model = database.read()?.model(MODEL)?;
        let product = model
            .instances_of("product")
            .into_iter()
            .flatten()
            .last()
            .transpose()?;
        let Some(product) = product.map(|product| product.id()) else {
            return Ok(());
        };
        drop(model);
        for attribute in ["name", "id"] {
            let validated = timer.seconds(|| {
                Ok(edit(product, attribute, next())?.commit_if_valid(&ValidateOptions::new())?)
            })?;
            let workload = format!("validated commit of a product's {attribute}");
            self.add(&workload, Kind::ValidatedCommit, [(OURS, validated)]);
        }
        Ok(())
    }
}
