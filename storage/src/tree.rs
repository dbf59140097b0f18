//! Copy-on-write trees of [`Directory`] pages. The leaves are record pages, inverse pages,
//! the blocks of a large value or the [`Segment`]s of a sorted list. An edit rewrites one page on each level.

use std::ops::RangeInclusive;

use stepgraph_model::Result;

use crate::page::{Directory, Inverse, Kind, PageRef, RecordsWithLarge, Segment};
use crate::pager::{Pager, Sink};
use crate::write::Stage;

const FANOUT: usize = 256;
const SEGMENT_ENTRIES: usize = 4096;

/// Splits into the fewest pieces of at most `most`, all of nearly one size.
fn even_chunks<T>(items: &[T], most: usize) -> std::slice::Chunks<'_, T> {
    let pieces = items.len().div_ceil(most).max(1);
    items.chunks(items.len().div_ceil(pieces).max(1))
}

fn write_level(sink: &mut impl Sink, children: &[PageRef]) -> Result<Vec<PageRef>> {
    let write = |group: &[PageRef]| {
        let children = group.to_vec();
        sink.write(group[0].first, group[0].number, &Directory { children })
    };
    even_chunks(children, FANOUT).map(write).collect()
}

/// The root above `pages`.
pub fn build(sink: &mut impl Sink, mut pages: Vec<PageRef>) -> Result<Option<PageRef>> {
    while pages.len() > 1 {
        pages = write_level(sink, &pages)?;
    }
    Ok(pages.pop())
}

pub fn write_segments(sink: &mut impl Sink, entries: &[u64]) -> Result<Vec<PageRef>> {
    let write = |group: &[u64]| {
        let entries = group.to_vec();
        sink.write(group[0], 0, &Segment { entries })
    };
    even_chunks(entries, SEGMENT_ENTRIES).map(write).collect()
}

pub fn build_list(sink: &mut impl Sink, entries: &[u64]) -> Result<Option<PageRef>> {
    let segments = write_segments(sink, entries)?;
    build(sink, segments)
}

fn children(pager: &Pager, directory: &PageRef) -> Result<Vec<PageRef>> {
    Ok(pager
        .load::<Directory>(directory)?
        .children
        .iter()
        .map(|child| child.get())
        .collect())
}

/// The leaf with this page number.
pub fn leaf(pager: &Pager, root: Option<PageRef>, number: u32) -> Result<PageRef> {
    let mut page = root;
    while let Some(directory) = page.filter(|page| page.kind == Kind::DIRECTORY) {
        let children = &pager.load::<Directory>(&directory)?.children;
        // The leaves count up, so the lowest directory needs no search.
        let guess = children.get(number.wrapping_sub(directory.number) as usize);
        let search = || children[..children.partition_point(|it| it.number <= number)].last();
        let child = guess.filter(|child| child.number == number).or_else(search);
        page = child.map(|child| child.get());
    }
    page.filter(|page| page.number == number)
        .ok_or_else(|| crate::damaged(format_args!("page number {number} is not in its directory")))
}

/// The number of the last leaf that starts at or before `id`.
pub fn number_of_leaf_with(pager: &Pager, root: PageRef, id: u64) -> Result<Option<usize>> {
    let mut page = Some(root).filter(|root| root.first <= id);
    while let Some(directory) = page.filter(|page| page.kind == Kind::DIRECTORY) {
        let children = &pager.load::<Directory>(&directory)?.children;
        let after = children.partition_point(|child| child.first <= id);
        page = children[..after].last().map(|child| child.get());
    }
    Ok(page.map(|page| page.number as usize))
}

pub fn for_each_leaf(pager: &Pager, root: &PageRef, visit: &mut dyn FnMut(&PageRef)) -> Result<()> {
    if root.kind != Kind::DIRECTORY {
        visit(root);
        return Ok(());
    }
    children(pager, root)?
        .iter()
        .try_for_each(|child| for_each_leaf(pager, child, visit))
}

/// Visits every page at or under `root`, large values and the lists of hubs included.
pub fn for_each_page(
    pager: &Pager,
    root: &PageRef,
    visit: &mut dyn FnMut(&PageRef) -> Result<()>,
) -> Result<()> {
    visit(root)?;
    let below = match root.kind {
        Kind::DIRECTORY => children(pager, root)?,
        Kind::INVERSE => pager
            .load::<Inverse>(root)?
            .hubs
            .iter()
            .map(|hub| hub.edges.get())
            .collect(),
        Kind::RECORDS_WITH_LARGE => {
            let large = &pager.load::<RecordsWithLarge>(root)?.large;
            large.iter().map(|value| value.blocks.get()).collect()
        }
        _ => Vec::new(),
    };
    below
        .iter()
        .try_for_each(|page| for_each_page(pager, page, visit))
}

/// Visits the entries of a sorted list that lie in `range`, loading only their pages.
pub fn scan_list(
    pager: &Pager,
    root: &PageRef,
    range: &RangeInclusive<u64>,
    visit: &mut impl FnMut(&[rkyv::Archived<u64>]),
) -> Result<()> {
    if root.kind != Kind::DIRECTORY {
        visit(pager.load::<Segment>(root)?.within(range));
        return Ok(());
    }
    let children = &pager.load::<Directory>(root)?.children;
    let from = children
        .partition_point(|child| child.first <= *range.start())
        .saturating_sub(1);
    let reached = children[from..]
        .iter()
        .take_while(|child| child.first <= *range.end());
    reached
        .map(|child| child.get())
        .try_for_each(|child| scan_list(pager, &child, range, visit))
}

/// A change to the leaf whose key is the last one not above the change's own.
pub trait Change: Sized {
    fn key(&self) -> u64;

    fn key_of(page: &PageRef) -> u64;

    /// The pages that take the place of `leaf`.
    fn apply(stage: &mut Stage, leaf: Option<PageRef>, changes: &[Self]) -> Result<Vec<PageRef>>;
}

/// Applies `changes`, sorted by key, and gives the new root.
pub fn edit<C: Change>(
    stage: &mut Stage,
    root: Option<PageRef>,
    changes: &[C],
) -> Result<Option<PageRef>> {
    let pages = match root {
        Some(root) => rewrite(stage, root, changes)?,
        None => C::apply(stage, None, changes)?,
    };
    build(stage, pages)
}

fn rewrite<C: Change>(stage: &mut Stage, page: PageRef, mut changes: &[C]) -> Result<Vec<PageRef>> {
    if changes.is_empty() {
        return Ok(vec![page]);
    }
    if page.kind != Kind::DIRECTORY {
        return C::apply(stage, Some(page), changes);
    }
    let old = children(&stage.pager, &page)?;
    let mut new = Vec::with_capacity(old.len());
    for (index, child) in old.iter().enumerate() {
        let is_here = |change: &C| {
            old.get(index + 1)
                .is_none_or(|next| change.key() < C::key_of(next))
        };
        let (here, later) = changes.split_at(changes.partition_point(is_here));
        match here {
            [] => new.push(*child),
            _ => new.extend(rewrite(stage, *child, here)?),
        }
        changes = later;
    }
    stage.retire(page);
    write_level(stage, &new)
}

/// A numbered page, to replace the one with its number or to go after the last.
impl Change for PageRef {
    fn key(&self) -> u64 {
        self.number.into()
    }

    fn key_of(page: &PageRef) -> u64 {
        page.key()
    }

    fn apply(stage: &mut Stage, leaf: Option<PageRef>, changes: &[Self]) -> Result<Vec<PageRef>> {
        let is_replaced =
            |old: &PageRef| changes.first().is_some_and(|new| new.number == old.number);
        if let Some(old) = leaf.filter(is_replaced) {
            stage.retire(old);
        }
        Ok(leaf
            .iter()
            .filter(|old| !is_replaced(old))
            .chain(changes)
            .copied()
            .collect())
    }
}

/// An entry that a sorted list gains or loses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListChange {
    pub entry: u64,
    pub present: bool,
}

impl ListChange {
    /// `entries` with the sorted `changes` made. Gaining an entry outweighs losing it.
    pub fn merge(entries: &[rkyv::Archived<u64>], changes: &[Self]) -> Vec<u64> {
        let is_untouched = |entry: &u64| changes.binary_search_by_key(entry, Self::key).is_err();
        let kept = entries
            .iter()
            .map(|entry| entry.to_native())
            .filter(is_untouched);
        let gained = changes
            .iter()
            .filter(|change| change.present)
            .map(Self::key);
        let mut merged: Vec<_> = kept.chain(gained).collect();
        merged.sort();
        merged.dedup();
        merged
    }
}

impl Change for ListChange {
    fn key(&self) -> u64 {
        self.entry
    }

    fn key_of(page: &PageRef) -> u64 {
        page.first
    }

    fn apply(stage: &mut Stage, leaf: Option<PageRef>, changes: &[Self]) -> Result<Vec<PageRef>> {
        let Some(leaf) = leaf else {
            return write_segments(stage, &Self::merge(&[], changes));
        };
        let merged = Self::merge(&stage.pager.load::<Segment>(&leaf)?.entries, changes);
        stage.retire(leaf);
        write_segments(stage, &merged)
    }
}
