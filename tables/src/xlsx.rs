//! Excel workbooks. A string is always written as one, so none can be a formula.

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};
use stepgraph::{Error, ErrorKind, Result};
use stepgraph_model::BuildError;

use crate::frame::{Field, Frame};

const MOST_ROWS: usize = 1_048_575;
const MOST_COLUMNS: usize = 16_384;
const MOST_CHARACTERS: usize = 32_767;
/// Excel keeps 15 digits of a number.
const LEAST_ROUNDED: u64 = 1_000_000_000_000_000;
const MEASURED_ROWS: usize = 500;
const WIDEST: usize = 60;

pub fn workbook(frames: &[Frame]) -> Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    for frame in frames {
        ensure_it_fits(frame)?;
        fill(workbook.add_worksheet(), frame).map_err(failure)?;
    }
    workbook.save_to_buffer().map_err(failure)
}

fn failure(cause: XlsxError) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("cannot make the workbook: {cause}"),
    )
}

fn ensure_it_fits(frame: &Frame) -> Result<()> {
    let (title, rows, columns) = (&frame.title, frame.len(), frame.columns.len());
    let long_cell = || {
        frame.columns.iter().find_map(|column| {
            let lengths = column.fields.iter().map(|field| match field {
                Field::Text(_) | Field::List(_) => field.as_text().unwrap_or_default().encode_utf16().count(),
                _ => 0,
            });
            let (row, length) = (1..).zip(lengths).find(|it| it.1 > MOST_CHARACTERS)?;
            let name = &column.name;
            Some(format!(
                "`{name}` in row {row} of `{title}` has {length} characters, and an Excel cell holds 32,767"
            ))
        })
    };
    let problem = if rows > MOST_ROWS {
        format!("`{title}` has {rows} rows, and an Excel sheet holds 1,048,575 below its header")
    } else if columns > MOST_COLUMNS {
        format!("`{title}` has {columns} columns, and an Excel sheet holds 16,384")
    } else if let Some(problem) = long_cell() {
        problem
    } else {
        return Ok(());
    };
    let help = "write Parquet or CSV, which have no such limit".to_owned();
    Err(Error::new(ErrorKind::Limit, problem).with_help(help))
}

fn fill(sheet: &mut Worksheet, frame: &Frame) -> Result<(), XlsxError> {
    // Excel keeps the name `History` for itself.
    let is_reserved = frame.title.eq_ignore_ascii_case("history");
    let title = frame
        .title
        .replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ");
    let title: String = title
        .chars()
        .take(30)
        .chain(is_reserved.then_some('_'))
        .collect();
    sheet.set_name(title)?.set_freeze_panes(1, 0)?;
    let bold = Format::new().set_bold();
    for (place, column) in (0..).zip(&frame.columns) {
        sheet.write_string_with_format(0, place, &column.name, &bold)?;
        for (row, field) in (1..).zip(&column.fields) {
            let field = match field.members() {
                [] => continue,
                [only] => only,
                _ => field,
            };
            match *field {
                Field::Truth(truth) => sheet.write_boolean(row, place, truth),
                Field::Whole(number) if number.unsigned_abs() < LEAST_ROUNDED => {
                    sheet.write_number(row, place, number as f64)
                }
                Field::Real(number) if number.is_finite() => sheet.write_number(row, place, number),
                _ => sheet.write_string(row, place, &*field.as_text().unwrap_or_default()),
            }?;
        }
        let texts = column
            .fields
            .iter()
            .take(MEASURED_ROWS)
            .filter_map(Field::as_text);
        // The filter's button takes room in the header.
        let widest = (texts.map(|it| it.chars().count())).fold(column.name.len() + 2, usize::max);
        sheet.set_column_width(place, (widest + 2).min(WIDEST) as f64)?;
    }
    if let Some(last) = frame.columns.len().checked_sub(1) {
        sheet.autofilter(0, 0, frame.len() as u32, last as u16)?;
    }
    Ok(())
}
