//! Takes the line breaks out of the input.
//!
//! Part 21 lets a line end anywhere, even inside a number, and gives that no meaning.
//! Removing the breaks here, and remembering where they were, spares every token the check.

use std::io::Read;

use super::source::read_error;
use crate::Result;

const CHUNK_BYTES: usize = 256 << 10;

/// A stretch of the input without its line breaks.
pub struct Chunk {
    pub(super) bytes: Vec<u8>,
    /// Each place in `bytes` where a line begins, with that line's number.
    pub(super) line_starts: Vec<(usize, u64)>,
}

/// The chunks of an input. After an error there are none.
pub struct Lines<R> {
    input: Option<R>,
    raw: Vec<u8>,
    line: u64,
    after_carriage_return: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input: Some(input),
            raw: Vec::with_capacity(CHUNK_BYTES),
            line: 1,
            after_carriage_return: false,
        }
    }

    fn join_lines(&mut self) -> Chunk {
        let raw = &self.raw;
        let mut bytes = Vec::with_capacity(raw.len());
        let mut line_starts = Vec::with_capacity(raw.len() / 32);
        let mut from = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', raw) {
            let ends_pair = at == from && self.after_carriage_return && raw[at] == b'\n';
            if !ends_pair {
                bytes.extend_from_slice(&raw[from..at]);
                self.line += 1;
                line_starts.push((bytes.len(), self.line));
            }
            self.after_carriage_return = raw[at] == b'\r';
            from = at + 1;
        }
        self.after_carriage_return &= from == raw.len();
        bytes.extend_from_slice(&raw[from..]);
        Chunk { bytes, line_starts }
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        let mut input = self.input.take()?;
        self.raw.clear();
        let read = input
            .by_ref()
            .take(CHUNK_BYTES as u64)
            .read_to_end(&mut self.raw);
        self.input = matches!(read, Ok(CHUNK_BYTES)).then_some(input);
        Some(read.map(|_| self.join_lines()).map_err(read_error))
    }
}
