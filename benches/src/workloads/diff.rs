//! Comparing two revisions of a model.

use stepgraph::{Database, ImportOptions};

use super::Bench;
use crate::Result;
use crate::child::{self, Errand, MODEL, REVISION};
use crate::contestants::OURS;
use crate::report::Kind;

const WORKLOAD: &str = "new process, diff after one rename";

impl Bench<'_> {
    /// The file is imported twice, so that the two models share no page.
    pub(super) fn diff(&mut self) -> Result<()> {
        let model = Database::open(&self.ours)?.read()?.model(MODEL)?;
        let product = model
            .instances_of("product")
            .ok()
            .and_then(|mut all| all.next());
        let Some(product) = product.filter(|_| self.has_rivals() && self.wants(WORKLOAD)) else {
            return Ok(());
        };
        let directory = self.ours.with_file_name("revisions");
        let database = Database::create(&directory)?;
        let mut transaction = database.write()?;
        for name in [MODEL, REVISION] {
            transaction.import_file(&self.data.file, &ImportOptions::new().model(name))?;
        }
        transaction.set(REVISION, product?.id(), "name", "Renamed")?;
        transaction.commit()?;
        drop(database);
        let took =
            (self.settings.timer.patient()).median(|| child::errand(Errand::Diff, &directory))?;
        if took.instances != 1 {
            return Err(format!("the diff has {} instances, not one", took.instances).into());
        }
        self.add(WORKLOAD, Kind::Diff, [(OURS, took.seconds)]);
        Ok(())
    }
}
