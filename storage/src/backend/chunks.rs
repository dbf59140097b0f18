//! How a page is cut into sled's values.

use crate::page::{Kind, PageRef};

/// A leaf of up to 20 values has to stay under a quarter of a segment. A larger one would go
/// to a blob file, which sled never syncs.
pub const CHUNK_BYTES: usize = 12 << 10;

/// Stamp, kind, first instance id, serial and chunk, all big-endian. New pages sort last,
/// so a commit leaves the leaves of older ones alone.
pub type Key = [u8; 25];

pub fn keys(page: &PageRef) -> impl Iterator<Item = Key> + use<> {
    all_keys(page).take((page.length as usize).div_ceil(CHUNK_BYTES))
}

/// The keys that the page would have at any length.
pub fn all_keys(page: &PageRef) -> impl Iterator<Item = Key> + use<> {
    let mut key = [0; 25];
    key[..8].copy_from_slice(&page.stamp.to_be_bytes());
    key[8] = page.kind.0;
    key[9..17].copy_from_slice(&page.first.to_be_bytes());
    key[17..21].copy_from_slice(&page.serial.to_be_bytes());
    (0..u32::MAX).map(move |chunk| {
        key[21..].copy_from_slice(&chunk.to_be_bytes());
        key
    })
}

/// As much of a page's reference as its first key holds. `None` for any other key.
pub fn first_of_page(key: &Key) -> Option<PageRef> {
    let number = |bytes: &[u8]| {
        bytes
            .iter()
            .fold(0, |high, &low| high << 8 | u64::from(low))
    };
    (number(&key[21..]) == 0).then(|| PageRef {
        stamp: number(&key[..8]),
        kind: Kind(key[8]),
        first: number(&key[9..17]),
        serial: number(&key[17..21]) as u32,
        number: 0,
        length: 0,
        checksum: 0,
    })
}

pub fn is_content_of(page: &PageRef, bytes: &[u8]) -> bool {
    bytes.len() == page.length as usize && crc32fast::hash(bytes) == page.checksum
}
