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

#[derive(clap::Subcommand)]
pub enum Job {
    /// Imports a file and prints the seconds, the peak memory and the number of instances.
    #[command(hide = true)]
    Import {
        contestant: String,
        file: PathBuf,
        database: PathBuf,
    },
    /// Opens a database and prints one lookup.
    #[command(hide = true)]
    First {
        contestant: String,
        database: PathBuf,
        id: u64,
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
    Rename,
    /// To the database's name with the ending `stp`.
    Export,
}

impl Errand {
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
                id,
            } => {
                let answer = |contestant: &dyn Contestant| {
                    let mut tally = Tally::thorough();
                    contestant
                        .run(&Task::Lookup(vec![*id]), &mut tally)
                        .map(|()| println!("{tally:?}"))
                };
                match contestant.as_str() {
                    OURS => answer(&Ours(Database::open(database)?.read()?.model(MODEL)?))?,
                    _ => answer(&Sqlite::open(database)?)?,
                }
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
    let name = format!("{errand:?}").to_lowercase();
    report_of(
        Command::new(std::env::current_exe()?)
            .args(["errand", &name])
            .arg(database),
    )
}

pub fn peer_import(python: &Path, peer: &str, file: &Path) -> Result<Imported> {
    report_of(
        Command::new(python)
            .args(["-c", include_str!("../peers.py"), peer])
            .arg(file),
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

/// The seconds from starting a process until its answer arrives, and that answer.
pub fn first_answer(contestant: &str, database: &Path, id: u64) -> Result<(f64, String)> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["first", contestant])
        .arg(database)
        .arg(id.to_string())
        .stdout(Stdio::piped());
    let (start, mut answer) = (Instant::now(), String::new());
    let mut child = command.spawn()?;
    let read = BufReader::new(child.stdout.take().ok_or("no pipe")?).read_line(&mut answer);
    let seconds = start.elapsed().as_secs_f64();
    if !child.wait()?.success() || read? == 0 {
        return Err(format!("{contestant} gave no first answer").into());
    }
    Ok((seconds, answer))
}
