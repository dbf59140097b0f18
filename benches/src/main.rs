//! Runs the contestants side by side and prints the figures as Markdown.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use stepgraph_bench::child::Job;
use stepgraph_bench::data::{Source, amount};
use stepgraph_bench::report::Report;
use stepgraph_bench::workloads::{self, Settings};
use stepgraph_bench::{Result, Timer};

/// Measures stepgraph beside SQLite and plain arrays, having checked that their answers agree.
///
/// With no data named, it uses a generated product of 100,000 instances.
#[derive(Parser)]
struct Arguments {
    /// Part 21 files of your own
    files: Vec<PathBuf>,
    /// Generated products with dense ids, such as 100k,1M,10M
    #[arg(long, value_name = "INSTANCES", value_delimiter = ',', value_parser = amount)]
    dense: Vec<u64>,
    /// Generated products with sparse ids
    #[arg(long, value_name = "INSTANCES", value_delimiter = ',', value_parser = amount)]
    sparse: Vec<u64>,
    /// Renumbered copies of a file, such as board.step=100M
    #[arg(long, value_name = "FILE=BYTES", value_parser = copies)]
    copies: Vec<Source>,
    /// Also times the first answer from a database of this many models
    #[arg(long, value_name = "COUNT")]
    models: Option<usize>,
    /// Also imports, updates and searches a folder of this many small files
    #[arg(long, value_name = "COUNT", value_parser = amount)]
    vault: Option<u64>,
    /// Assemblies of tessellated parts, such as 100x100k,1x10M
    #[arg(long, value_name = "PARTSxPOINTS", value_delimiter = ',', value_parser = meshes)]
    meshes: Vec<(u64, u64)>,
    /// Generated AP242 XML and KBL of this size, such as 100M
    #[arg(long, value_name = "BYTES", value_parser = amount)]
    xml: Option<u64>,
    /// A Python that has the packages ifcopenshell, ifcfast, cadquery-ocp, duckdb and ladybug
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// Larger files are only imported, and by stepgraph alone
    #[arg(long, value_name = "BYTES", default_value = "900M", value_parser = amount)]
    rivals_up_to: u64,
    /// Runs only the reads whose names contain this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Checks the answers and times everything just once
    #[arg(long)]
    quick: bool,
    /// Times the reads by the CPU time of all threads, for a machine that is busy with other work
    #[arg(long)]
    cpu_time: bool,
    /// Also writes the figures to this file as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Where the files and databases go. On a RAM disk, durability would cost nothing
    #[arg(long, default_value_os_t = std::env::temp_dir())]
    directory: PathBuf,
    #[command(subcommand)]
    job: Option<Job>,
}

fn copies(text: &str) -> Result<Source> {
    let (file, bytes) = text.rsplit_once('=').ok_or("expected FILE=BYTES")?;
    Ok(Source::Copies {
        file: file.into(),
        bytes: amount(bytes)?,
    })
}

fn meshes(text: &str) -> Result<(u64, u64)> {
    let (parts, points) = text.split_once('x').ok_or("expected PARTSxPOINTS")?;
    match (amount(parts)?, amount(points)?) {
        (0, _) | (_, 0) => Err("there has to be a part and a point".into()),
        counts => Ok(counts),
    }
}

fn run(arguments: Arguments) -> Result<()> {
    if let Some(job) = arguments.job {
        return job.run();
    }
    let generated = |sparse| move |instances| Source::Generated { instances, sparse };
    let mut sources: Vec<Source> = (arguments.dense.into_iter().map(generated(false)))
        .chain(arguments.sparse.into_iter().map(generated(true)))
        .chain(arguments.copies)
        .chain(arguments.files.into_iter().map(Source::File))
        .collect();
    if sources.is_empty()
        && arguments.models.is_none()
        && arguments.vault.is_none()
        && arguments.meshes.is_empty()
        && arguments.xml.is_none()
    {
        sources.push(generated(false)(100_000));
    }
    let settings = Settings {
        timer: Timer {
            cpu_time: arguments.cpu_time,
            ..if arguments.quick {
                Timer::ONCE
            } else {
                Timer::CAREFUL
            }
        },
        python: arguments.python,
        rivals_up_to: arguments.rivals_up_to,
        only: arguments.only,
        directory: arguments.directory,
    };
    let sections = sources
        .iter()
        .map(|source| workloads::run(source, &settings));
    let many = arguments
        .models
        .into_iter()
        .map(|count| workloads::many_models(count, &settings));
    let vault = (arguments.vault).map(|count| workloads::vault(count as usize, &settings));
    let meshes = (arguments.meshes.into_iter())
        .map(|(parts, points)| workloads::meshes(parts, points, &settings));
    let xml = (arguments.xml.into_iter()).flat_map(|bytes| workloads::xml(bytes, &settings));
    // A failure on one file should not cost the figures of the others.
    let mut failures = Vec::new();
    let done = sections
        .chain(meshes)
        .chain(xml)
        .chain(many)
        .chain(vault)
        .filter_map(|section| {
            section
                .map_err(|error| failures.push(error.to_string()))
                .ok()
        });
    let report = Report::new(done.collect());
    print!("{report}");
    if let Some(file) = arguments.json {
        std::fs::write(file, serde_json::to_string_pretty(&report)?)?;
    }
    match failures.is_empty() {
        true => Ok(()),
        false => Err(failures.join("\nerror: ").into()),
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
