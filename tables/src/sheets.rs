//! The tables of one answer.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use bincode::config;
use stepgraph::ask::{Audience, Table};
use stepgraph::{CancelToken, Error, ErrorKind, Result};
use stepgraph_model::BuildError;

use crate::frame::{Field, Frame, Scalar, Series};
use crate::{Labels, parquet, replace_file, xlsx};

/// An answer's tables with their values copied, so that they need no model any more.
///
/// A workbook has a sheet for each. In the formats that hold one table they lie one below the
/// other, as in CSV, and a column `section` tells them apart.
#[derive(Clone)]
pub struct Sheets(Vec<Frame>);

impl Sheets {
    /// Takes the tables that are for programs. One with no title is called `name`.
    pub fn new(
        name: &str,
        mut tables: Vec<Table<'_>>,
        labels: Labels<'_>,
        cancel: &CancelToken,
    ) -> Result<Self> {
        tables.retain(|table| table.audience != Audience::People);
        let is_alone = tables.len() == 1;
        let frames = tables
            .into_iter()
            .map(|table| match is_alone || table.title.is_empty() {
                true => Frame::of(table.titled(name.to_owned()), labels, cancel),
                false => Frame::of(table, labels, cancel),
            });
        frames.collect::<Result<_>>().map(Self)
    }

    /// The names of the tables, as the column `section` has them.
    pub fn sections(&self) -> Vec<String> {
        self.0.iter().map(|it| it.title.to_lowercase()).collect()
    }

    /// Only the table with this name.
    pub fn section(mut self, name: &str) -> Result<Self> {
        let sections = self.sections();
        let wanted = name.to_lowercase().replace('_', " ");
        match (sections.iter()).position(|it| it.replace('_', " ") == wanted) {
            Some(position) => Ok(Self(vec![self.0.swap_remove(position)])),
            None => {
                let message = format!("the answer has no section `{name}`");
                let help = format!("it has {}", sections.join(", "));
                Err(Error::new(ErrorKind::NotFound, message).with_help(help))
            }
        }
    }

    /// The number of rows in all tables.
    pub fn len(&self) -> usize {
        self.0.iter().map(Frame::len).sum()
    }

    /// Whether no table has a row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns, when the tables are taken as one.
    pub fn columns(&self) -> Vec<String> {
        let columns = self.stack(|_| &[]).columns.into_iter();
        columns.map(|column| column.name).collect()
    }

    /// Makes text of the columns whose type depends on their values, such as selected ones.
    /// The tables of all models then have the same types.
    pub fn with_fixed_types(mut self) -> Self {
        let columns = self.0.iter_mut().flat_map(|frame| &mut frame.columns);
        for column in columns.filter(|column| column.declared.is_none()) {
            column.declared = Some(Scalar::Text.one());
            for field in &mut column.fields {
                *field = field.as_text().map_or(Field::Null, Field::Text);
            }
        }
        self
    }

    pub(crate) fn stacked(&self) -> Cow<'_, Frame> {
        match &self.0[..] {
            [only] => Cow::Borrowed(only),
            _ => Cow::Owned(self.stack(|column| &column.fields)),
        }
    }

    fn stack(&self, fields_of: fn(&Series) -> &[Field]) -> Frame {
        let (mut columns, mut sections) = (Vec::<Series>::new(), Vec::new());
        for (frame, section) in self.0.iter().zip(self.sections()) {
            let (start, section) = (sections.len(), Field::text(section));
            for column in &frame.columns {
                let known = columns.iter().position(|it| it.name == column.name);
                let place = known.unwrap_or(columns.len());
                columns.extend(
                    known
                        .is_none()
                        .then(|| Series::new(&column.name, column.declared)),
                );
                let all = &mut columns[place];
                all.declared.take_if(|kind| Some(*kind) != column.declared);
                all.fields.resize(start, Field::Null);
                all.fields.extend_from_slice(fields_of(column));
                sections.resize(all.fields.len(), section.clone());
            }
        }
        (columns.iter_mut()).for_each(|it| it.fields.resize(sections.len(), Field::Null));
        let title = String::new();
        let mut frame = Frame { title, columns };
        if self.0.len() != 1 {
            frame.lead_with("section", Scalar::Text, sections);
        }
        frame
    }

    /// An Excel workbook. What is past one of Excel's limits is an error of kind
    /// [`Limit`](ErrorKind::Limit).
    pub fn to_xlsx(&self) -> Result<Vec<u8>> {
        xlsx::workbook(&self.0)
    }

    /// A Parquet file.
    pub fn to_parquet(&self) -> Result<Vec<u8>> {
        let frame = self.stacked();
        let mut writer = parquet::Writer::new(Vec::new(), &frame.columns)?;
        writer.write(&frame.columns)?;
        writer.finish()
    }

    /// Writes XLSX or Parquet, as the file's ending says. It is replaced only once the new one is whole.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        let (file, shown) = (file.as_ref(), file.as_ref().display());
        let bytes = match file.extension().unwrap_or_default().to_ascii_lowercase() {
            ending if ending == "xlsx" => self.to_xlsx()?,
            ending if ending == "parquet" => self.to_parquet()?,
            _ => {
                let message = format!("{shown} has to end in .xlsx or .parquet");
                return Err(Error::new(ErrorKind::Invalid, message));
            }
        };
        replace_file(file, |mut out| {
            (out.write_all(&bytes)).map_err(|it| Error::io(format!("cannot write {shown}"), &it))
        })
    }

    /// For [`from_bytes`](Self::from_bytes) of the same release, as in another process.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        bincode::encode_to_vec(&self.0, config::standard()).map_err(malformed)
    }

    /// The reverse of [`to_bytes`](Self::to_bytes). The bytes are trusted, as a pickle's are.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let decoded = bincode::decode_from_slice(bytes, config::standard());
        Ok(Self(decoded.map_err(malformed)?.0))
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("the table is malformed: {cause}"),
    )
}
