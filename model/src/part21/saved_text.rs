//! Schemas, mappings and scripts, decoded as a Part 21 file is.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, ErrorKind as IoErrorKind, Read};
use std::ops::ControlFlow;

use super::charset::{Charset, Evidence, TextDecoder};
use super::source::{Source, read_error};
use crate::warning::{Origin, Warning, WarningKind, Warnings};
use crate::{BuildError, Error, ErrorKind, Remedy, Result, limits};

/// The code page is detected from as much as one read gives, since a pipe may wait for an answer.
const READ_BYTES: usize = 1 << 20;

/// A text that is still as it was saved: in any encoding, with any line ends, and perhaps packed.
pub struct SavedText<'r> {
    source: Source<'r>,
    encoding: Option<&'r str>,
    is_significant: fn(&str) -> bool,
}

impl<'r> SavedText<'r> {
    /// `encoding` counts unless the text is UTF-8, and by default it is detected.
    /// `is_significant` tells whether a line has characters outside ASCII other than in a comment.
    pub fn new(
        input: impl Read + 'r,
        encoding: Option<&'r str>,
        is_significant: fn(&str) -> bool,
    ) -> Self {
        Self {
            source: Source::stream(input),
            encoding,
            is_significant,
        }
    }

    /// EXPRESS or a mapping file, in which only strings have such characters.
    pub fn of_declarations(input: impl Read + 'r, encoding: Option<&'r str>) -> Self {
        Self::new(input, encoding, |line| {
            let pieces = line.split('\'').enumerate();
            let mut code = pieces.take_while(|(at, piece)| at % 2 == 1 || !piece.contains("--"));
            code.any(|(at, piece)| at % 2 == 1 && !piece.is_ascii())
        })
    }

    /// All of it, with a warning if its meaning rests on a detected code page.
    pub fn whole(self, most_bytes: usize, what: &str) -> Result<(String, Option<Warning>)> {
        let (mut text, mut guess) = (String::new(), None);
        self.for_each_line(&mut |line, warning| {
            text.extend([line, "\n"]);
            guess = guess.take().or(warning);
            match text.len() > most_bytes {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })?;
        match text.len() > most_bytes {
            true => Err(limits::exceeded(most_bytes, what)),
            false => Ok((text, guess)),
        }
    }

    /// Gives each line as soon as it has arrived. The first whose meaning rests on a detected
    /// code page comes with a warning.
    pub fn for_each_line(
        self,
        each: &mut dyn FnMut(&str, Option<Warning>) -> ControlFlow<()>,
    ) -> Result<()> {
        let chosen = self.encoding.map(Charset::named).transpose()?;
        let mut lines = LineDecoder {
            chosen,
            decoder: None,
            has_guessed: false,
            number: 0,
            is_significant: self.is_significant,
        };
        self.source.unwrap_marked(|input, is_unicode| {
            lines.chosen = chosen.map(|charset| charset.yielding(is_unicode));
            let mut input = BufReader::with_capacity(READ_BYTES, input);
            let (mut pending, mut follows_return) = (Vec::new(), false);
            loop {
                let read = match input.fill_buf() {
                    Err(cause) if cause.kind() == IoErrorKind::Interrupted => continue,
                    read => read.map_err(read_error)?,
                };
                let (length, start) = (read.len(), pending.len());
                for &byte in read {
                    if byte != b'\n' || !follows_return {
                        pending.push(if byte == b'\r' { b'\n' } else { byte });
                    }
                    follows_return = byte == b'\r';
                }
                input.consume(length);
                if length == 0 {
                    // DOS ends a text with Ctrl-Z, and some tools pad it with zeros.
                    while pending.pop_if(|last| [0, 0x1a].contains(last)).is_some() {}
                    return lines.give(&pending, each).map(drop);
                }
                if let Some(end) = memchr::memrchr(b'\n', &pending[start..]) {
                    if lines.give(&pending[..=start + end], each)?.is_break() {
                        return Ok(());
                    }
                    pending.drain(..=start + end);
                } else if pending.len() > limits::RECORD_BYTES {
                    return Err(limits::exceeded(limits::RECORD_BYTES, "bytes in a line"));
                }
            }
        })
    }
}

struct LineDecoder {
    chosen: Option<Charset>,
    /// `None` while all has been UTF-8.
    decoder: Option<TextDecoder>,
    /// Whether a warning about that is still due.
    has_guessed: bool,
    number: u64,
    is_significant: fn(&str) -> bool,
}

impl LineDecoder {
    fn give(
        &mut self,
        bytes: &[u8],
        each: &mut dyn FnMut(&str, Option<Warning>) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let lines = lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line));
        if self.decoder.is_none() && str::from_utf8(bytes).is_err() {
            let mut evidence = Evidence::default();
            (lines.clone()).for_each(|line| evidence.add(line, Origin::default()));
            self.decoder = Some(evidence.conclude(self.chosen, &mut Warnings::default()));
            self.has_guessed = self.chosen.is_none();
        }
        for raw in lines {
            let (line, warning) = self.decode(raw)?;
            // Files that were joined have a mark for each.
            if each(line.trim_start_matches('\u{feff}'), warning).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn decode<'b>(&mut self, raw: &'b [u8]) -> Result<(Cow<'b, str>, Option<Warning>)> {
        self.number += 1;
        let Some(decoder) = self.decoder.as_ref().filter(|_| !raw.is_ascii()) else {
            return Ok((String::from_utf8_lossy(raw), None));
        };
        let line = decoder.characters(raw).or_else(|encoding| {
            let line = encoding.decode_without_bom_handling(raw).0;
            if !(self.is_significant)(&line) {
                return Ok(line);
            }
            let message = format!("line {} is not {}", self.number, encoding.name());
            Err(Error::new(ErrorKind::Syntax, message)
                .with_help("save it as UTF-8, or name its encoding".to_owned())
                .with_remedy(Remedy::Encoding))
        })?;
        let mut warnings = Warnings::default();
        if self.has_guessed && line.as_bytes() != raw && (self.is_significant)(&line) {
            self.has_guessed = false;
            let origin = Origin {
                line: Some(self.number),
                instance: None,
            };
            warnings.add(WarningKind::Encoding, origin, || {
                decoder.guess(raw.trim_ascii())
            });
        }
        Ok((line, warnings.into_summary().pop()))
    }
}
