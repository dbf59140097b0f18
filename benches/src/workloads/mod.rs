//! Runs every workload on one file. Nothing is timed until the contestants agree on its answer.

mod concurrent;
mod editing;
mod meshes;
mod opening;
mod vault;
mod xml;

use std::path::{Path, PathBuf};

use stepgraph::Database;

use crate::child::MODEL;
use crate::contestants::sqlite::{self, Sqlite};
use crate::contestants::{Arrays, Contestant, OURS, Ours, Task};
use crate::data::{Data, Probes, Source};
use crate::report::{Kind, Row, Section};
use crate::{Result, Tally, Timer};
pub use meshes::meshes;
pub use opening::many_models;
pub use vault::{VaultStep, vault};
pub use xml::xml;

pub struct Settings {
    pub timer: Timer,
    /// An interpreter that has IfcOpenShell and OpenCASCADE.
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
        let database = Database::open(&self.ours)?;
        self.reads(&database, &probes)?;
        if self.wants(concurrent::TWO_THREADS) {
            self.two_threads(&database, &probes)?;
        }
        if let Some(editable) = probes.editable.filter(|_| self.wants(editing::EDIT)) {
            self.edits(&database, editable)?;
        }
        if probes.editable.is_some() && self.settings.only.is_none() {
            self.reads_during_import(&database, &probes)?;
        }
        Ok(())
    }

    fn reads(&mut self, database: &Database, probes: &Probes) -> Result<()> {
        let ours = Ours(database.read()?.model(MODEL)?);
        let (sqlite, arrays) = (Sqlite::open(&self.sqlite)?, Arrays::load(&self.data.file)?);
        for (name, task, operations) in &probes.tasks {
            if !self.wants(name) {
                continue;
            }
            let mut contestants: Vec<&dyn Contestant> = vec![&ours, &sqlite, &arrays];
            contestants.retain(|contestant| contestant.answers_questions() || !task.is_question());
            let rows = agree(name, task, &contestants)?;
            let (name, operations) = match task {
                Task::Closure(..) => (format!("{name}, per instance"), rows as f64),
                _ => ((*name).to_owned(), *operations as f64),
            };
            let mut values = Vec::new();
            for contestant in contestants {
                values.push((
                    contestant.name(),
                    self.settings.timer.seconds(|| perform(contestant, task))? / operations,
                ));
            }
            let kind = match task {
                Task::Zones(items) | Task::Traces(items) if items.len() > 1 => Kind::OneItem,
                Task::Nets => Kind::Nets,
                _ if task.is_question() => Kind::WholeModel,
                _ => Kind::Primitive,
            };
            self.add(&name, kind, values.clone());
            if task.is_question() {
                let first = self
                    .settings
                    .timer
                    .median(|| first_time(database, task, self.settings.timer))?;
                self.add(
                    &format!("{name}, first time"),
                    if kind == Kind::OneItem {
                        Kind::Other
                    } else {
                        Kind::FirstTime
                    },
                    [(OURS, first / operations), values[1]],
                );
            }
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

/// On a model that has compiled no plan and resolved no object.
fn first_time(database: &Database, task: &Task, timer: Timer) -> Result<f64> {
    let elapsed = timer.start();
    let fresh = Ours(database.read()?.model(MODEL)?);
    perform(&fresh, task)?;
    Ok(elapsed())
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
