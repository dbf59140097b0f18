//! The first phase of an import: from bytes to sorted runs.

use std::io::Read;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam::channel::{self, Receiver, Sender};
use stepgraph_model::part21::{Batch, Charset, Lines, Parsed, Reader, Source, read_head};
use stepgraph_model::xml::is_xml;

use super::runs::Runs;
use super::{ImportOptions, Phase, xml};
use crate::Result;

const BATCH_BYTES: usize = 2 << 20;
const CHUNKS_IN_FLIGHT: usize = 8;
const CHUNKS_BETWEEN_REPORTS: usize = 8;

pub fn read(
    source: Source<'_>,
    charset: Option<Charset>,
    runs: &mut Runs,
    options: &ImportOptions,
) -> Result<Parsed> {
    let _span = tracing::debug_span!("read").entered();
    let (size, consumed) = (source.size(), source.consumed());
    let report = || {
        let done = consumed.load(Relaxed);
        options.report(Phase::Reading, done.min(size.unwrap_or(done)), size)
    };
    let parsed = source.unwrap_marked(|input, is_unicode| {
        let head = read_head(input)?;
        let input = &mut head.as_slice().chain(input);
        if is_xml(&head) {
            let charset = is_unicode.then(Charset::utf8).or(charset);
            return xml::read((input, &head), charset, runs, options, &report);
        }
        let charset = charset.map(|charset| charset.yielding(is_unicode));
        match options.has_one_thread {
            true => read_part21_alone(input, charset, runs, &report),
            false => read_part21(input, charset, runs, &report),
        }
    })?;
    report().map(|()| parsed)
}

fn read_part21_alone(
    input: &mut dyn Read,
    charset: Option<Charset>,
    runs: &mut Runs,
    report: &dyn Fn() -> Result<()>,
) -> Result<Parsed> {
    let mut chunks = Lines::new(input).map(|chunk| report().and(chunk));
    let (mut reader, mut batch) = (Reader::new(&mut chunks), Batch::default());
    loop {
        let has_more = reader.fill(&mut batch, BATCH_BYTES)?;
        batch = runs.add(batch)?;
        if !has_more {
            return Ok(reader.finish(charset));
        }
    }
}

/// A stage that fails hangs up, which ends the ones before it. The input's errors travel
/// with its chunks, so the fault that comes first in the file is the one reported.
fn read_part21(
    input: &mut dyn Read,
    charset: Option<Charset>,
    runs: &mut Runs,
    report: &dyn Fn() -> Result<()>,
) -> Result<Parsed> {
    let outcome = crossbeam::scope(|scope| {
        let (send_chunk, chunks) = channel::bounded(CHUNKS_IN_FLIGHT);
        let (send_full, full) = channel::bounded(2);
        let (send_empty, empty) = channel::unbounded();
        let parser = scope.spawn(move |_| {
            parse(
                Reader::new(&mut chunks.into_iter()),
                &empty,
                &send_full,
                charset,
            )
        });
        let sorter = scope.spawn(move |_| {
            full.iter()
                .try_for_each(|batch| runs.add(batch).map(|used| drop(send_empty.send(used))))
        });
        for (index, chunk) in Lines::new(input).enumerate() {
            let reported = if index % CHUNKS_BETWEEN_REPORTS == 0 {
                report()
            } else {
                Ok(())
            };
            let is_cancelled = reported.is_err();
            if send_chunk.send(reported.and(chunk)).is_err() || is_cancelled {
                break;
            }
        }
        drop(send_chunk);
        let parsed = parser.join()?;
        sorter.join().map(|sorted| sorted.and(parsed))
    });
    outcome
        .flatten()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn parse(
    mut reader: Reader<'_>,
    empty: &Receiver<Batch>,
    full: &Sender<Batch>,
    charset: Option<Charset>,
) -> Result<Parsed> {
    loop {
        let mut batch = empty.try_recv().unwrap_or_default();
        let has_more = reader.fill(&mut batch, BATCH_BYTES)?;
        if full.send(batch).is_err() || !has_more {
            return Ok(reader.finish(charset));
        }
    }
}
