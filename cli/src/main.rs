//! The `stepgraph` command: a thin layer that prints what the library answers.

#![forbid(unsafe_code)]

mod actions;
mod args;
mod commands;
mod demo;
mod draw;
mod endings;
mod export;
mod failure;
mod import;
mod output;
mod overwriting;
mod picture;
mod present;
mod process;
mod questions;
mod repl;
mod source;
mod text;
mod wildcards;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches, Subcommand};

use args::{Action, Options, Standalone};
use failure::{Failure, Result};
use output::Printer;

const FOUND_SOMETHING: u8 = 1;
const FAILED: u8 = 2;

/// What Linux gives a main thread. Windows gives an eighth of it.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    match cfg!(windows).then(|| thread.spawn(run_and_report)) {
        Some(Ok(thread)) => {
            (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        }
        _ => run_and_report(),
    }
}

fn run_and_report() -> ExitCode {
    process::silence_sled_panics();
    let matches = args::grammar().get_matches();
    let options = Options::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    process::start_tracing(options.verbose);
    let mut printer = Printer::new(&options);
    match run(&matches, options, &mut printer) {
        Err(failure) if !failure.is_closed_pipe => {
            match process::INTERRUPT.check() {
                Ok(()) => failure.print(),
                Err(cancelled) => Failure::from(cancelled).print(),
            }
            ExitCode::from(FAILED)
        }
        _ if printer.has_findings => ExitCode::from(FOUND_SOMETHING),
        _ => ExitCode::SUCCESS,
    }
}

fn run(matches: &ArgMatches, options: Options, printer: &mut Printer) -> Result<()> {
    printer.command = matches.subcommand_name().unwrap_or_default().to_owned();
    if let Some((name, arguments)) = matches.subcommand()
        && Action::has_subcommand(name)
    {
        let source = arguments.get_one(args::SOURCE).map(PathBuf::as_path);
        let action = Action::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
        return actions::run_once(name, source, action, &options, printer);
    }
    match Standalone::from_arg_matches(matches).unwrap_or_else(|error| error.exit()) {
        Standalone::Repl { source, serve } => repl::run(source.as_deref(), serve, options),
        Standalone::Demo => demo::run(&options, printer),
        Standalone::Completions { shell } => {
            // The generator panics when a write fails, as into a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::grammar(), "stepgraph", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}
