//! Importing files, with progress and warnings.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use stepgraph::{
    Database, FilesImported, ImportOptions, ImportReport, Listing, Phase, Progress, Transaction,
};

use crate::args::{Import, Options, is_standard_stream};
use crate::failure::{Failure, Result, remark, warn, with_flag};
use crate::present::Imported;
use crate::process::{INTERRUPT, Input};
use crate::source::{Source, schema};
use crate::text::{clipped, counted, joined, printable};

/// What standard input is called, as a file and as a model.
const STDIN: &str = "stdin";
/// Most imports are over before a bar could be read.
const PROGRESS_DELAY: Duration = Duration::from_millis(150);

pub struct Importer<'a> {
    import: &'a Import,
    options: ImportOptions,
    follow: bool,
}

impl<'a> Importer<'a> {
    pub fn new(import: &'a Import, given: &Options) -> Result<Self> {
        let files = &import.files;
        let options = ImportOptions::new()
            .replace(import.replace)
            .cancel(&INTERRUPT);
        let mut options = options.update(import.update).keep_going(import.keep_going);
        if let Some(message) = &import.message.message {
            options = options.message(message);
        }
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
        if let Some(schema) = schema(given)? {
            options = options.schema(&schema);
        }
        if let Some(name) = &given.encoding {
            options = options.encoding(name);
        }
        let importer = Self {
            import,
            options,
            follow: given.follow,
        };
        let is_for_many = import.update || import.keep_going || files.iter().any(|it| it.is_dir());
        if importer.goes_one_by_one() && is_for_many {
            let what = if given.follow {
                "--follow"
            } else {
                "standard input"
            };
            let problem = format!("{what} does not go with a folder, --update or --keep-going");
            return Err(Failure::new(problem).help("import that file by itself"));
        }
        Ok(importer)
    }

    fn goes_one_by_one(&self) -> bool {
        self.follow || self.import.files.iter().any(|it| is_standard_stream(it))
    }

    /// Imports into the database at `directory`. One that is made for it goes again if that fails.
    pub fn import_at(&self, directory: &Path) -> Result<Imported> {
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let made: Vec<_> = directory.ancestors().take_while(is_missing).collect();
        let was_empty = fs::read_dir(directory).is_ok_and(|mut entries| entries.next().is_none());
        let mut source = Source::of(Database::create(directory)?, Some(directory));
        // Only the writer may remove the database below. An update may get by without it.
        if was_empty || !made.is_empty() || !self.import.update {
            drop(source.write()?);
        }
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
        let mut done = FilesImported::default();
        if self.goes_one_by_one() {
            done.models = source.change(None, |transaction| self.one_by_one(transaction))?;
        } else {
            done = self.all_at_once(&source.database)?;
            if !done.models.is_empty() {
                // For its warning about durability, if that is still due.
                drop(source.write()?);
            }
        }
        Ok(Imported::new(done, self.import))
    }

    fn all_at_once(&self, database: &Database) -> Result<FilesImported> {
        let files = &self.import.files;
        let lone = files.first().filter(|_| files.len() == 1);
        let done = self.with_progress(lone.map_or(Path::new("import"), |it| it), |options| {
            database.import_all(files, options)
        })?;
        // A file that was named is called what it was typed as.
        let named = files.iter().filter(|file| file.is_file()).map(Listing::of);
        let named = named.flatten().flat_map(|listing| listing.files);
        let named = BTreeMap::from_iter(named.map(|file| (file.name, file.path)));
        for model in &done.models {
            let file = named.get(&model.name).or(lone.filter(|it| !it.is_dir()));
            warn_about(
                model,
                &file.map_or(model.name.as_str().into(), |it| it.to_string_lossy()),
            );
        }
        for failure in &done.failed {
            Failure::new(&failure.message).print();
        }
        if !done.missing.is_empty() {
            let (count, names) = (counted(done.missing.len(), "model"), few(&done.missing));
            warn(format!(
                "the database keeps {count} with no file any more: {names}"
            ));
        }
        if !done.ignored.is_empty() {
            let (count, names) = (counted(done.ignored.len(), "file"), few(&done.ignored));
            remark(format!(
                "Passed over {count}, hidden or with another ending: {names}"
            ));
        }
        Ok(done)
    }

    fn one_by_one(&self, transaction: &mut Transaction) -> Result<Vec<ImportReport>> {
        let mut models: Vec<ImportReport> = Vec::new();
        for file in &self.import.files {
            let added = self.import(transaction, file)?;
            let is_taken = |new: &&ImportReport| models.iter().any(|old| old.name == new.name);
            if let Some(second) = added.iter().find(is_taken) {
                let message = format!("two of the files would be the model `{}`", second.name);
                return Err(Failure::new(message).help("import one by itself with --model"));
            }
            models.extend(added);
        }
        Ok(models)
    }

    fn import(&self, transaction: &mut Transaction, file: &Path) -> Result<Vec<ImportReport>> {
        let is_stdin = is_standard_stream(file);
        let file = if is_stdin { Path::new(STDIN) } else { file };
        let alone = |report| (vec![report], Vec::new());
        let (models, skipped) = self.with_progress(file, |options| {
            if is_stdin {
                (transaction.import_reader(STDIN, Input::new(), options)).map(alone)
            } else if self.follow {
                let followed = transaction.import_following(file, options);
                followed.map(|followed| (followed.models, followed.skipped))
            } else {
                transaction.import_file(file, options).map(alone)
            }
        })?;
        let name = file.to_string_lossy();
        for (index, model) in models.iter().enumerate() {
            warn_about(model, if index == 0 { &name } else { &model.name });
        }
        skipped.iter().for_each(warn);
        Ok(models)
    }

    fn with_progress<T>(&self, of: &Path, import: impl FnOnce(&ImportOptions) -> T) -> T {
        let mut options = self.options.clone();
        let bar = io::stderr().is_terminal().then(ProgressBar::hidden);
        if let Some(bar) = bar.clone() {
            let name = of.file_name().unwrap_or(of.as_os_str()).to_string_lossy();
            bar.set_prefix(printable(&clipped(&name, 20)).into_owned());
            options = options.progress(move |progress| show(&bar, progress));
        }
        let outcome = import(&options);
        bar.inspect(ProgressBar::finish_and_clear);
        outcome
    }
}

fn warn_about(model: &ImportReport, origin: &str) {
    for warning in &model.warnings {
        warn(with_flag(format!("{origin}: {warning}"), warning.remedy));
    }
}

fn few(names: &[String]) -> String {
    const SHOWN: usize = 5;
    let more = (names.len() > SHOWN).then_some("...");
    joined(
        names.iter().take(SHOWN).map(String::as_str).chain(more),
        ", ",
    )
}

fn show(bar: &ProgressBar, progress: Progress) {
    if bar.elapsed() < PROGRESS_DELAY {
        return;
    }
    let template = match (progress.phase, progress.total) {
        (Phase::Reading, None) => "{prefix}: reading {bytes}",
        (Phase::Reading, _) => "{prefix}: reading {bar:20} {bytes} of {total_bytes}",
        (Phase::Files, _) => "{prefix}: {bar:20} {human_pos} of {human_len} files",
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
