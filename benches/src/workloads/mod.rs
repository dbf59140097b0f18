//! Runs every workload on one file. Nothing is timed until the contestants agree on its answer.

mod concurrent;
mod diff;
mod editing;
mod meshes;
mod opening;
mod primitives;
mod questions;
mod vault;
mod xml;

use std::path::{Path, PathBuf};

use stepgraph::Database;

use crate::child::MODEL;
use crate::contestants::{Contestant, Task, sqlite};
use crate::data::{Data, Probes, Source};
use crate::report::{Kind, Row, Section};
use crate::{Result, Tally, Timer};
pub use meshes::meshes;
pub use opening::many_models;
pub use vault::{VaultStep, vault};
pub use xml::xml;

pub struct Settings {
    pub timer: Timer,
    /// An interpreter that has the peers from PyPI.
    pub python: Option<PathBuf>,
    /// Larger files are imported by stepgraph alone.
    pub rivals_up_to: u64,
    /// Only the reads whose names contain this are run.
    pub only: Option<String>,
    pub directory: PathBuf,
}

struct Bench<'a> {
    settings: &'a Settings,
    data: Data,
    ours: PathBuf,
    sqlite: PathBuf,
    rows: Vec<Row>,
}

pub fn run(source: &Source, settings: &Settings) -> Result<Section> {
    let directory = tempfile::tempdir_in(&settings.directory)?;
    let mut bench = Bench {
        settings,
        data: source.prepare(directory.path())?,
        ours: directory.path().join("stepgraph"),
        sqlite: directory.path().join("sqlite"),
        rows: Vec::new(),
    };
    eprintln!("{}", bench.data.name);
    let instances = bench.imports()?;
    if matches!(source, Source::Copies { .. }) {
        bench.cad_answers()?;
        bench.memory_of_whole_model_work()?;
        bench.diff()?;
    }
    if bench.has_rivals() {
        bench.reads_and_edits()?;
    }
    let generated = match *source {
        Source::Generated { instances, sparse } => Some((instances, sparse)),
        _ => None,
    };
    Ok(Section {
        data: bench.data.name,
        bytes: bench.data.bytes,
        instances,
        generated,
        rows: bench.rows,
    })
}

impl Bench<'_> {
    fn has_rivals(&self) -> bool {
        self.data.bytes <= self.settings.rivals_up_to
    }

    fn wants(&self, workload: &str) -> bool {
        self.settings
            .only
            .as_ref()
            .is_none_or(|part| workload.contains(part))
    }

    fn add(
        &mut self,
        workload: &str,
        kind: Kind,
        values: impl IntoIterator<Item = (&'static str, f64)>,
    ) {
        let row = Row {
            workload: workload.to_owned(),
            kind,
            values: values.into_iter().collect(),
        };
        eprintln!("  {}", row.cells().join(" | "));
        self.rows.push(row);
    }

    fn reads_and_edits(&mut self) -> Result<()> {
        let probes = {
            let model = Database::open(&self.ours)?.read()?.model(MODEL)?;
            sqlite::prepare(&self.sqlite, &model, self.data.product.is_none())?;
            Probes::pick(&model, self.data.product.take().as_ref())?
        };
        self.first_answers(probes.first)?;
        if let Some(zone) = &probes.zone {
            self.zone_by_id(zone)?;
            self.questions_in_a_new_process()?;
        }
        let database = Database::open(&self.ours)?;
        database.set_memory_budget(sqlite::MAPPED_BYTES.try_into().unwrap_or(usize::MAX));
        self.primitives(&database, &probes)?;
        self.questions(&database, &probes)?;
        if self.wants(concurrent::TWO_THREADS) {
            self.two_threads(&database, &probes)?;
        }
        if let Some(editable) = probes.editable.filter(|_| self.wants(editing::EDIT)) {
            self.edits(&database, editable)?;
        }
        if let Some(editable) = probes.editable {
            self.questions_after_commits(&database, &probes, editable)?;
        }
        if probes.editable.is_some() && self.settings.only.is_none() {
            self.reads_during_import(&database, &probes)?;
        }
        Ok(())
    }
}

#[inline]
pub fn perform(contestant: &dyn Contestant, task: &Task) -> Result<()> {
    let mut tally = Tally::default();
    contestant.run(task, &mut tally)?;
    std::hint::black_box(tally);
    Ok(())
}

/// The number of rows in the answer that all give.
fn agree(name: &str, task: &Task, contestants: &[&dyn Contestant]) -> Result<u64> {
    let mut tallies = Vec::new();
    for contestant in contestants {
        let mut tally = Tally::thorough();
        contestant.run(task, &mut tally)?;
        tallies.push((contestant.name(), tally));
    }
    match tallies.iter().all(|(_, tally)| *tally == tallies[0].1) {
        true => Ok(tallies[0].1.rows.max(1)),
        false => Err(format!("the answers to `{name}` differ: {tallies:?}").into()),
    }
}

fn size_on_disk(path: &Path) -> Result<u64> {
    match path.is_dir() {
        true => path
            .read_dir()?
            .map(|entry| size_on_disk(&entry?.path()))
            .sum(),
        false => Ok(path.metadata()?.len()),
    }
}
