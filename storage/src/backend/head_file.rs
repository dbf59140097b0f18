//! The file that says which commit is current.
//!
//! It lies outside sled because a log that recovers to its last good record would turn one
//! damaged byte into an older database. Here that shows as a head whose pages are missing.
//!
//! The file holds the same record twice, in different disk blocks. The envelope is fixed for
//! all format versions: magic, version, body length, body, and a CRC-32 of all before it.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use bincode::{Decode, Encode};
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::sled_files::read_up_to;
use crate::catalog::{self, Head};
use crate::page::layout_fingerprint;

pub const NAME: &str = "stepgraph.head";
pub const DRAFT_NAME: &str = "stepgraph.head.new";
/// Every page of version 1 is one of version 2, so the first new head is all of the migration.
const FORMAT_VERSION: u32 = 2;
const MAGIC: &[u8; 12] = b"stepgraph db";
const BLOCK: usize = 4096;

#[derive(Encode, Decode, Clone, Copy, PartialEq)]
pub struct HeadRecord {
    fingerprint: u32,
    /// Numbers the folder of sled's files; compaction moves on to the next.
    pub store: u64,
    pub head: Head,
}

impl HeadRecord {
    fn seal(&self) -> Result<Vec<u8>> {
        let body = catalog::encode(self)?;
        let length = (body.len() as u32).to_le_bytes();
        let mut block = [MAGIC, &FORMAT_VERSION.to_le_bytes()[..], &length, &body].concat();
        block.extend(crc32fast::hash(&block).to_le_bytes());
        block.resize(BLOCK, 0);
        Ok(block)
    }
}

/// The version and body of an intact copy.
fn unseal(block: &[u8]) -> Option<(u32, &[u8])> {
    let (version, rest) = block.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let checksum = crc32fast::hash(&block[..block.len() - rest.len()]);
    rest.starts_with(&checksum.to_le_bytes())
        .then_some((u32::from_le_bytes(*version), body))
}

/// The intact copies. They differ after a power cut, or while the writer is at them.
fn copies(file: &File) -> Result<Vec<HeadRecord>> {
    let mut bytes = [0; 2 * BLOCK];
    let length = read_up_to(file, &mut bytes, 0)
        .map_err(|cause| Error::io(format_args!("cannot read {NAME}"), &cause))?;
    let decode = |(version, body): (u32, &[u8])| {
        if version > FORMAT_VERSION {
            let message = format!(
                "the database has the newer format version {version}; \
                 this stepgraph reads up to version {FORMAT_VERSION}"
            );
            let help = "upgrade stepgraph".to_owned();
            return Err(Error::new(ErrorKind::Incompatible, message).with_help(help));
        }
        match version {
            // It has no history and no number.
            1 => catalog::decode(&[body, &[0, 0]].concat()),
            _ => catalog::decode(body),
        }
    };
    let blocks = bytes[..length].chunks(BLOCK);
    blocks.filter_map(unseal).map(decode).collect()
}

pub fn read(file: &File) -> Result<HeadRecord> {
    // A read that overlaps a write can tear both copies.
    const ATTEMPTS: usize = 4;
    for _ in 0..ATTEMPTS {
        let intact = copies(file)?.into_iter();
        let Some(newest) = intact.max_by_key(|copy| (copy.head.stamp, copy.store)) else {
            std::thread::yield_now();
            continue;
        };
        if newest.fingerprint != layout_fingerprint()? {
            let message = "the database was written with another rkyv layout than this program has";
            let help = "one of the two builds turns on a format feature of rkyv \
                        (unaligned, big_endian, pointer_width_16 or pointer_width_64)";
            return Err(Error::new(ErrorKind::Incompatible, message).with_help(help.to_owned()));
        }
        return Ok(newest);
    }
    Err(crate::damaged(format_args!("{NAME} is unreadable")))
}

/// Writes the head of an empty database, whole or not at all.
pub fn create(directory: &Path, fail: impl Fn(io::Error) -> Error) -> Result<()> {
    let record = HeadRecord {
        fingerprint: layout_fingerprint()?,
        store: 1,
        head: Head::default(),
    };
    let draft = directory.join(DRAFT_NAME);
    let mut file = File::create(&draft).map_err(&fail)?;
    file.write_all(&record.seal()?.repeat(2)).map_err(&fail)?;
    file.sync_all().map_err(&fail)?;
    fs::rename(draft, directory.join(NAME)).map_err(fail)
}

/// The head file as the writer holds it. Its record is durable.
pub struct HeadFile {
    pub file: File,
    pub record: HeadRecord,
}

impl HeadFile {
    pub fn open(directory: &Path, fail: impl Fn(io::Error) -> Error) -> Result<Self> {
        let opened = File::options()
            .read(true)
            .write(true)
            .open(directory.join(NAME));
        let file = opened.map_err(&fail)?;
        let record = read(&file)?;
        let mut head = Self { file, record };
        match copies(&head.file)? == [record; 2] {
            // The last writer may have died between writing and syncing it. A sweep would then
            // remove pages that the head on the disk still needs.
            true => head.file.sync_data().map_err(fail)?,
            false => head.write(record.store, record.head, fail)?,
        }
        Ok(head)
    }

    /// Each copy's record lies within one sector, which a disk writes whole or not at all,
    /// and both the old and the new record are good. So one sync serves both copies.
    pub fn write(
        &mut self,
        store: u64,
        head: Head,
        fail: impl Fn(io::Error) -> Error,
    ) -> Result<()> {
        let record = HeadRecord {
            store,
            head,
            ..self.record
        };
        self.file.seek(SeekFrom::Start(0)).map_err(&fail)?;
        self.file
            .write_all(&record.seal()?.repeat(2))
            .map_err(&fail)?;
        self.file.sync_data().map_err(fail)?;
        self.record = record;
        Ok(())
    }
}
