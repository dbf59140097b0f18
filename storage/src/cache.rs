use std::any::Any;
use std::collections::VecDeque;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;

use crate::lock;
use crate::page::PageRef;
use crate::per_process::PerProcess;

const CAPACITY: usize = 128 << 20;

/// What has been made from pages lately: validated views, catalogs and compiled schemas.
/// Eviction only drops the cache's own share; a reader that holds a page keeps it.
#[derive(Default)]
pub struct Cache(PerProcess<Mutex<Entries>>);

#[derive(Default)]
struct Entries {
    /// With whether each was used since it last came up for eviction.
    by_page: FxHashMap<PageRef, (Box<dyn Any + Send>, bool)>,
    queue: VecDeque<PageRef>,
    bytes: usize,
}

impl Cache {
    pub fn get_or_make<T: Clone + Send + 'static>(
        &self,
        page: &PageRef,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if let Some((entry, used)) = lock(self.0.get()).by_page.get_mut(page)
            && let Some(value) = entry.downcast_ref::<T>()
        {
            *used = true;
            return Ok(value.clone());
        }
        let value = make()?;
        lock(self.0.get()).insert(*page, Box::new(value.clone()));
        Ok(value)
    }
}

impl Entries {
    fn insert(&mut self, page: PageRef, value: Box<dyn Any + Send>) {
        if self.by_page.insert(page, (value, false)).is_none() {
            self.queue.push_back(page);
            self.bytes += page.length as usize;
        }
        while self.bytes > CAPACITY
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
