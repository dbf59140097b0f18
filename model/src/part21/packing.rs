//! gzip and zip.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::bufread::GzDecoder;

use crate::limits::{DECOMPRESSION_GRACE, DECOMPRESSION_RATIO};
use crate::{BuildError, Error, ErrorKind, Result};

/// A member, the end of an empty archive, and the two markers of one that was meant to span disks.
pub const ZIP_MAGICS: [&[u8]; 4] = [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00"];
pub const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// All members of a gzip file. Tapes and some transfers pad it with zeros.
pub struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gzip<R> {
    pub fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(packed)))
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let read = member.read(buffer);
            if buffer.is_empty() || !matches!(read, Ok(0)) {
                self.0 = Some(member);
                return read;
            }
            let mut rest = member.into_inner();
            self.0 = has_more_than_zeros(&mut rest)?.then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}

/// Consumes the zeros.
fn has_more_than_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

pub fn zip_error(cause: zip::result::ZipError) -> Error {
    let message = format!("the zip archive is truncated, damaged or of a kind not read: {cause}");
    Error::new(ErrorKind::Syntax, message)
}

pub fn pick_member<'a>(names: impl Iterator<Item = &'a str>) -> Result<String> {
    const ROOT_NAME: &str = "ISO-10303.p21";
    const ENDINGS: &[&str] = &[
        ".stp", ".step", ".p21", ".ifc", ".210", ".stpnc", ".stpx", ".kbl",
    ];
    let files: Vec<_> = names
        .filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"))
        .collect();
    let ending_in = |endings: &[&str]| -> Vec<_> {
        let has_ending = |name: &&str| endings.iter().any(|end| name.to_lowercase().ends_with(end));
        files.iter().copied().filter(has_ending).collect()
    };
    let likely = match ending_in(ENDINGS) {
        none if none.is_empty() => ending_in(&[".xml"]),
        likely => likely,
    };
    let list = |names: &[&str]| names[..names.len().min(10)].join(", ");
    match (&files[..], &likely[..]) {
        _ if files.contains(&ROOT_NAME) => Ok(ROOT_NAME.to_owned()),
        ([only], _) | (_, [only]) => Ok((*only).to_owned()),
        (_, []) => {
            let message = format!(
                "the zip archive has no Part 21 file and no XML among: {}",
                list(&files)
            );
            Err(Error::new(ErrorKind::NotPart21, message))
        }
        _ => {
            let message = format!("the zip archive has several data files: {}", list(&likely));
            let help = "unpack it and import the ones you want".to_owned();
            Err(Error::new(ErrorKind::Ambiguous, message).with_help(help))
        }
    }
}

/// A decompressor that gives up on a bomb.
pub struct Unpacked<R> {
    decompressor: R,
    packed: Arc<AtomicU64>,
    /// Of all the packed bytes, or 0 for a stream.
    size: u64,
    unpacked: u64,
}

impl<R> Unpacked<R> {
    pub fn new(decompressor: R, packed: Arc<AtomicU64>, size: u64) -> Self {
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
