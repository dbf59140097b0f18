//! The import pipeline.
//!
//! Reading: this thread unpacks, a second parses, and a third sorts each batch and spills it.
//! Storing: this thread merges the batches into pages, and a second one hands them to sled.
//! The file is read once, and memory follows the number of references, not the file's size.

mod options;
mod read;
mod runs;
mod spill;
mod survey;

use std::io::Read;
use std::path::Path;

use stepgraph_model::BuildError;
use stepgraph_model::part21::{Charset, Entry, Parsed, Source};
use stepgraph_model::schema::Schema;
use stepgraph_storage::{NewModel, TapeSource};

pub use options::{ImportOptions, ImportReport, Phase, Progress};
use runs::{Pieces, Runs};
use survey::Survey;

use crate::{Result, Transaction};

const INSTANCES_BETWEEN_REPORTS: u64 = 1 << 14;

impl Transaction {
    /// Adds a Part 21 file as a model, named after the file without its ending.
    /// The file may be packed with gzip or zip.
    pub fn import_file(
        &mut self,
        file: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let file = file.as_ref();
        self.import(&file.to_string_lossy(), Source::file(file)?, options)
    }

    /// As [`import_file`](Self::import_file), for a stream. `name` stands for its file name.
    pub fn import_reader(
        &mut self,
        name: &str,
        reader: impl Read,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        self.import(name, Source::stream(reader), options)
    }

    fn import(
        &mut self,
        file: &str,
        source: Source<'_>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let name = options.model.clone().unwrap_or_else(|| model_name(file));
        let _span = tracing::info_span!("import", file, model = name).entered();
        self.stored().ensure_name_is_free(&name, options.replace)?;
        let charset = options
            .encoding
            .as_deref()
            .map(Charset::named)
            .transpose()?;
        let mut runs = Runs::new(self.stored().directory());
        let read = read::read(source, charset, &mut runs, options);
        let stored = read.and_then(|parsed| self.store(name, parsed, runs, options));
        let report = stored.map_err(|error| error.in_file(file))?;
        report
            .warnings
            .iter()
            .for_each(|warning| tracing::debug!(%warning));
        Ok(report)
    }

    fn store(
        &mut self,
        name: String,
        parsed: Parsed,
        mut runs: Runs,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let _span = tracing::debug_span!("store").entered();
        let ids = runs.take_ids();
        let instances = ids.len() as u64;
        let mut survey = Survey::new(
            &parsed.names,
            &parsed.preamble,
            &parsed.text,
            parsed.warnings,
        );
        let model = NewModel {
            name: &name,
            replace: options.replace,
            names: &parsed.names,
            preamble: &parsed.preamble,
            long_form: options.schema.as_ref().map(|schema| &*schema.text),
            ids,
        };
        self.stored().load(model, |loader| {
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
        })?;
        let schema = match &options.schema {
            Some(schema) => schema.compiled.clone(),
            None => Schema::builtin_for(&parsed.preamble.schemas()),
        };
        Ok(ImportReport {
            name,
            instances,
            warnings: survey.conclude(&schema, options.schema.is_some()),
        })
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
