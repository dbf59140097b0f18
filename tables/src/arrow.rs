//! Arrow record batches.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, Int64Array, ListArray, RecordBatch, RecordBatchIterator,
    RecordBatchReader, StringArray,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Schema;

use crate::Sheets;
use crate::frame::{Field, Kind, Scalar, Series};

const BATCH_ROWS: usize = 1 << 16;

impl Sheets {
    /// All rows, in batches of one schema.
    pub fn to_arrow(&self) -> impl RecordBatchReader + Send + use<> {
        let frame = self.stacked();
        let kinds = Vec::from_iter(frame.columns.iter().map(Series::kind));
        let columns = || frame.columns.iter().zip(&kinds);
        let fields = columns().map(|(column, &kind)| nullable(&column.name, &array(&[], kind)));
        let schema = Arc::new(Schema::new(Vec::from_iter(fields)));
        let batches = (0..frame.len()).step_by(BATCH_ROWS).map(|start| {
            let rows = start..frame.len().min(start + BATCH_ROWS);
            let arrays = columns().map(|(it, &kind)| array(&it.fields[rows.clone()], kind));
            RecordBatch::try_new(schema.clone(), arrays.collect())
        });
        RecordBatchIterator::new(Vec::from_iter(batches), schema)
    }
}

fn nullable(name: &str, values: &ArrayRef) -> arrow_schema::Field {
    arrow_schema::Field::new(name, values.data_type().clone(), true)
}

fn array(fields: &[Field], kind: Kind) -> ArrayRef {
    if !kind.is_list {
        return scalars(fields.iter(), kind.scalar);
    }
    let members = scalars(fields.iter().flat_map(Field::members), kind.scalar);
    let offsets = OffsetBuffer::from_lengths(fields.iter().map(|it| it.members().len()));
    let are_there = fields.iter().map(|it| !it.is_null()).collect();
    let member = nullable("element", &members).into();
    Arc::new(ListArray::new(member, offsets, members, Some(are_there)))
}

fn scalars<'a>(fields: impl Iterator<Item = &'a Field>, scalar: Scalar) -> ArrayRef {
    match scalar {
        Scalar::Text => Arc::new(StringArray::from_iter(fields.map(Field::as_text))),
        Scalar::Truth => Arc::new(BooleanArray::from(Vec::from_iter(
            fields.map(Field::as_truth),
        ))),
        Scalar::Whole => Arc::new(Int64Array::from_iter(fields.map(Field::as_whole))),
        Scalar::Real => Arc::new(Float64Array::from_iter(fields.map(Field::as_real))),
    }
}
