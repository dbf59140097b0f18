//! The stored layouts. Any change to a type in this module is a new format version.

mod ahead;
mod cell;
mod reference;
mod texts;
mod view;

use std::ptr::NonNull;
use std::sync::{Arc, OnceLock};

use rkyv::api::high::{HighSerializer, HighValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor;
use rkyv::ser::allocator::ArenaHandle;
use rkyv::util::AlignedVec;
use rkyv::{Archive, Serialize};
use stepgraph_model::{Error, ErrorKind, Result};

pub use cell::Cell;
pub use reference::{Kind, PageRef};
pub use texts::{TextKey, shape_bits, slot_bit, split_text_entry};
pub use view::{InverseView, LargeView, RecordsPage, RecordsView};

pub type Bytes = Arc<AlignedVec>;

/// Instances in one page. Fewer slow the import; more slow an edit.
pub const PAGE_NODES: usize = 1024;
/// An instance with more referrers keeps them in a tree of its own.
pub const HUB_EDGES: usize = 512;
/// The shape of a deleted instance, whose position is never used again.
pub const DELETED: u32 = u16::MAX as u32;

/// Instances that are consecutive in id order.
#[derive(Archive, Serialize, Default)]
pub struct Records {
    pub first_id: u64,
    /// Empty when the ids count up from `first_id` with no gap.
    pub ids: Vec<u64>,
    pub heads: Vec<RecordHead>,
    /// Encoded [`Cell`]s.
    pub cells: Vec<u32>,
    /// Whatever needs 64 bits: reals, large integers, dangling ids, spans of `text`.
    pub words: Vec<u64>,
    pub text: String,
}

#[derive(Archive, Serialize)]
pub struct RecordHead {
    pub shape: u16,
    /// How many values it has.
    pub width: u16,
    /// The cell of the first value. All its cells lie before those of the next instance.
    pub start: u32,
}

/// Records some of whose values lie in pages of their own.
#[derive(Archive, Serialize, Default)]
pub struct RecordsWithLarge {
    pub records: Records,
    /// In the order of their instances.
    pub large: Vec<LargeValue>,
}

#[derive(Archive, Serialize, Clone, Copy)]
pub struct LargeValue {
    /// The index of its instance in the page.
    pub owner: u32,
    /// The length of a list. Any other value is the only member of one block.
    pub members: Option<u32>,
    pub has_references: bool,
    /// The tree of its [`Block`]s.
    pub blocks: PageRef,
}

/// Consecutive members of a large value.
#[derive(Archive, Serialize, Default)]
pub struct Block {
    /// Has no ids and no heads.
    pub values: Records,
    /// The members' cells run from here to the end.
    pub start: u32,
}

/// The referrers of the instances in one [`Records`] page.
#[derive(Archive, Serialize, Default)]
pub struct Inverse {
    /// Where each instance's edges start, and then where the last one's end.
    pub offsets: Vec<u32>,
    /// See [`edge`]. Sorted within each instance.
    pub edges: Vec<u64>,
    pub hubs: Vec<Hub>,
}

#[derive(Archive, Serialize)]
pub struct Hub {
    pub index: u32,
    pub edges: PageRef,
}

/// A leaf of a sorted list: edges of a hub, [`extent_entry`]s or entries of the text index.
#[derive(Archive, Serialize)]
pub struct Segment {
    pub entries: Vec<u64>,
}

/// An inner page of any tree.
#[derive(Archive, Serialize)]
pub struct Directory {
    pub children: Vec<PageRef>,
}

/// The referrer's shape and slot. Edges sort by it, so `<- a.x` is a range.
#[inline]
pub fn role(shape: u32, slot: usize) -> u32 {
    shape << 12 | slot as u32
}

#[inline]
pub fn edge(role: u32, source: u32) -> u64 {
    u64::from(role) << 32 | u64::from(source)
}

/// An edge's shape, slot and source.
#[inline]
pub fn split_edge(edge: u64) -> (u32, usize, u32) {
    (
        (edge >> 44) as u32,
        (edge >> 32) as usize & 0xfff,
        edge as u32,
    )
}

pub fn extent_entry(shape: u32, node: u32) -> u64 {
    u64::from(shape) << 32 | u64::from(node)
}

impl ArchivedSegment {
    #[inline]
    pub fn within(&self, range: &std::ops::RangeInclusive<u64>) -> &[rkyv::Archived<u64>] {
        let rest = &self.entries[self.entries.partition_point(|entry| entry < range.start())..];
        // Most ranges are short, and then the end is near.
        let reach = rest
            .get(..64)
            .filter(|near| near[63] > *range.end())
            .unwrap_or(rest);
        &reach[..reach.partition_point(|entry| entry <= range.end())]
    }
}

/// A type that a page can hold.
pub trait PageType:
    Archive<Archived: for<'a> CheckBytes<HighValidator<'a, rancor::Error>> + Sync + 'static>
    + for<'a> Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, rancor::Error>>
{
    const KIND: Kind;

    /// Roughly the serialized size.
    fn size_hint(&self) -> usize;

    fn to_bytes(&self) -> Result<AlignedVec>
    where
        Self: Sized,
    {
        let buffer = AlignedVec::with_capacity(self.size_hint() + 96);
        rkyv::api::high::to_bytes_in(self, buffer)
            .map_err(|cause| Error::new(ErrorKind::Limit, format!("a page is too large: {cause}")))
    }
}

impl PageType for Records {
    const KIND: Kind = Kind::RECORDS;

    fn size_hint(&self) -> usize {
        8 * (self.ids.len() + self.heads.len() + self.words.len())
            + 4 * self.cells.len()
            + self.text.len()
    }
}

impl PageType for RecordsWithLarge {
    const KIND: Kind = Kind::RECORDS_WITH_LARGE;

    fn size_hint(&self) -> usize {
        self.records.size_hint() + size_of_val(&self.large[..])
    }
}

impl PageType for Block {
    const KIND: Kind = Kind::BLOCK;

    fn size_hint(&self) -> usize {
        self.values.size_hint()
    }
}

impl PageType for Inverse {
    const KIND: Kind = Kind::INVERSE;

    fn size_hint(&self) -> usize {
        4 * self.offsets.len() + 8 * self.edges.len() + size_of_val(&self.hubs[..])
    }
}

impl PageType for Segment {
    const KIND: Kind = Kind::SEGMENT;

    fn size_hint(&self) -> usize {
        8 * self.entries.len()
    }
}

impl PageType for Directory {
    const KIND: Kind = Kind::DIRECTORY;

    fn size_hint(&self) -> usize {
        size_of_val(&self.children[..])
    }
}

#[cold]
pub fn misplaced() -> Error {
    crate::damaged("a page is not of the kind that its place demands")
}

/// Validated bytes, viewed in place.
pub struct Page<T: PageType> {
    root: NonNull<T::Archived>,
    _bytes: Bytes,
}

// SAFETY: a `Page` is a shared reference into bytes that it keeps alive and that never change,
// and `PageType` demands that the archived type is `Sync`.
unsafe impl<T: PageType> Send for Page<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: PageType> Sync for Page<T> {}

impl<T: PageType> Page<T> {
    pub fn validate(bytes: Bytes) -> Result<Self> {
        let root = rkyv::access::<T::Archived, rancor::Error>(&bytes)
            .map_err(|_| crate::damaged("a page is malformed"))?;
        Ok(Self {
            root: root.into(),
            _bytes: bytes,
        })
    }

    /// The same bytes, viewed from a field of the root.
    pub fn part<P: PageType>(&self, field: fn(&T::Archived) -> &P::Archived) -> Page<P> {
        Page {
            root: field(self).into(),
            _bytes: self._bytes.clone(),
        }
    }
}

impl<T: PageType> Clone for Page<T> {
    fn clone(&self) -> Self {
        Self {
            root: self.root,
            _bytes: self._bytes.clone(),
        }
    }
}

impl<T: PageType> std::ops::Deref for Page<T> {
    type Target = T::Archived;

    #[inline]
    fn deref(&self) -> &T::Archived {
        // SAFETY: `validate` checked the root with all its fields, and it points into the heap buffer of `_bytes`,
        // which lives as long as `self` and is never written through the `Arc`.
        unsafe { self.root.as_ref() }
    }
}

/// Tells apart builds in which a host crate turned on one of rkyv's format features.
pub fn layout_fingerprint() -> Result<u32> {
    static KNOWN: OnceLock<u32> = OnceLock::new();
    if let Some(known) = KNOWN.get() {
        return Ok(*known);
    }
    let sample = Records {
        first_id: 1,
        ids: vec![2],
        heads: vec![RecordHead {
            shape: 3,
            width: 1,
            start: 4,
        }],
        cells: vec![5, 6, 7],
        words: vec![8],
        text: "long enough to lie out of line in any pointer width".to_owned(),
    };
    let fingerprint = crc32fast::hash(&sample.to_bytes()?);
    Ok(*KNOWN.get_or_init(|| fingerprint))
}
