//! The commands and their options. The REPL shares them, without the source.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Args, Command, Subcommand, ValueEnum, ValueHint, value_parser};

const EXAMPLES: &str = "\
SRC is a database directory, a Part 21 file, or - for standard input.
ITEM is an instance such as '#12', or a product's id or name.

Examples:
  stepgraph demo
  stepgraph tree wing.stp
  stepgraph import plane.db wing.stp && stepgraph repl plane.db
  stepgraph query plane.db 'product <- product_definition_formation.of_product'
  stepgraph nets plane.db -o nets.html

Exit status: 0 done; 1 validate, check or diff found something; 2 error.";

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
    let any = "A database directory, a Part 21 file, or - for standard input";
    let (name, help) = match command.get_name() {
        "import" => ("DB", "The database directory, which is made if need be"),
        "check" | "drop" | "backup" | "compact" => ("DB", "The database directory"),
        _ => ("SRC", any),
    };
    let source = Arg::new(SOURCE)
        .index(1)
        .value_name(name)
        .help(help)
        .required(true)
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
    /// An EXPRESS long form to use in place of the built-in schema
    #[arg(long, global = true, value_name = "FILE.exp")]
    pub schema: Option<PathBuf>,
    /// The code page of a file's raw text, such as windows-1251, gbk or shift_jis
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
    /// Read Part 21 files into a database, all or none of them
    Import {
        /// Plain, gzip or zip; - for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Overwrite a model of the same name
        #[arg(long)]
        replace: bool,
    },
    /// List the models
    Info {
        /// Count the instances of each entity
        #[arg(long)]
        types: bool,
    },
    #[command(flatten)]
    Ask(Question),
    /// Write Part 21 to the file of -o: the whole model, or what the items need
    Export {
        /// The instances or products to export [default: all]
        #[arg(value_name = "ITEM")]
        items: Vec<String>,
    },
    /// Compare two models by content
    Diff {
        /// The newer side [default: the same source]
        #[arg(value_name = "NEW_SRC", required_unless_present_any = ["old_model", "new_model"])]
        new: Option<PathBuf>,
        /// The model of the older side
        #[arg(long, value_name = "NAME")]
        old_model: Option<String>,
        /// The model of the newer side
        #[arg(long, value_name = "NAME")]
        new_model: Option<String>,
    },
    /// Verify the checksums, and every index against the records
    Check,
    /// Remove the model that --model names
    Drop,
    /// Copy a database, even while it is in use
    Backup {
        /// A new or empty directory
        #[arg(value_name = "DEST")]
        destination: PathBuf,
    },
    /// Give free space back to the file system
    Compact,
}

// A command that reads one model.
#[derive(Subcommand)]
pub enum Question {
    /// Show an instance with its attributes
    Show(Around),
    /// List what refers to an instance
    Refs(Around),
    /// Run a reference path; a bare entity name gives its instances
    Query(Query),
    /// List the objects of an ARM type with their attributes
    Objects {
        /// A type such as Zone_element
        arm_type: String,
        /// Run the mappings exactly as the standard prints them
        #[arg(long)]
        literal: bool,
    },
    /// Explain an entity or an ARM type; SRC may be left out for the built-in schema
    Describe {
        /// An entity such as product, or an ARM type such as In_zone [default: list the ARM types]
        name: Option<String>,
    },
    /// Show the assembly tree
    Tree(Branches),
    /// List the leaf parts, with quantities multiplied through the levels
    Bom(Scope),
    /// List the assemblies that contain an item, at all levels
    WhereUsed(Subject),
    /// List a part's material, mass and user attributes
    Properties(Subject),
    /// Show the zone hierarchy, or the zones that an item is in
    Zones {
        /// List the zones of this item, enclosing ones included
        #[arg(long, value_name = "ITEM")]
        of: Option<String>,
        #[command(flatten)]
        reach: Reach,
    },
    /// List what is in a zone and its subzones
    Zone {
        /// The zone's id, name or instance
        item: String,
        #[command(flatten)]
        reach: Reach,
    },
    /// Show the assembly tree with the connectors at each place
    Connectors(Branches),
    /// List the sets of ports that connections join, across assembly levels
    Nets(Scope),
    /// List what a port is connected to, and by which route
    Connected {
        /// A connector, an occurrence of one, or a port name such as RA/R1.a
        port: String,
    },
    /// List the connections between definitions
    Connections(Scope),
    /// List which components conform to which interface specification
    Conformance(Scope),
    /// Compare what was made with what was designed and planned
    Trace(Scope),
    /// List the requirements and what they are allocated to
    Requirements(Scope),
    /// List the software, its versions and where they are
    Software,
    /// List what a change to an item touches, and why
    Impact(Subject),
    /// Check the data against the schema and the modules' rules
    Validate(Rules),
}

impl Action {
    pub fn is_graph_shaped(&self) -> bool {
        use Question::{Bom, Describe, Objects, Properties, Query, Validate};
        let Self::Ask(question) = self else {
            return false;
        };
        !matches!(
            question,
            Query(_) | Objects { .. } | Describe { .. } | Bom(_) | Properties(_) | Validate(_)
        )
    }
}

#[derive(Args)]
pub struct Subject {
    /// An instance such as '#12', or a product's id or name
    pub item: String,
}

#[derive(Args)]
pub struct Scope {
    /// An instance such as '#12', or a product's id or name [default: the whole model]
    pub item: Option<String>,
}

#[derive(Args)]
pub struct Around {
    /// An instance such as '#12', or a product's id or name
    pub item: String,
    /// In a picture, how many references to follow in either direction
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub depth: usize,
}

#[derive(Args)]
pub struct Branches {
    /// The top of the tree [default: every root]
    pub item: Option<String>,
    /// Stop this many levels below the top
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Refuse a tree of more nodes than this
    #[arg(long, value_name = "N", default_value_t = stepgraph::answers::TreeOptions::DEFAULT_LIMIT)]
    pub limit: usize,
}

#[derive(Args)]
pub struct Reach {
    /// Leave out subzones and enclosing zones
    #[arg(long)]
    pub direct: bool,
    /// Count the parts of a located assembly as being in its zone
    #[arg(long)]
    pub parts: bool,
}

#[derive(Args)]
pub struct Query {
    /// A path such as 'product <- product_definition_formation.of_product'
    #[arg(allow_hyphen_values = true, required_unless_present = "syntax_only")]
    pub path: Option<String>,
    /// Start here, and not at every instance; may be repeated
    #[arg(long, value_name = "ITEM")]
    pub from: Vec<String>,
    /// Print only the number of results
    #[arg(long)]
    pub count: bool,
    /// Show the plan, and the count after each step
    #[arg(long)]
    pub explain: bool,
    /// Only check that PATH is well formed; SRC may be left out
    #[arg(long)]
    pub syntax_only: bool,
}

#[derive(Args)]
pub struct Rules {
    /// Run only these rules, such as Software.UR1, or all those of Software; may be repeated
    #[arg(
        long,
        visible_alias = "rule",
        value_name = "RULE",
        value_delimiter = ','
    )]
    pub only: Vec<String>,
    /// Leave these rules out; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub skip: Vec<String>,
}

// A command that only the command line has.
#[derive(Subcommand)]
pub enum Standalone {
    /// Explore and edit interactively, or run commands from a pipe
    Repl {
        /// A database directory or a Part 21 file [default: an empty throwaway database]
        #[arg(value_name = "SRC")]
        source: Option<PathBuf>,
        /// Let other processes of this user read the database meanwhile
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
