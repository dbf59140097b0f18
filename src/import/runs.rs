//! An external merge sort, which brings instances into id order in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use stepgraph_model::BuildError;
use stepgraph_model::part21::{Batch, Entry};

use crate::{Error, Result};

/// Runs go to a temporary file once this much is held.
const MEMORY_BYTES: usize = 16 << 20;
const READ_BYTES: u64 = 64 << 10;
const HEAD_BYTES: usize = 24;

/// An instance's entry with its values.
pub type Taped<'a> = (&'a Entry, &'a [u8]);

pub struct Runs {
    /// Beside the database, as the system's own temporary folder is often in memory.
    folder: PathBuf,
    spill: Option<File>,
    spilled: u64,
    held: usize,
    runs: Vec<Run>,
    ids: Vec<u64>,
    has_repeats: bool,
    scratch: Vec<u8>,
}

/// Instances in id order, each a head and a tape: first in `buffer`, then in the spill file.
struct Run {
    first_id: u64,
    buffer: Vec<u8>,
    at: usize,
    unread: Range<u64>,
}

fn spill_error(cause: io::Error) -> Error {
    Error::io("cannot use a temporary file", &cause)
}

impl Runs {
    pub fn new(database: Option<&Path>) -> Self {
        Self {
            folder: database.map_or_else(std::env::temp_dir, Path::to_owned),
            spill: None,
            spilled: 0,
            held: 0,
            runs: Vec::new(),
            ids: Vec::new(),
            has_repeats: false,
            scratch: Vec::new(),
        }
    }

    /// Takes the instances out of `batch`, and hands it back to be filled again.
    pub fn add(&mut self, mut batch: Batch) -> Result<Batch> {
        batch.entries.sort_by_key(|entry| entry.id);
        self.ids.extend(batch.entries.iter().map(|entry| entry.id));
        self.scratch.clear();
        self.scratch
            .reserve(batch.tape.len() + HEAD_BYTES * batch.entries.len());
        for entry in &batch.entries {
            self.scratch.extend_from_slice(&entry.id.to_le_bytes());
            let fields =
                [entry.layout, entry.line, entry.column, entry.length].map(u32::to_le_bytes);
            self.scratch.extend_from_slice(fields.as_flattened());
            self.scratch.extend_from_slice(&batch.tape[entry.span()]);
        }
        if let Some(first) = batch.entries.first() {
            self.keep(first.id).map_err(spill_error)?;
        }
        batch.entries.clear();
        batch.tape.clear();
        Ok(batch)
    }

    fn keep(&mut self, first_id: u64) -> io::Result<()> {
        let (start, mut buffer) = (self.spilled, Vec::new());
        if self.held < MEMORY_BYTES {
            self.held += self.scratch.len();
            buffer = std::mem::take(&mut self.scratch);
        } else {
            let file = match self.spill.take() {
                Some(file) => file,
                None => tempfile::tempfile_in(&self.folder)?,
            };
            self.spill.insert(file).write_all(&self.scratch)?;
            self.spilled += self.scratch.len() as u64;
        }
        self.runs.push(Run {
            first_id,
            buffer,
            at: 0,
            unread: start..self.spilled,
        });
        Ok(())
    }

    /// The ids of all instances: sorted and distinct.
    pub fn take_ids(&mut self) -> Vec<u64> {
        let mut ids = std::mem::take(&mut self.ids);
        ids.sort_unstable();
        let count = ids.len();
        ids.dedup();
        self.has_repeats = ids.len() < count;
        ids
    }

    /// Visits all instances by id, and those of one id in file order. The third argument
    /// is the first instance that had the id, when this one is not it. Take the ids first.
    pub fn merge(
        mut self,
        mut visit: impl FnMut(&Entry, &[u8], Option<Taped<'_>>) -> Result<()>,
    ) -> Result<()> {
        let starts = self
            .runs
            .iter()
            .enumerate()
            .map(|(index, run)| Reverse((run.first_id, index)));
        let mut heap: BinaryHeap<_> = starts.collect();
        let (mut latest, mut latest_tape) = (None::<Entry>, Vec::new());
        while let Some(mut top) = heap.peek_mut() {
            let run = &mut self.runs[top.0.1];
            let entry = run.take(self.spill.as_ref()).map_err(spill_error)?;
            let tape = &run.buffer[run.at - entry.length as usize..run.at];
            let first = latest.as_ref().filter(|latest| latest.id == entry.id);
            visit(&entry, tape, first.map(|first| (first, &latest_tape[..])))?;
            if self.has_repeats && first.is_none() {
                latest = Some(entry);
                latest_tape.clear();
                latest_tape.extend_from_slice(tape);
            }
            match run.next_id(self.spill.as_ref()).map_err(spill_error)? {
                Some(id) => top.0.0 = id,
                None => {
                    run.buffer = Vec::new();
                    PeekMut::pop(top);
                }
            }
        }
        Ok(())
    }
}

impl Run {
    /// Buffers `length` bytes past the cursor, or as many as are left.
    #[inline]
    fn fill(&mut self, length: usize, spill: Option<&File>) -> io::Result<&[u8]> {
        if self.buffer.len() - self.at < length
            && let Some(mut file) = spill.filter(|_| !self.unread.is_empty())
        {
            self.buffer.drain(..std::mem::take(&mut self.at));
            let more = (length as u64)
                .max(READ_BYTES)
                .min(self.unread.end - self.unread.start);
            let start = self.buffer.len();
            self.buffer.reserve_exact(more as usize);
            self.buffer.resize(start + more as usize, 0);
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut self.buffer[start..])?;
            self.unread.start += more;
        }
        Ok(&self.buffer[self.at..])
    }

    #[inline]
    fn next_id(&mut self, spill: Option<&File>) -> io::Result<Option<u64>> {
        Ok(self
            .fill(HEAD_BYTES, spill)?
            .first_chunk()
            .copied()
            .map(u64::from_le_bytes))
    }

    /// Moves past the next instance, whose tape then ends at the cursor.
    #[inline]
    fn take(&mut self, spill: Option<&File>) -> io::Result<Entry> {
        let head: &[u8; HEAD_BYTES] = self
            .fill(HEAD_BYTES, spill)?
            .first_chunk()
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        let [low, high, layout, line, column, length] =
            std::array::from_fn(|field| u32::from_le_bytes(head.as_chunks().0[field]));
        let whole = HEAD_BYTES + length as usize;
        self.fill(whole, spill)?;
        self.at += whole;
        Ok(Entry {
            id: u64::from(high) << 32 | u64::from(low),
            layout,
            line,
            column,
            start: 0,
            length,
        })
    }
}
