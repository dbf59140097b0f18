//! A sliding view of the input, which knows the line and column of each byte.

use std::ops::Range;

use super::lines::Chunk;
use crate::limits::{RECORD_BYTES, RECORD_LINES};
use crate::{BuildLocation, Location, Result};

pub type Chunks<'r> = &'r mut dyn Iterator<Item = Result<Chunk>>;

pub struct Window<'r> {
    input: Chunks<'r>,
    bytes: Vec<u8>,
    /// Each place in `bytes` where a line begins, with that line's number.
    line_starts: Vec<(usize, u64)>,
    /// For lines that have lost their beginning: where they now start, and how much is gone.
    shortened: Vec<(usize, u64)>,
    /// The index in `line_starts` that the last `position` found.
    cursor: usize,

    ended: bool,
}

impl<'r> Window<'r> {
    pub fn new(input: Chunks<'r>) -> Self {
        Self {
            input,

            bytes: Vec::new(),
            line_starts: vec![(0, 1)],
            shortened: Vec::new(),
            cursor: 0,

            ended: false,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn ended(&self) -> bool {
        self.ended
    }

    /// Drops the first `done` bytes and reads on. It reads as much as is left, so that
    /// a long statement is scanned a logarithmic number of times, but stops at the limits.
    pub fn slide(&mut self, done: usize) -> Result<()> {
        self.cut(0..done);
        let wanted = 2 * self.bytes.len() + 1;
        while !self.ended && self.bytes.len() < wanted && !self.is_overfull(0) {
            match self.input.next() {
                Some(chunk) => self.append(chunk?),
                None => self.ended = true,
            }
        }
        Ok(())
    }

    /// Takes bytes out. What follows them keeps its line and column.
    pub fn cut(&mut self, range: Range<usize>) {
        let index = self.line_index(range.end);
        let (line, gone) = (self.line_starts[index].1, self.column(index, range.end) - 1);
        for (places, first) in [(&mut self.line_starts, line), (&mut self.shortened, gone)] {
            let from = places.partition_point(|&(start, _)| start < range.start);
            let to = places.partition_point(|&(start, _)| start <= range.end);
            places.splice(from..to, [(range.end, first)]);
            places[from..]
                .iter_mut()
                .for_each(|(start, _)| *start -= range.len());
        }
        self.cursor = 0;
        self.bytes.drain(range);
    }

    /// Whether what lies past `start` is more than one statement may be.
    pub fn is_overfull(&self, start: usize) -> bool {
        self.bytes.len() - start > RECORD_BYTES
            || self.line_starts.len() - self.line_index(start) > RECORD_LINES
    }

    fn append(&mut self, chunk: Chunk) {
        for (start, line) in chunk.line_starts {
            let start = self.bytes.len() + start;
            match &mut self.line_starts[..] {
                // Blank lines share one entry, so a file of nothing else takes no memory.
                [.., last] if last.0 == start => {
                    last.1 = line;
                    self.shortened.pop_if(|shortened| shortened.0 == start);
                }
                _ => self.line_starts.push((start, line)),
            }
        }
        self.bytes.extend_from_slice(&chunk.bytes);
    }

    fn line_index(&self, at: usize) -> usize {
        self.line_starts.partition_point(|&(start, _)| start <= at) - 1
    }

    fn column(&self, index: usize, at: usize) -> u64 {
        let start = self.line_starts[index].0;
        let shortened = self.shortened.iter().find(|line| line.0 == start);
        shortened.map_or(0, |line| line.1) + (at - start) as u64 + 1
    }

    /// Line and column of `at`, which may not be before that of the previous call.
    pub fn position(&mut self, at: usize) -> (u64, u64) {
        while self
            .line_starts
            .get(self.cursor + 1)
            .is_some_and(|next| next.0 <= at)
        {
            self.cursor += 1;
        }
        (
            self.line_starts[self.cursor].1,
            self.column(self.cursor, at),
        )
    }

    /// The line that holds `at`, as far as it is in the window.
    pub fn line_around(&self, at: usize) -> Range<usize> {
        let index = self.line_index(at);
        let next = self.line_starts.get(index + 1);
        self.line_starts[index].0..next.map_or(self.bytes.len(), |next| next.0)
    }

    pub fn locate(&self, span: Range<usize>) -> Location {
        let at = span.start.min(self.bytes.len().saturating_sub(1));
        let (index, line) = (self.line_index(at), self.line_around(at));
        let before = &self.bytes[line.start..at];
        let continuation_bytes = str::from_utf8(before).map_or(0, |s| s.len() - s.chars().count());
        let column = self.column(index, at) - continuation_bytes as u64;
        let span = at - line.start..span.end.max(at) - line.start;
        Location::in_bytes(&self.bytes[line], span, self.line_starts[index].1, column)
    }
}
