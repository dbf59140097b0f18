//! The commands and their options. The REPL shares them, without the source.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Args, Command, Subcommand, ValueEnum, ValueHint, value_parser};

use crate::commands::Asked;
use crate::failure::Result;
use crate::wildcards;

const EXAMPLES: &str = "\
SRC is a database directory, a Part 21, STEP XML or KBL file, or - for standard input.
ITEM is an instance such as '#12', or a product's id or name.

Examples:
  stepgraph demo
  stepgraph tree wing.stp
  stepgraph import plane.db wing.stp && stepgraph repl plane.db
  stepgraph query plane.db 'product <- product_definition_formation.of_product'
  stepgraph import vault.db cad/ --keep-going && stepgraph find vault.db screw
  stepgraph parts vault.db --all-models -o parts.xlsx
  stepgraph nets plane.db -o nets.html

Exit status: 0 done; 1 a check found something, or some files or models failed; 2 error.";

/// The id of the argument that [`grammar`] puts first in every [`Action`].
pub const SOURCE: &str = "source";

/// The whole command line.
pub fn grammar() -> Command {
    let root = Action::augment_subcommands(Command::new("stepgraph")).mut_subcommands(with_source);
    Options::augment_args(Standalone::augment_subcommands(root))
        .version(env!("CARGO_PKG_VERSION"))
        .about("An embedded graph database for ISO 10303 (STEP) product data")
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
}

fn with_source(command: Command) -> Command {
    let any = "A database directory, a Part 21, STEP XML or KBL file, or - for standard input";
    let (name, help) = match command.get_name() {
        "import" => ("DB", "The database directory, which is made if need be"),
        "check" | "drop" | "backup" | "salvage" | "compact" | "history" | "undo" | "redo" => {
            ("DB", "The database directory")
        }
        _ => ("SRC", any),
    };
    let source = Arg::new(SOURCE)
        .index(1)
        .value_name(name)
        .help(help)
        .required(command.get_name() != "describe")
        // With --syntax-only the first word is the path, which may open with a comment.
        .allow_hyphen_values(command.get_name() == "query")
        .value_hint(ValueHint::AnyPath)
        .value_parser(value_parser!(PathBuf));
    let mut index = 1;
    let move_back = |argument: Arg| match argument.is_positional() {
        true => {
            index += 1;
            argument.index(index)
        }
        false => argument,
    };
    let command = match command.get_name() {
        "describe" => command
            .about("Explain an entity or an ARM type; SRC may be left out for the built-in schema"),
        _ => command,
    };
    command.mut_args(move_back).arg(source)
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Options of all commands")]
pub struct Options {
    /// How to print the result; dot, svg and html draw graph-shaped answers [default: table]
    #[arg(long, global = true, value_enum)]
    pub format: Option<Format>,
    /// Write the result to a file, whose ending sets the format unless --format does
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The most rows of a table or boxes of a picture; 0 for all [default: 2000]
    #[arg(long, global = true, value_name = "N")]
    pub max_rows: Option<usize>,
    /// The model to read, or the name for the one imported
    #[arg(long, global = true, value_name = "NAME")]
    pub model: Option<String>,
    /// Ask every model; tables gain a column `model`
    #[arg(long, global = true)]
    pub all_models: bool,
    /// Start CSV with the byte order mark by which Excel knows UTF-8
    #[arg(long, global = true, visible_alias = "bom")]
    pub byte_order_mark: bool,
    /// Read the database as the commit with this number left it
    #[arg(long, global = true, value_name = "NUMBER")]
    pub at: Option<u64>,
    /// An EXPRESS long form to use in place of the built-in schema
    #[arg(long, global = true, value_name = "FILE.exp")]
    pub schema: Option<PathBuf>,
    /// The code page of text that is not marked as Unicode, such as windows-1251, gbk or shift_jis
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Also read the files that external references name
    #[arg(long, global = true)]
    pub follow: bool,
    /// A file of further ARM types and their mappings; may be repeated
    #[arg(long, global = true, value_name = "FILE")]
    pub mapping: Vec<PathBuf>,
    /// Show the steps of the work with their times; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

impl Options {
    pub fn format(&self) -> Format {
        self.format
            .or(self.implied_format())
            .unwrap_or(Format::Table)
    }

    /// The format that the ending of the output file names.
    pub fn implied_format(&self) -> Option<Format> {
        Format::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok()
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Xlsx,
    Parquet,
    #[value(alias = "gv")]
    Dot,
    Svg,
    #[value(alias = "htm")]
    Html,
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Svg | Self::Html)
    }
}

// A command that works on a source.
#[derive(Subcommand)]
pub enum Action {
    /// Read files or whole folders into a database, all or none of them
    Import(Import),
    /// List the models
    Info {
        /// Count the instances of each entity
        #[arg(long)]
        types: bool,
    },
    #[command(flatten)]
    Ask(Asked),
    /// Write Part 21 to the file of -o: the whole model, or what the items need. With --format parquet, write all models to a folder
    Export {
        /// The instances or products to export [default: all]
        #[arg(value_name = "ITEM")]
        items: Vec<String>,
    },
    /// Compare two models by content
    Diff {
        /// The newer side [default: the same source]
        #[arg(value_name = "NEW_SRC", required_unless_present_any = ["old_model", "new_model", "at", "new_at"])]
        new: Option<PathBuf>,
        /// The model of the older side
        #[arg(long, value_name = "NAME")]
        old_model: Option<String>,
        /// The model of the newer side
        #[arg(long, value_name = "NAME")]
        new_model: Option<String>,
        /// The commit of the newer side, as --at is that of the older [default: the current one]
        #[arg(long, value_name = "NUMBER")]
        new_at: Option<u64>,
    },
    /// Verify the checksums, and every index against the records
    Check,
    /// Remove the model that --model names
    Drop(Message),
    /// List the commits that can be read or gone back to
    History {
        /// From now on keep at most this many commits; a new database keeps 100
        #[arg(long, value_name = "N")]
        keep: Option<u64>,
        /// From now on give earlier commits at most this many megabytes
        #[arg(long, value_name = "N")]
        keep_mb: Option<u32>,
    },
    /// Go back by one commit
    Undo,
    /// Go forward to the commit that was undone last
    Redo,
    /// Copy a database, even while it is in use
    Backup {
        /// A new or empty directory
        #[arg(value_name = "DEST")]
        destination: PathBuf,
    },
    /// Copy the models of a damaged database that are still whole
    Salvage {
        /// A new or empty directory
        #[arg(value_name = "DEST")]
        destination: PathBuf,
    },
    /// Give free space back to the file system, which ends the history
    Compact,
}

#[derive(Args, Default)]
pub struct Import {
    /// Plain, gzip or zip; a folder for the product data under it; - for standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Overwrite a model of the same name
    #[arg(long)]
    pub replace: bool,
    /// Take only the files that are new or have changed, and replace their models
    #[arg(long, conflicts_with = "replace")]
    pub update: bool,
    /// Import the good files even if others fail
    #[arg(long)]
    pub keep_going: bool,
    #[command(flatten)]
    pub message: Message,
}

#[derive(Args, Default)]
pub struct Message {
    /// A message for the history
    #[arg(short, long, value_name = "TEXT")]
    pub message: Option<String>,
}

impl Action {
    pub fn expand_wildcards(&mut self) -> Result<()> {
        match self {
            Self::Import(Import { files, .. }) => {
                let expanded = files.iter().map(|file| wildcards::expand(file));
                *files = expanded.collect::<Result<Vec<_>>>()?.concat();
            }
            Self::Diff { new: Some(new), .. } => *new = wildcards::expand_to_one(new)?,
            _ => {}
        }
        Ok(())
    }

    pub fn can_read_all_models(&self) -> bool {
        matches!(
            self,
            Self::Ask(_)
                | Self::Info { .. }
                | Self::Export { .. }
                | Self::Check
                | Self::History { .. }
        )
    }

    /// Whether it works on the last commit only, so that --at makes no sense.
    pub fn needs_the_present(&self) -> bool {
        matches!(
            self,
            Self::Import(_)
                | Self::Drop(_)
                | Self::History { .. }
                | Self::Undo
                | Self::Redo
                | Self::Salvage { .. }
                | Self::Compact
        )
    }
}

// A command that only the command line has.
#[derive(Subcommand)]
pub enum Standalone {
    /// Explore and edit interactively, or run commands from a pipe
    Repl {
        /// A database directory or a data file [default: an empty throwaway database]
        #[arg(value_name = "SRC")]
        source: Option<PathBuf>,
        /// Has no effect, as other processes can always read the database
        #[arg(long, requires = "source")]
        serve: bool,
    },
    /// Answer three questions about a built-in aircraft; -o FILE.stp saves the aircraft
    Demo,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
