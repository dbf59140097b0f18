//! JSON, streamed, with nothing in it that a terminal would act on.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use crate::process::INTERRUPT;
use crate::text::is_active;

pub fn write(out: &mut dyn Write, answer: &impl Serialize, is_indented: bool) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(super::BUFFER, Escaping(out));
    match is_indented {
        true => serde_json::to_writer_pretty(&mut out, answer)?,
        false => serde_json::to_writer(&mut out, answer)?,
    }
    out.write_all(b"\n")?;
    out.flush()
}

/// Escapes the active characters that JSON lets stand in a string, such as C1 controls.
///
/// It is given whole characters, as neither serde_json nor the buffer splits one.
struct Escaping<'a>(&'a mut dyn Write);

impl Write for Escaping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        INTERRUPT.check().map_err(io::Error::other)?;
        let mut written = 0;
        if !bytes.is_ascii() || bytes.contains(&0x7f) {
            let text = std::str::from_utf8(bytes).map_err(io::Error::other)?;
            for (at, character) in text.char_indices() {
                if character != '\n' && is_active(character) {
                    self.0.write_all(&bytes[written..at])?;
                    write!(self.0, "\\u{:04x}", u32::from(character))?;
                    written = at + character.len_utf8();
                }
            }
        }
        self.0.write_all(&bytes[written..])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
