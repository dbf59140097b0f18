//! A copy of sled's page table that the writer leaves for readers, who fetch single rows of it.
//!
//! sled saves its own only when it starts, so after an import a reader would have to go through
//! the whole log. This file is a hint and is never synced: a wrong row leads to bytes that fail
//! their checksum, and the reader then does without it.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::cursor::{malformed, read_exactly};
use super::table::{Offsets, Tip};
use crate::backend::quiet;

const NAME: &str = "table";
const DRAFT_NAME: &str = "table.new";

/// Little-endian numbers. The first row has the tip and its checksum. Each other has one page's
/// offsets and then zeros; sled rewrites a page before it has a dozen.
type Row = [u64; 12];
const ROW_BYTES: usize = size_of::<Row>();
const NO_SEGMENT: u64 = u64::MAX;

pub struct SavedTable {
    file: File,
    pub tip: Tip,
}

fn checksum(position: u64, segment: u64) -> u64 {
    crc32fast::hash([position, segment].map(u64::to_le_bytes).as_flattened()).into()
}

fn read_row(file: &File, index: u64) -> io::Result<Row> {
    let mut row = [[0; 8]; 12];
    let offset = index.saturating_mul(ROW_BYTES as u64);
    read_exactly(file, row.as_flattened_mut(), offset)?;
    Ok(row.map(u64::from_le_bytes))
}

impl SavedTable {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let file = quiet::open(&folder.join(NAME))?;
        let [position, segment, stated, ..] = read_row(&file, 0)?;
        if stated != checksum(position, segment) {
            return Err(malformed());
        }
        let segment = Some(segment).filter(|&offset| offset != NO_SEGMENT);
        let tip = Tip { position, segment };
        Ok(Self { file, tip })
    }

    pub fn offsets(&self, page: u64) -> io::Result<Offsets> {
        let row = read_row(&self.file, page.saturating_add(1))?;
        Ok(row.into_iter().take_while(|&offset| offset != 0).collect())
    }

    /// Replaces the file, and gives its size. sled numbers its pages from zero with no gap.
    pub fn write(folder: &Path, tip: Tip, pages: &FxHashMap<u64, Offsets>) -> io::Result<usize> {
        let segment = tip.segment.unwrap_or(NO_SEGMENT);
        let header = [tip.position, segment, checksum(tip.position, segment)];
        let offsets = |page| pages.get(&page).map_or(&[][..], |offsets| offsets);
        let rows = std::iter::once(&header[..]).chain((0..pages.len() as u64).map(offsets));
        let mut bytes = vec![0; (1 + pages.len()) * ROW_BYTES];
        for (row, numbers) in bytes.chunks_mut(ROW_BYTES).zip(rows) {
            for (field, number) in row.as_chunks_mut().0.iter_mut().zip(numbers) {
                *field = number.to_le_bytes();
            }
        }
        fs::write(folder.join(DRAFT_NAME), &bytes)?;
        fs::rename(folder.join(DRAFT_NAME), folder.join(NAME))?;
        Ok(bytes.len())
    }
}
