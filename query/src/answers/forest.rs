use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use stepgraph_model::Result;

/// Trees held flat, so that one of any depth is built, walked and dropped without recursion.
///
/// It serializes as a list of roots, each with its `children` nested in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Forest<T> {
    /// Every node before its children.
    entries: Vec<Entry<T>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Entry<T> {
    /// Shared by all occurrences of a reused subassembly.
    node: Arc<T>,
    depth: u32,
    descendants: u32,
}

impl<T> Forest<T> {
    /// Builds it from sources in which every node precedes its children. `make` gives the depth too.
    pub(crate) fn from_preorder<S>(
        sources: &[S],
        mut make: impl FnMut(&S) -> Result<(u32, Arc<T>)>,
    ) -> Result<Self> {
        let mut entries = Vec::with_capacity(sources.len());
        for source in sources {
            let (depth, node) = make(source)?;
            entries.push(Entry {
                node,
                depth,
                descendants: 0,
            });
        }
        for at in (0..entries.len()).rev() {
            let depth = entries[at].depth;
            let mut next = at + 1;
            while let Some(child) = entries.get(next).filter(|entry| entry.depth > depth) {
                next += child.descendants as usize + 1;
            }
            entries[at].descendants = (next - at - 1) as u32;
        }
        Ok(Self { entries })
    }

    pub(crate) fn with_depths(&self) -> impl Iterator<Item = (usize, &T)> {
        self.iter().map(|branch| (branch.depth(), branch.node()))
    }

    /// The number of nodes at all levels.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there is no tree.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The depth of the deepest node. A root has depth 0.
    pub fn depth(&self) -> usize {
        self.iter().map(|node| node.depth()).max().unwrap_or(0)
    }

    /// The top of each tree.
    pub fn roots(&self) -> impl Iterator<Item = Branch<'_, T>> + Clone {
        siblings(&self.entries)
    }

    /// All nodes in the order in which a tree is printed: each before its children.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Branch<'_, T>> + Clone {
        (0..self.entries.len()).map(|at| Branch(&self.entries[at..]))
    }
}

/// A node of a [`Forest`] and what is below it. It dereferences to the node.
#[derive(Debug)]
pub struct Branch<'a, T>(&'a [Entry<T>]);

impl<'a, T> Branch<'a, T> {
    /// The node itself.
    pub fn node(&self) -> &'a T {
        &self.0[0].node
    }

    /// The number of levels above it.
    pub fn depth(&self) -> usize {
        self.0[0].depth as usize
    }

    /// The number of nodes below it, at all levels.
    pub fn descendants(&self) -> usize {
        self.0[0].descendants as usize
    }

    /// The nodes directly below it.
    pub fn children(&self) -> impl Iterator<Item = Branch<'a, T>> + Clone + use<'a, T> {
        siblings(self.below())
    }

    fn below(&self) -> &'a [Entry<T>] {
        &self.0[1..=self.descendants()]
    }
}

impl<T> Clone for Branch<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Branch<'_, T> {}

impl<T> Deref for Branch<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.node()
    }
}

fn siblings<T>(mut rest: &[Entry<T>]) -> impl Iterator<Item = Branch<'_, T>> + Clone {
    std::iter::from_fn(move || {
        let size = rest.first()?.descendants as usize + 1;
        rest.split_off(..size).map(Branch)
    })
}

impl<T: Serialize> Serialize for Forest<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Level(&self.entries).serialize(serializer)
    }
}

struct Level<'a, T>(&'a [Entry<T>]);

#[derive(Serialize)]
struct Nested<'a, T> {
    #[serde(flatten)]
    node: &'a T,
    children: Level<'a, T>,
}

impl<T: Serialize> Serialize for Level<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const RED_ZONE: usize = 64 << 10;
        const GROWTH: usize = 4 << 20;
        let nested = siblings(self.0).map(|branch| Nested {
            node: branch.node(),
            children: Level(branch.below()),
        });
        // serde can only nest by recursion, so the stack has to grow with the tree.
        stacker::maybe_grow(RED_ZONE, GROWTH, || serializer.collect_seq(nested))
    }
}
