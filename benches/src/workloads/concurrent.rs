//! Reads beside other work.

use std::sync::Barrier;
use std::time::Instant;

use stepgraph::{Database, ImportOptions};

use super::{Bench, perform};
use crate::Result;
use crate::child::MODEL;
use crate::contestants::sqlite::{self, Sqlite};
use crate::contestants::{Contestant, OURS, Ours, SQLITE, Task};
use crate::data::Probes;
use crate::report::Kind;

pub const TWO_THREADS: &str = "two threads against one";
/// Importing a larger file once more would only make the run longer.
const SECOND_IMPORT_UP_TO: u64 = 120_000_000;

impl Bench<'_> {
    pub(super) fn two_threads(&mut self, database: &Database, probes: &Probes) -> Result<()> {
        let model = database.read()?.model(MODEL)?;
        for name in [Probes::POINT, Probes::ONE_ZONE] {
            if let Some((task, _)) = probes.task(name) {
                let ours = self.speedup(task, || Ok(Ours(model.clone())))?;
                let theirs = self.speedup(task, || Sqlite::open(&self.sqlite))?;
                self.add(
                    &format!("{TWO_THREADS}: {name}"),
                    Kind::Speedup,
                    [(OURS, ours), (SQLITE, theirs)],
                );
            }
        }
        Ok(())
    }

    fn speedup<C: Contestant>(
        &self,
        task: &Task,
        open: impl Fn() -> Result<C> + Sync,
    ) -> Result<f64> {
        let timer = self.settings.timer;
        let rate = |threads: usize| -> Result<f64> {
            let ready = Barrier::new(threads);
            let reader = || -> Result<f64> {
                let warm =
                    open().and_then(|contestant| perform(&contestant, task).map(|()| contestant));
                ready.wait();
                let (contestant, start, mut runs) = (warm?, Instant::now(), 0.0);
                while runs == 0.0 || start.elapsed().as_secs_f64() < 4.0 * timer.sample_time {
                    perform(&contestant, task)?;
                    runs += 1.0;
                }
                Ok(runs / start.elapsed().as_secs_f64())
            };
            std::thread::scope(|scope| {
                let readers: Vec<_> = (0..threads).map(|_| scope.spawn(reader)).collect();
                readers
                    .into_iter()
                    .map(|reader| reader.join().map_err(|_| "a reader panicked")?)
                    .sum()
            })
        };
        timer.median(|| Ok(rate(2)? / rate(1)?))
    }

    /// Each batch of lookups starts at the latest commit, as a reader that follows changes would.
    pub(super) fn reads_during_import(
        &mut self,
        database: &Database,
        probes: &Probes,
    ) -> Result<()> {
        let Some((task, lookups)) = probes
            .task(Probes::POINT)
            .filter(|_| self.data.bytes <= SECOND_IMPORT_UP_TO)
        else {
            return Ok(());
        };
        let (file, path, sqlite) = (&self.data.file, &self.sqlite, Sqlite::open(&self.sqlite)?);
        let ours = during(
            || {
                Ok(database
                    .import_file(file, &ImportOptions::new().model("again"))?
                    .instances)
            },
            || perform(&Ours(database.read()?.model(MODEL)?), task),
        )?;
        let theirs = during(
            || sqlite::import_again(file, path),
            || sqlite.renew().and(perform(&sqlite, task)),
        )?;
        let values = [(OURS, ours), (SQLITE, theirs)]
            .map(|(name, seconds)| (name, seconds / lookups as f64));
        self.add("point lookup during an import", Kind::Other, values);
        Ok(())
    }
}

/// The mean seconds of `read` for as long as `write` runs.
fn during(
    write: impl FnOnce() -> Result<u64> + Send,
    read: impl Fn() -> Result<()>,
) -> Result<f64> {
    std::thread::scope(|scope| {
        let (writer, start, mut runs) = (scope.spawn(write), Instant::now(), 0.0);
        while runs == 0.0 || !writer.is_finished() {
            read()?;
            runs += 1.0;
        }
        let seconds = start.elapsed().as_secs_f64() / runs;
        writer.join().map_err(|_| "the import panicked")??;
        Ok(seconds)
    })
}
