use std::io;
use std::path::Path;

use super::saved_table::SavedTable;
use super::table::{Scrutiny, Table};
use crate::backend::quiet;

/// The writer's own copy of the page table, which it saves for readers now and then.
#[derive(Default)]
pub struct TableKeeper {
    table: Option<Table>,
    saved_bytes: usize,
    unsaved_log_bytes: usize,
}

impl TableKeeper {
    pub fn note_write(&mut self, bytes: usize) {
        self.unsaved_log_bytes += bytes;
    }

    pub fn is_behind(&self) -> bool {
        self.unsaved_log_bytes > 0
    }

    /// Whether readers would spend more on the log's tail than saving costs.
    pub fn is_far_behind(&self) -> bool {
        self.unsaved_log_bytes > (2 * self.saved_bytes).max(512 << 10)
    }

    /// All of sled's writes have to be on the disk.
    pub fn save(&mut self, folder: &Path) -> io::Result<()> {
        let mut table = match self.table.take() {
            Some(table) => table,
            None => Table::from_sled_snapshot(folder)?,
        };
        table.advance(&quiet::open(&folder.join("db"))?, Scrutiny::Tail, &mut drop)?;
        self.saved_bytes = SavedTable::write(folder, table.tip, &table.pages)?;
        (self.table, self.unsaved_log_bytes) = (Some(table), 0);
        Ok(())
    }
}
