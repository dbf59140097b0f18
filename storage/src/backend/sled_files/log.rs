//! sled's log: segments in any order in one file, each a header and then messages.
//!
//! A *log position* counts all bytes ever written. An *offset* is a place in the file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;

use super::cursor::{Cursor, intact, malformed, read_exactly};

/// Fixed when a database is made. sled rewrites the rest of the last segment when it starts.
pub const SEGMENT_BYTES: u64 = 1 << 20;
pub const SEGMENT_HEADER_BYTES: u64 = 20;
/// No message starts closer than this to the end of its segment.
pub const LONGEST_MESSAGE_HEADER: u64 = 32;

pub fn segment_start(at: u64) -> u64 {
    at - at % SEGMENT_BYTES
}

pub struct SegmentHeader {
    pub position: u64,
    /// All of the log before this position had been written when the segment was begun.
    complete_before: u64,
}

impl SegmentHeader {
    /// `None` for a segment that is zeroed, torn or cut off.
    pub fn read(log: &File, offset: u64) -> io::Result<Option<Self>> {
        let mut bytes = [0; SEGMENT_HEADER_BYTES as usize];
        if intact(read_exactly(log, &mut bytes, offset))?.is_none() {
            return Ok(None);
        }
        let (checksum, fields) = bytes.split_at(4);
        let [position, last_complete] =
            [0, 1].map(|field| i64::from_le_bytes(fields.as_chunks().0[field]) ^ i64::MAX);
        let is_sound = *checksum == (!crc32fast::hash(fields)).to_le_bytes()
            && position >= 0
            && (position as u64).is_multiple_of(SEGMENT_BYTES)
            && (-1..=position).contains(&last_complete);
        Ok(is_sound.then(|| Self {
            position: position as u64,
            complete_before: (last_complete + 1) as u64,
        }))
    }
}

#[derive(Default)]
pub struct Segments {
    /// By log position.
    pub offsets: BTreeMap<u64, u64>,
    pub complete_before: u64,
}

impl Segments {
    pub fn list(log: &File) -> io::Result<Self> {
        let mut segments = Self::default();
        for offset in (0..log.metadata()?.len()).step_by(SEGMENT_BYTES as usize) {
            if let Some(header) = SegmentHeader::read(log, offset)? {
                segments.offsets.insert(header.position, offset);
                segments.complete_before = header.complete_before.max(segments.complete_before);
            }
        }
        Ok(segments)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    None,
    EndsSegment,
    FreesPage,
    ReplacesPage,
    AmendsPage,
}

/// The header of one write to one of sled's own pages, which are the nodes of its tree.
pub struct Message {
    pub offset: u64,
    pub body: std::ops::Range<u64>,
    pub effect: Effect,
    /// Whether the body only names a file in `blobs`, which has the content.
    pub is_blob: bool,
    /// The log position at which its segment starts.
    pub segment: u64,
    pub page: u64,
    checksum: u32,
}

impl Message {
    /// Moves past the message without reading its body.
    pub fn read(cursor: &mut Cursor<'_>) -> io::Result<Self> {
        let (offset, checksum) = (cursor.at, cursor.fixed(4)? as u32);
        let (effect, is_blob) = match cursor.byte()? {
            1 | 3 => (Effect::None, false),
            2 => (Effect::EndsSegment, false),
            4 => (Effect::FreesPage, false),
            5 | 6 | 8 => (Effect::ReplacesPage, false),
            7 | 9 => (Effect::ReplacesPage, true),
            10 => (Effect::AmendsPage, false),
            11 => (Effect::AmendsPage, true),
            _ => return Err(malformed()),
        };
        let (length, segment, page) = (cursor.number()?, cursor.number()?, cursor.number()?);
        Ok(Self {
            offset,
            body: cursor.skip(length)?..cursor.at,
            effect,
            is_blob,
            segment: segment.checked_mul(SEGMENT_BYTES).ok_or_else(malformed)?,
            page,
            checksum,
        })
    }

    /// As [`read`](Self::read), for a message that passes its checksum.
    pub fn read_verified(cursor: &mut Cursor<'_>) -> io::Result<Self> {
        let message = Self::read(cursor)?;
        cursor.at = message.offset + 4;
        let bytes = cursor.take(message.body.end - cursor.at)?;
        let (header, body) = bytes.split_at((message.body.start - message.offset - 4) as usize);
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(body);
        hasher.update(header);
        match !hasher.finalize() == message.checksum {
            true => Ok(message),
            false => Err(malformed()),
        }
    }
}

/// A cursor from `offset` to the end of its segment.
pub fn cursor_at(log: &File, offset: u64, step: usize) -> Cursor<'_> {
    let end = segment_start(offset).saturating_add(SEGMENT_BYTES);
    Cursor::new(log, offset, end, step)
}
