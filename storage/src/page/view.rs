//! Validated pages with their arrays unpacked into plain slices.
//!
//! An archived array is found through the page's root, at the far end of its bytes. Keeping the
//! slices beside each other saves every lookup that cache miss.

use std::ptr::NonNull;
use std::sync::{Arc, OnceLock};

use rkyv::Archived;
use stepgraph_model::Result;

use super::ahead::{prefetch, sweep};
use super::{
    ArchivedHub, ArchivedRecordHead, Block, Bytes, Cell, Inverse, Kind, LargeValue, PAGE_NODES,
    Page, Records, RecordsWithLarge,
};

/// A slice of a page that the struct around it keeps alive. It never leaves that struct.
struct Slice<T>(NonNull<[T]>);

// SAFETY: it is a shared reference to data that never changes.
unsafe impl<T: Sync> Send for Slice<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Slice<T> {}

impl<T> Clone for Slice<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slice<T> {}

impl<T> Slice<T> {
    fn of(slice: &[T]) -> Self {
        Self(slice.into())
    }
}

impl<T> std::ops::Deref for Slice<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: both views below make their slices from the `Page` that they own, whose
        // bytes are on the heap and immutable, and lend them out for no longer than `self`.
        unsafe { self.0.as_ref() }
    }
}

pub struct RecordsView {
    heads: Slice<ArchivedRecordHead>,
    cells: Slice<Archived<u32>>,
    text: Slice<u8>,
    is_ascii: bool,
    words: Slice<Archived<u64>>,
    ids: Slice<Archived<u64>>,
    first_id: u64,
    /// Positions for each step in id, to guess where an id is.
    density: f32,
    page: Page<Records>,
    beyond: Option<Box<Beyond>>,
}

/// What only few views have.
#[derive(Default)]
struct Beyond {
    large: Vec<LargeView>,
    /// For the view of a large value: its blocks, by the index of their first member.
    blocks: Vec<(u32, RecordsView)>,
    /// For a block: the cell of its first member.
    start: u32,
}

pub struct LargeView {
    pub stored: LargeValue,
    /// See [`RecordsView::joined`].
    pub content: OnceLock<RecordsView>,
}

/// A page of records as the cache keeps it. Making a view of it reads none of its bytes again,
/// unless it has large values, of which each view loads its own.
#[derive(Clone)]
pub struct RecordsPage {
    plain: Arc<RecordsView>,
    with_large: Option<Page<RecordsWithLarge>>,
}

impl RecordsPage {
    pub fn validate(kind: Kind, bytes: Bytes) -> Result<Self> {
        let (records, with_large) = match kind {
            Kind::RECORDS => (Page::validate(bytes)?, None),
            Kind::RECORDS_WITH_LARGE => {
                let page = Page::<RecordsWithLarge>::validate(bytes)?;
                (page.part::<Records>(|page| &page.records), Some(page))
            }
            _ => return Err(super::misplaced()),
        };
        let plain = Arc::new(records.into());
        Ok(Self { plain, with_large })
    }

    pub fn view(&self) -> RecordsView {
        let beyond = self.with_large.as_ref().map(|page| {
            let large = page.large.iter().map(|large| LargeView {
                stored: LargeValue {
                    owner: large.owner.to_native(),
                    members: large.members.as_ref().map(|count| count.to_native()),
                    has_references: large.has_references,
                    blocks: large.blocks.get(),
                },
                content: OnceLock::new(),
            });
            Box::new(Beyond {
                large: large.collect(),
                ..Beyond::default()
            })
        });
        RecordsView {
            page: self.plain.page.clone(),
            beyond,
            ..*self.plain
        }
    }
}

impl From<Page<Block>> for RecordsView {
    fn from(page: Page<Block>) -> Self {
        let beyond = Beyond {
            start: page.start.to_native(),
            ..Beyond::default()
        };
        Self {
            beyond: Some(Box::new(beyond)),
            ..page.part::<Records>(|page| &page.values).into()
        }
    }
}

impl From<Page<Records>> for RecordsView {
    fn from(page: Page<Records>) -> Self {
        let first_id = page.first_id.to_native();
        let span = page
            .ids
            .last()
            .map_or(0, |last| last.to_native().saturating_sub(first_id));
        Self {
            heads: Slice::of(&page.heads),
            cells: Slice::of(&page.cells),
            text: Slice::of(page.text.as_bytes()),
            is_ascii: page.text.is_ascii(),
            words: Slice::of(&page.words),
            ids: Slice::of(&page.ids),
            first_id,
            density: page.ids.len() as f32 / (span as f32 + 1.0),
            page,
            beyond: None,
        }
    }
}

impl RecordsView {
    /// A view with no cells of its own, in which cell `n` stands for member `n` of the blocks.
    /// So a list in one page and a list over many are one type, and only the second pays for it.
    pub fn joined(blocks: Vec<(u32, Self)>) -> Option<Self> {
        let mut view = Self::from(blocks.first()?.1.page.clone());
        view.cells = Slice::of(&[]);
        view.beyond = Some(Box::new(Beyond {
            blocks,
            ..Beyond::default()
        }));
        Some(view)
    }

    /// Of a [`joined`](Self::joined) view.
    #[inline]
    pub fn blocks(&self) -> &[(u32, Self)] {
        self.beyond.as_ref().map_or(&[], |beyond| &beyond.blocks)
    }

    /// The cells of a block's members.
    pub fn members(&self) -> std::ops::Range<u32> {
        let end = self.cells.len() as u32;
        self.beyond
            .as_ref()
            .map_or(end, |beyond| beyond.start.min(end))..end
    }

    #[inline(always)]
    pub fn has_large(&self) -> bool {
        self.beyond.is_some()
    }

    /// Whether the instance at `index` has a large value.
    #[inline(always)]
    pub fn has_large_in(&self, index: usize) -> bool {
        self.has_large() && !self.large_of(index).is_empty()
    }

    #[inline]
    pub fn large(&self) -> &[LargeView] {
        self.beyond.as_ref().map_or(&[], |beyond| &beyond.large)
    }

    pub fn unload_large_of(&mut self, index: usize) {
        let large = self.beyond.iter_mut().flat_map(|beyond| &mut beyond.large);
        let owned = large.filter(|large| large.stored.owner as usize == index);
        owned.for_each(|large| drop(large.content.take()));
    }

    /// The large values of the instance at `index`.
    #[inline(never)]
    pub fn large_of(&self, index: usize) -> &[LargeView] {
        let before =
            |index| (self.large()).partition_point(|it| (it.stored.owner as usize) < index);
        self.large()
            .get(before(index)..before(index + 1))
            .unwrap_or_default()
    }

    #[inline(always)]
    pub fn head(&self, index: usize) -> Option<&ArchivedRecordHead> {
        self.heads.get(index)
    }

    #[inline(always)]
    pub fn id(&self, index: usize) -> u64 {
        match self.ids.get(index) {
            Some(id) => id.to_native(),
            None => self.first_id.wrapping_add(index as u64),
        }
    }

    pub fn sweep(&self) {
        sweep(&self.heads, |head| head.start.to_native());
        sweep(&self.cells, |cell| cell.to_native());
        sweep(&self.text, |byte| (*byte).into());
        sweep(&self.ids, |id| id.to_native() as u32);
    }

    /// Ids are seldom far from evenly spread, and a good guess saves most cache misses.
    #[inline(always)]
    pub fn guess_index(&self, id: u64) -> usize {
        (id.wrapping_sub(self.first_id) as i64 as f32 * self.density) as u32 as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.heads, index.saturating_sub(4));
        prefetch(&self.heads, index + 4);
        let cell = index * self.cells.len() / PAGE_NODES;
        prefetch(&self.cells, cell.saturating_sub(8));
        prefetch(&self.cells, cell + 8);
    }

    #[inline]
    pub fn index_of(&self, id: u64) -> Option<usize> {
        const NEAR: usize = 32;
        let offset = id.checked_sub(self.first_id)?;
        if self.ids.is_empty() {
            return (offset < self.heads.len() as u64).then_some(offset as usize);
        }
        let from = self.guess_index(id).saturating_sub(NEAR / 2);
        let from = from.min(self.ids.len().saturating_sub(NEAR));
        if let Some(near) = self.ids[from..].first_chunk::<NEAR>() {
            // Counting has no branch to mispredict, and its loads do not wait for each other.
            let below = |ids: &[Archived<u64>], step| {
                ids.iter()
                    .step_by(step)
                    .filter(|found| **found <= id)
                    .count()
            };
            let group = 4 * below(near, 4).saturating_sub(1);
            let index = group + below(&near[group..group + 4], 1).saturating_sub(1);
            if near[index] == id {
                return Some(from + index);
            }
        }
        self.ids.binary_search_by_key(&id, |id| id.to_native()).ok()
    }

    #[inline(always)]
    pub fn cell(&self, at: u32) -> Cell {
        self.own_cell(at).unwrap_or(Cell::Null)
    }

    #[inline(always)]
    pub fn own_cell(&self, at: u32) -> Option<Cell> {
        Some(Cell::decode(self.cells.get(at as usize)?.to_native()))
    }

    #[inline(always)]
    pub fn cells(&self, start: u32, end: u32) -> &[Archived<u32>] {
        self.cells
            .get(start as usize..end as usize)
            .unwrap_or_default()
    }

    /// All the cells of one instance, those inside its lists included.
    #[inline(always)]
    pub fn cells_of(&self, index: usize) -> &[Archived<u32>] {
        let start = |index| {
            self.head(index)
                .map_or(self.cells.len() as u32, |head| head.start.to_native())
        };
        self.cells(start(index), start(index + 1))
    }

    /// The length or name that opens a list or a typed value.
    #[inline(always)]
    pub fn opening(&self, at: u32) -> u32 {
        self.cells
            .get(at as usize)
            .map_or(0, |cell| Cell::payload(cell.to_native()))
    }

    #[inline(always)]
    pub fn word(&self, at: u32) -> u64 {
        self.words
            .get(at as usize)
            .map_or(0, |word| word.to_native())
    }

    /// The text that a word delimits.
    #[inline]
    pub fn span(&self, at: u32) -> &str {
        let word = self.word(at);
        self.text((word >> 32) as usize..word as u32 as usize)
    }

    /// All its strings, and the names of items and types, run together.
    pub fn all_text(&self) -> &str {
        &self.page.text
    }

    #[inline(always)]
    pub fn text(&self, range: std::ops::Range<usize>) -> &str {
        if !self.is_ascii {
            return self.page.text.get(range).unwrap_or_default();
        }
        // SAFETY: any part of ASCII is UTF-8. The checked way would read the text itself.
        unsafe { str::from_utf8_unchecked(self.text.get(range).unwrap_or_default()) }
    }
}

pub struct InverseView {
    offsets: Slice<Archived<u32>>,
    edges: Slice<Archived<u64>>,
    hubs: Slice<ArchivedHub>,
    _page: Page<Inverse>,
}

impl From<Page<Inverse>> for InverseView {
    fn from(page: Page<Inverse>) -> Self {
        Self {
            offsets: Slice::of(&page.offsets),
            edges: Slice::of(&page.edges),
            hubs: Slice::of(&page.hubs),
            _page: page,
        }
    }
}

impl InverseView {
    pub fn sweep(&self) {
        sweep(&self.offsets, |offset| offset.to_native());
        sweep(&self.edges, |edge| edge.to_native() as u32);
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.offsets, index.saturating_sub(6));
        prefetch(&self.offsets, index + 6);
        prefetch(&self.edges, index * self.edges.len() / PAGE_NODES);
    }

    /// Empty for a hub.
    #[inline(always)]
    pub fn edges_of(&self, index: usize) -> &[Archived<u64>] {
        match self.offsets.get(index..index + 2) {
            Some([from, to]) => self
                .edges
                .get(from.to_native() as usize..to.to_native() as usize),
            _ => None,
        }
        .unwrap_or_default()
    }

    /// In the order of their instances.
    #[inline(always)]
    pub fn hubs(&self) -> &[ArchivedHub] {
        &self.hubs
    }

    /// Where in [`hubs`](Self::hubs) the instance at `index` is.
    #[inline]
    pub fn hub_position(&self, index: usize) -> Option<usize> {
        self.hubs
            .binary_search_by_key(&(index as u32), |hub| hub.index.to_native())
            .ok()
    }
}
