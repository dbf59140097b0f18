//! The domain questions, each as it is the first time that it is asked.

use stepgraph::Database;

use super::{Bench, agree, perform};
use crate::child::{self, Errand, MODEL};
use crate::contestants::sqlite::{Sqlite, Unresolved};
use crate::contestants::{Contestant, OURS, Ours, SQLITE, Task};
use crate::data::Probes;
use crate::report::Kind;
use crate::{Result, Timer};

/// So many items are asked about in one sample.
const ITEMS: usize = 16;

impl Bench<'_> {
    pub(super) fn questions(&mut self, database: &Database, probes: &Probes) -> Result<()> {
        let (timer, sqlite) = (self.settings.timer, Sqlite::open(&self.sqlite)?);
        let fresh = || Result::Ok(Ours(database.read()?.model(MODEL)?));
        for (name, task, _) in &probes.tasks {
            if !task.is_question() || !self.wants(name) {
                continue;
            }
            if let Some(first) = task.of_items(0, ITEMS) {
                // Like SQLite's connection, this model has read its pages before.
                let (ours, mut lookups) = (
                    fresh()?,
                    probes.tasks.iter().filter(|it| !it.1.is_question()),
                );
                lookups.try_for_each(|(_, task, _)| perform(&ours, task))?;
                agree(name, &first, &[&ours, &sqlite])?;
                let values = [&ours as &dyn Contestant, &sqlite].map(|it| {
                    Ok((
                        it.name(),
                        unasked(timer, task, ITEMS, |task| {
                            timed(timer, || perform(it, task))
                        })?,
                    ))
                });
                self.add(
                    name,
                    Kind::OneItem,
                    values.into_iter().collect::<Result<Vec<_>>>()?,
                );
                continue;
            }
            let unresolved = Unresolved::open(&self.sqlite, &fresh()?.0)?;
            let rivals: &[&dyn Contestant] = match task {
                Task::Path => &[&unresolved],
                _ => &[&sqlite, &unresolved],
            };
            agree(
                name,
                task,
                &[&[&fresh()? as &dyn Contestant], rivals].concat(),
            )?;
            // Dropping the model is part of the price.
            let ours = timer.median(|| timed(timer, || perform(&fresh()?, task)))?;
            let mut values = vec![(OURS, ours)];
            for &rival in rivals {
                values.push((rival.name(), timer.seconds(|| perform(rival, task))?));
            }
            let is_path = matches!(task, Task::Path);
            self.add(
                name,
                if is_path {
                    Kind::Other
                } else {
                    Kind::WholeModel
                },
                values,
            );
        }
        Ok(())
    }

    /// Each sample commits an edit, and then times a new snapshot with one question.
    pub(super) fn questions_after_commits(
        &mut self,
        database: &Database,
        probes: &Probes,
        (id, attribute): (u64, &str),
    ) -> Result<()> {
        let (timer, sqlite) = (self.settings.timer, Sqlite::open(&self.sqlite)?);
        let mut texts = (0..).map(|count| format!("before question {count}"));
        for name in [Probes::ONE_ZONE, Probes::ONE_TRACE] {
            let workload = format!("{name}, right after a commit");
            let Some((task, _)) = probes.task(name).filter(|_| self.wants(&workload)) else {
                continue;
            };
            let ours = unasked(timer, task, 1, |task| {
                let mut transaction = database.write()?;
                transaction.set(
                    MODEL,
                    id.into(),
                    attribute,
                    texts.next().unwrap_or_default(),
                )?;
                transaction.commit()?;
                timed(timer, || {
                    perform(&Ours(database.read()?.model(MODEL)?), task)
                })
            })?;
            let theirs = unasked(timer, task, 1, |task| {
                sqlite.edit(id, &texts.next().unwrap_or_default())?;
                timed(timer, || perform(&sqlite, task))
            })?;
            self.add(
                &workload,
                Kind::AfterCommit,
                [(OURS, ours), (SQLITE, theirs)],
            );
        }
        Ok(())
    }

    pub(super) fn zone_by_id(&mut self, zone: &str) -> Result<()> {
        let workload = "new process, one zone by its id";
        if !self.wants(workload) {
            return Ok(());
        }
        let timer = self.settings.timer.thorough();
        let ask = |name, database| timer.median(|| child::first_answer(name, database, zone));
        let (ours, theirs) = (ask(OURS, &self.ours)?, ask(SQLITE, &self.sqlite)?);
        if ours.answer != theirs.answer {
            return Err(format!("the members of {zone} differ").into());
        }
        let all = [(OURS, ours), (SQLITE, theirs)];
        self.add(
            workload,
            Kind::ByName,
            all.iter().map(|(name, it)| (*name, it.seconds)),
        );
        let peaks = all.iter().map(|(name, it)| (*name, it.peak_bytes));
        self.add("peak memory of that process", Kind::ByNameMemory, peaks);
        Ok(())
    }

    /// As the command line pays for it: from the files, and within the default memory budget.
    pub(super) fn questions_in_a_new_process(&mut self) -> Result<()> {
        for (name, errand) in [
            ("trace of everything", Errand::Trace),
            ("connector tree", Errand::Connectors),
        ] {
            let workload = format!("new process, {name}");
            if self.wants(&workload) {
                let took = (self.settings.timer).median(|| child::errand(errand, &self.ours))?;
                self.add(&workload, Kind::Other, [(OURS, took.seconds)]);
                let memory = format!("peak memory of the {name}");
                self.add(&memory, Kind::OtherMemory, [(OURS, took.peak_bytes)]);
            }
        }
        Ok(())
    }
}

fn timed(timer: Timer, work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let elapsed = timer.start();
    work().map(|()| elapsed())
}

/// The seconds for one item, where each sample has `count` that no earlier one had.
fn unasked(
    timer: Timer,
    task: &Task,
    count: usize,
    mut sample: impl FnMut(&Task) -> Result<f64>,
) -> Result<f64> {
    let mut from = ITEMS;
    timer.thorough().median(|| {
        let some = task
            .of_items(from, count)
            .ok_or("the question has no items")?;
        from += count;
        Ok(sample(&some)? / count as f64)
    })
}
