//! Work that needs a process of its own: imports, for their peak memory, and first answers.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use stepgraph::answers::TreeOptions;
use stepgraph::{Database, ImportOptions};

use crate::contestants::sqlite::{self, Sqlite};
use crate::contestants::{ARRAYS, Arrays, Contestant, OURS, Ours, Task};
use crate::workloads::VaultStep;
use crate::{Result, Tally};

/// The name of the model that is measured.
pub const MODEL: &str = "data";
/// The model that it is compared with.
pub const REVISION: &str = "revision";

#[derive(clap::Subcommand)]
pub enum Job {
    /// Imports a file and prints the seconds, the peak memory and the number of instances.
    #[command(hide = true)]
    Import {
        contestant: String,
        file: PathBuf,
        database: PathBuf,
    },
    /// Opens a database and prints one answer, and then the peak memory.
    #[command(hide = true)]
    First {
        contestant: String,
        database: PathBuf,
        /// An instance's number to look up, or the id of a zone
        item: String,
    },
    /// Works on a database, and prints as an import does.
    #[command(hide = true)]
    Errand { errand: Errand, database: PathBuf },
    /// The same, for a folder of files.
    #[command(hide = true)]
    VaultStep {
        step: VaultStep,
        folder: PathBuf,
        database: PathBuf,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Errand {
    Tree,
    Placements,
    Parts,
    Bom,
    Trace,
    Connectors,
    Check,
    Validate,
    Diff,
    Rename,
    /// To the database's name with the ending `stp`.
    Export,
}

impl Errand {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Gives the number of parts or instances that it has met.
    fn run(self, directory: &Path) -> Result<u64> {
        let database = Database::open(directory)?;
        let model = || database.read()?.model(MODEL);
        Ok(match self {
            Self::Tree => {
                let tree = model()?.tree(None, &Default::default())?;
                tree.roots
                    .roots()
                    .map(|root| root.children().count() as u64)
                    .sum()
            }
            Self::Placements => {
                let tree = model()?.tree(None, &TreeOptions::new().placements(true))?;
                let placed = tree.roots.iter().filter_map(|it| it.node().placed.as_ref());
                placed.filter(|it| it.placement.is_some()).count() as u64
            }
            Self::Parts => model()?.parts(None)?.parts.len() as u64,
            Self::Bom => model()?.bom(None)?.items.len() as u64,
            Self::Connectors => model()?.connectors(None, &Default::default())?.roots.len() as u64,
            Self::Trace => model()?.trace(None)?.connectors.realized.len() as u64,
            Self::Check => match database.read()?.check()?.problems.len() {
                0 => model()?.len(),
                count => return Err(format!("the check found {count} problems").into()),
            },
            Self::Validate => model()?.validate(&Default::default())?.findings.len() as u64,
            Self::Diff => {
                let diff = model()?.diff(&database.read()?.model(REVISION)?)?;
                (diff.added.len() + diff.removed.len() + diff.changed.len()) as u64
            }
            Self::Export => model()?.export_file(directory.with_extension("stp"), &[])?,
            Self::Rename => {
                let mut transaction = database.write()?;
                transaction.set(MODEL, crate::data::meshes::PART.into(), "name", "Renamed")?;
                transaction.commit().map(|()| 1)?
            }
        })
    }
}

impl Job {
    pub fn run(&self) -> Result<()> {
        let start = Instant::now();
        let done = |instances| {
            println!(
                "{} {} {instances}",
                start.elapsed().as_secs_f64(),
                peak_bytes()
            )
        };
        match self {
            Self::Errand { errand, database } => done(errand.run(database)?),
            Self::VaultStep {
                step,
                folder,
                database,
            } => done(step.run(folder, database)?),
            Self::Import {
                contestant,
                file,
                database,
            } => match contestant.as_str() {
                OURS => {
                    // The time includes closing the database.
                    let options = ImportOptions::new().model(MODEL);
                    let report = Database::create(database)?.import_file(file, &options)?;
                    done(report.instances)
                }
                ARRAYS => done(Arrays::load(file)?.instances()),
                _ => done(sqlite::import(file, database)?),
            },
            Self::First {
                contestant,
                database,
                item,
            } => {
                let task = match item.parse() {
                    Ok(id) => Task::Lookup(vec![id]),
                    Err(_) => Task::Zones(vec![(0, item.clone())]),
                };
                let answer = |contestant: &dyn Contestant| {
                    let mut tally = Tally::thorough();
                    contestant
                        .run(&task, &mut tally)
                        .map(|()| println!("{tally:?}"))
                };
                match contestant.as_str() {
                    OURS => answer(&Ours(Database::open(database)?.read()?.model(MODEL)?))?,
                    _ => answer(&Sqlite::open(database)?)?,
                }
                println!("{}", peak_bytes());
            }
        }
        Ok(())
    }
}

/// 0 where the system does not say.
fn peak_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok())
        .unwrap_or(0)
        * 1024
}

/// What an import in another process took. It is ordered by its time.
#[derive(PartialEq, PartialOrd)]
pub struct Imported {
    pub seconds: f64,
    pub peak_bytes: f64,
    pub instances: u64,
}

pub fn import(contestant: &str, file: &Path, database: &Path) -> Result<Imported> {
    report_of(
        Command::new(std::env::current_exe()?)
            .args(["import", contestant])
            .args([file, database]),
    )
}

pub fn errand(errand: Errand, database: &Path) -> Result<Imported> {
    report_of(
        Command::new(std::env::current_exe()?)
            .args(["errand", &errand.name()])
            .arg(database),
    )
}

pub fn peer(python: &Path, peer: &str, file: &Path, more: &[&str]) -> Result<Imported> {
    report_of(
        Command::new(python)
            .args(["-c", include_str!("../peers.py"), peer])
            .arg(file)
            .args(more),
    )
}

pub fn report_of(command: &mut Command) -> Result<Imported> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|cause| format!("{program}: {cause}"))?;
    let printed = String::from_utf8_lossy(&output.stdout);
    match printed
        .lines()
        .last()
        .unwrap_or_default()
        .split(' ')
        .collect::<Vec<_>>()[..]
    {
        [seconds, peak, instances] if output.status.success() => Ok(Imported {
            seconds: seconds.parse()?,
            peak_bytes: peak.parse()?,
            instances: instances.parse()?,
        }),
        _ => Err(format!("{program} could not import the file ({})", output.status).into()),
    }
}

/// It is ordered by its time.
#[derive(PartialEq, PartialOrd)]
pub struct FirstAnswer {
    /// From starting the process until the answer arrives.
    pub seconds: f64,
    pub answer: String,
    pub peak_bytes: f64,
}

pub fn first_answer(contestant: &str, database: &Path, item: impl ToString) -> Result<FirstAnswer> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["first", contestant])
        .arg(database)
        .arg(item.to_string())
        .stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let mut lines = BufReader::new(child.stdout.take().ok_or("no pipe")?).lines();
    let (answer, seconds) = (lines.next(), start.elapsed().as_secs_f64());
    match (answer, lines.next(), child.wait()?.success()) {
        (Some(answer), Some(peak), true) => Ok(FirstAnswer {
            seconds,
            answer: answer?,
            peak_bytes: peak?.parse()?,
        }),
        _ => Err(format!("{contestant} gave no first answer").into()),
    }
}
