//! Importing files, with progress and warnings.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use stepgraph::{Database, ImportOptions, ImportReport, Phase, Progress, Schema, Transaction};

use crate::args::{Options, is_standard_stream};
use crate::failure::{Failure, Result, warn, with_flag};
use crate::present::Imported;
use crate::process::{INTERRUPT, Input};
use crate::source::Source;
use crate::text::{clipped, printable};

/// What standard input is called, as a file and as a model.
const STDIN: &str = "stdin";
/// Most imports are over before a bar could be read.
const PROGRESS_DELAY: Duration = Duration::from_millis(150);

pub struct Importer<'a> {
    files: &'a [PathBuf],
    options: ImportOptions,
    follow: bool,
    pub message: Option<String>,
}

impl<'a> Importer<'a> {
    pub fn new(files: &'a [PathBuf], replace: bool, given: &Options) -> Result<Self> {
        let mut options = ImportOptions::new().replace(replace).cancel(&INTERRUPT);
        if let Some(name) = &given.model {
            if files.len() > 1 {
                let failure = Failure::new("--model names one model, but there are several files");
                return Err(failure.help("import them one at a time, or leave --model out"));
            }
            options = options.model(name);
        }
        if given.follow && files.iter().any(|file| is_standard_stream(file)) {
            return Err(Failure::new(
                "--follow needs a file's folder, and standard input has none",
            ));
        }
        if let Some(file) = &given.schema {
            options = options.schema(&Schema::from_file(file)?);
        }
        if let Some(name) = &given.encoding {
            options = options.encoding(name);
        }
        Ok(Self {
            files,
            options,
            follow: given.follow,
            message: None,
        })
    }

    /// Imports into the database at `directory`. One that is made for it goes again if that fails.
    pub fn import_at(&self, directory: &Path) -> Result<Imported> {
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let made: Vec<_> = directory.ancestors().take_while(is_missing).collect();
        let was_empty = fs::read_dir(directory).is_ok_and(|mut entries| entries.next().is_none());
        let mut source = Source::of(Database::create(directory)?, Some(directory));
        // Only the writer may remove the database below.
        drop(source.write()?);
        let imported = self.import_into(&mut source);
        // Another process may have filled it between the look above and the opening.
        if imported.is_err()
            && (was_empty || !made.is_empty())
            && source.snapshot()?.model_names().is_empty()
        {
            // Windows removes no folder with open files. Elsewhere the lock is kept until it is gone.
            let _writer = Some(source).filter(|_| cfg!(unix));
            if let Err(error) = unmake(directory, &made) {
                warn(format!(
                    "cannot remove the empty database {}: {error}",
                    directory.display()
                ));
            }
        }
        imported
    }

    pub fn import_into(&self, source: &mut Source) -> Result<Imported> {
        source.change(self.message.as_deref(), |transaction| {
            let mut models: Vec<ImportReport> = Vec::new();
            for file in self.files {
                let added = self.import(transaction, file)?;
                let is_taken = |new: &&ImportReport| models.iter().any(|old| old.name == new.name);
                if let Some(second) = added.iter().find(is_taken) {
                    let message = format!("two of the files would be the model `{}`", second.name);
                    return Err(Failure::new(message).help("import one by itself with --model"));
                }
                models.extend(added);
            }
            Ok(Imported { models })
        })
    }

    fn import(&self, transaction: &mut Transaction, file: &Path) -> Result<Vec<ImportReport>> {
        let is_stdin = is_standard_stream(file);
        let name = if is_stdin {
            STDIN.into()
        } else {
            file.to_string_lossy()
        };
        let mut options = self.options.clone();
        let bar = io::stderr().is_terminal().then(ProgressBar::hidden);
        if let Some(bar) = bar.clone() {
            let short = file
                .file_name()
                .filter(|_| !is_stdin)
                .map_or(name.clone(), |name| name.to_string_lossy());
            bar.set_prefix(printable(&clipped(&short, 20)).into_owned());
            options = options.progress(move |progress| show(&bar, progress));
        }
        let alone = |report| (vec![report], Vec::new());
        let outcome = if is_stdin {
            transaction
                .import_reader(STDIN, Input::new(), &options)
                .map(alone)
        } else if self.follow {
            let followed = transaction.import_following(file, &options);
            followed.map(|followed| (followed.models, followed.skipped))
        } else {
            transaction.import_file(file, &options).map(alone)
        };
        bar.inspect(ProgressBar::finish_and_clear);
        let (models, skipped) = outcome?;
        for (index, model) in models.iter().enumerate() {
            let origin = if index == 0 { &*name } else { &model.name };
            model.warnings.iter().for_each(|warning| {
                warn(with_flag(format!("{origin}: {warning}"), warning.remedy))
            });
        }
        skipped.iter().for_each(warn);
        Ok(models)
    }
}

fn show(bar: &ProgressBar, progress: Progress) {
    if bar.elapsed() < PROGRESS_DELAY {
        return;
    }
    let template = match (progress.phase, progress.total) {
        (Phase::Reading, None) => "{prefix}: reading {bytes}",
        (Phase::Reading, _) => "{prefix}: reading {bar:20} {bytes} of {total_bytes}",
        _ => "{prefix}: storing {bar:20} {human_pos} of {human_len}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar.update(|state| {
        state.set_len(progress.total.unwrap_or(0));
        state.set_pos(progress.done);
    });
    if bar.is_hidden() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
        bar.tick();
    }
}

/// Empties `directory`, and removes the folders that were `made` for it, innermost first.
fn unmake(directory: &Path, made: &[&Path]) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => fs::remove_dir_all(entry.path())?,
            false => fs::remove_file(entry.path())?,
        }
    }
    made.iter().try_for_each(fs::remove_dir)
}
