//! A folder of many small files: its import, an update, and looking for one part number.

use std::fs;
use std::path::Path;
use std::process::Command;

use stepgraph::answers::{AIRCRAFT, SearchOptions};
use stepgraph::ask::Request;
use stepgraph::{Database, ImportOptions};

use super::{Settings, size_on_disk};
use crate::child::report_of;
use crate::contestants::OURS;
use crate::report::{Kind, Row, Section};
use crate::{Result, Timer};

/// The pump of one aircraft in every so many has the number that is looked for.
const SPACING: usize = 1000;
const WANTED: &str = "PN-0000000";

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum VaultStep {
    Import,
    Update,
    Find,
    Exact,
    Users,
}

impl VaultStep {
    /// Gives the number of models that it has imported, left unchanged or found.
    pub fn run(self, folder: &Path, directory: &Path) -> Result<u64> {
        let database = Database::create(directory)?;
        let import = |update| database.import_all(&[folder], &ImportOptions::new().update(update));
        let search = |exact| {
            let options = SearchOptions::new().exact(exact);
            database.read()?.search(WANTED, &options, |model| model)
        };
        Ok(match self {
            Self::Import => import(false)?.models.len(),
            Self::Update => import(true)?.unchanged.len(),
            Self::Find => search(false)?.matches.len(),
            Self::Exact => search(true)?.matches.len(),
            Self::Users => {
                let mut request = Request::default();
                request.subject = Some(WANTED.to_owned());
                let snapshot = database.read()?;
                let answers = snapshot.ask_all("where_used", &request, |model| model)?;
                answers.models.len()
            }
        } as u64)
    }
}

/// `count` aircraft, each with a pump of another number. Every step is a new process.
pub fn vault(count: usize, settings: &Settings) -> Result<Section> {
    let home = tempfile::tempdir_in(&settings.directory)?;
    let (folder, database) = (home.path().join("files"), home.path().join("stepgraph"));
    for index in 0..count {
        let number = if index % SPACING == 0 { 0 } else { index };
        let shelf = folder.join(format!("{:04}", index / 100));
        fs::create_dir_all(&shelf)?;
        let text = AIRCRAFT.replace("'FUEL-PUMP'", &format!("'PN-{number:07}'"));
        fs::write(shelf.join(format!("{index:07}.stp")), text)?;
    }
    let timer = Timer {
        patience: 12.0 * settings.timer.patience,
        ..settings.timer
    };
    let measure = |step: VaultStep, cores: &str, expected: usize| {
        timer.median(|| {
            if matches!(step, VaultStep::Import) && database.exists() {
                fs::remove_dir_all(&database)?;
            }
            let mut command = Command::new("taskset");
            command
                .args(["--cpu-list", cores])
                .arg(std::env::current_exe()?);
            command.args(["vault-step", &format!("{step:?}").to_lowercase()]);
            let took = report_of(command.args([&folder, &database]))?;
            match took.instances == expected as u64 {
                true => Ok(took),
                false => {
                    Err(format!("{step:?} met {} models, not {expected}", took.instances).into())
                }
            }
        })
    };
    let one = measure(VaultStep::Import, "0", count)?;
    let two = measure(VaultStep::Import, "0,1", count)?;
    let mut rows = vec![
        ("import of the folder, two cores", Kind::Other, two.seconds),
        ("the same, one core", Kind::FolderOnOneCore, one.seconds),
        ("peak memory of the import", Kind::Memory, two.peak_bytes),
        ("disk", Kind::Disk, size_on_disk(&database)? as f64),
    ];
    let found = count.div_ceil(SPACING);
    for (workload, step, expected) in [
        ("update with nothing changed", VaultStep::Update, count),
        ("find a part number", VaultStep::Find, found),
        ("the same, with --exact", VaultStep::Exact, found),
        ("where-used in all models", VaultStep::Users, found),
    ] {
        let seconds = measure(step, "0,1", expected)?.seconds;
        rows.push((workload, Kind::VaultAnswer, seconds));
    }
    let rows = rows.into_iter().map(|(workload, kind, value)| Row {
        workload: workload.to_owned(),
        kind,
        values: [(OURS, value)].into(),
    });
    let models = Database::open(&database)?.read()?.models()?;
    Ok(Section {
        data: format!("a folder of {count} aircraft"),
        bytes: size_on_disk(&folder)?,
        instances: models.iter().map(|model| model.instances).sum(),
        generated: None,
        rows: rows.collect(),
    })
}
