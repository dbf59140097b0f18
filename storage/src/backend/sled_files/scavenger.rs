//! Finds values in a damaged store by reading every intact message, with no use for the tree.

use std::collections::BTreeMap;
use std::io;

use rustc_hash::FxHashMap;
use stepgraph_model::{CancelToken, Result};

use super::cursor::{Cursor, intact, malformed};
use super::log::{Effect, Message, SEGMENT_BYTES, SEGMENT_HEADER_BYTES};
use super::node::{Node, Span, Target};
use super::{SledFiles, assemble};
use crate::backend::{PageSource, chunks};
use crate::page::{Bytes, Kind, PageRef};

/// sled puts a longer one into a blob file.
const LONGEST_MESSAGE: u64 = SEGMENT_BYTES / 4;

pub struct Scavenger {
    store: SledFiles,
    /// The last value that was written for each key, even if it was removed later.
    pub(super) values: BTreeMap<chunks::Key, Span>,
}

impl Scavenger {
    pub fn new(store: SledFiles, cancel: &CancelToken) -> Result<Self> {
        let mut messages = Vec::new();
        let length = store
            .files
            .log
            .metadata()
            .map_err(|cause| store.fail(cause))?
            .len();
        for start in (0..length).step_by(SEGMENT_BYTES as usize) {
            cancel.check()?;
            let end = length.min(start + SEGMENT_BYTES);
            let mut cursor = Cursor::new(&store.files.log, start, end, SEGMENT_BYTES as usize);
            // A segment that the disk cannot give is passed over like any other damage.
            if cursor.take(end - start).is_ok() {
                collect_messages(&mut cursor, start + SEGMENT_HEADER_BYTES, &mut messages);
            }
        }
        messages.sort_by_key(|message| (message.segment, message.offset));
        let mut scavenger = Self {
            store,
            values: BTreeMap::new(),
        };
        let mut nodes = FxHashMap::default();
        for message in &messages {
            scavenger.take_values(message, &mut nodes).ok();
        }
        Ok(scavenger)
    }

    /// `nodes` have no entries, and only supply the prefix that an amendment's key lacks.
    fn take_values(
        &mut self,
        message: &Message,
        nodes: &mut FxHashMap<u64, Node>,
    ) -> io::Result<()> {
        let (files, page) = (&self.store.files, message.page);
        if message.effect == Effect::ReplacesPage {
            nodes.insert(page, files.parse(page, message.offset, Node::parse)?);
        }
        let node = nodes.get_mut(&page).ok_or_else(malformed)?;
        if message.effect == Effect::AmendsPage {
            files.parse(page, message.offset, |content| node.amend(content))?;
        }
        for (key, target) in node.entries.drain(..) {
            if let (Ok(key), Target::Value(span @ Span { length: 1.., .. })) =
                (key[..].try_into(), target)
            {
                self.values.insert(key, span);
            }
        }
        Ok(())
    }

    /// The bytes of each page that may be metadata, newest first, with its stamp. Nothing
    /// vouches for them but sled's own checksums.
    pub fn metadata(&self) -> impl Iterator<Item = (u64, Vec<u8>)> {
        let firsts = self.values.keys().rev().filter_map(chunks::first_of_page);
        let blobs = firsts.filter(|page| page.kind == Kind::BLOB);
        blobs.filter_map(|page| {
            let mut bytes = Vec::new();
            for &span in chunks::all_keys(&page).map_while(|key| self.values.get(&key)) {
                let start = bytes.len();
                bytes.resize(start + span.length as usize, 0);
                self.store.files.read(span, &mut bytes[start..]).ok()?;
            }
            Some((page.stamp, bytes))
        })
    }
}

/// After a bad message, it looks for the next good one byte by byte.
fn collect_messages(cursor: &mut Cursor<'_>, mut offset: u64, messages: &mut Vec<Message>) {
    let end = cursor.end;
    while offset < end {
        (cursor.at, cursor.end) = (offset, end.min(offset + LONGEST_MESSAGE));
        match Message::read_verified(cursor) {
            Ok(message) => {
                offset = message.body.end;
                messages.push(message);
            }
            Err(_) => offset += 1,
        }
    }
}

impl PageSource for Scavenger {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        let spans = chunks::keys(page).map(|key| self.values.get(&key).copied());
        let spans: Option<Vec<_>> = spans.collect();
        let found = spans.map(|spans| intact(assemble(&self.store.files, page, &spans)));
        match found {
            Some(Ok(Some(bytes))) => Ok(bytes),
            // The tree reaches values that share their message with a damaged one.
            _ => self.store.get(page),
        }
    }
}
