use std::path::Path;
use std::sync::Mutex;

use stepgraph_model::Result;

use super::{Backend, PageSource};
use crate::catalog::Head;
use crate::lock;
use crate::page::{Bytes, PageRef};
use crate::pager::Staged;

/// The pages of a throwaway database.
#[derive(Default)]
pub struct Memory(pub Mutex<Staged>);

impl PageSource for Memory {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        lock(&self.0)
            .get(page)
            .cloned()
            .ok_or_else(|| super::missing(page))
    }
}

impl Backend for Memory {
    fn put(&self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        lock(&self.0).extend(pages.iter().cloned());
        Ok(())
    }

    fn remove(&self, pages: &[PageRef]) -> Result<()> {
        let mut stored = lock(&self.0);
        for page in pages {
            stored.remove(page);
        }
        Ok(())
    }

    fn remove_after(&self, stamp: u64) -> Result<()> {
        lock(&self.0).retain(|page, _| page.stamp <= stamp);
        Ok(())
    }

    fn sync(&self) -> Result<()> {
        Ok(())
    }

    fn publish(&self, _: &Head) -> Result<()> {
        Ok(())
    }

    /// Removal has already freed the memory.
    fn compact(&self, _: &mut dyn Iterator<Item = Result<Vec<(PageRef, Bytes)>>>) -> Result<()> {
        Ok(())
    }

    fn directory(&self) -> Option<&Path> {
        None
    }
}
