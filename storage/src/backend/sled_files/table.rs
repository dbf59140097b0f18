//! sled's page table: which messages make up each of its pages, as of one log position.

use std::fs::File;
use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cursor::{Cursor, intact, malformed};
use super::log::{
    Effect, LONGEST_MESSAGE_HEADER, Message, SEGMENT_BYTES, SEGMENT_HEADER_BYTES, SegmentHeader,
    Segments, segment_start,
};
use super::saved_table::SavedTable;
use crate::backend::quiet;

/// The offsets of a page's content and of its amendments. A freed page has none.
pub type Offsets = SmallVec<[u64; 12]>;

/// Where the log goes on.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tip {
    pub position: u64,
    /// The offset of that position's segment, once it is known.
    pub segment: Option<u64>,
}

/// Which messages have their checksums verified on the way into a table.
#[derive(Clone, Copy, PartialEq)]
pub enum Scrutiny {
    /// Those that may be torn. The others' content is verified when it is read.
    Tail,
    /// All, from the start of the tip's segment, as when sled starts.
    All,
}

#[derive(Default)]
pub struct Table {
    saved: Option<SavedTable>,
    /// Overrides `saved`.
    pub pages: FxHashMap<u64, Offsets>,
    pub tip: Tip,
}

impl From<SavedTable> for Table {
    fn from(saved: SavedTable) -> Self {
        Self {
            tip: saved.tip,
            saved: Some(saved),
            pages: FxHashMap::default(),
        }
    }
}

impl Table {
    /// The table that sled wrote when it last started, or an empty one if there is none.
    pub fn from_sled_snapshot(folder: &Path) -> io::Result<Self> {
        let is_snapshot = |name: &String| name.starts_with("snap.") && name.len() == 21;
        let Some(name) = quiet::names_in(folder)
            .map_err(gone_if_going)?
            .into_iter()
            .filter(is_snapshot)
            .max()
        else {
            return Ok(Self::default());
        };
        let file = quiet::open(&folder.join(name)).map_err(gone_if_going)?;
        let length = file.metadata()?.len();
        let content = length.checked_sub(12).ok_or_else(malformed)?;
        let mut cursor = Cursor::new(&file, 0, length, length as usize);
        let checksum = crc32fast::hash(cursor.take(content)?);
        cursor.skip(8)?;
        if cursor.fixed(4)? != u64::from(checksum) {
            return Err(malformed());
        }
        (cursor.at, cursor.end) = (0, content);
        // Both are stored plus one, with zero for none.
        let position = (cursor.fixed(8)? as i64).max(1) as u64 - 1;
        let segment = cursor.number()?.checked_sub(1);
        let mut table = Self {
            tip: Tip { position, segment },
            ..Self::default()
        };
        while cursor.at < content {
            let offsets = snapshot_entry(&mut cursor)?;
            table.pages.insert(table.pages.len() as u64, offsets);
        }
        Ok(table)
    }

    pub fn offsets(&self, page: u64) -> io::Result<Offsets> {
        match (self.pages.get(&page), &self.saved) {
            (Some(offsets), _) => Ok(offsets.clone()),
            (None, Some(saved)) => saved.offsets(page),
            (None, None) => Ok(Offsets::new()),
        }
    }

    /// Takes in the log up to its end or its first tear, and reports each page that changes.
    pub fn advance(
        &mut self,
        log: &File,
        scrutiny: Scrutiny,
        changed: &mut dyn FnMut(u64),
    ) -> io::Result<()> {
        let mut segments = Segments::list(log)?;
        let (complete_before, mut is_listed_twice) = (segments.complete_before, false);
        loop {
            let start = segment_start(self.tip.position);
            let is_complete = start < segment_start(complete_before);
            match segments.offsets.range(start..).next() {
                Some((&position, &offset)) if position == start => {
                    self.tip.segment = Some(offset);
                    if self.replay(log, offset, scrutiny, is_complete, changed)? {
                        continue;
                    } else if !is_complete {
                        return Ok(());
                    }
                    // The segment was freed and is being overwritten, or it is damaged.
                    self.move_to(start + SEGMENT_BYTES);
                }
                _ if !is_complete => return Ok(()),
                // A running writer may have filled it behind the first listing.
                _ if !is_listed_twice => (segments, is_listed_twice) = (Segments::list(log)?, true),
                // It was freed, so all that it held has been written again since.
                next => {
                    let next = next.map_or(u64::MAX, |(&position, _)| position);
                    self.move_to(next.min(segment_start(complete_before)));
                }
            }
        }
    }

    /// As [`advance`](Self::advance), within the segment at the tip, which needs no listing.
    pub fn advance_nearby(&mut self, log: &File, changed: &mut dyn FnMut(u64)) -> io::Result<()> {
        if let Some(offset) = self.tip.segment
            && SegmentHeader::read(log, offset)?
                .is_some_and(|header| header.position == segment_start(self.tip.position))
        {
            self.replay(log, offset, Scrutiny::Tail, false, changed)?;
        }
        Ok(())
    }

    fn move_to(&mut self, position: u64) {
        self.tip = Tip {
            position,
            segment: None,
        };
    }

    /// Applies the rest of the tip's segment. True means that it ended as a full one does.
    fn replay(
        &mut self,
        log: &File,
        offset: u64,
        scrutiny: Scrutiny,
        is_complete: bool,
        changed: &mut dyn FnMut(u64),
    ) -> io::Result<bool> {
        let (known, start) = (self.tip.position, segment_start(self.tip.position));
        if scrutiny == Scrutiny::All {
            self.tip.position = known.min(start + SEGMENT_HEADER_BYTES);
        }
        let verifies = scrutiny == Scrutiny::All || !is_complete;
        let done = (self.tip.position - start).max(SEGMENT_HEADER_BYTES);
        let step = if verifies { 64 << 10 } else { 512 };
        let mut cursor = Cursor::new(log, offset + done, offset + SEGMENT_BYTES, step);
        while cursor.end - cursor.at >= LONGEST_MESSAGE_HEADER {
            let message = match verifies {
                true => Message::read_verified(&mut cursor),
                false => Message::read(&mut cursor),
            };
            // What a reused segment held before has another segment's position.
            let Some(message) = intact(message)?.filter(|found| found.segment == start) else {
                return Ok(false);
            };
            match message.effect {
                Effect::EndsSegment => break,
                Effect::None => {}
                _ if start + (message.offset - offset) < known => {}
                _ => {
                    self.apply(&message)?;
                    changed(message.page);
                }
            }
            self.tip.position = start + (cursor.at - offset);
        }
        self.move_to(start + SEGMENT_BYTES);
        Ok(true)
    }

    fn apply(&mut self, message: &Message) -> io::Result<()> {
        let mut offsets = Offsets::new();
        if message.effect == Effect::AmendsPage {
            offsets = intact(self.offsets(message.page))?.unwrap_or_default();
        }
        // An amendment to a page that is unknown here is superseded later in the log.
        if message.effect == Effect::ReplacesPage || !offsets.is_empty() {
            offsets.push(message.offset);
        }
        self.pages.insert(message.page, offsets);
        Ok(())
    }

    /// Reads in the rows of the saved table, so that `pages` has all.
    pub fn load_saved(&mut self) {
        if let Some(saved) = self.saved.take() {
            for (page, offsets) in (0..).map_while(|page| Some((page, saved.offsets(page).ok()?))) {
                self.pages.entry(page).or_insert(offsets);
            }
        }
    }

    /// Each message in `pages`, as its page and its offset.
    pub fn messages(&self) -> impl Iterator<Item = (u64, u64)> {
        let pages = self.pages.iter();
        pages.flat_map(|(&page, offsets)| offsets.iter().map(move |&offset| (page, offset)))
    }
}

/// A count, and for each message its position, offset and size. A freed page has the count
/// zero, and the position and offset of the message that freed it.
fn snapshot_entry(cursor: &mut Cursor<'_>) -> io::Result<Offsets> {
    let (count, mut offsets) = (cursor.byte()?, Offsets::new());
    for _ in 0..count.max(1) {
        cursor.skip(8)?;
        let (is_blob, offset) = (cursor.byte()? == 1, cursor.number()?);
        cursor.skip(if is_blob { 8 } else { 0 })?;
        if count > 0 {
            cursor.number()?;
            offsets.push(offset);
        }
    }
    Ok(offsets)
}

/// While a writer removes a file, Windows says that it is denied, in use or pending.
fn gone_if_going(cause: io::Error) -> io::Error {
    match cause.raw_os_error() {
        Some(5 | 32 | 303) if cfg!(windows) => io::ErrorKind::NotFound.into(),
        _ => cause,
    }
}
