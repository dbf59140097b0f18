//! An inverse page together with the pinned segments of its hubs.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rkyv::Archived;
use stepgraph_model::Result;

use crate::page::{Inverse, InverseView, Page, PageRef, Segment};
use crate::pager::Pager;
use crate::tree;

pub(crate) struct PinnedInverse {
    pub view: InverseView,
    hubs: Box<[OnceLock<Leaves>]>,
}

type Leaves = Vec<(PageRef, OnceLock<Page<Segment>>)>;

impl From<Page<Inverse>> for PinnedInverse {
    fn from(page: Page<Inverse>) -> Self {
        Self {
            hubs: page.hubs.iter().map(|_| OnceLock::new()).collect(),
            view: page.into(),
        }
    }
}

#[inline]
fn pinned<T>(pin: &OnceLock<T>, load: impl FnOnce() -> Result<T>) -> Result<&T> {
    match pin.get() {
        Some(value) => Ok(value),
        None => load().map(|value| pin.get_or_init(|| value)),
    }
}

impl PinnedInverse {
    /// Visits the edges in `range` of the hub at `position`, loading only their segments.
    #[inline]
    pub fn scan_hub(
        &self,
        pager: &Pager,
        position: usize,
        range: RangeInclusive<u64>,
        mut visit: impl FnMut(&[Archived<u64>]),
    ) -> Result<()> {
        let leaves = pinned(&self.hubs[position], || self.list_leaves(pager, position))?;
        let from = leaves
            .partition_point(|(leaf, _)| leaf.first <= *range.start())
            .saturating_sub(1);
        for (leaf, pin) in leaves[from..]
            .iter()
            .take_while(|(leaf, _)| leaf.first <= *range.end())
        {
            visit(pinned(pin, || pager.load(leaf))?.within(&range));
        }
        Ok(())
    }

    #[cold]
    fn list_leaves(&self, pager: &Pager, position: usize) -> Result<Leaves> {
        let mut leaves = Vec::new();
        let root = self.view.hubs()[position].edges.get();
        tree::for_each_leaf(pager, &root, &mut |leaf| {
            leaves.push((*leaf, OnceLock::new()))
        })?;
        Ok(leaves)
    }
}
