//! Statements that are reference paths.

use clap::{Command, FromArgMatches};
use stepgraph::{InstanceId, ask::Argument};

use super::results::{LAST, leading_name};
use super::session::{Session, first_word};
use super::{grammar, words};
use crate::actions;
use crate::args::Action;
use crate::failure::{Failure, Result};
use crate::questions;

impl Session {
    /// Runs the path that begins at byte `start`. Its options may stand anywhere among its words.
    pub fn path(&mut self, statement: &str, start: usize) -> Result<()> {
        let (mut arguments, mut path) = self.take_options(statement, start);
        let mut origin = None;
        if let Some(name) = leading_name(path.trim_start()).map(str::to_owned) {
            path = path.replacen(&name, &" ".repeat(name.len()), 1);
            origin = Some(name);
        } else if words::continues_a_path(&path) && !path.trim_start().starts_with(['{', '[', '!'])
        {
            origin = Some(LAST.to_owned());
        }
        arguments.extend(["--".to_owned(), path]);
        let (matches, options) = self.parse(arguments, statement)?;
        let action = Action::from_arg_matches(&matches)
            .map_err(|error| grammar::mistake(&error, statement))?;
        actions::ensure_it_can_run("query", &action, &options)?;
        let Action::Ask(mut asked) = action else {
            return Ok(());
        };
        let text = asked.request.subject().to_owned();
        if asked.only_checks_syntax() {
            return Ok(stepgraph::path::check_syntax(&text)?);
        }
        if options.all_models {
            if origin.is_some_and(|name| name != LAST || !asked.arguments.contains_id("start")) {
                return Err(Failure::new(
                    "a result belongs to one model, so --all-models cannot start from it",
                ));
            }
            let mut printer = self.printer(&options);
            return questions::run(&mut self.source, asked, &options, &mut printer)
                .map_err(|failure| in_place(failure, &text, statement));
        }
        let model = self.model(&options)?;
        let given = asked.arguments.get_many::<String>("start");
        // An operator goes on from the last result only when nothing else says where to start.
        let origin = origin.filter(|name| name != LAST || given.is_none());
        let mut starts: Option<Vec<String>> = None;
        for item in given.into_iter().flatten().chain(&origin) {
            let starts = starts.get_or_insert_default();
            if leading_name(item) == Some(item) {
                let found = &self.results.get(item, model.name())?.instances;
                starts.extend(found.iter().map(InstanceId::to_string));
            } else {
                starts.push(item.clone());
            }
        }
        let starts = starts.map(|starts| ("start".to_owned(), Argument::List(starts)));
        asked.request.options.extend(starts);
        let (mut printer, only_counts) =
            (self.printer(&options), asked.arguments.get_flag("count"));
        let printed = questions::answer(&model, asked, &mut printer);
        // A count is a look at a result, and no new one.
        if printed.is_ok() && !only_counts {
            self.remember(model.name(), printer.subjects.unwrap_or_default());
        }
        printed.map_err(|failure| in_place(failure, &text, statement))
    }

    /// The options of `query` in a statement, and the statement with all but the path blanked out.
    fn take_options(&self, statement: &str, start: usize) -> (Vec<String>, String) {
        let mut arguments = vec!["query".to_owned()];
        let mut path = " ".repeat(start) + &statement[start..];
        let known = self
            .grammar
            .find_subcommand("query")
            .into_iter()
            .flat_map(Command::get_arguments);
        let known: Vec<_> = known.filter(|it| !it.is_positional()).collect();
        let (mut words, mut others) = (words::split(&path).into_iter(), Vec::new());
        while let Some(word) = words.next() {
            let long = word
                .text
                .strip_prefix("--")
                .filter(|it| it.starts_with(char::is_alphabetic));
            if word.is_quoted || long.is_none() && word.text != "-o" {
                others.push(word);
                continue;
            }
            let takes_value = long.is_none()
                || known
                    .iter()
                    .any(|it| it.get_long() == long && it.get_action().takes_values());
            for word in std::iter::once(word).chain(words.by_ref().take(takes_value.into())) {
                path.replace_range(word.span.clone(), &" ".repeat(word.span.len()));
                arguments.push(word.text);
            }
        }
        match &others[..] {
            // The path is quoted as it would be for a shell.
            [only] if only.is_quoted => (arguments, " ".repeat(only.span.start + 1) + &only.text),
            _ => (arguments, path),
        }
    }

    /// A mistyped command fails as a path, where the likelier slip would go unnamed.
    pub fn suggest_command(&mut self, failure: Failure, statement: &str) -> Failure {
        let (word, rest) = first_word(statement);
        let lower = word.to_lowercase();
        let distances = self
            .grammar
            .get_subcommands()
            .map(|it| (strsim::osa_distance(it.get_name(), &lower), it.get_name()));
        match distances
            .min()
            .map(|(distance, name)| (distance, name.to_owned()))
        {
            Some((distance, command))
                if distance <= (word.len() / 3).min(2)
                    && !words::continues_a_path(rest)
                    && !failure.is_closed_pipe =>
            {
                Failure::new(format!("`{word}` is no command"))
                    .help(format!("did you mean `{command}`?"))
                    .underlining(statement, 0..word.len())
            }
            _ if is_unknown_word(&failure, word, rest) => {
                let help = match failure.help {
                    Some(guess) if guess.starts_with("did you mean") => guess,
                    Some(remedy) if self.has_unknown_entities() => {
                        format!("`help` lists the commands; for an entity, {remedy}")
                    }
                    _ => "`help` lists the commands".to_owned(),
                };
                Failure::new(format!("`{word}` is no command, entity or ARM type"))
                    .help(help)
                    .underlining(statement, 0..word.len())
            }
            _ => failure,
        }
    }

    /// Only then can a long form find instances for a name that the model does not know.
    fn has_unknown_entities(&mut self) -> bool {
        self.model(&self.defaults.clone()).is_ok_and(|model| {
            let types = model.type_counts();
            let mut entities = types.keys().flat_map(|name| name.split('+'));
            entities.any(|entity| model.describe_entity(entity).is_ok_and(|it| !it.declared))
        })
    }
}

fn is_unknown_word(failure: &Failure, word: &str, rest: &str) -> bool {
    let cause = format!("there is no entity or type `{word}`");
    failure.message.ends_with(&cause) && !words::continues_a_path(rest)
}

/// Shows a fault of a path in the line as it was typed, of which the path is a blanked copy.
fn in_place(failure: Failure, path: &str, statement: &str) -> Failure {
    let place = failure.snippet.as_ref().and_then(|snippet| {
        let at = path.find(&snippet.line)?;
        Some(at + snippet.span.start..at + snippet.span.end)
    });
    match place.filter(|span| statement.get(span.clone()).is_some()) {
        Some(span) => failure.underlining(statement, span),
        None => failure,
    }
}
