use std::sync::Arc;

use stepgraph_model::Result;

use crate::page::{Bytes, PageRef};
use crate::pager::{Pager, Sink, Stamper};

/// The pages that a transaction's edits have made and replaced. They wait in memory,
/// so a page that is edited many times is written once.
pub struct Stage {
    pub pager: Pager,
    pub stamper: Stamper,
    /// Pages in the backend that the commit makes unreachable.
    pub garbage: Vec<PageRef>,
}

impl Stage {
    pub fn new(pager: Pager, stamper: Stamper) -> Self {
        Self {
            pager,
            stamper,
            garbage: Vec::new(),
        }
    }

    pub fn retire(&mut self, page: PageRef) {
        if Arc::make_mut(&mut self.pager.staged)
            .remove(&page)
            .is_none()
        {
            self.garbage.push(page);
        }
    }
}

impl Sink for Stage {
    fn stamper(&mut self) -> &mut Stamper {
        &mut self.stamper
    }

    fn accept(&mut self, page: PageRef, bytes: Bytes) -> Result<()> {
        Arc::make_mut(&mut self.pager.staged).insert(page, bytes);
        Ok(())
    }
}
