//! Turns a file as it was saved (packed, UTF-16) into a stream of ASCII-compatible bytes.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

use super::packing::{GZIP_MAGIC, Gzip, Unpacked, ZIP_MAGICS, pick_member, zip_error};
use crate::{BuildError, Error, ErrorKind, Result};

type Stream<'r> = Box<dyn Read + 'r>;

/// The bytes of one file, however they are wrapped.
pub struct Source<'r> {
    raw: Raw<'r>,
    size: Option<u64>,
    consumed: Arc<AtomicU64>,
}

enum Raw<'r> {
    File(File),
    Stream(Stream<'r>),
}

impl<'r> Source<'r> {
    pub fn file(path: &Path) -> Result<Self> {
        let cannot_read = |cause| Error::io(format_args!("cannot read {}", path.display()), &cause);
        let file = File::open(path).map_err(cannot_read)?;
        let metadata = file.metadata().map_err(cannot_read)?;
        if metadata.is_dir() {
            let message = format!("{} is a directory, not a Part 21 file", path.display());
            return Err(Error::new(ErrorKind::NotPart21, message));
        }
        if !metadata.is_file() {
            return Ok(Self::stream(file));
        }
        Ok(Self {
            raw: Raw::File(file),
            size: Some(metadata.len()),
            consumed: Arc::default(),
        })
    }

    pub fn stream(stream: impl Read + 'r) -> Self {
        Self {
            raw: Raw::Stream(Box::new(stream)),
            size: None,
            consumed: Arc::default(),
        }
    }

    /// The size as saved, if it is known.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// A live count of the saved bytes that have been read.
    pub fn consumed(&self) -> Arc<AtomicU64> {
        self.consumed.clone()
    }

    /// Runs `read` on the unwrapped bytes.
    pub fn unwrap_with<T>(self, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        self.unwrap_marked(|input, _| read(input))
    }

    /// Also tells `read` whether a byte order mark or wide characters showed them to be Unicode.
    pub fn unwrap_marked<T>(
        self,
        read: impl FnOnce(&mut dyn Read, bool) -> Result<T>,
    ) -> Result<T> {
        let read = |stream: Stream<'_>| {
            let (mut narrowed, is_unicode) = narrow(stream)?;
            read(&mut narrowed, is_unicode)
        };
        let (consumed, size) = (self.consumed, self.size.unwrap_or(0));
        let (magic, raw) = match self.raw {
            Raw::File(mut file) => {
                let (magic, _) = peek(Box::new(&mut file))?;
                file.rewind().map_err(read_error)?;
                (magic, Raw::File(file))
            }
            Raw::Stream(stream) => {
                let (magic, stream) = peek(stream)?;
                (magic, Raw::Stream(stream))
            }
        };
        if ZIP_MAGICS.contains(&&*magic) {
            let counted = Counted(raw.into_file()?, consumed.clone());
            let mut archive = zip::ZipArchive::new(BufReader::new(counted)).map_err(zip_error)?;
            let member = pick_member(archive.file_names())?;
            let member = archive.by_name(&member).map_err(zip_error)?;
            return read(Box::new(Unpacked::new(member, consumed, size)));
        }
        let counted = Counted(raw.into_stream(), consumed.clone());
        if magic.starts_with(GZIP_MAGIC) {
            let members = Gzip::new(BufReader::with_capacity(32 << 10, counted));
            return read(Box::new(Unpacked::new(members, consumed, size)));
        }
        read(Box::new(counted))
    }
}

impl<'r> Raw<'r> {
    fn into_stream(self) -> Stream<'r> {
        match self {
            Self::File(file) => Box::new(file),
            Self::Stream(stream) => stream,
        }
    }

    /// A zip's table of contents is at its end, so a pipe has to be spooled.
    fn into_file(self) -> Result<File> {
        let mut stream = match self {
            Self::File(file) => return Ok(file),
            Self::Stream(stream) => stream,
        };
        let folder = std::env::temp_dir();
        let fail = |cause| temporary_file_error(&folder, &cause);
        let mut spool = tempfile::tempfile_in(&folder).map_err(fail)?;
        loop {
            let chunk = read_head(&mut stream)?;
            if chunk.is_empty() {
                return Ok(spool);
            }
            spool.write_all(&chunk).map_err(fail)?;
        }
    }
}

/// Its kind is `Io` also for a missing folder, as it is not the input that was not found.
pub fn temporary_file_error(folder: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot use a temporary file in {}: {cause}",
        folder.display()
    );
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    let help = format!("the environment variable {variable} names the folder for temporary files");
    Error::new(ErrorKind::Io, message).with_help((folder == std::env::temp_dir()).then_some(help))
}

/// Recovers the error that one of the adapters below sent through `io::Error`.
pub(crate) fn read_error(cause: io::Error) -> Error {
    cause
        .downcast::<Error>()
        .unwrap_or_else(|cause| Error::io("cannot read", &cause))
}

/// Takes enough from the start of `input` to tell what kind of file it is.
pub fn read_head(input: &mut dyn Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    let read = input.take(4096).read_to_end(&mut head);
    read.map(|_| head).map_err(read_error)
}

fn peek(mut stream: Stream<'_>) -> Result<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    let mut first = stream.by_ref().take(4);
    first.read_to_end(&mut head).map_err(read_error)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// Drops a byte order mark and turns UTF-16 and UTF-32, marked or not, into UTF-8.
fn narrow(stream: Stream<'_>) -> Result<(Stream<'_>, bool)> {
    let (head, mut stream) = peek(stream)?;
    let utf16 = |order: &'static Encoding| Wide::Utf16(order.new_decoder_with_bom_removal());
    let encoding = match head[..] {
        [0xff, 0xfe, 0, 0] | [1..=0x7f, 0, 0, 0] => Wide::Utf32(u32::from_le_bytes, true),
        [0, 0, 0xfe, 0xff] | [0, 0, 0, 1..=0x7f] => Wide::Utf32(u32::from_be_bytes, true),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0] => utf16(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f] => utf16(UTF_16BE),
        [0xef, 0xbb, 0xbf, ..] => {
            stream.read_exact(&mut [0; 3]).map_err(read_error)?;
            return Ok((stream, true));
        }
        _ => return Ok((stream, false)),
    };
    let narrowed = Narrowed {
        stream,
        encoding: Some(encoding),
        decoded: Cursor::default(),
    };
    Ok((Box::new(narrowed), true))
}

struct Counted<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

enum Wide {
    Utf16(Decoder),
    /// How to read a character, and whether the first is still to come.
    Utf32(fn([u8; 4]) -> u32, bool),
}

impl Wide {
    /// No bytes means the end. All but the last bytes are a multiple of four.
    fn decode(&mut self, wide: &[u8]) -> Result<String> {
        let mut text = String::with_capacity(2 * wide.len() + 8);
        let (name, is_sound) = match self {
            Self::Utf16(decoder) => {
                let (outcome, _) =
                    decoder.decode_to_string_without_replacement(wide, &mut text, wide.is_empty());
                ("UTF-16", outcome == DecoderResult::InputEmpty)
            }
            Self::Utf32(number, is_at_start) => {
                let (units, rest) = wide.as_chunks();
                text.extend(units.iter().map_while(|&unit| char::from_u32(number(unit))));
                let is_sound = rest.is_empty() && text.chars().count() == units.len();
                if std::mem::take(is_at_start) && text.starts_with('\u{feff}') {
                    text.remove(0);
                }
                ("UTF-32", is_sound)
            }
        };
        is_sound.then_some(text).ok_or_else(|| {
            let message =
                format!("the file is {name} but is truncated or has a malformed character");
            Error::new(ErrorKind::Syntax, message)
        })
    }
}

struct Narrowed<'r> {
    stream: Stream<'r>,
    /// `None` once the stream has ended.
    encoding: Option<Wide>,
    decoded: Cursor<Vec<u8>>,
}

impl Read for Narrowed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.decoded.read(buffer)?;
            let Some(encoding) = self.encoding.as_mut().filter(|_| read == 0) else {
                return Ok(read);
            };
            let mut wide = Vec::new();
            self.stream.by_ref().take(1 << 14).read_to_end(&mut wide)?;
            let text = encoding.decode(&wide).map_err(io::Error::other)?;
            self.decoded = Cursor::new(text.into_bytes());
            if wide.is_empty() {
                self.encoding = None;
            }
        }
    }
}
