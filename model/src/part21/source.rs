//! Turns a file as it was saved (packed, UTF-16) into a stream of ASCII-compatible bytes.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE};

use crate::limits::{DECOMPRESSION_GRACE, DECOMPRESSION_RATIO};
use crate::{BuildError, Error, ErrorKind, Result};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

type Stream<'r> = Box<dyn Read + 'r>;

/// The bytes of one Part 21 file, however they are wrapped.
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
        if magic.starts_with(ZIP_MAGIC) {
            let counted = Counted(raw.into_file().map_err(read_error)?, consumed.clone());
            let mut archive = zip::ZipArchive::new(BufReader::new(counted)).map_err(zip_error)?;
            let member = pick_member(archive.file_names())?;
            let member = archive.by_name(&member).map_err(zip_error)?;
            return read(&mut narrow(Box::new(Unpacked::new(
                member, consumed, size,
            )))?);
        }
        let counted = Counted(raw.into_stream(), consumed.clone());
        if magic.starts_with(GZIP_MAGIC) {
            let unpacked =
                Unpacked::new(flate2::read::MultiGzDecoder::new(counted), consumed, size);
            return read(&mut narrow(Box::new(unpacked))?);
        }
        read(&mut narrow(Box::new(counted))?)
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
    fn into_file(self) -> io::Result<File> {
        match self {
            Self::File(file) => Ok(file),
            Self::Stream(mut stream) => {
                let mut spool = tempfile::tempfile()?;
                io::copy(&mut stream, &mut spool)?;
                Ok(spool)
            }
        }
    }
}

/// Recovers the error that one of the adapters below sent through `io::Error`.
pub(super) fn read_error(cause: io::Error) -> Error {
    cause
        .downcast::<Error>()
        .unwrap_or_else(|cause| Error::io("cannot read", &cause))
}

fn zip_error(cause: zip::result::ZipError) -> Error {
    let message = format!("the zip archive is truncated, damaged or of a kind not read: {cause}");
    Error::new(ErrorKind::Syntax, message)
}

fn peek(mut stream: Stream<'_>) -> Result<(Vec<u8>, Stream<'_>)> {
    let mut head = Vec::new();
    let mut first = stream.by_ref().take(4);
    first.read_to_end(&mut head).map_err(read_error)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

fn pick_member<'a>(names: impl Iterator<Item = &'a str>) -> Result<String> {
    const ROOT_NAME: &str = "ISO-10303.p21";
    const ENDINGS: [&str; 6] = [".stp", ".step", ".p21", ".ifc", ".210", ".stpnc"];
    let files: Vec<_> = names
        .filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"))
        .collect();
    let has_ending = |name: &&str| ENDINGS.iter().any(|end| name.to_lowercase().ends_with(end));
    let likely: Vec<_> = files.iter().copied().filter(has_ending).collect();
    let list = |names: &[&str]| names[..names.len().min(10)].join(", ");
    match (&files[..], &likely[..]) {
        _ if files.contains(&ROOT_NAME) => Ok(ROOT_NAME.to_owned()),
        ([only], _) | (_, [only]) => Ok((*only).to_owned()),
        (_, []) => {
            let message = format!(
                "the zip archive has no Part 21 file among: {}",
                list(&files)
            );
            Err(Error::new(ErrorKind::NotPart21, message))
        }
        _ => {
            let message = format!(
                "the zip archive has several Part 21 files: {}",
                list(&likely)
            );
            let help = "unpack it and import the ones you want".to_owned();
            Err(Error::new(ErrorKind::Ambiguous, message).with_help(help))
        }
    }
}

/// Drops a byte order mark and turns UTF-16, marked or not, into UTF-8.
fn narrow(stream: Stream<'_>) -> Result<Stream<'_>> {
    let (head, mut stream) = peek(stream)?;
    let encoding = match head[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            let help = "save it as UTF-8 or UTF-16".to_owned();
            return Err(Error::new(ErrorKind::NotPart21, "the file is UTF-32").with_help(help));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f] => UTF_16BE,
        [0xef, 0xbb, 0xbf, ..] => {
            stream.read_exact(&mut [0; 3]).map_err(read_error)?;
            return Ok(stream);
        }
        _ => return Ok(stream),
    };
    Ok(Box::new(Utf16 {
        stream,
        decoder: Some(encoding.new_decoder_with_bom_removal()),
        decoded: Cursor::default(),
    }))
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

/// A decompressor that gives up on a bomb.
struct Unpacked<R> {
    decompressor: R,
    packed: Arc<AtomicU64>,
    /// Of all the packed bytes, or 0 for a stream.
    size: u64,
    unpacked: u64,
}

impl<R> Unpacked<R> {
    fn new(decompressor: R, packed: Arc<AtomicU64>, size: u64) -> Self {
        Self {
            decompressor,
            packed,
            size,
            unpacked: 0,
        }
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decompressor.read(buffer).map_err(|cause| {
            let message = format!("the compressed data is truncated or damaged: {cause}");
            io::Error::other(Error::new(ErrorKind::Syntax, message))
        })?;
        self.unpacked += read as u64;
        let allowed = self.packed.load(Relaxed).max(self.size) * DECOMPRESSION_RATIO;
        if self.unpacked > allowed + DECOMPRESSION_GRACE {
            let message = format!(
                "the file unpacks to more than {DECOMPRESSION_RATIO} times its size, \
                 which is the limit on the decompression ratio"
            );
            let help = "if you trust it, unpack it first".to_owned();
            let error = Error::new(ErrorKind::Limit, message).with_help(help);
            return Err(io::Error::other(error));
        }
        Ok(read)
    }
}

struct Utf16<'r> {
    stream: Stream<'r>,
    /// `None` once the stream has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.decoded.read(buffer)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| read == 0) else {
                return Ok(read);
            };
            let mut wide = [0; 1 << 14];
            let length = self.stream.read(&mut wide)?;
            let mut text = String::with_capacity(2 * wide.len());
            let (outcome, _) = decoder.decode_to_string_without_replacement(
                &wide[..length],
                &mut text,
                length == 0,
            );
            if outcome != DecoderResult::InputEmpty {
                let message = "the file is UTF-16 but is truncated or has a malformed character";
                return Err(io::Error::other(Error::new(ErrorKind::Syntax, message)));
            }
            self.decoded = Cursor::new(text.into_bytes());
            if length == 0 {
                self.decoder = None;
            }
        }
    }
}
