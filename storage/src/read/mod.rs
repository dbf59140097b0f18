//! Reading one model at one snapshot. Values borrow from their pages.

mod hubs;
mod instance;
mod lazy;
mod meaning;
mod model;
mod per_type;
mod pins;
mod referrers;
mod shape;
mod sparse;
mod texts;
mod value;

pub use instance::Instance;
pub use lazy::LazyInstance;
pub(crate) use meaning::Meaning;
pub use model::Model;
pub use per_type::PerType;
pub use referrers::Edge;
pub use shape::{Shape, ShapeId, ShapePart, Slots, TypeSet};
pub use value::{List, Plain, Refs, Typed, ValueRef};

use crate::page::PAGE_NODES;

/// The dense position of an instance in one model. Nodes sort as their ids do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) u32);

impl Node {
    /// Below [`Model::node_bound`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The node whose [`index`](Self::index) this is.
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn shares_page(&self, other: &Self) -> bool {
        self.place().0 == other.place().0
    }

    /// Its page number, and its index in that page.
    #[inline]
    pub(crate) fn place(self) -> (usize, usize) {
        (self.index() / PAGE_NODES, self.index() % PAGE_NODES)
    }
}
