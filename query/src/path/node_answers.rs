//! Answers remembered per instance. A model never changes, so none of them goes stale.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use stepgraph_storage::Node;

const PAGE: usize = 1024;

type Page = OnceLock<Box<[AtomicU32; PAGE]>>;

/// A number for each node. Memory is taken a page at a time, so it follows what is asked about.
#[derive(Debug)]
pub struct NodeAnswers {
    node_bound: usize,
    pages: OnceLock<Box<[Page]>>,
}

impl NodeAnswers {
    pub fn new(node_bound: usize) -> Self {
        let pages = OnceLock::new();
        Self { node_bound, pages }
    }

    #[inline]
    pub fn get(&self, node: Node) -> Option<u32> {
        let page = self.pages.get()?.get(node.index() / PAGE)?.get()?;
        page[node.index() % PAGE]
            .load(Ordering::Relaxed)
            .checked_sub(1)
    }

    /// `answer` has to be below `u32::MAX`. Threads that race store the same one.
    pub fn set(&self, node: Node, answer: u32) {
        let no_pages = || {
            (0..self.node_bound.div_ceil(PAGE))
                .map(|_| Page::new())
                .collect()
        };
        if let Some(page) = self.pages.get_or_init(no_pages).get(node.index() / PAGE) {
            let page = page.get_or_init(|| Box::new([const { AtomicU32::new(0) }; PAGE]));
            page[node.index() % PAGE].store(answer + 1, Ordering::Relaxed);
        }
    }
}
