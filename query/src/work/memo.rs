//! Values that are worked out on first use and then read without a lock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use once_cell::race::OnceBox;
use stepgraph_model::Result;
use stepgraph_storage::Node;

/// One value. A failure is not kept, so a cancelled question can be asked again.
pub struct Lazy<T>(OnceBox<T>);

impl<T> Lazy<T> {
    #[inline]
    pub fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.0.get_or_try_init(|| make().map(Box::new))
    }

    /// The value, if it has been worked out.
    #[inline]
    pub fn known(&self) -> Option<&T> {
        self.0.get()
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceBox::new())
    }
}

/// A value for any node, in a radix tree that only grows where it is used.
pub struct PerNode<T>(Branch<Branch<Branch<Branch<Lazy<T>, 32>, 256>, 512>, 512>);

struct Branch<T, const N: usize>(OnceBox<[T; N]>);

impl<T: Default, const N: usize> Branch<T, N> {
    #[inline]
    fn at(&self, index: usize) -> &T {
        &self.0.get().unwrap_or_else(|| self.grow())[index % N]
    }

    #[cold]
    fn grow(&self) -> &[T; N] {
        (self.0).get_or_init(|| Box::new(std::array::from_fn(|_| T::default())))
    }
}

impl<T, const N: usize> Default for Branch<T, N> {
    fn default() -> Self {
        Self(OnceBox::new())
    }
}

impl<T> PerNode<T> {
    #[inline]
    pub fn get(&self, node: Node, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let index = node.index();
        let leaf = self.0.at(index >> 22).at(index >> 13).at(index >> 5);
        leaf.at(index).get(make)
    }
}

impl<T> Default for PerNode<T> {
    fn default() -> Self {
        Self(Branch::default())
    }
}

/// A set of nodes in little room, which forgets one for each that takes its place.
#[derive(Default)]
pub struct Recent(Branch<AtomicUsize, 1024>);

impl Recent {
    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.0.at(node.index()).load(Relaxed) == node.index() + 1
    }

    #[inline]
    pub fn insert(&self, node: Node) {
        self.0.at(node.index()).store(node.index() + 1, Relaxed);
    }
}

/// A value for each of some small numbers, made a row at a time.
#[derive(Default)]
pub struct PerNumber<T> {
    row: Branch<T, ROW>,
    later: OnceBox<Self>,
}

const ROW: usize = 128;

impl<T: Default> PerNumber<T> {
    #[inline]
    pub fn at(&self, number: usize) -> &T {
        let mut link = self;
        for _ in 0..number / ROW {
            link = link.later.get_or_init(Box::default);
        }
        link.row.at(number)
    }
}
