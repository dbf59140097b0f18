//! An external merge sort, which brings instances into id order in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io;
use std::ops::Range;
use std::path::Path;

use stepgraph_model::part21::{Batch, Entry, rejoin};

use super::spill::{Kept, Spill};
use crate::Result;

const READ_BYTES: u64 = 64 << 10;
const HEAD_BYTES: usize = 24;

/// An instance's entry with its values.
pub type Taped<'a> = (&'a Entry, &'a [u8]);

pub struct Runs {
    spill: Spill,
    runs: Vec<Run>,
    /// By long list.
    pieces: Vec<Vec<Kept>>,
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

/// The beginnings of long lists, which tapes refer to by number.
#[derive(Clone, Copy)]
pub struct Pieces<'r> {
    spill: &'r Spill,
    lists: &'r [Vec<Kept>],
}

impl Pieces<'_> {
    /// Appends one piece to `tape`. False means that the list has no more.
    pub fn read(self, list: u32, index: usize, tape: &mut Vec<u8>) -> Result<bool> {
        let Some(piece) = (self.lists.get(list as usize)).and_then(|pieces| pieces.get(index))
        else {
            return Ok(false);
        };
        tape.extend_from_slice(&piece.memory);
        self.spill.read(piece.in_file.clone(), tape).map(|()| true)
    }

    pub fn rejoin(self, tape: &[u8]) -> Result<Vec<u8>> {
        rejoin(tape, |list| {
            let (mut beginning, mut index) = (Vec::new(), 0);
            while self.read(list, index, &mut beginning)? {
                index += 1;
            }
            Ok(beginning)
        })
    }
}

impl Runs {
    pub fn new(database: Option<&Path>) -> Self {
        Self::spilling_to(Spill::new(database))
    }

    /// Empty ones that spill to the same folder.
    pub fn beside(&self) -> Self {
        Self::spilling_to(self.spill.beside())
    }

    fn spilling_to(spill: Spill) -> Self {
        Self {
            spill,
            runs: Vec::new(),
            pieces: Vec::new(),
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
            let kept = self.spill.keep(&mut self.scratch)?;
            self.runs.push(Run {
                first_id: first.id,
                buffer: kept.memory,
                at: 0,
                unread: kept.in_file,
            });
        }
        for mut piece in batch.pieces.drain(..) {
            let list = piece.list as usize;
            self.pieces
                .resize_with(self.pieces.len().max(list + 1), Vec::new);
            self.pieces[list].push(self.spill.keep(&mut piece.tape)?);
        }
        batch.entries.clear();
        batch.tape.clear();
        Ok(batch)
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

    /// Visits all instances by id, and those of one id in file order. The second argument
    /// is the first instance that had the id, when this one is not it. Take the ids first.
    pub fn merge(
        mut self,
        mut visit: impl FnMut(Taped<'_>, Option<Taped<'_>>, Pieces<'_>) -> Result<()>,
    ) -> Result<()> {
        let starts = self
            .runs
            .iter()
            .enumerate()
            .map(|(index, run)| Reverse((run.first_id, index)));
        let (spill, lists) = (&self.spill, &self.pieces[..]);
        let mut heap: BinaryHeap<_> = starts.collect();
        let (mut latest, mut latest_tape) = (None::<Entry>, Vec::new());
        while let Some(mut top) = heap.peek_mut() {
            let run = &mut self.runs[top.0.1];
            let entry = run.take(spill)?;
            let tape = &run.buffer[run.at - entry.length as usize..run.at];
            let first = latest.as_ref().filter(|latest| latest.id == entry.id);
            let earlier = first.map(|first| (first, &latest_tape[..]));
            visit((&entry, tape), earlier, Pieces { spill, lists })?;
            if self.has_repeats && first.is_none() {
                latest = Some(entry);
                latest_tape.clear();
                latest_tape.extend_from_slice(tape);
            }
            match run.next_id(spill)? {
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
    fn fill(&mut self, length: usize, spill: &Spill) -> Result<&[u8]> {
        if self.buffer.len() - self.at < length && !self.unread.is_empty() {
            self.buffer.drain(..std::mem::take(&mut self.at));
            let more = (length as u64)
                .max(READ_BYTES)
                .min(self.unread.end - self.unread.start);
            spill.read(
                self.unread.start..self.unread.start + more,
                &mut self.buffer,
            )?;
            self.unread.start += more;
        }
        Ok(&self.buffer[self.at..])
    }

    #[inline]
    fn next_id(&mut self, spill: &Spill) -> Result<Option<u64>> {
        Ok(self
            .fill(HEAD_BYTES, spill)?
            .first_chunk()
            .copied()
            .map(u64::from_le_bytes))
    }

    /// Moves past the next instance, whose tape then ends at the cursor.
    #[inline]
    fn take(&mut self, spill: &Spill) -> Result<Entry> {
        let head: &[u8; HEAD_BYTES] = self
            .fill(HEAD_BYTES, spill)?
            .first_chunk()
            .ok_or_else(|| spill.fail(io::ErrorKind::UnexpectedEof.into()))?;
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
