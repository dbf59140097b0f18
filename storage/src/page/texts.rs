//! The entries of the text index: which pages have which short text, in instances of which shape.
//!
//! An entry names a page and not an instance, so a text that every instance has costs next to
//! nothing. Entries are hashes, so the page has the last word.

use std::ops::RangeInclusive;

use super::{Cell, RecordsView};

/// Longer texts are not indexed.
const LONGEST_TEXT: usize = 255;

const PAGE_BITS: u32 = 21;
const SHAPE_BITS: u32 = 11;

/// The high half of an entry.
#[derive(Clone, Copy)]
pub struct TextKey(u32);

impl TextKey {
    /// `None` for a text that is not indexed. The case of ASCII letters makes no difference.
    #[inline]
    pub fn of(text: &str) -> Option<Self> {
        const LOWER_CASE: u64 = u64::from_le_bytes([0x20; 8]);
        let fold = |hash: u64, word: u64| {
            let product = u128::from(hash ^ (word | LOWER_CASE)) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        if !(1..=LONGEST_TEXT).contains(&text.len()) {
            return None;
        }
        let (words, rest) = text.as_bytes().as_chunks();
        let words = words.iter().map(|word| u64::from_le_bytes(*word));
        let last = (rest.iter()).fold(0, |word, &byte| word << 8 | u64::from(byte));
        let hash = fold(words.fold(text.len() as u64, fold), last);
        Some(Self((fold(hash, 0) >> 32) as u32))
    }

    #[inline]
    fn entry(self, shape: u32, page: u32) -> u64 {
        u64::from(self.0) << 32 | u64::from(shape_bits(shape) << PAGE_BITS | page)
    }

    /// Its entries, of any shape and page.
    pub fn range(self) -> RangeInclusive<u64> {
        self.entry(0, 0)..=self.entry(0, 0) | u64::from(u32::MAX)
    }
}

/// As much of a shape's number as an entry has.
pub fn shape_bits(shape: u32) -> u32 {
    shape % (1 << SHAPE_BITS)
}

/// An entry's [`shape_bits`] and page number.
pub fn split_text_entry(entry: u64) -> (u32, usize) {
    let low = entry as u32;
    (low >> PAGE_BITS, low as usize % (1 << PAGE_BITS))
}

/// The slots from the 64th on share a bit.
pub fn slot_bit(slot: usize) -> u64 {
    1 << slot.min(63)
}

impl RecordsView {
    /// The entries of the page with this number, sorted and distinct. It also sets the bits of
    /// its [mixed](crate::catalog::TextIndex::mixed) slots.
    pub fn text_entries(&self, number: u32, mixed: &mut Vec<u64>) -> Vec<u64> {
        let mut entries = Vec::new();
        for (index, head) in (0..).map_while(|index| Some((index, self.head(index)?))) {
            let (shape, cells) = (head.shape.to_native(), self.cells_of(index));
            let own = cells.iter().take(head.width.to_native().into()).enumerate();
            let bits = own.fold(0, |bits, (slot, cell)| {
                bits | (u64::from(Cell::may_equal_a_text(cell.to_native())) * slot_bit(slot))
            });
            for cell in cells.iter().filter(|cell| Cell::is_text(cell.to_native())) {
                let key = (self.text_in(Cell::decode(cell.to_native()))).and_then(TextKey::of);
                let entry = key.map(|key| key.entry(shape.into(), number));
                entries.extend(entry.filter(|entry| entries.last() != Some(entry)));
            }
            if bits != 0 {
                mixed.resize(mixed.len().max(usize::from(shape) + 1), 0);
                mixed[usize::from(shape)] |= bits;
            }
        }
        entries.sort_unstable();
        entries.dedup();
        entries
    }

    #[inline(always)]
    pub fn text_in(&self, cell: Cell) -> Option<&str> {
        match cell {
            Cell::ShortText(span) => Some(self.text(Cell::short_span(span))),
            Cell::Text(word) => Some(self.span(word)),
            _ => None,
        }
    }
}
