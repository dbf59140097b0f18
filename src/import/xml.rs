//! The first phase of an import from XML. The file is read once, into objects with named values.
//! They are spilled, since their layouts and references are known only at its end.

use std::io::Read;

use stepgraph_model::part21::{Batch, Charset, Parsed};
use stepgraph_model::xml::Reader;

use super::runs::Runs;
use crate::Result;

const BATCH_BYTES: usize = 1 << 20;

/// `input` starts with `head`. `report` tells the progress, and fails to cancel.
pub fn read(
    (input, head): (&mut dyn Read, &[u8]),
    charset: Option<Charset>,
    records: &mut Runs,
    report: &dyn Fn() -> Result<()>,
) -> Result<Parsed> {
    let mut reader = Reader::new(input, head, charset)?;
    let (mut objects, mut batch, mut has_more) = (records.beside(), Batch::default(), true);
    while has_more {
        report()?;
        has_more = reader.fill(&mut batch, BATCH_BYTES)?;
        batch = objects.add(batch)?;
    }
    let mut document = reader.finish()?;
    drop(objects.take_ids());
    objects.merge(|(object, pairs), _, _| {
        document.record(object, pairs, &mut batch)?;
        if batch.bytes() >= BATCH_BYTES {
            report()?;
            batch = records.add(std::mem::take(&mut batch))?;
        }
        Ok(())
    })?;
    records.add(batch)?;
    Ok(document.finish())
}
