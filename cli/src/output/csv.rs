//! All rows of an answer as one CSV table in which no text is a formula.

use std::io::{self, Write};

use stepgraph::Value;
use stepgraph_tables::MODEL;

use super::{Audience, Cell, Labels, Table};
use crate::failure::Result;
use crate::process::INTERRUPT;
use crate::text::{joined, printable_but};

/// Several tables share one header, after a `section` column that tells their rows apart.
pub fn write(out: &mut dyn Write, mut tables: Vec<Table<'_>>, labels: Labels<'_>) -> Result<()> {
    tables.retain(|table| table.audience != Audience::People);
    let has_sections = tables.len() > 1;
    let has_depth = tables.iter().any(|table| table.is_tree);
    let mut header: Vec<&str> = Vec::new();
    let first_column = tables.first().and_then(|table| table.columns.first());
    header.extend(first_column.map(|it| it.name).filter(|name| *name == MODEL));
    let section = header.len();
    header.extend(has_sections.then_some("section"));
    header.extend(has_depth.then_some("depth"));
    let mut place_of = |name| {
        header
            .iter()
            .position(|known| *known == name)
            .unwrap_or_else(|| {
                header.push(name);
                header.len() - 1
            })
    };
    let places: Vec<Vec<usize>> = tables
        .iter()
        .map(|table| {
            table
                .columns
                .iter()
                .map(|column| place_of(column.name))
                .collect()
        })
        .collect();

    let mut writer = csv::Writer::from_writer(out);
    let names = header.iter().map(|name| inert(name));
    writer.write_record(names).map_err(into_io)?;
    for (table, places) in tables.into_iter().zip(places) {
        let mut record = vec![String::new(); header.len()];
        if has_sections {
            record[section] = table.title.to_lowercase();
        }
        for row in table.rows {
            INTERRUPT.check()?;
            if has_depth {
                record[section + usize::from(has_sections)] = row.depth.to_string();
            }
            for (cell, &place) in row.cells.iter().zip(&places) {
                record[place] = field(cell, labels)?;
            }
            writer.write_record(&record).map_err(into_io)?;
        }
    }
    Ok(writer.flush()?)
}

fn field(cell: &Cell<'_>, labels: Labels<'_>) -> Result<String> {
    Ok(match cell {
        Cell::Text(text) | Cell::Verdict(text, _) => inert(text),
        Cell::Number(number) => number.to_string(),
        Cell::Truth(truth) => if *truth { "yes" } else { "no" }.to_owned(),
        Cell::Id(id) | Cell::Foreign(id) => id.to_string(),
        Cell::Ids(ids) => joined(*ids, " "),
        Cell::Named(ids) => joined(ids.iter(), " "),
        Cell::Value(Value::Null) => String::new(),
        Cell::Value(Value::Text(text)) => inert(text),
        Cell::Value(Value::Integer(number)) => number.to_string(),
        Cell::Value(Value::Real(number)) if number.is_finite() => format!("{number:?}"),
        Cell::Value(value) => inert(&format!("{value:#}")),
        Cell::Streamed(value) => {
            let mut text = String::new();
            std::fmt::write(&mut text, format_args!("{value}"))
                .map_err(|_| io::Error::other("cannot read a long list to its end"))?;
            inert(&text)
        }
        Cell::WordsOf(id) => inert(&labels.words(*id)?),
        Cell::RecordOf(id) => inert(&labels.whole_record(*id)?),
        _ => String::new(),
    })
}

/// Spreadsheets read a leading apostrophe as "this is text".
fn inert(text: &str) -> String {
    let text = printable_but(text, &['\n', '\t']);
    let starts_a_formula = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    match text.starts_with('\t') || text.trim_start().starts_with(starts_a_formula) {
        true => format!("'{text}"),
        false => text.into_owned(),
    }
}

/// Keeps the kind of an I/O error, so that a closed pipe is still seen as one.
fn into_io(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
