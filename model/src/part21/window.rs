//! A sliding view of the input with its line breaks taken out.
//!
//! Part 21 lets a line end anywhere, even inside a number, and gives that no meaning.
//! Removing the breaks here, and remembering where they were, spares every token the check.

use std::io::Read;
use std::ops::Range;

use super::source::read_error;
use crate::{Location, Result};

const CHUNK: usize = 256 << 10;

pub struct Window<'r> {
    input: &'r mut dyn Read,
    chunk: Vec<u8>,
    bytes: Vec<u8>,
    /// Each place in `bytes` where a line begins, with that line's number.
    line_starts: Vec<(usize, u64)>,
    /// How much of the first line has left the window.
    first_column: u64,
    /// The index in `line_starts` that the last `position` found.
    cursor: usize,
    after_carriage_return: bool,
    ended: bool,
}

impl<'r> Window<'r> {
    pub fn new(input: &'r mut dyn Read) -> Self {
        Self {
            input,
            chunk: Vec::new(),
            bytes: Vec::new(),
            line_starts: vec![(0, 1)],
            first_column: 0,
            cursor: 0,
            after_carriage_return: false,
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
    /// a long statement is scanned a logarithmic number of times, but never past `most`.
    pub fn slide(&mut self, done: usize, most: usize) -> Result<()> {
        let index = self.line_index(done);
        self.first_column = self.column(index, done) - 1;
        self.line_starts.drain(..index);
        for (start, _) in &mut self.line_starts {
            *start = start.saturating_sub(done);
        }
        self.cursor = 0;
        self.bytes.drain(..done);
        let wanted = (2 * self.bytes.len()).min(most).max(self.bytes.len()) + 1;
        while !self.ended && self.bytes.len() < wanted {
            self.read_chunk()?;
        }
        Ok(())
    }

    fn read_chunk(&mut self) -> Result<()> {
        let mut chunk = std::mem::take(&mut self.chunk);
        chunk.clear();
        chunk.reserve(CHUNK);
        let mut input = (&mut self.input).take(CHUNK as u64);
        self.ended = input.read_to_end(&mut chunk).map_err(read_error)? < CHUNK;
        let mut from = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', &chunk) {
            let ends_pair = at == from && self.after_carriage_return && chunk[at] == b'\n';
            if !ends_pair {
                self.bytes.extend_from_slice(&chunk[from..at]);
                self.begin_line();
            }
            self.after_carriage_return = chunk[at] == b'\r';
            from = at + 1;
        }
        self.after_carriage_return &= from == chunk.len();
        self.bytes.extend_from_slice(&chunk[from..]);
        self.chunk = chunk;
        Ok(())
    }

    fn begin_line(&mut self) {
        let last = self.line_starts.len() - 1;
        let (start, line) = self.line_starts[last];
        // Blank lines share one entry, so a file of nothing else takes no memory.
        if start == self.bytes.len() && last > 0 {
            self.line_starts[last].1 += 1;
        } else {
            self.line_starts.push((self.bytes.len(), line + 1));
        }
    }

    fn line_index(&self, at: usize) -> usize {
        self.line_starts.partition_point(|&(start, _)| start <= at) - 1
    }

    fn column(&self, index: usize, at: usize) -> u64 {
        let gone = if index == 0 { self.first_column } else { 0 };
        gone + (at - self.line_starts[index].0) as u64 + 1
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
