//! Runs a command on a source, for the command line and the REPL alike.

use std::path::Path;

use stepgraph::{Database, HistoryLimit};

use crate::args::{Action, Format, Message, Options};
use crate::commands::Asked;
use crate::draw::picture_of;
use crate::endings::ensure_it_is_truthful;
use crate::failure::{Failure, Result};
use crate::import::Importer;
use crate::output::Printer;
use crate::overwriting::ensure_inputs_are_spared;
use crate::present::{Done, Info};
use crate::process::{INTERRUPT, SecondInterrupt, catch_interrupts};
use crate::source::{Source, Unnamed};
use crate::{export, questions, wildcards};

/// Opens the source at `path` in the way that the action needs, and runs the action.
pub fn run_once(
    name: &str,
    path: Option<&Path>,
    mut action: Action,
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    ensure_it_can_run(name, &action, options)?;
    let first_word = path.map(|path| path.to_string_lossy().into_owned());
    match &mut action {
        Action::Ask(asked) if asked.only_checks_syntax() => {
            let text = asked.request.subject.clone().or(first_word);
            return Ok(stepgraph::path::check_syntax(&text.unwrap_or_default())?);
        }
        Action::Ask(Asked { request, .. })
            if name == "describe" && request.subject.is_none() && path.is_none_or(is_a_name) =>
        {
            request.subject = first_word;
            return run(&mut without_data(options)?, action, options, printer);
        }
        _ => action.expand_wildcards()?,
    }
    let path = &match (&action, path.unwrap_or(Path::new(""))) {
        (Action::Import(_), database) => database.to_owned(),
        (_, source) => wildcards::expand_to_one(source)?,
    };
    ensure_inputs_are_spared(path, &action, options)?;
    let mut options = options.clone();
    let mut source = match &mut action {
        Action::Import(import) => {
            catch_interrupts(SecondInterrupt::Exits);
            let importer = Importer::new(import, &options)?;
            return printer.print(&importer.import_at(path)?, None);
        }
        Action::Backup { destination } if options.at.is_none() => {
            Database::backup(path, &*destination)?;
            return printer.print(&backed_up(destination), None);
        }
        Action::Salvage { destination } => {
            catch_interrupts(SecondInterrupt::Exits);
            return printer.print(&Database::salvage(path, &*destination, &INTERRUPT)?, None);
        }
        Action::Check if path.is_dir() => Source::open(path, &options)?,
        Action::Check
        | Action::Backup { .. }
        | Action::Drop(_)
        | Action::History { .. }
        | Action::Undo
        | Action::Redo
        | Action::Compact => Source::of(Database::open(path)?, Some(path)),
        Action::Diff { old_model, .. } => Source::open(path, &naming(old_model, &options))?,
        _ => Source::open(path, &options)?,
    };
    if source.file.is_some() && !matches!(action, Action::Diff { .. }) {
        // The import has stored it with the model.
        options.schema = None;
    }
    if matches!(action, Action::Export { .. }) {
        catch_interrupts(SecondInterrupt::Exits);
    }
    run(&mut source, action, &options, printer)
}

/// An empty model, which has the built-in schema to describe.
fn without_data(options: &Options) -> Result<Source> {
    let mut source = Source::in_memory()?;
    let model = options.model.as_deref().unwrap_or("built-in");
    source.change(None, |transaction| {
        Ok(transaction.create_model(model, "AUTOMOTIVE_DESIGN")?)
    })?;
    Ok(source)
}

/// Whether the one word after `describe` is what to describe, and not where.
fn is_a_name(word: &Path) -> bool {
    let is_identifier = |text: &str| {
        text.chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_')
    };
    word.to_str().is_some_and(is_identifier) && !word.exists()
}

/// Finds what is wrong with the options before any work is done.
pub fn ensure_it_can_run(name: &str, action: &Action, options: &Options) -> Result<()> {
    if action.needs_the_present() {
        ensure_not_in_the_past(name, options)?;
    }
    ensure_options_agree(name, action, options)?;
    match action {
        Action::Drop(_) if options.model.is_none() => {
            let failure = Failure::new("drop needs the name of the model to remove");
            Err(failure.help("add --model NAME; `info` lists the models"))
        }
        Action::Ask(_) if options.all_models && options.format().is_picture() => {
            Err(Failure::new("a picture shows one model").help("choose it with --model NAME"))
        }
        Action::Ask(asked) if picture_of(asked.question.name).is_some() => Ok(()),
        _ if options.format().is_picture() => {
            let failure = Failure::new(format!("the answer of `{name}` is not a graph to draw"));
            Err(failure.help("use --format table, json, csv, xlsx or parquet"))
        }
        _ => Ok(()),
    }
}

fn ensure_options_agree(name: &str, action: &Action, options: &Options) -> Result<()> {
    if options.all_models && !action.can_read_all_models() {
        return Err(Failure::new(format!("`{name}` does not take --all-models")));
    }
    if options.all_models && options.model.is_some() {
        return Err(Failure::new(
            "--all-models and --model contradict each other",
        ));
    }
    if options.byte_order_mark && options.format() != Format::Csv {
        let failure = Failure::new("only CSV takes a byte order mark");
        return Err(failure.help("add --format csv, or -o FILE.csv"));
    }
    match (action, &options.output, options.format) {
        (Action::Export { items }, ..) => export::ensure_it_can_run(items, options),
        (_, Some(file), None) => ensure_it_is_truthful(file, false),
        _ => Printer::new(options).ensure_it_can_be_shown(),
    }
}

pub fn ensure_not_in_the_past(command: &str, options: &Options) -> Result<()> {
    match options.at {
        Some(_) => Err(
            Failure::new(format!("`{command}` does not work on an earlier commit"))
                .help("leave --at out; `undo` goes back to an earlier commit"),
        ),
        None => Ok(()),
    }
}

pub fn run(
    source: &mut Source,
    action: Action,
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    let input = source.file.as_ref().map(|(file, _)| file);
    let input = input
        .or(source.directory.as_ref())
        .map_or(Path::new(""), |it| it);
    ensure_inputs_are_spared(input, &action, options)?;
    match action {
        Action::Import(import) => {
            // Of several files, those before a faulty one would stay in an open transaction.
            source.ensure_no_transaction()?;
            printer.print(&Importer::new(&import, options)?.import_into(source)?, None)
        }
        Action::Info { types } => {
            let info = Info::of(
                &source.snapshot_for(options)?,
                options.model.as_deref(),
                types,
                options.all_models,
            )?;
            printer.print(&info, None)
        }
        Action::Ask(asked) => questions::run(source, asked, options, printer),
        Action::Export { items } => export::run(source, &items, options, printer),
        Action::Diff {
            new,
            old_model,
            new_model,
            new_at,
        } => {
            let old = source.model(&naming(&old_model, options), Unnamed::Only)?;
            let options = Options {
                at: new_at,
                ..naming(&new_model, options)
            };
            let new = match new.filter(|path| !source.is_at(path)) {
                Some(path) => Source::open(&path, &options)?.model(&options, Unnamed::Only)?,
                None => source.model(&options, Unnamed::Only)?,
            };
            printer.print(&old.diff(&new)?, None)
        }
        Action::Check => printer.print(&source.snapshot_for(options)?.check()?, None),
        Action::Drop(Message { message }) => {
            let name = options.model.clone().unwrap_or_default();
            source.change(message.as_deref(), |transaction| {
                Ok(transaction.drop_model(&name)?)
            })?;
            let sentence = format!("Dropped {name}; `compact` gives its space back.");
            printer.print(&Done::new(sentence, [("dropped", name.into())]), None)
        }
        Action::History { keep, keep_mb } => {
            if keep.is_some() || keep_mb.is_some() {
                source.ensure_no_transaction()?;
                let old = source.database.read()?.history()?.limit;
                let bytes = keep_mb.map(|megabytes| u64::from(megabytes) * 1_000_000);
                let limit = HistoryLimit::new(keep.unwrap_or(old.commits), bytes.or(old.bytes));
                source.database.set_history_limit(limit)?;
            }
            printer.print(&source.database.read()?.history()?, None)
        }
        Action::Undo => travel(source, Database::undo, printer),
        Action::Redo => travel(source, Database::redo, printer),
        Action::Backup { destination } => {
            source.ensure_no_transaction()?;
            source.snapshot_for(options)?.backup(&destination)?;
            printer.print(&backed_up(&destination), None)
        }
        Action::Salvage { destination } => {
            let in_memory = || Failure::new("this database is in memory, and cannot be damaged");
            let directory = source.directory.as_ref().ok_or_else(in_memory)?;
            printer.print(
                &Database::salvage(directory, destination, &INTERRUPT)?,
                None,
            )
        }
        Action::Compact => {
            source.ensure_no_transaction()?;
            source.database.compact()?;
            printer.print(
                &Done::new(
                    "Compacted. The history is gone, so nothing can be undone or redone.".into(),
                    [("compacted", true.into()), ("history_ended", true.into())],
                ),
                None,
            )
        }
    }
}

fn travel(
    source: &mut Source,
    step: fn(&Database) -> stepgraph::Result<u64>,
    printer: &mut Printer,
) -> Result<()> {
    source.ensure_no_transaction()?;
    let number = step(&source.database)?;
    let commits = source.database.read()?.history()?.commits;
    let sentence = match commits.into_iter().find(|commit| commit.number == number) {
        Some(commit) => format!("Now at commit {number} ({}).", commit.summary),
        None => "Now before the first commit, with no models.".to_owned(),
    };
    printer.print(&Done::new(sentence, [("number", number.into())]), None)
}

/// The options with `model` in place of theirs, if it is given.
fn naming(model: &Option<String>, options: &Options) -> Options {
    Options {
        model: model.clone().or_else(|| options.model.clone()),
        ..options.clone()
    }
}

fn backed_up(destination: &Path) -> Done {
    let destination = destination.display().to_string();
    Done::new(
        format!("Backed up to {destination}."),
        [("backup", destination.into())],
    )
}
