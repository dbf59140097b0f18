//! The import pipeline.
//!
//! Reading: this thread unpacks, a second parses, and a third sorts each batch and spills it.
//! Storing: this thread merges the batches into pages, and a second one hands them to sled.
//! The file is read once, and memory follows the number of references, not the file's size.

mod fingerprint;
mod listing;
mod many;
mod options;
mod plan;
mod read;
mod runs;
mod spill;
mod survey;
mod xml;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use stepgraph_model::BuildError;
use stepgraph_model::part21::{Charset, Entry, Parsed, Source};
use stepgraph_model::schema::Schema;
use stepgraph_storage::{Built, Fingerprint, Loader, NewModel, TapeSource};

use fingerprint::Fingerprinter;
pub use listing::{DataFile, Listing};
pub use many::{FailedFile, FilesImported};
pub use options::{ImportOptions, ImportReport, Phase, Progress};
use runs::{Pieces, Runs};
use survey::Survey;

use crate::{Result, Transaction};

const INSTANCES_BETWEEN_REPORTS: u64 = 1 << 14;

impl Transaction {
    /// Adds a Part 21, STEP XML or KBL file as a model, named after the file without its ending.
    /// The file may be packed with gzip or zip.
    pub fn import_file(
        &mut self,
        file: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let file = file.as_ref();
        let fingerprint = Fingerprinter::new(options).of(file, None);
        self.import(
            &file.to_string_lossy(),
            Source::file(file)?,
            fingerprint,
            options,
        )
    }

    /// As [`import_file`](Self::import_file), for a stream. `name` stands for its file name.
    pub fn import_reader(
        &mut self,
        name: &str,
        reader: impl Read,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        self.import(name, Source::stream(reader), None, options)
    }

    fn import(
        &mut self,
        file: &str,
        source: Source<'_>,
        fingerprint: Option<Fingerprint>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let name = options.model.clone().unwrap_or_else(|| model_name(file));
        let stored = self.stored();
        stored.ensure_name_is_free(&name, options.replace)?;
        let directory = stored.directory().map(Path::to_owned);
        let job = Job {
            file: file.into(),
            name,
            fingerprint,
            directory: directory.as_deref(),
            options,
        };
        let (report, built) = job.run(source, |model, feed| stored.build(model, feed))?;
        self.enter(vec![built], options).map(|()| report)
    }

    fn enter(&mut self, models: Vec<Built>, options: &ImportOptions) -> Result<()> {
        if let Some(Err(error)) = options.message.as_ref().map(|it| self.set_message(it)) {
            self.stored().discard(models);
            return Err(error);
        }
        self.stored().enter(models)
    }
}

/// Pushes the instances of a model.
type Feed<'f> = Box<dyn FnOnce(&mut Loader<'_>) -> Result<()> + 'f>;

/// One file on its way to being a model.
struct Job<'a> {
    file: Cow<'a, str>,
    name: String,
    fingerprint: Option<Fingerprint>,
    /// That of the database, unless it is in memory.
    directory: Option<&'a Path>,
    options: &'a ImportOptions,
}

impl Job<'_> {
    /// `build` makes the pages, in memory or in the database.
    fn run<T>(
        &self,
        source: Source<'_>,
        build: impl FnOnce(NewModel<'_>, Feed<'_>) -> Result<T>,
    ) -> Result<(ImportReport, T)> {
        let (file, options) = (&*self.file, self.options);
        let _span = tracing::info_span!("import", file, model = self.name).entered();
        let charset = options
            .encoding
            .as_deref()
            .map(Charset::named)
            .transpose()?;
        let mut runs = Runs::new(self.directory);
        let read = read::read(source, charset, &mut runs, options);
        let stored = read.and_then(|parsed| self.store(parsed, runs, build));
        let (report, built) = stored.map_err(|error| error.in_file(file))?;
        report
            .warnings
            .iter()
            .for_each(|warning| tracing::debug!(%warning));
        Ok((report, built))
    }

    fn store<T>(
        &self,
        parsed: Parsed,
        mut runs: Runs,
        build: impl FnOnce(NewModel<'_>, Feed<'_>) -> Result<T>,
    ) -> Result<(ImportReport, T)> {
        let (name, options) = (self.name.clone(), self.options);
        let _span = tracing::debug_span!("store").entered();
        let ids = runs.take_ids();
        let instances = ids.len() as u64;
        let mut survey = Survey::new(
            &parsed.names,
            &parsed.preamble,
            &parsed.text,
            parsed.warnings,
        );
        // XML brings its own schema, so one that is given is for the other files of an import.
        let own = parsed
            .schema
            .as_deref()
            .map(crate::Schema::from_text)
            .transpose()?;
        let long_form = own.as_ref().or(options.schema.as_ref());
        let model = NewModel {
            name: &name,
            replace: options.replace || options.update,
            names: &parsed.names,
            preamble: &parsed.preamble,
            long_form: long_form.map(|schema| schema.text.clone()),
            ids,
        };
        let feed: Feed<'_> = Box::new(|loader| {
            loader.set_fingerprint(self.fingerprint);
            let mut done = 0;
            runs.merge(|(entry, tape), first, pieces| {
                if let Some((first, first_tape)) = first {
                    let (earlier, later) = (pieces.rejoin(first_tape)?, pieces.rejoin(tape)?);
                    return survey.repeated((first, &earlier), (entry, &later));
                }
                if done % INSTANCES_BETWEEN_REPORTS == 0 {
                    options.report(Phase::Storing, done, Some(instances))?;
                }
                done += 1;
                let rest = RestOfTape {
                    survey: &mut survey,
                    entry,
                    pieces,
                };
                let dangling = loader.push(entry.id, entry.layout, tape, rest)?;
                survey.stored(entry, dangling);
                Ok(())
            })?;
            options.report(Phase::Storing, instances, Some(instances))
        });
        let built = build(model, feed)?;
        let schema = match long_form {
            Some(schema) => schema.compiled.clone(),
            None => Schema::builtin_for(&parsed.preamble.schemas()),
        };
        let report = ImportReport {
            name,
            instances,
            warnings: survey.conclude(&schema, long_form.is_some()),
        };
        Ok((report, built))
    }
}

struct RestOfTape<'a, 'p> {
    survey: &'a mut Survey<'p>,
    entry: &'a Entry,
    pieces: Pieces<'a>,
}

impl TapeSource for RestOfTape<'_, '_> {
    fn decode(&mut self, raw: &[u8]) -> String {
        self.survey.decode(raw, self.entry)
    }

    fn piece(&mut self, list: u32, index: usize, tape: &mut Vec<u8>) -> Result<bool> {
        self.pieces.read(list, index, tape)
    }
}

/// `wing.stp` and `wing.stp.gz` both give `wing`.
fn model_name(file: &str) -> String {
    let mut path = Path::new(file);
    let is_packed = |ending: &std::ffi::OsStr| {
        ["gz", "zip"]
            .iter()
            .any(|packed| ending.eq_ignore_ascii_case(packed))
    };
    if let (true, Some(stem)) = (path.extension().is_some_and(is_packed), path.file_stem()) {
        path = Path::new(stem);
    }
    path.file_stem()
        .map_or(file.into(), |stem| stem.to_string_lossy())
        .into_owned()
}
