use std::any::Any;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::schema::Schema;

use crate::catalog::ModelRoot;
use crate::lock;
use crate::page::{Bytes, PageRef};
use crate::per_process::PerProcess;
use crate::read::Meaning;

const DEFAULT_BUDGET: usize = 128 << 20;
const MOST_MEANINGS: usize = 64;

/// What has been made from pages lately: validated views, catalogs and compiled schemas.
/// Eviction only drops the cache's own share; a reader that holds a page keeps it.
pub struct Cache {
    budget: AtomicUsize,
    entries: PerProcess<Mutex<Entries>>,
}

#[derive(Default)]
struct Entries {
    /// With whether each was used since it last came up for eviction.
    by_page: FxHashMap<PageRef, (Box<dyn Any + Send>, bool)>,
    queue: VecDeque<PageRef>,
    bytes: usize,
    /// The latest last.
    meanings: VecDeque<(u64, Arc<Meaning>)>,
}

impl Default for Cache {
    fn default() -> Self {
        Self::within(DEFAULT_BUDGET)
    }
}

impl Cache {
    pub fn within(budget: usize) -> Self {
        Self {
            budget: budget.into(),
            entries: PerProcess::default(),
        }
    }

    pub fn budget(&self) -> usize {
        self.budget.load(Relaxed)
    }

    pub fn set_budget(&self, bytes: usize) {
        self.budget.store(bytes, Relaxed);
        lock(self.entries.get()).shrink_to(bytes);
    }

    pub fn get_or_make<T: Clone + Send + 'static>(
        &self,
        page: &PageRef,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if let Some((entry, used)) = lock(self.entries.get()).by_page.get_mut(page)
            && let Some(value) = entry.downcast_ref::<T>()
        {
            *used = true;
            return Ok(value.clone());
        }
        let value = make()?;
        let mut entries = lock(self.entries.get());
        entries.insert(*page, Box::new(value.clone()));
        entries.shrink_to(self.budget());
        Ok(value)
    }

    /// Keeps the pages of a small commit, which the next reader is likely to want.
    pub fn offer(&self, pages: &[(PageRef, Bytes)]) {
        const MOST_PAGES: usize = 64;
        let mut entries = lock(self.entries.get());
        for (page, bytes) in pages.iter().filter(|_| pages.len() <= MOST_PAGES) {
            entries.insert(*page, Box::new(bytes.clone()));
        }
        entries.shrink_to(self.budget());
    }

    /// The bytes of a page that was [offered](Self::offer), if nothing has been made of them yet.
    pub fn offered(&self, page: &PageRef) -> Option<Bytes> {
        let entries = lock(self.entries.get());
        entries.by_page.get(page)?.0.downcast_ref().cloned()
    }

    pub fn meaning(&self, schema: Arc<Schema>, root: &Arc<ModelRoot>) -> Arc<Meaning> {
        let key = Meaning::key(root);
        let serves = |it: &&(u64, Arc<Meaning>)| it.0 == key && it.1.serves(&schema, root);
        if let Some((_, known)) = lock(self.entries.get()).meanings.iter().rev().find(serves) {
            return known.clone();
        }
        let meaning = Arc::new(Meaning::bind(schema, root));
        let meanings = &mut lock(self.entries.get()).meanings;
        meanings.push_back((key, meaning.clone()));
        meanings.drain(..meanings.len().saturating_sub(MOST_MEANINGS));
        meaning
    }
}

impl Entries {
    fn insert(&mut self, page: PageRef, value: Box<dyn Any + Send>) {
        if self.by_page.insert(page, (value, false)).is_none() {
            self.queue.push_back(page);
            self.bytes += page.length as usize;
        }
    }

    fn shrink_to(&mut self, budget: usize) {
        while self.bytes > budget
            && let Some(oldest) = self.queue.pop_front()
        {
            if self
                .by_page
                .get_mut(&oldest)
                .is_some_and(|entry| std::mem::take(&mut entry.1))
            {
                self.queue.push_back(oldest);
            } else {
                self.by_page.remove(&oldest);
                self.bytes -= oldest.length as usize;
            }
        }
    }
}
