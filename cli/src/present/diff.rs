//! What differs between two models.

use stepgraph::diff::Diff;

use crate::output::{Answer, Table};

impl Answer for Diff {
    fn tables(&self) -> Vec<Table<'_>> {
        stepgraph_tables::diff_tables(self)
    }

    fn has_findings(&self) -> bool {
        !self.is_empty()
    }
}
