//! Runs one statement after another, and keeps what they leave behind.

use std::path::Path;
use std::time::Instant;

use clap::{ArgMatches, Command, FromArgMatches, Subcommand};
use stepgraph::{InstanceId, Model};

use super::grammar::{self, Control, Switch};
use super::help;
use super::results::{Found, LAST, Results, is_name_character, stands_for_a_result};
use super::words::{self, Word};
use crate::actions;
use crate::args::{Action, Options, is_standard_stream};
use crate::failure::{Failure, Result, remark, warn};
use crate::output::{Labels, Printer, Table, cells};
use crate::process::INTERRUPT;
use crate::source::{Source, Unnamed};
use crate::wildcards;

/// A screen or two: the REPL is for looking, and `--max-rows` or `-o` gives the rest.
const INTERACTIVE_ROWS: usize = 100;

pub struct Session {
    pub source: Source,
    pub grammar: Command,
    /// What holds for a statement that does not say otherwise.
    pub defaults: Options,
    pub results: Results,
    pub is_interactive: bool,
    /// Whether a statement has failed since `begin`.
    pub has_failed_in_transaction: bool,
    pub has_ended: bool,
    is_timing: bool,
}

impl Session {
    pub fn new(source: Source, options: Options, is_interactive: bool) -> Self {
        let mut grammar = grammar::grammar();
        grammar.build();
        Self {
            defaults: lasting(options, &source),
            source,
            grammar,
            results: Results::default(),
            is_interactive,
            has_failed_in_transaction: false,
            has_ended: false,
            is_timing: is_interactive,
        }
    }

    pub fn run(&mut self, statement: &str) -> Result<()> {
        let (started, statement) = (Instant::now(), statement.trim());
        INTERRUPT.reset();
        let outcome = self.statement(statement);
        if outcome.is_ok() && self.is_timing && !self.has_ended && !statement.is_empty() {
            remark(format!("{:.1?}", started.elapsed()));
        }
        self.has_failed_in_transaction |= outcome.is_err();
        outcome.map_err(|failure| match INTERRUPT.check() {
            Ok(()) => underline_culprit(failure, statement),
            Err(cancelled) => cancelled.into(),
        })
    }

    /// Whether the statement starts with a command, and not with an entity of the same name.
    pub fn command_of(&self, statement: &str) -> Option<&Command> {
        let (first, rest) = first_word(statement);
        let command = self.grammar.find_subcommand(first)?;
        (first == "query" || !words::continues_a_path(rest)).then_some(command)
    }

    /// The model as of now: each statement sees what a host has committed since the last.
    pub fn model(&mut self, options: &Options) -> Result<Model> {
        self.source.model(options, Unnamed::Root)
    }

    /// The name of that model, without the cost of a schema or mappings.
    pub fn model_name(&mut self, options: &Options) -> Result<String> {
        let options = Options {
            model: options.model.clone(),
            at: options.at,
            ..Options::default()
        };
        Ok(self.model(&options)?.name().to_owned())
    }

    fn statement(&mut self, statement: &str) -> Result<()> {
        if words::bare(statement).all(|(_, it)| it.is_whitespace())
            && !statement.starts_with(['\'', '"'])
        {
            return Ok(());
        }
        let rest = first_word(statement).1;
        let name = self
            .command_of(statement)
            .map(|command| command.get_name().to_owned());
        match name.as_deref() {
            None => self
                .path(statement, 0)
                .map_err(|failure| self.suggest_command(failure, statement)),
            Some(name) if ["--help", "-h"].contains(&rest) => self.help(Some(name)),
            Some("query") => self.path(statement, statement.len() - rest.len()),
            Some("let") => self.name_result(rest),
            Some(edit @ ("insert" | "set" | "update" | "create" | "change")) => {
                self.edit(edit, rest)
            }
            Some(name) => self.command(name, statement),
        }
    }

    pub fn parse(
        &mut self,
        arguments: Vec<String>,
        statement: &str,
    ) -> Result<(ArgMatches, Options)> {
        let mistake = |error| grammar::mistake(&error, statement);
        let matches = self
            .grammar
            .try_get_matches_from_mut(arguments)
            .map_err(mistake)?;
        let (mut options, defaults) = (
            Options::from_arg_matches(&matches).map_err(mistake)?,
            &self.defaults,
        );
        let is_about_the_database = matches!(matches.subcommand_name(), Some("open" | "history"));
        if options.output.is_none() {
            options.format = options.format.or(defaults.format);
        }
        options.max_rows = options.max_rows.or(defaults.max_rows);
        options.at = options
            .at
            .or(defaults.at.filter(|_| !is_about_the_database));
        options.schema = options.schema.or_else(|| defaults.schema.clone());
        options.mapping.extend(defaults.mapping.iter().cloned());
        // To these, --model is not a choice of what to read.
        let name = matches.subcommand_name();
        if !options.all_models
            && !matches!(name, Some("import" | "drop" | "info" | "open" | "find"))
        {
            options.model = options.model.or_else(|| defaults.model.clone());
        }
        Ok((matches, options))
    }

    fn command(&mut self, name: &str, statement: &str) -> Result<()> {
        let words = words::split(statement);
        let mut arguments = Vec::new();
        for word in words
            .iter()
            .filter(|word| word.is_quoted || word.text != "\\")
        {
            match stands_for_a_result(word) {
                true => arguments.extend(
                    self.instances_for(name, word, &words)?
                        .iter()
                        .map(InstanceId::to_string),
                ),
                false => arguments.push(word.text.clone()),
            }
        }
        let (matches, options) = self.parse(arguments, statement)?;
        let mistake = |error| grammar::mistake(&error, statement);
        match Action::has_subcommand(name) {
            true => self.act(
                name,
                Action::from_arg_matches(&matches).map_err(mistake)?,
                &options,
            ),
            false => self.control(
                Control::from_arg_matches(&matches).map_err(mistake)?,
                options,
            ),
        }
    }

    /// What a result stands for as an argument of `command`.
    fn instances_for(
        &mut self,
        command: &str,
        result: &Word,
        words: &[Word],
    ) -> Result<Vec<InstanceId>> {
        let named = words
            .windows(2)
            .find(|pair| pair[0].text == "--model")
            .map(|pair| pair[1].text.clone());
        let model = named.map_or_else(|| self.model_name(&self.defaults.clone()), Ok)?;
        let all = &self.results.get(&result.text, &model)?.instances;
        // No items would mean the whole model to `export`.
        match ["export", "delete", "remove"].contains(&command) && !all.is_empty() {
            true => Ok(all.to_vec()),
            false => Ok(vec![self.results.only(&result.text, &model)?]),
        }
    }

    pub fn printer(&self, options: &Options) -> Printer {
        let mut printer = Printer::new(options);
        printer.subjects = Some(Vec::new());
        if self.is_interactive && options.output.is_none() {
            printer.default_rows = INTERACTIVE_ROWS;
        }
        printer
    }

    fn act(&mut self, name: &str, mut action: Action, options: &Options) -> Result<()> {
        action.expand_wildcards()?;
        actions::ensure_it_can_run(name, &action, options)?;
        let is_about_instances = match &action {
            Action::Import(import) => (import.files)
                .iter()
                .try_for_each(|it| ensure_is_no_stream(it))
                .map(|()| false)?,
            Action::Diff {
                new: Some(path), ..
            } => ensure_is_no_stream(path).map(|()| false)?,
            Action::Ask(asked) => name != "describe" && !asked.is_for_all_models(options),
            _ => false,
        };
        let mut printer = self.printer(options);
        printer.command = name.to_owned();
        actions::run(&mut self.source, action, options, &mut printer)?;
        if is_about_instances {
            let model = self.model_name(options)?;
            self.remember(&model, printer.subjects.unwrap_or_default());
        }
        if ["import", "undo", "redo"].contains(&name) {
            // Their ids may now be those of other instances.
            self.results = Results::default();
        }
        if name == "drop" {
            self.results
                .0
                .retain(|_, found| Some(&found.model) != options.model.as_ref());
            self.defaults
                .model
                .take_if(|model| Some(&*model) == options.model.as_ref());
        }
        Ok(())
    }

    pub fn remember(&mut self, model: &str, instances: Vec<InstanceId>) {
        let found = Found {
            model: model.to_owned(),
            instances: instances.into(),
        };
        self.results.0.insert(LAST.to_owned(), found);
    }

    fn name_result(&mut self, rest: &str) -> Result<()> {
        let (name, statement) = rest.split_once('=').unzip();
        let name = name.unwrap_or(rest).trim().trim_start_matches('$');
        if rest.is_empty() {
            let rows = (self.results.0.iter())
                .map(|(name, it)| cells![name, it.instances.len(), &it.model]);
            let table =
                Table::new(&["name", "instances", "model"], rows).if_empty("No results yet.");
            return self
                .printer(&self.defaults)
                .write_tables(vec![table], Labels(None));
        }
        if name.is_empty() || !name.chars().all(is_name_character) {
            let failure = Failure::new(format!("`{name}` cannot name a result"));
            return Err(failure
                .help("write `let NAME = STATEMENT`, with letters, digits and _ in the name"));
        }
        let before = self
            .results
            .0
            .get(LAST)
            .map(|found| found.instances.clone());
        match statement.map(str::trim) {
            Some(inner) if first_word(inner).0 == "let" => {
                return Err(Failure::new("`let` cannot hold another `let`"));
            }
            Some(inner) => self.statement(inner)?,
            None => {}
        }
        let is_stale = |found: &&Found| {
            before
                .as_ref()
                .is_some_and(|it| std::rc::Rc::ptr_eq(it, &found.instances))
        };
        let found = self
            .results
            .0
            .get(LAST)
            .filter(|found| statement.is_none() || !is_stale(found));
        let found = found.ok_or_else(|| Failure::new("there is no result to name"))?;
        self.results.0.insert(format!("${name}"), found.clone());
        Ok(())
    }

    fn help(&self, command: Option<&str>) -> Result<()> {
        help::print(&self.grammar, command, &Printer::new(&Options::default()))
    }

    fn control(&mut self, control: Control, options: Options) -> Result<()> {
        match control {
            Control::Open { source } => {
                self.source.ensure_no_transaction()?;
                ensure_is_no_stream(&source)?;
                let source = wildcards::expand_to_one(&source)?;
                if !self.source.is_at(&source) {
                    self.source = Source::open(&source, &options)?;
                }
                self.defaults = Options {
                    format: self.defaults.format,
                    ..lasting(options, &self.source)
                };
                self.results = Results::default();
            }
            Control::Use { model } => {
                self.source.snapshot_for(&options)?.model(&model)?;
                self.defaults.model = Some(model);
            }
            Control::Begin => self.begin(&options)?,
            Control::Delete {
                items,
                cascade: false,
                ..
            } => self.delete(&items, &options)?,
            Control::Delete { items, preview, .. } => self.cascade(&items, preview, &options)?,
            Control::RemovePart {
                item,
                with_dependents,
                preview,
            } => self.remove_part(&item, with_dependents, preview, &options)?,
            Control::Remove { items } => self.remove_objects(&items, &options)?,
            Control::Commit { validate, message } => self.commit(validate, message.message)?,
            Control::Rollback => self.rollback()?,
            Control::Format { format } => self.defaults.format = Some(format),
            Control::Timing { switch } => self.is_timing = switch == Switch::On,
            Control::Help { command } => self.help(command.as_deref())?,
            Control::Quit => self.has_ended = true,
            // Their text is not split into words, so `statement` has taken them.
            Control::Let
            | Control::Insert
            | Control::Set
            | Control::Update
            | Control::Create
            | Control::Change => {}
        }
        Ok(())
    }

    pub fn end(&mut self) {
        if self.source.transaction.take().is_some() {
            warn("the open transaction was rolled back");
        }
    }
}

/// The options that go on to hold once `source` has been opened with them.
fn lasting(options: Options, source: &Source) -> Options {
    Options {
        // An import has stored it with the model.
        schema: options.schema.filter(|_| source.file.is_none()),
        output: None,
        ..options
    }
}

pub fn first_word(statement: &str) -> (&str, &str) {
    let statement = statement.trim_start();
    let (word, rest) = statement
        .split_once(char::is_whitespace)
        .unwrap_or((statement, ""));
    (word, rest.trim_start())
}

pub fn ensure_is_no_stream(file: &Path) -> Result<()> {
    match is_standard_stream(file) {
        true => Err(Failure::new(
            "the REPL reads its commands from standard input, so `-` cannot be a file",
        )),
        false => Ok(()),
    }
}

/// Underlines the word that the message names, if there is no snippet yet.
fn underline_culprit(failure: Failure, statement: &str) -> Failure {
    let is_named = |word: &Word| {
        let mut in_message = failure.message.split([' ', ',', ':']);
        failure.message.contains(&format!("`{}`", word.text))
            || word.text.starts_with('#') && in_message.any(|it| it == word.text)
    };
    match words::split(statement).into_iter().rfind(is_named) {
        Some(word) if failure.snippet.is_none() => failure.underlining(statement, word.span),
        _ => failure,
    }
}
