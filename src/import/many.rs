//! Imports many files in one transaction.
//!
//! Each core builds small files whole, and this thread writes their pages. A large file goes
//! through the pipeline alone, which keeps the cores busy by itself and bounds the memory.

use std::path::Path;

use serde::Serialize;
use stepgraph_model::BuildError;
use stepgraph_model::part21::Source;
use stepgraph_storage::{Built, Unwritten};

use super::plan::{Plan, Task};
use super::{ImportOptions, ImportReport, Job, Phase};
use crate::{Database, Error, ErrorKind, Remedy, Result, Transaction, parallel};

const LARGE_FILE_BYTES: u64 = 8 << 20;
/// Of files, so that the cores have work while this thread waits for the disk.
const BUILT_AHEAD_BYTES: u64 = 16 << 20;
const WRITTEN_AT_ONCE: usize = 2 << 20;

/// What [`Transaction::import_all`] did.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FilesImported {
    /// The new and the replaced models, in the order of their files.
    pub models: Vec<ImportReport>,
    /// The files that could not be imported. A model that one of them would replace stays.
    pub failed: Vec<FailedFile>,
    /// In an update, the models whose files are as they were.
    pub unchanged: Vec<String>,
    /// In an update, the models that came from these folders and whose files are gone. They stay.
    pub missing: Vec<String>,
    /// What the folders hold besides product data.
    pub ignored: Vec<String>,
}

/// A file that could not be imported.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FailedFile {
    /// Its path.
    pub file: String,
    /// The place and the cause.
    pub message: String,
}

impl FailedFile {
    fn new(file: &Path, error: &Error) -> Self {
        let place = error.location().map(|at| format!("{at}: "));
        let help = error.help().map(|help| format!(" ({help})"));
        let [place, help] = [place, help].map(Option::unwrap_or_default);
        Self {
            file: file.to_string_lossy().into_owned(),
            message: format!("{place}{}{help}", error.message()),
        }
    }
}

impl Database {
    /// As [`Transaction::import_all`], and commits. An update that finds nothing to do only reads.
    pub fn import_all(
        &self,
        paths: &[impl AsRef<Path>],
        options: &ImportOptions,
    ) -> Result<FilesImported> {
        if options.update {
            let plan = Plan::new(paths, &self.read()?, options)?;
            if plan.tasks.is_empty() && plan.failures.is_empty() {
                return Ok(plan.report);
            }
        }
        self.commit_after(|transaction| transaction.import_all(paths, options))
    }
}

impl Transaction {
    /// Imports files, and the product data files under folders, on all cores. [`Listing`](super::Listing)
    /// tells which those are, and how their models are named.
    ///
    /// If some cannot be imported, the error names them all and nothing changes, unless the
    /// options say to [keep going](ImportOptions::keep_going).
    pub fn import_all(
        &mut self,
        paths: &[impl AsRef<Path>],
        options: &ImportOptions,
    ) -> Result<FilesImported> {
        let plan = Plan::new(paths, &self.read()?, options)?;
        let mut import = Import {
            transaction: self,
            options,
            total: plan.tasks.len() as u64,
            done: 0,
            reports: Vec::new(),
            failures: (plan.failures.iter())
                .map(|(path, error)| FailedFile::new(path, error))
                .collect(),
            first_error: plan.failures.into_iter().next().map(|(_, error)| error),
            waiting: Vec::new(),
            waiting_bytes: 0,
            built: Vec::new(),
        };
        let outcome = import.run(&plan.tasks).and_then(|()| import.verdict());
        let Import {
            built,
            mut reports,
            failures,
            ..
        } = import;
        if let Err(error) = outcome {
            self.stored().discard(built);
            return Err(error);
        }
        self.enter(built, options)?;
        reports.sort_unstable_by_key(|(position, _)| *position);
        Ok(FilesImported {
            models: reports.into_iter().map(|(_, report)| report).collect(),
            failed: failures,
            ..plan.report
        })
    }
}

struct Import<'a> {
    transaction: &'a mut Transaction,
    options: &'a ImportOptions,
    total: u64,
    done: u64,
    /// Each with the position of its task.
    reports: Vec<(usize, ImportReport)>,
    failures: Vec<FailedFile>,
    first_error: Option<Error>,
    waiting: Vec<Unwritten>,
    waiting_bytes: usize,
    built: Vec<Built>,
}

impl Import<'_> {
    fn run(&mut self, tasks: &[Task<'_>]) -> Result<()> {
        let stored = self.transaction.stored();
        let (builder, directory) = (stored.builder(), stored.directory().map(Path::to_owned));
        let (options, quiet) = (self.options, self.options.for_a_worker());
        // A pipe has no size, and the progress of a lone file is better told in bytes.
        let small_size = |task: &Task<'_>| {
            let metadata = task.file.path.metadata().ok().filter(|it| it.is_file());
            Some(metadata?.len()).filter(|&bytes| tasks.len() > 1 && bytes < LARGE_FILE_BYTES)
        };
        let sized = Vec::from_iter(tasks.iter().map(|task| (task, small_size(task))));
        let largest = sized.iter().filter_map(|(_, bytes)| *bytes).max();
        let waiting = (BUILT_AHEAD_BYTES / largest.unwrap_or(0).max(64 << 10)).max(16) as usize;
        let build_if_small = |(task, size): &(&Task<'_>, Option<u64>)| {
            Some(size.map(|_| {
                let (job, source) = Self::start(task, directory.as_deref(), &quiet)?;
                job.run(source, |model, feed| builder.build(model, feed))
            }))
        };
        let mut large = Vec::new();
        parallel::for_each(&sized, waiting, build_if_small, |position, outcome| {
            let Some(outcome) = outcome else {
                large.push(position);
                return Ok(());
            };
            if let Some(unwritten) = self.record(position, &tasks[position], outcome)? {
                self.waiting_bytes += unwritten.bytes();
                self.waiting.push(unwritten);
            }
            self.write_from(WRITTEN_AT_ONCE)
        })?;
        self.write_from(1)?;
        for position in large {
            let (task, stored) = (&tasks[position], self.transaction.stored());
            let outcome = Self::start(task, directory.as_deref(), options)
                .and_then(|(job, source)| job.run(source, |model, feed| stored.build(model, feed)));
            // A fault of the database is none of the file's.
            stored.ensure_whole().map_err(|broken| match &outcome {
                Err(cause) => Error::new(cause.kind(), cause.message()),
                Ok(_) => broken,
            })?;
            let built = self.record(position, task, outcome)?;
            self.built.extend(built);
        }
        self.options.cancel.check()
    }

    fn start<'t>(
        task: &'t Task<'_>,
        directory: Option<&'t Path>,
        options: &'t ImportOptions,
    ) -> Result<(Job<'t>, Source<'static>)> {
        let job = Job {
            file: task.file.path.to_string_lossy(),
            name: task.file.name.clone(),
            fingerprint: task.fingerprinter.of(&task.file.path, task.folder),
            directory,
            options,
        };
        Ok((job, Source::file(&task.file.path)?))
    }

    /// Gives the model back, if it is still wanted.
    fn record<T>(
        &mut self,
        position: usize,
        task: &Task<'_>,
        outcome: Result<(ImportReport, T)>,
    ) -> Result<Option<T>> {
        self.done += 1;
        let model = match outcome {
            Ok((report, model)) => {
                self.reports.push((position, report));
                Some(model)
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                self.failures.push(FailedFile::new(&task.file.path, &error));
                self.first_error.get_or_insert(error);
                None
            }
        };
        if self.total > 1 {
            self.options.tell(Phase::Files, self.done, Some(self.total));
        }
        Ok(model)
    }

    fn write_from(&mut self, least_bytes: usize) -> Result<()> {
        if self.waiting_bytes >= least_bytes {
            let waiting = std::mem::take(&mut self.waiting);
            self.waiting_bytes = 0;
            // Once the import is lost, the other files are only read for their faults.
            if self.failures.is_empty() || self.options.keep_going {
                (self.built).extend(self.transaction.stored().write_built(waiting)?);
            }
        }
        Ok(())
    }

    fn verdict(&mut self) -> Result<()> {
        self.failures.sort_by(|a, b| a.file.cmp(&b.file));
        let Some(first) = self.first_error.take().filter(|_| !self.options.keep_going) else {
            return Ok(());
        };
        let error = match &self.failures[..] {
            [_] => first,
            all => {
                let lines = Vec::from_iter(all.iter().map(|failure| &*failure.message));
                let (count, lines) = (all.len(), lines.join("\n"));
                Error::new(
                    first.kind(),
                    format!("{count} files cannot be imported:\n{lines}"),
                )
            }
        };
        if self.reports.is_empty() || error.help().is_some() {
            return Err(error);
        }
        let help = "nothing was imported, but the good files can be".to_owned();
        Err(error.with_help(help).with_remedy(Remedy::KeepGoing))
    }
}
