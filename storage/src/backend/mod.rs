//! Where pages live. sled stays behind these traits, as its format will change.

mod chunks;
mod directory;
mod disk;
mod disk_writer;
mod durability;
mod head_file;
mod locks;
mod memory;
mod quiet;
mod sled_files;
mod sled_log;
mod sled_pages;

use std::path::Path;
use std::sync::Arc;

use stepgraph_model::{Error, Result};

pub use directory::{access_error, sync_directory};
pub use disk::{Disk, Remains};
pub use memory::Memory;

use crate::catalog::Head;
use crate::page::{Bytes, PageRef};

pub trait PageSource: Send + Sync {
    /// Bytes that have the page's checksum.
    fn get(&self, page: &PageRef) -> Result<Bytes>;

    /// Verifies what lies around the pages.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

pub trait Backend: Send + Sync {
    /// The last commit, none of whose pages is reclaimed until their source is dropped.
    fn latest(&self) -> Result<(Head, Arc<dyn PageSource>)>;

    /// Becomes the one writer, until the result is dropped.
    fn start_writer(&self) -> Result<Box<dyn Writer>>;

    fn directory(&self) -> Option<&Path>;
}

pub type Batch = Vec<(PageRef, Bytes)>;

pub trait Writer: Send + Sync {
    /// The last commit, which is durable.
    fn head(&self) -> Head;

    /// All that has been put, synced or not.
    fn pages(&self) -> Arc<dyn PageSource>;

    fn put(&mut self, pages: &[(PageRef, Bytes)]) -> Result<()>;

    fn remove(&mut self, pages: &[PageRef]) -> Result<()>;

    /// Removes what transactions later than the head left behind.
    fn remove_leftovers(&mut self) -> Result<()>;

    /// Makes all earlier writes durable.
    fn sync(&mut self) -> Result<()>;

    /// Swaps the head, atomically and durably.
    fn publish(&mut self, head: &Head) -> Result<()>;

    /// Whether anyone, in any process, still reads a commit before `stamp`.
    fn has_reader_before(&self, stamp: u64) -> bool;

    /// Moves to a new store that holds these pages alone. False means that it stays where it
    /// is, as removing a page already frees its space.
    fn compact(&mut self, batches: &mut dyn Iterator<Item = Result<Batch>>) -> Result<bool>;

    /// Why a commit might not survive a power cut, if that is known.
    fn durability_warning(&self) -> Option<&str> {
        None
    }
}

fn lost(page: &PageRef) -> Error {
    let (stamp, serial) = (page.stamp, page.serial);
    crate::damaged(format_args!(
        "page {stamp}.{serial} is missing or fails its checksum"
    ))
}
