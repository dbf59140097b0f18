use std::path::Path;
use std::sync::{Arc, Mutex, Weak};

use stepgraph_model::Result;

use super::{Backend, Batch, PageSource, Writer};
use crate::catalog::Head;
use crate::lock;
use crate::page::{Bytes, PageRef};
use crate::pager::Staged;

/// A throwaway database. Clones share it.
#[derive(Clone, Default)]
pub struct Memory(pub Arc<Mutex<Content>>);

#[derive(Default)]
pub struct Content {
    pub pages: Staged,
    pub head: Head,
    /// Oldest first: a commit's stamp, and the source that its readers share.
    readers: Vec<(u64, Weak<Memory>)>,
}

impl PageSource for Memory {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        let found = lock(&self.0).pages.get(page).cloned();
        found.ok_or_else(|| super::lost(page))
    }
}

impl Backend for Memory {
    fn latest(&self) -> Result<(Head, Arc<dyn PageSource>)> {
        let mut content = lock(&self.0);
        let head = content.head;
        let last = content.readers.last().filter(|last| last.0 == head.stamp);
        let source = last.and_then(|last| last.1.upgrade()).unwrap_or_else(|| {
            let source = Arc::new(self.clone());
            content.readers.retain(|(_, old)| old.strong_count() > 0);
            content.readers.push((head.stamp, Arc::downgrade(&source)));
            source
        });
        Ok((head, source))
    }

    fn start_writer(&self) -> Result<Box<dyn Writer>> {
        Ok(Box::new(self.clone()))
    }

    fn directory(&self) -> Option<&Path> {
        None
    }
}

impl Writer for Memory {
    fn head(&self) -> Head {
        lock(&self.0).head
    }

    fn pages(&self) -> Arc<dyn PageSource> {
        Arc::new(self.clone())
    }

    fn put(&mut self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        lock(&self.0).pages.extend(pages.iter().cloned());
        Ok(())
    }

    fn remove(&mut self, pages: &[PageRef]) -> Result<()> {
        let mut content = lock(&self.0);
        for page in pages {
            content.pages.remove(page);
        }
        Ok(())
    }

    fn remove_leftovers(&mut self) -> Result<()> {
        let stamp = self.head().stamp;
        lock(&self.0).pages.retain(|page, _| page.stamp <= stamp);
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        Ok(())
    }

    fn publish(&mut self, head: &Head) -> Result<()> {
        lock(&self.0).head = *head;
        Ok(())
    }

    fn has_reader_before(&self, stamp: u64) -> bool {
        let content = lock(&self.0);
        let mut earlier = content.readers.iter().take_while(|reader| reader.0 < stamp);
        earlier.any(|(_, source)| source.strong_count() > 0)
    }

    fn compact(&mut self, _: &mut dyn Iterator<Item = Result<Batch>>) -> Result<bool> {
        Ok(false)
    }
}
