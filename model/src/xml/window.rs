//! The file's text as UTF-8 with plain line feeds, which knows the line and column of a place.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};
use memchr::{memchr, memchr_iter, memrchr};

use crate::limits::{self, RECORD_BYTES};
use crate::part21::read_error;
use crate::{BuildError, BuildLocation, Error, ErrorKind, Location, Remedy, Result};

const READ_BYTES: usize = 64 << 10;
/// What is kept of the text before an event, to show with a fault.
const CONTEXT_BYTES: usize = 128;

pub struct Window<'r> {
    input: &'r mut dyn Read,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    text: Vec<u8>,
    /// How much of `text` the parser has taken.
    taken: usize,
    /// Where in `text` the parser's current event starts.
    event: usize,
    /// The line and column at this position of `text`, which only moves on.
    counted: (usize, u64, u64),
    is_after_return: bool,
    /// The encoding in which the bytes after `text` are no character.
    broken: Option<&'static Encoding>,
}

impl<'r> Window<'r> {
    pub fn new(input: &'r mut dyn Read, encoding: &'static Encoding) -> Self {
        Self {
            input,
            decoder: Some(encoding.new_decoder_without_bom_handling()),
            raw: vec![0; READ_BYTES],
            text: Vec::new(),
            taken: 0,
            event: 0,
            counted: (0, 1, 1),
            is_after_return: false,
            broken: None,
        }
    }

    #[inline]
    pub fn start_event(&mut self) {
        self.event = self.taken;
    }

    /// That of the current event.
    pub fn line(&mut self) -> u64 {
        self.count_to(self.event).0
    }

    /// Puts `error` at the current event.
    pub fn locate(&mut self, error: Error) -> Error {
        if error.location().is_some() {
            return error;
        }
        let (line, column) = self.count_to(self.event);
        let span = self.event..self.taken;
        error.at(Location::in_bytes(&self.text, span, line, column))
    }

    fn count_to(&mut self, end: usize) -> (u64, u64) {
        let (start, mut line, mut column) = self.counted;
        let mut passed = &self.text[start..end];
        if let Some(last) = memrchr(b'\n', passed) {
            line += memchr_iter(b'\n', passed).count() as u64;
            (column, passed) = (1, &passed[last + 1..]);
        }
        column += passed.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
        self.counted = (end, line, column);
        (line, column)
    }

    #[cold]
    fn read_on(&mut self) -> Result<()> {
        self.count_to(self.event);
        let dropped = self.event.saturating_sub(CONTEXT_BYTES);
        self.text.drain(..dropped);
        (self.taken, self.event) = (self.taken - dropped, self.event - dropped);
        self.counted.0 = self.event;
        if self.taken - self.event > RECORD_BYTES {
            return Err(limits::exceeded(RECORD_BYTES, "bytes in one tag or text"));
        }
        while self.taken == self.text.len() {
            if let Some(encoding) = self.broken {
                return Err(self.broken_character(encoding));
            }
            let Some(decoder) = &mut self.decoder else {
                break;
            };
            let length = match self.input.read(&mut self.raw) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                read => read.map_err(read_error)?,
            };
            let (start, raw, is_last) = (self.taken, &self.raw[..length], length == 0);
            let room = decoder.max_utf8_buffer_length_without_replacement(length);
            self.text.resize(start + room.unwrap_or(0), 0);
            let (outcome, _, written) =
                decoder.decode_to_utf8_without_replacement(raw, &mut self.text[start..], is_last);
            self.text.truncate(start + written);
            if outcome != DecoderResult::InputEmpty {
                self.broken = Some(decoder.encoding());
            } else if is_last {
                self.decoder = None;
            }
            self.plain_line_ends(start);
        }
        Ok(())
    }

    fn plain_line_ends(&mut self, start: usize) {
        if !self.is_after_return && memchr(b'\r', &self.text[start..]).is_none() {
            return;
        }
        let mut kept = start;
        for at in start..self.text.len() {
            let byte = self.text[at];
            let is_second_half = byte == b'\n' && self.is_after_return;
            self.is_after_return = byte == b'\r';
            self.text[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!is_second_half);
        }
        self.text.truncate(kept);
    }

    fn broken_character(&mut self, encoding: &'static Encoding) -> Error {
        self.start_event();
        let message = format!("the bytes here are no character of {}", encoding.name());
        let help = "the file is in another encoding than its declaration says".to_owned();
        let error = Error::new(ErrorKind::Syntax, message).with_help(help);
        error.with_remedy(Remedy::Encoding)
    }
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Window<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.text.len() {
            self.read_on().map_err(io::Error::other)?;
        }
        Ok(&self.text[self.taken..])
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.taken += length;
    }
}
