//! The nodes of sled's tree. Only keys are read; of a value, just its place is noted.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use smallvec::SmallVec;

use super::cursor::{Cursor, malformed, read_exactly};
use super::log::{self, Message};
use crate::backend::quiet;

pub type Key = SmallVec<[u8; 32]>;

/// The page that has the root of each tree, and the name of the one in use.
pub const ROOTS_PAGE: u64 = 0;
const TREE_NAME: &[u8] = b"__sled__default";
/// A blob file starts with a checksum and the message's kind.
const BLOB_HEADER_BYTES: u64 = 5;
const READ_AHEAD: usize = 1024;

/// The files of one store.
pub struct Files {
    pub folder: PathBuf,
    pub log: File,
}

/// Where a value lies.
#[derive(Clone, Copy)]
pub struct Span {
    blob: Option<u64>,
    offset: u64,
    pub length: u64,
}

impl Files {
    fn blob(&self, number: u64) -> io::Result<File> {
        quiet::open(&self.folder.join("blobs").join(number.to_string()))
    }

    pub fn read(&self, span: Span, buffer: &mut [u8]) -> io::Result<()> {
        match span.blob {
            None => read_exactly(&self.log, buffer, span.offset),
            Some(number) => read_exactly(&self.blob(number)?, buffer, span.offset),
        }
    }

    /// Parses the content of the message at `offset`, which has to be about `page`.
    pub fn parse<T>(
        &self,
        page: u64,
        offset: u64,
        parse: impl FnOnce(&mut Content<'_>) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut cursor = log::cursor_at(&self.log, offset, READ_AHEAD);
        let message = Message::read(&mut cursor)?;
        if message.page != page {
            return Err(malformed());
        }
        (cursor.at, cursor.end) = (message.body.start, message.body.end);
        if !message.is_blob {
            return parse(&mut Content { cursor, blob: None });
        }
        let number = cursor.fixed(8)?;
        let file = self.blob(number)?;
        parse(&mut Content {
            cursor: Cursor::new(&file, BLOB_HEADER_BYTES, file.metadata()?.len(), READ_AHEAD),
            blob: Some(number),
        })
    }
}

pub struct Content<'f> {
    cursor: Cursor<'f>,
    blob: Option<u64>,
}

impl Content<'_> {
    /// From the [`ROOTS_PAGE`].
    pub fn root(&mut self) -> io::Result<u64> {
        loop {
            let is_ours = self.cursor.string()? == TREE_NAME;
            let root = self.cursor.number()?;
            if is_ours {
                return Ok(root);
            }
        }
    }

    fn key(&mut self, prefix: &[u8]) -> io::Result<Key> {
        let mut key = Key::from_slice(prefix);
        key.extend_from_slice(self.cursor.string()?);
        Ok(key)
    }

    fn value(&mut self) -> io::Result<Span> {
        let length = self.cursor.number()?;
        Ok(Span {
            blob: self.blob,
            offset: self.cursor.skip(length)?,
            length,
        })
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    Value(Span),
    Page(u64),
}

pub struct Node {
    /// All its keys start with this, and are stored without it.
    prefix: Key,
    /// Keys from this one on lie in `next` or beyond. Empty for the last node of a level.
    bound: Key,
    next: u64,
    /// A child that is being merged into the one before it, which may have newer content.
    merging_child: u64,
    /// Sorted.
    pub entries: Vec<(Key, Target)>,
}

impl Node {
    pub fn parse(content: &mut Content<'_>) -> io::Result<Self> {
        let (next, merging_child) = (content.cursor.number()?, content.cursor.number()?);
        content.cursor.skip(1)?;
        let prefix_length = content.cursor.byte()?.into();
        let (mut prefix, bound) = (content.key(&[])?, content.key(&[])?);
        prefix.truncate(prefix_length);
        let is_leaf = content.cursor.byte()? == 0;
        let keys = (0..content.cursor.number()?).map(|_| content.key(&prefix));
        let keys = keys.collect::<io::Result<Vec<_>>>()?;
        let entries = keys.into_iter().map(|key| match is_leaf {
            true => Ok((key, Target::Value(content.value()?))),
            false => Ok((key, Target::Page(content.cursor.number()?))),
        });
        Ok(Self {
            entries: entries.collect::<io::Result<_>>()?,
            prefix,
            bound,
            next,
            merging_child,
        })
    }

    pub fn amend(&mut self, content: &mut Content<'_>) -> io::Result<()> {
        match content.cursor.byte()? {
            change @ (0 | 1) => {
                let key = content.key(&self.prefix)?;
                self.entries.retain(|(other, _)| *other != key);
                if change == 0 {
                    let place = self.entries.partition_point(|(other, _)| *other < key);
                    let value = Target::Value(content.value()?);
                    self.entries.insert(place, (key, value));
                }
            }
            2 => self.merging_child = content.cursor.number()?,
            3 => {
                let merged = std::mem::take(&mut self.merging_child);
                (self.entries)
                    .retain(|(_, to)| !matches!(*to, Target::Page(page) if page == merged));
            }
            // This node is about to be merged, which its parent says too.
            4 => {}
            _ => return Err(malformed()),
        }
        Ok(())
    }

    /// The value of `key`, or the page to look in next.
    pub fn find(&self, key: &[u8]) -> Option<Target> {
        if !self.bound.is_empty() && *key >= self.bound[..] {
            return Some(Target::Page(self.next));
        }
        let reached = self.entries.partition_point(|(other, _)| other[..] <= *key);
        let is_merging =
            |to: &Target| matches!(*to, Target::Page(page) if page == self.merging_child);
        let mut candidates = self.entries[..reached].iter().rev();
        let (found, target) = candidates.find(|(_, target)| !is_merging(target))?;
        (matches!(target, Target::Page(_)) || found[..] == *key).then_some(*target)
    }
}
