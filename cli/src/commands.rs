//! A command for each question that the library declares.

use clap::error::{Error, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches, Subcommand, arg, value_parser};
use stepgraph::ask::{Argument, Parameter, ParameterKind, Question, Request, questions};

use crate::args::Options;

/// A question as the user put it.
pub struct Asked {
    pub question: &'static Question,
    pub request: Request,
    /// Holds the flags that only the command line has.
    pub arguments: ArgMatches,
}

/// The command that asks a question. `zones_of` is also `zones --of`.
pub fn command_name(question: &Question) -> String {
    match question.name {
        "definition_connections" => "connections".to_owned(),
        "search" => "find".to_owned(),
        name => name.replace('_', "-"),
    }
}

pub fn question_of(command: &str) -> Option<&'static Question> {
    questions().find(|question| command_name(question) == command)
}

fn command(question: &Question) -> Command {
    let subject = question.subject.map(|subject| {
        let argument = Arg::new(subject.name).value_name(subject.name.to_uppercase());
        argument.help(subject.help).required(subject.is_needed)
    });
    let command = Command::new(command_name(question))
        .about(question.help)
        .args(subject)
        .args(question.parameters.iter().map(option));
    match question.name {
        "show" | "refs" => command.arg(
            arg!(--depth <N> "In a picture, how many references to follow in either direction")
                .value_parser(value_parser!(usize))
                .default_value("1"),
        ),
        "query" => command
            .arg(arg!(--"syntax-only" "Only check that PATH is well formed; SRC may be left out"))
            .mut_arg("start", |start| start.long("from"))
            .mut_arg("path", |path| {
                let path = path.allow_hyphen_values(true).required(false);
                path.required_unless_present("syntax-only")
            }),
        "zones" => {
            let of_item = question_of("zones-of")
                .into_iter()
                .flat_map(|question| question.parameters);
            let option = |parameter: &Parameter| match parameter.kind {
                ParameterKind::Flag => option(parameter),
                _ => option(parameter).requires("item"),
            };
            command
                .arg(arg!(item: --of <ITEM> "List the zones of this item, enclosing ones included"))
                .args(of_item.map(option))
        }
        "validate" => command.mut_arg("only", |only| only.visible_alias("rule")),
        _ => command,
    }
}

fn option(parameter: &Parameter) -> Arg {
    let help = parameter.help.trim_end_matches('.');
    let option = Arg::new(parameter.name).long(parameter.name.replace('_', "-"));
    let repeated = |option: Arg| {
        let option = option.help(format!("{help}; may be repeated"));
        option.action(ArgAction::Append)
    };
    match (parameter.kind, option.help(help)) {
        (ParameterKind::Flag, option) => option.action(ArgAction::SetTrue),
        (ParameterKind::Count, option) => option.value_name("N").value_parser(value_parser!(usize)),
        (ParameterKind::Items, option) => repeated(option).value_name("ITEM"),
        (ParameterKind::Rules, option) => repeated(option).value_name("RULE").value_delimiter(','),
        (ParameterKind::Columns, option) if parameter.name == "select" => {
            repeated(option).value_name("NAME=PATH").num_args(1..)
        }
        (ParameterKind::Columns, option) => repeated(option).value_name("COLUMN"),
        (_, option) => option.value_name("ITEM"),
    }
}

fn argument(&Parameter { name, kind, .. }: &Parameter, given: &ArgMatches) -> Option<Argument> {
    Some(match kind {
        ParameterKind::Flag => given.get_flag(name).then_some(Argument::Flag(true))?,
        ParameterKind::Count => Argument::Count(*given.get_one(name)?),
        ParameterKind::Item => Argument::Text(given.get_one(name).cloned()?),
        _ => Argument::List(given.get_many(name)?.cloned().collect()),
    })
}

impl Subcommand for Asked {
    fn augment_subcommands(root: Command) -> Command {
        root.subcommands(questions().map(command))
    }

    fn augment_subcommands_for_update(root: Command) -> Command {
        Self::augment_subcommands(root)
    }

    fn has_subcommand(name: &str) -> bool {
        question_of(name).is_some()
    }
}

impl FromArgMatches for Asked {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let unknown = || Error::new(ErrorKind::InvalidSubcommand);
        let (name, given) = matches.subcommand().ok_or_else(unknown)?;
        let is_of_item = name == "zones" && given.contains_id("item");
        let question =
            question_of(if is_of_item { "zones-of" } else { name }).ok_or_else(unknown)?;
        let mut request = Request::default();
        request.subject =
            (question.subject).and_then(|subject| given.get_one(subject.name).cloned());
        for parameter in question.parameters {
            let named = |argument| (parameter.name.to_owned(), argument);
            request
                .options
                .extend(argument(parameter, given).map(named));
        }
        Ok(Self {
            question,
            request,
            arguments: given.clone(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|asked| *self = asked)
    }
}

impl Asked {
    pub fn is_for_all_models(&self, options: &Options) -> bool {
        options.all_models || self.question.name == "search" && options.model.is_none()
    }

    pub fn only_checks_syntax(&self) -> bool {
        self.question.name == "query" && self.arguments.get_flag("syntax-only")
    }
}
