//! Parquet files, written without Arrow, which would double the time of a build.

use std::io::Write;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use stepgraph::{Error, ErrorKind, Result};

use crate::frame::{Field, Kind, Scalar, Series};

pub const GROUP_ROWS: usize = 1 << 17;

pub struct Writer<W: Write + Send> {
    file: SerializedFileWriter<W>,
    kinds: Vec<Kind>,
}

impl<W: Write + Send> Writer<W> {
    pub fn new(out: W, columns: &[Series]) -> Result<Self> {
        let kinds = Vec::from_iter(columns.iter().map(Series::kind));
        let open = || {
            let fields = (columns.iter().zip(&kinds)).map(|(it, &kind)| field(&it.name, kind));
            let fields = fields.collect::<Result<_, _>>()?;
            let schema = Type::group_type_builder("schema")
                .with_fields(fields)
                .build()?;
            let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
            SerializedFileWriter::new(out, schema.into(), properties.build().into())
        };
        let file = open().map_err(failure)?;
        Ok(Self { file, kinds })
    }

    /// The columns have the kinds of those that the writer was made with.
    pub fn write(&mut self, columns: &[Series]) -> Result<()> {
        let rows = columns.first().map_or(0, |column| column.fields.len());
        let mut write_group = |start: usize| {
            let mut group = self.file.next_row_group()?;
            for (column, &kind) in columns.iter().zip(&self.kinds) {
                let Some(mut out) = group.next_column()? else {
                    break;
                };
                let fields = &column.fields[start..rows.min(start + GROUP_ROWS)];
                let bytes = |it: &Field| it.as_text().map(|text| ByteArray::from(&*text));
                match kind.scalar {
                    Scalar::Text => put::<ByteArrayType>(&mut out, fields, kind, bytes),
                    Scalar::Truth => put::<BoolType>(&mut out, fields, kind, Field::as_truth),
                    Scalar::Whole => put::<Int64Type>(&mut out, fields, kind, Field::as_whole),
                    Scalar::Real => put::<DoubleType>(&mut out, fields, kind, Field::as_real),
                }?;
                out.close()?;
            }
            group.close().map(drop)
        };
        ((0..rows).step_by(GROUP_ROWS).try_for_each(&mut write_group)).map_err(failure)
    }

    pub fn finish(self) -> Result<W> {
        self.file.into_inner().map_err(failure)
    }
}

fn failure(cause: ParquetError) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write Parquet: {cause}"))
}

fn field(name: &str, kind: Kind) -> Result<Arc<Type>, ParquetError> {
    if kind.is_list {
        let members = Type::group_type_builder("list")
            .with_repetition(Repetition::REPEATED)
            .with_fields(vec![field("element", kind.scalar.one())?]);
        let list = Type::group_type_builder(name)
            .with_repetition(Repetition::OPTIONAL)
            .with_logical_type(Some(LogicalType::List))
            .with_fields(vec![members.build()?.into()]);
        return list.build().map(Arc::new);
    }
    let (physical, logical) = match kind.scalar {
        Scalar::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Scalar::Truth => (Physical::BOOLEAN, None),
        Scalar::Whole => (Physical::INT64, None),
        Scalar::Real => (Physical::DOUBLE, None),
    };
    let scalar = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
    scalar.with_logical_type(logical).build().map(Arc::new)
}

/// A definition level counts how much of a value is there: the list, a member, and its value.
fn put<T: DataType>(
    out: &mut SerializedColumnWriter<'_>,
    fields: &[Field],
    kind: Kind,
    convert: impl Fn(&Field) -> Option<T::T>,
) -> Result<usize, ParquetError> {
    let (mut values, mut definitions, mut repetitions) = (Vec::new(), Vec::new(), Vec::new());
    for field in fields {
        if field.members().is_empty() {
            definitions.push(i16::from(!field.is_null()));
            repetitions.push(0);
        }
        for (index, value) in field.members().iter().map(&convert).enumerate() {
            definitions.push(2 * i16::from(kind.is_list) + i16::from(value.is_some()));
            repetitions.push(i16::from(index > 0));
            values.extend(value);
        }
    }
    let repetitions = kind.is_list.then_some(&repetitions[..]);
    (out.typed::<T>()).write_batch(&values, Some(&definitions), repetitions)
}
