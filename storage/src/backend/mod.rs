//! Where pages live. sled stays behind these two traits, as its format will change.

mod disk;
mod head_file;
mod memory;
mod sled_pages;

use std::path::Path;

use stepgraph_model::Result;

pub use disk::{Disk, access_error, copy_files, sync_directory};
#[cfg(unix)]
pub use head_file::FORMAT_VERSION;
pub use memory::Memory;

use crate::catalog::Head;
use crate::page::{Bytes, PageRef};

pub trait PageSource: Send + Sync {
    /// The caller verifies the bytes.
    fn get(&self, page: &PageRef) -> Result<Bytes>;
}

pub trait Backend: PageSource {
    fn put(&self, pages: &[(PageRef, Bytes)]) -> Result<()>;

    fn remove(&self, pages: &[PageRef]) -> Result<()>;

    /// Removes what transactions later than `stamp` left behind.
    fn remove_after(&self, stamp: u64) -> Result<()>;

    /// Makes all earlier writes durable.
    fn sync(&self) -> Result<()>;

    /// Swaps the head, atomically and durably.
    fn publish(&self, head: &Head) -> Result<()>;

    /// Replaces the whole store by one that holds `pages` alone.
    fn compact(&self, pages: &mut dyn Iterator<Item = Result<Vec<(PageRef, Bytes)>>>)
    -> Result<()>;

    fn directory(&self) -> Option<&Path>;
}

fn missing(page: &PageRef) -> stepgraph_model::Error {
    crate::damaged(format_args!(
        "page {}.{} is missing",
        page.stamp, page.serial
    ))
}
