//! Tables and trees for people: aligned, within the width, and cut with a count.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use stepgraph::ask::{Column, ColumnKind};
use stepgraph::{InstanceId, Value};
use stepgraph_tables::MODEL;

use super::{Audience, Cell, Labels, Table, Tone};
use crate::failure::Result;
use crate::process::INTERRUPT;
use crate::text::{clipped, counted, joined, printable, width, wrapped};

const GAP: usize = 2;
/// A column is not squeezed below this, even if the table then does not fit.
const NARROWEST: usize = 6;
/// Keeps one long cell from pushing the next column far to the right in every row.
const WIDEST_INNER: usize = 100;
const LONGEST_CELL: usize = 4000;
const LISTED_IDS: usize = 20;
/// Deeper rows give their depth as a number, or a long chain would be a triangle of blanks.
const DEEPEST_INDENT: usize = 24;

const HEADING: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const INSTANCE: Style = AnsiColor::Cyan.on_default();

pub struct Page<'a> {
    pub out: &'a mut dyn Write,
    pub labels: Labels<'a>,
    pub width: Option<usize>,
    pub max_rows: usize,
}

#[derive(Default)]
struct Field {
    /// The branches of a tree before the first line, and before the lines that it wraps to.
    guides: [String; 2],
    text: String,
    style: Style,
    is_number: bool,
}

impl Field {
    fn width(&self) -> usize {
        width(&self.guides[0]) + width(&self.text)
    }
}

impl Page<'_> {
    /// Writes the tables with a blank line between them, and counts the rows left out.
    pub fn write(&mut self, tables: Vec<Table<'_>>) -> Result<usize> {
        let (mut is_first, mut left_out) = (true, 0);
        for mut table in tables {
            if table.audience == Audience::Programs {
                continue;
            }
            let rows = self.fields(&mut table)?;
            if rows.is_empty() && table.if_empty.is_none() {
                continue;
            }
            if !std::mem::take(&mut is_first) {
                writeln!(self.out)?;
            }
            if !table.title.is_empty() {
                self.sentence(&table.title, HEADING)?;
            }
            match table.if_empty.as_ref().filter(|_| rows.is_empty()) {
                Some(sentence) => self.sentence(sentence, Style::new())?,
                None => self.grid(&table, &rows)?,
            }
            let rest = match table.rows.size_hint() {
                (least, Some(most)) if least == most => most,
                _ => table.rows.count(),
            };
            if rest > 0 {
                let rows = counted(rest, "more row");
                self.sentence(&format!("… and {rows} (--max-rows 0 shows all)"), FAINT)?;
            }
            left_out += rest;
        }
        Ok(left_out)
    }

    fn sentence(&mut self, text: &str, style: Style) -> io::Result<()> {
        wrapped(&printable(text), self.width.unwrap_or(usize::MAX))
            .iter()
            .try_for_each(|line| writeln!(self.out, "{style}{line}{style:#}"))
    }

    fn fields(&self, table: &mut Table<'_>) -> Result<Vec<Vec<Field>>> {
        let (mut rows, mut depths) = (Vec::new(), Vec::new());
        let most = if table.is_whole {
            usize::MAX
        } else {
            self.max_rows
        };
        for row in table.rows.by_ref().take(most) {
            INTERRUPT.check()?;
            let fields = row.cells.iter().map(|cell| self.field(cell));
            rows.push(fields.collect::<Result<Vec<_>>>()?);
            depths.push(row.depth);
        }
        if table.is_tree {
            let deepest = self.width.map_or(DEEPEST_INDENT, |columns| columns / 10);
            let guides = guides(&depths, deepest.clamp(1, DEEPEST_INDENT));
            let column = usize::from(table.columns[0].name == MODEL);
            for (row, guides) in rows.iter_mut().zip(guides) {
                row[column].guides = guides;
            }
        }
        Ok(rows)
    }

    fn field(&self, cell: &Cell<'_>) -> Result<Field> {
        let plain = Style::new();
        let named = |id| Ok(self.labels.named(id)?);
        let (text, style) = match cell {
            Cell::Text(text) => (text.to_string(), plain),
            Cell::Verdict(word, tone) => (word.to_string(), colour(*tone).on_default()),
            Cell::Number(number) => (number.to_string(), plain),
            Cell::Truth(truth) => (if *truth { "yes" } else { "no" }.to_owned(), plain),
            Cell::Id(id) | Cell::Foreign(id) | Cell::Value(Value::Ref(id)) => {
                (id.to_string(), INSTANCE)
            }
            Cell::Ids(ids) => (listed(ids, " ", |id| Ok(id.to_string()))?, INSTANCE),
            Cell::Named(ids) => (listed(ids, "; ", named)?, plain),
            Cell::Value(value) => (format!("{value:#}"), plain),
            Cell::WordsOf(id) => (self.labels.words(*id)?, plain),
            Cell::RecordOf(id) => (self.labels.annotated_record(*id)?, plain),
            _ => (String::new(), plain),
        };
        Ok(Field {
            guides: Default::default(),
            text: printable(&clipped(&text, LONGEST_CELL)).into_owned(),
            style,
            is_number: matches!(cell, Cell::Number(_)),
        })
    }

    fn grid(&mut self, table: &Table<'_>, rows: &[Vec<Field>]) -> io::Result<()> {
        // Exporters often give a part one text as both id and name.
        let says_something = |&column: &usize| {
            let Column { name, kind, .. } = table.columns[column];
            let is_name = column > 0 && name == "name" && kind == ColumnKind::Text;
            rows.iter().any(|row| {
                row[column].width() > 0 && !(is_name && row[column].text == row[column - 1].text)
            })
        };
        let columns: Vec<_> = (0..table.columns.len()).filter(says_something).collect();
        let heading = |(column, name): (usize, &str)| Field {
            text: printable(name).into_owned(),
            style: FAINT,
            is_number: rows.iter().any(|row| row[column].is_number),
            ..Field::default()
        };
        let headings: Vec<_> = table
            .columns
            .iter()
            .map(|column| column.name)
            .enumerate()
            .map(heading)
            .collect();
        let has_headings = headings.iter().any(|heading| !heading.text.is_empty());
        let all = || has_headings.then_some(&headings).into_iter().chain(rows);
        let widest = |&column: &usize| all().map(|row| row[column].width()).max().unwrap_or(0);
        let mut widths: Vec<_> = columns.iter().map(widest).collect();
        squeeze(&mut widths, self.width);
        all().try_for_each(|row| self.row(columns.iter().map(|&at| &row[at]), &widths))
    }

    fn row<'f>(
        &mut self,
        fields: impl Iterator<Item = &'f Field>,
        widths: &[usize],
    ) -> io::Result<()> {
        let wrap = |(field, &columns): (&'f Field, &usize)| {
            let room = columns.saturating_sub(width(&field.guides[0]));
            (field, columns, wrapped(&field.text, room.max(NARROWEST)))
        };
        let fields: Vec<_> = fields.zip(widths).map(wrap).collect();
        let height = fields.iter().map(|(.., lines)| lines.len()).max();
        for line in 0..height.unwrap_or(0) {
            // Blanks are only written before something, so no line ends in them.
            let mut blanks = 0;
            for (field, columns, lines) in &fields {
                let (guide, style) = (&field.guides[line.min(1)], field.style);
                let text = lines.get(line).copied().unwrap_or_default();
                let spare = columns.saturating_sub(width(guide) + width(text));
                let before = if field.is_number { spare } else { 0 };
                blanks += before;
                if !(guide.is_empty() && text.is_empty()) {
                    write!(self.out, "{:blanks$}", "")?;
                    if !guide.is_empty() {
                        write!(self.out, "{FAINT}{guide}{FAINT:#}")?;
                    }
                    write!(self.out, "{style}{text}{style:#}")?;
                    blanks = 0;
                }
                blanks += spare - before + GAP;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }
}

fn colour(tone: Tone) -> AnsiColor {
    match tone {
        Tone::Good => AnsiColor::Green,
        Tone::Doubtful => AnsiColor::Yellow,
        Tone::Bad => AnsiColor::Red,
    }
}

fn listed(
    ids: &[InstanceId],
    separator: &str,
    text: impl Fn(InstanceId) -> Result<String>,
) -> Result<String> {
    let shown = ids.iter().take(LISTED_IDS).map(|&id| text(id));
    let list = joined(shown.collect::<Result<Vec<_>>>()?, separator);
    Ok(match ids.len().saturating_sub(LISTED_IDS) {
        0 => list,
        rest => format!("{list} and {rest} more"),
    })
}

/// Narrows the widest columns until the table fits.
fn squeeze(widths: &mut [usize], page: Option<usize>) {
    let inner = widths.len().saturating_sub(1);
    for columns in &mut widths[..inner] {
        *columns = WIDEST_INNER.min(*columns);
    }
    let total = widths.iter().sum::<usize>() + GAP * inner;
    for _ in page.unwrap_or(total)..total {
        match widths.iter_mut().max() {
            Some(widest) if *widest > NARROWEST => *widest -= 1,
            _ => return,
        }
    }
}

/// The branches to draw before each row of a tree.
fn guides(depths: &[usize], deepest: usize) -> Vec<[String; 2]> {
    // Going up from the last row: at which depths is there a later sibling?
    let mut goes_on: Vec<bool> = Vec::new();
    let bar = |&goes_on: &bool| if goes_on { "│  " } else { "   " };
    let mut guide = |&depth: &usize| {
        goes_on.resize(depth + 1, false);
        let mut first: String = goes_on[..depth.min(deepest)]
            .iter()
            .skip(1)
            .map(bar)
            .collect();
        let mut next = first.clone();
        if depth > deepest {
            first += &format!("[{depth}] ");
            next = format!("{next:0$}", width(&first));
        } else if depth > 0 {
            first += if goes_on[depth] { "├─ " } else { "└─ " };
            next += bar(&goes_on[depth]);
        }
        goes_on[depth] = true;
        [first, next]
    };
    let mut guides: Vec<_> = depths.iter().rev().map(&mut guide).collect();
    guides.reverse();
    guides
}
