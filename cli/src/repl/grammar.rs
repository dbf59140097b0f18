//! What the REPL understands: the commands of the command line without SRC, and its own.

use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, Command, Subcommand, ValueEnum};

use crate::args::{Action, Format, Message, Options};
use crate::failure::Failure;

pub fn grammar() -> Command {
    let root = Control::augment_subcommands(Action::augment_subcommands(Command::new("")));
    Options::augment_args(root)
        .mut_arg("verbose", |it| it.hide(true))
        .no_binary_name(true)
        .disable_help_subcommand(true)
        .max_term_width(100)
}

#[derive(Subcommand)]
pub enum Control {
    /// Go over to another database or file
    Open {
        /// A database directory or a Part 21 file
        #[arg(value_name = "SRC")]
        source: PathBuf,
    },
    /// Choose the model that commands read
    Use {
        /// A name that `info` lists
        #[arg(id = "chosen", value_name = "MODEL")]
        model: String,
    },
    /// Name the last result, or that of a statement, for use as $NAME
    #[command(override_usage = "let [NAME [= STATEMENT]]")]
    Let,
    /// Start a transaction
    Begin,
    /// Add an instance
    #[command(override_usage = "insert ENTITY(VALUE, ...)")]
    Insert,
    /// Change one attribute of an instance
    #[command(override_usage = "set ITEM ATTRIBUTE VALUE")]
    Set,
    /// Replace all of an instance but its id
    #[command(override_usage = "update ITEM ENTITY(VALUE, ...)")]
    Update,
    /// Remove instances
    Delete {
        /// The instances or products to remove
        #[arg(value_name = "ITEM", required = true)]
        items: Vec<String>,
        /// Also remove the referrers that cannot stand without them
        #[arg(long)]
        cascade: bool,
        /// Only say what the cascade would take
        #[arg(long, requires = "cascade")]
        preview: bool,
    },
    /// Remove a part with its usages, and the shapes and properties that nothing else needs
    RemovePart {
        /// The product
        item: String,
        /// Also remove the zone memberships, connections and the like that name it
        #[arg(long)]
        with_dependents: bool,
        /// Only say what it would take
        #[arg(long)]
        preview: bool,
    },
    /// Add an ARM object, with the instances that its mapping calls for
    #[command(override_usage = "create ARM_TYPE ATTRIBUTE=VALUE...")]
    Create,
    /// Change attributes of an ARM object
    #[command(override_usage = "change ARM_TYPE ITEM ATTRIBUTE=VALUE...")]
    Change,
    /// Remove ARM objects, with the helper instances that nothing else needs
    Remove {
        /// The objects to remove
        #[arg(value_name = "ITEM", required = true)]
        items: Vec<String>,
    },
    /// Make the transaction's changes durable
    Commit {
        /// Commit only if the changes add no validation error
        #[arg(long)]
        validate: bool,
        #[command(flatten)]
        message: Message,
    },
    /// Undo the transaction's changes
    Rollback,
    /// Choose the format of the results that follow
    Format {
        /// The format
        #[arg(id = "default", value_name = "FORMAT")]
        format: Format,
    },
    /// Show or hide how long each statement takes
    Timing {
        /// Whether to show it
        switch: Switch,
    },
    /// List the commands, or explain one
    Help {
        /// A command
        command: Option<String>,
    },
    /// Leave; an open transaction is undone
    #[command(alias = "exit")]
    Quit,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

/// A parser's complaint as one of ours, with the word at fault underlined.
pub fn mistake(error: &clap::Error, statement: &str) -> Failure {
    let text = error.render().to_string();
    let mut paragraphs = text.split("\n\n").map(str::trim);
    let message = paragraphs
        .next()
        .unwrap_or_default()
        .trim_start_matches("error: ");
    let mut failure = Failure::new(crate::text::joined(message.lines().map(str::trim), " "));
    let advice = paragraphs.find(|it| it.starts_with("tip: a similar") || it.starts_with("Usage:"));
    failure.help = advice
        .and_then(|it| it.lines().next())
        .map(|it| it.trim_start_matches("tip: ").to_owned());
    let culprit = [ContextKind::InvalidValue, ContextKind::InvalidArg]
        .into_iter()
        .find_map(|kind| {
            let ContextValue::String(word) = error.get(kind)? else {
                return None;
            };
            statement
                .rfind(word.as_str())
                .filter(|_| !word.is_empty())
                .map(|at| at..at + word.len())
        });
    failure.underlining(
        statement,
        culprit.unwrap_or(statement.len()..statement.len()),
    )
}
