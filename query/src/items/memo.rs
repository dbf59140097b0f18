//! Values that are worked out on first use and then read without a lock.

use std::sync::OnceLock;

use stepgraph_model::Result;
use stepgraph_storage::Node;

/// One value. A failure is not kept, so a cancelled question can be asked again.
pub struct Lazy<T>(OnceLock<Box<T>>);

impl<T> Lazy<T> {
    #[inline]
    pub fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        match self.0.get() {
            Some(value) => Ok(value),
            None => self.fill(make),
        }
    }

    #[cold]
    fn fill(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let value = Box::new(make()?);
        Ok(self.0.get_or_init(|| value))
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

/// A value for any node, in a radix tree that only grows where it is used.
pub struct PerNode<T>(Branch<Branch<Branch<Branch<Lazy<T>, 32>, 512>, 512>, 512>);

struct Branch<T, const N: usize>(OnceLock<Box<[T; N]>>);

impl<T: Default, const N: usize> Branch<T, N> {
    #[inline]
    fn at(&self, index: usize) -> &T {
        let slots = (self.0).get_or_init(|| Box::new(std::array::from_fn(|_| T::default())));
        &slots[index % N]
    }
}

impl<T, const N: usize> Default for Branch<T, N> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> PerNode<T> {
    #[inline]
    pub fn get(&self, node: Node, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let index = node.index();
        let leaf = self.0.at(index >> 23).at(index >> 14).at(index >> 5);
        leaf.at(index).get(make)
    }
}

impl<T> Default for PerNode<T> {
    fn default() -> Self {
        Self(Branch::default())
    }
}
