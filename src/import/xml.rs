//! The first phase of an import from XML. The file is read once, into objects with named values.
//! They are spilled, since their layouts and references are known only at its end.

use std::io::Read;

use crossbeam::channel;
use stepgraph_model::part21::{Batch, Charset, Parsed};
use stepgraph_model::xml::Reader;

use super::ImportOptions;
use super::runs::Runs;
use crate::{Error, ErrorKind, Result};

const BATCH_BYTES: usize = 1 << 20;

/// `input` starts with `head`. `report` tells the progress, and fails to cancel.
pub fn read(
    (input, head): (&mut dyn Read, &[u8]),
    charset: Option<Charset>,
    records: &mut Runs,
    options: &ImportOptions,
    report: &dyn Fn() -> Result<()>,
) -> Result<Parsed> {
    let (mut reader, mut objects) = (Reader::new(input, head, charset)?, records.beside());
    fill(&mut objects, options, |add| {
        let (mut batch, mut has_more) = (Batch::default(), true);
        while has_more {
            report()?;
            has_more = reader.fill(&mut batch, BATCH_BYTES)?;
            batch = add(batch)?;
        }
        Ok(())
    })?;
    let mut document = reader.finish()?;
    drop(objects.take_ids());
    fill(records, options, |add| {
        let mut batch = Batch::default();
        objects.merge(|(object, pairs), _, _| {
            document.record(object, pairs, &mut batch)?;
            if batch.bytes() >= BATCH_BYTES {
                report()?;
                batch = add(std::mem::take(&mut batch))?;
            }
            Ok(())
        })?;
        add(batch).map(drop)
    })?;
    Ok(document.finish())
}

/// Gives `produce` a function that takes a full batch for an empty one. Another thread sorts and
/// spills them, unless the other cores have files of their own.
fn fill(
    runs: &mut Runs,
    options: &ImportOptions,
    produce: impl FnOnce(&mut dyn FnMut(Batch) -> Result<Batch>) -> Result<()>,
) -> Result<()> {
    if options.has_one_thread {
        return produce(&mut |batch| runs.add(batch));
    }
    std::thread::scope(|scope| {
        let ((send_full, full), (send_empty, empty)) = (channel::bounded(2), channel::unbounded());
        let sorter = scope.spawn(move || {
            (full.iter())
                .try_for_each(|batch| runs.add(batch).map(|used| drop(send_empty.send(used))))
        });
        let produced = produce(&mut |batch| match send_full.send(batch) {
            Ok(()) => Ok(empty.try_recv().unwrap_or_default()),
            // The sorter has failed, and its error is the one that is reported.
            Err(_) => Err(Error::new(ErrorKind::Cancelled, "the import has failed")),
        });
        drop(send_full);
        let sorted = sorter.join();
        sorted
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .and(produced)
    })
}
