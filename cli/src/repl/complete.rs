//! What Tab offers, and when Enter starts another line.

use std::cell::RefCell;
use std::rc::Rc;

use clap::{Arg, Command};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter};
use stepgraph::Model;

use super::results::is_name_character;
use super::session::{Session, first_word};
use super::words;
use crate::failure::Result;
use crate::process::INTERRUPT;
use crate::text::is_active;

pub struct Assistant(pub Rc<RefCell<Session>>);

/// What may stand at the cursor.
enum Wanted {
    Words(Vec<String>),
    Item,
    File,
    /// A name in a path, or a command if it is the first word.
    PathName,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        INTERRUPT.reset();
        let session = &mut *self.0.borrow_mut();
        let typed = &line[..cursor];
        let statement = match (first_word(typed), typed.split_once('=')) {
            (("let", _), Some((_, inner))) => inner.trim_start(),
            _ => typed.trim_start(),
        };
        // A letter in the cursor's place makes sure that there is a last word.
        let mut words = words::split(&format!("{statement}x"));
        let Some(mut last) = words.pop() else {
            return Ok((cursor, Vec::new()));
        };
        last.text.pop();
        let mut start = cursor - statement.len() + last.span.start;
        let before: Vec<_> = words.iter().map(|word| word.text.as_str()).collect();

        // Without a model to read there is less to offer, and the statement itself will say why.
        let model = session.model(&session.defaults.clone()).ok();
        let (mut prefix, mut is_quoted) = (last.text.as_str(), true);
        let candidates = match wanted(session, model.as_ref(), statement, &before, prefix) {
            Wanted::File => return FilenameCompleter::new().complete_path(line, cursor),
            Wanted::Words(words) => words,
            Wanted::Item => model
                .and_then(|model| product_ids(&model).ok())
                .unwrap_or_default(),
            Wanted::PathName => {
                start = typed
                    .trim_end_matches(|it| is_name_character(it) || it == '.')
                    .len();
                (prefix, is_quoted) = (&typed[start..], false);
                let mut names = model
                    .map(|model| path_names(&model, prefix))
                    .unwrap_or_default();
                if before.is_empty() && last.text.chars().all(|it| it.is_alphabetic() || it == '-')
                {
                    (start, prefix) = (cursor - last.text.len(), &last.text);
                    names.extend(command_names(session));
                }
                names
            }
        };
        let mut pairs = matching(candidates, prefix, is_quoted);
        if let Some(at) = typed
            .rfind('$')
            .filter(|&at| typed[at + 1..].chars().all(is_name_character))
        {
            (start, pairs) = (
                at,
                matching(
                    session.results.0.keys().cloned().collect(),
                    &typed[at..],
                    false,
                ),
            );
        }
        Ok((start, pairs))
    }
}

fn matching(mut candidates: Vec<String>, prefix: &str, is_quoted: bool) -> Vec<Pair> {
    candidates.retain(|it| !it.contains(is_active));
    // Another letter case is only offered when the one typed has nothing.
    match candidates.iter().any(|it| it.starts_with(prefix)) {
        true => candidates.retain(|it| it.starts_with(prefix)),
        false => candidates.retain(|it| it.to_lowercase().starts_with(&prefix.to_lowercase())),
    }
    candidates.sort_unstable();
    candidates.dedup();
    // All or none, so that what they have in common can be filled in.
    let is_quoted = is_quoted && candidates.iter().any(|it| words::needs_quotes(it));
    let pair = |display: String| Pair {
        replacement: if is_quoted {
            words::quoted(&display)
        } else {
            display.clone()
        },
        display,
    };
    candidates.into_iter().map(pair).collect()
}

fn wanted(
    session: &mut Session,
    model: Option<&Model>,
    statement: &str,
    before: &[&str],
    word: &str,
) -> Wanted {
    let command = session.command_of(statement).filter(|_| !before.is_empty());
    let Some(command) = command
        .or(session.grammar.find_subcommand("query"))
        .cloned()
    else {
        return Wanted::PathName;
    };
    let long = |argument: &Arg| argument.get_long().map(|name| format!("--{name}"));
    if word.starts_with("--") {
        return Wanted::Words(command.get_arguments().filter_map(long).collect());
    }
    let previous = before
        .last()
        .map(|&word| if word == "-o" { "--output" } else { word });
    let option = command.get_arguments().find(|it| {
        it.get_action().takes_values() && long(it).is_some() && long(it).as_deref() == previous
    });
    let argument = option.or_else(|| command.get_positionals().next());
    let choices = argument.map(Arg::get_possible_values).unwrap_or_default();
    let id = argument.map_or("", |it| it.get_id().as_str());
    let value_name = argument.and_then(|it| it.get_value_names()?.first());
    match (id, command.get_name(), before) {
        _ if !choices.is_empty() => {
            Wanted::Words(choices.iter().map(|it| it.get_name().to_owned()).collect())
        }
        _ if value_name.is_some_and(|name| name == "ITEM" || name == "PORT") => Wanted::Item,
        (_, "set" | "update", [_]) | (_, "change", [_, _]) => Wanted::Item,
        ("files" | "new" | "destination" | "source" | "output" | "schema" | "mapping", ..) => {
            Wanted::File
        }
        ("model" | "chosen" | "old_model" | "new_model", ..) => {
            Wanted::Words(model_names(session).unwrap_or_default())
        }
        ("command", ..) => Wanted::Words(command_names(session)),
        (_, "create" | "change", [_, arm_type, ..]) => {
            let described = model.and_then(|it| it.describe_arm_type(arm_type).ok());
            Wanted::Words(
                described
                    .into_iter()
                    .flat_map(|it| it.attributes)
                    .map(|it| it.name + "=")
                    .collect(),
            )
        }
        ("arm_type", ..) | (_, "create" | "change", _) => {
            Wanted::Words(model.map(arm_type_names).unwrap_or_default())
        }
        ("name", ..) => Wanted::Words(
            model
                .map(|it| [it.entity_names(), arm_type_names(it)].concat())
                .unwrap_or_default(),
        ),
        (_, "set", [_, item]) => Wanted::Words(
            model
                .and_then(|it| attributes_of(it, item).ok())
                .unwrap_or_default(),
        ),
        ("path", ..) | (_, "insert" | "update", _) => Wanted::PathName,
        _ => Wanted::Words(Vec::new()),
    }
}

fn command_names(session: &Session) -> Vec<String> {
    session
        .grammar
        .get_subcommands()
        .map(Command::get_name)
        .map(str::to_owned)
        .collect()
}

fn model_names(session: &mut Session) -> Result<Vec<String>> {
    Ok(session
        .source
        .snapshot()?
        .model_names()
        .into_iter()
        .map(str::to_owned)
        .collect())
}

fn product_ids(model: &Model) -> Result<Vec<String>> {
    Ok(model.product_ids()?.into_iter().map(String::from).collect())
}

fn arm_type_names(model: &Model) -> Vec<String> {
    model.arm_type_names().unwrap_or_default()
}

fn attributes_of(model: &Model, item: &str) -> Result<Vec<String>> {
    let details = model.instance(model.find(item)?)?.details()?;
    Ok(details
        .attributes
        .into_iter()
        .map(|(name, _)| name)
        .collect())
}

/// The entities, or after a dot the attributes of the entity before it.
fn path_names(model: &Model, prefix: &str) -> Vec<String> {
    let Some((entity, _)) = prefix.split_once('.') else {
        return model.entity_names();
    };
    let attributes = model
        .describe_entity(entity)
        .into_iter()
        .flat_map(|it| it.attributes);
    attributes
        .map(|attribute| format!("{entity}.{}", attribute.name))
        .collect()
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(match words::is_unfinished(context.input()) {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}
