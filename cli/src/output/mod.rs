//! Writes an answer in the format that was asked for.

mod csv;
mod json;
mod terminal;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use anstream::AutoStream;
use serde::Serialize;
use stepgraph::{InstanceId, Model, Problem, Value};
use stepgraph_tables::{Sheets, replace_file};

pub use stepgraph::ask::{Audience, Cell, Table, Tone};
pub use stepgraph_tables::Labels;

use crate::args::{Format, Options, is_standard_stream};
use crate::failure::{Failure, Result, warn};
use crate::picture::Picture;
use crate::process::{INTERRUPT, SecondInterrupt, catch_interrupts};
use crate::text::counted;

const BUFFER: usize = 64 << 10;
const TABLE_ROWS: usize = 2_000;
/// Indenting deeper trees than this would make their JSON quadratic in size.
const DEEPEST_INDENTED_JSON: usize = 100;

/// The cells of a row, from anything that converts to one.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($crate::output::Cell::from($cell)),*] };
}
pub(crate) use cells;

/// What the library gave, as the formats other than JSON need it.
pub trait Answer {
    fn tables(&self) -> Vec<Table<'_>>;

    /// For an answer that has to be put together, for people or else for programs.
    fn tables_for(&self, _is_for_people: bool) -> Result<Vec<Table<'_>>> {
        Ok(self.tables())
    }

    /// Goes to standard error, whatever the format.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Adds a graph-shaped answer to an empty picture.
    fn draw(&self, _picture: &mut Picture<'_>) -> Result<()> {
        Ok(())
    }

    /// How deeply its trees nest.
    fn depth(&self) -> usize {
        0
    }

    /// Whether a check found something, for exit status 1.
    fn has_findings(&self) -> bool {
        false
    }
}

/// Prints the answer of one command, and keeps what its caller wants to know of it.
pub struct Printer {
    pub format: Format,
    file: Option<PathBuf>,
    pub max_rows: Option<usize>,
    pub default_rows: usize,
    /// Names the sheet of a table that has no title.
    pub command: String,
    byte_order_mark: bool,
    /// Heads a picture.
    pub title: String,
    pub has_findings: bool,
    /// If set, it is filled with the instances that the answer is about.
    pub subjects: Option<Vec<InstanceId>>,
}

impl Printer {
    pub fn new(options: &Options) -> Self {
        let all_if_zero = |rows| if rows == 0 { usize::MAX } else { rows };
        Self {
            format: options.format(),
            file: options
                .output
                .clone()
                .filter(|file| !is_standard_stream(file)),
            max_rows: options.max_rows.map(all_if_zero),
            default_rows: TABLE_ROWS,
            command: "result".to_owned(),
            byte_order_mark: options.byte_order_mark,
            title: String::new(),
            has_findings: false,
            subjects: None,
        }
    }

    pub fn print(&mut self, answer: &(impl Answer + Serialize), of: Option<&Model>) -> Result<()> {
        let is_indented = self.is_terminal() && answer.depth() <= DEEPEST_INDENTED_JSON;
        let as_json = |out: &mut dyn Write| json::write(out, answer, is_indented);
        self.print_any(answer, &as_json, Labels(of))
    }

    /// Tells of the models that gave no answer, which is enough for exit status 1.
    pub fn report_failures(&mut self, failed: &[Problem]) {
        (failed.iter()).for_each(|problem| Failure::new(problem.to_string()).print());
        self.has_findings |= !failed.is_empty();
    }

    pub fn ensure_it_can_be_shown(&self) -> Result<()> {
        if matches!(self.format, Format::Xlsx | Format::Parquet) && self.is_terminal() {
            return Err(Failure::new("a terminal cannot show this format").help("add -o FILE"));
        }
        Ok(())
    }

    /// Sends the result to standard output, as the command has put something else in the file
    /// of `--output`. Says whether there is such a file.
    pub fn leave_file_alone(&mut self) -> bool {
        self.file.take().is_some()
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| Ok(out.write_all(text.as_bytes())?))
    }

    fn print_any(
        &mut self,
        answer: &dyn Answer,
        as_json: &dyn Fn(&mut dyn Write) -> io::Result<()>,
        labels: Labels<'_>,
    ) -> Result<()> {
        answer.warnings().iter().for_each(warn);
        self.has_findings |= answer.has_findings();
        if let Some(subjects) = &mut self.subjects {
            *subjects = subjects_of(answer);
        }
        match self.format {
            Format::Json => self.write(|out| Ok(as_json(out)?)),
            Format::Csv => self.write(|out| {
                let tables = answer.tables_for(false)?;
                out.write_all(if self.byte_order_mark { "\u{feff}" } else { "" }.as_bytes())?;
                csv::write(out, tables, labels)
            }),
            Format::Xlsx | Format::Parquet => {
                let sheets =
                    Sheets::new(&self.command, answer.tables_for(false)?, labels, &INTERRUPT)?;
                let bytes = match self.format {
                    Format::Xlsx => sheets.to_xlsx()?,
                    _ => sheets.to_parquet()?,
                };
                self.write(|out| Ok(out.write_all(&bytes)?))
            }
            Format::Table => self.write_tables(answer.tables_for(true)?, labels),
            Format::Dot | Format::Svg | Format::Html => {
                let mut picture = Picture::new(&self.title, labels, self.format, self.max_rows);
                answer.draw(&mut picture)?;
                picture.omission().iter().for_each(warn);
                self.write(|out| Ok(picture.write(out)?))
            }
        }
    }

    pub fn write_tables(&self, tables: Vec<Table<'_>>, labels: Labels<'_>) -> Result<()> {
        let mut text = Vec::new();
        let mut page = terminal::Page {
            out: &mut text,
            labels,
            width: self.width(),
            max_rows: self.max_rows.unwrap_or(self.default_rows),
        };
        let left_out = page.write(tables)?;
        // The stream drops the colours unless it is a terminal that wants them.
        match self.file {
            Some(_) => self.write(|out| Ok(AutoStream::never(out).write_all(&text)?))?,
            None if self.is_terminal() => return Ok(anstream::stdout().write_all(&text)?),
            None => {
                let mut filtered = AutoStream::new(Vec::new(), AutoStream::choice(&io::stdout()));
                filtered.write_all(&text)?;
                self.write(|out| Ok(out.write_all(&filtered.into_inner())?))?;
            }
        }
        // A filter such as grep would hide the table's own last line.
        if left_out > 0 {
            warn(format!("the table leaves out {}", counted(left_out, "row")));
        }
        Ok(())
    }

    fn write(&self, content: impl FnOnce(&mut (dyn Write + 'static)) -> Result<()>) -> Result<()> {
        let fill = |out: Box<dyn Write>| {
            let mut out = BufWriter::with_capacity(BUFFER, out);
            content(&mut out)?;
            Ok(out.flush()?)
        };
        let Some(path) = &self.file else {
            return fill(Box::new(io::stdout().lock()));
        };
        // Ctrl-C must not leave half a file beside the old one.
        catch_interrupts(SecondInterrupt::Exits);
        replace_file(path, |file| {
            fill(Box::new(file.try_clone()?)).map_err(|mut failure: Failure| {
                failure.message = format!("{}: {}", path.display(), failure.message);
                failure
            })?;
            Ok(INTERRUPT.check()?)
        })
    }

    fn is_terminal(&self) -> bool {
        self.file.is_none() && io::stdout().is_terminal()
    }

    fn width(&self) -> Option<usize> {
        let asked = std::env::var("COLUMNS")
            .ok()
            .and_then(|text| text.parse().ok());
        let measured = || terminal_size::terminal_size_of(io::stdout()).map(|size| size.0.0.into());
        asked
            .or_else(measured)
            .filter(|&columns| columns > 0 && self.file.is_none())
    }
}

fn subjects_of(answer: &dyn Answer) -> Vec<InstanceId> {
    let subject = |cell: &Cell<'_>| match cell {
        Cell::Id(id) | Cell::Value(Value::Ref(id)) => Some(*id),
        _ => None,
    };
    let tables = answer.tables().into_iter();
    let rows = tables
        .filter(|table| table.audience != Audience::People)
        .flat_map(|table| table.rows);
    let mut ids: Vec<_> = rows
        .filter_map(|row| row.cells.iter().find_map(subject))
        .collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}
