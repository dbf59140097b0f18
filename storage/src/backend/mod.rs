//! Where pages live. sled stays behind these traits, as its format will change.
//!
//! | sled 0.34 | Guard |
//! |---|---|
//! | On Linux it takes a write as stable without syncing it, and then overwrites the older copy | Its descriptor is replaced by one with `O_DSYNC`. Its background flusher, which could move data before that, is off. The log and the head are synced before it starts. |
//! | It locks its files, writes whenever it starts, and hangs after a fork | It is started only for a write, and never in the child of a process that has started it. |
//! | A leaf over a quarter of a segment becomes a blob file, which is never synced | Pages are cut into 12 KiB values, for 1 MiB segments. |
//! | Recovery stops at the first bad record, which would look like an older database | The head lies outside sled, so lost pages show as damage. |
//! | Recovery overwrites what lay behind that record | The log is verified first, and the write is refused if sled would drop anything. |
//! | It replays all that was written since it last started | After 256 MiB, the writer has it do so on closing, which spares the next edit the wait. |
//! | An open on a full disk leaves a file that blocks every later open | It is removed before opening, under our own lock. |
//! | Removed data is never given back | Compaction writes a new store. |
//! | Neither its cache setting nor its write queue bounds memory | sled gets a small cache, pages are kept in our own, and an import waits for the disk every 48 MiB. |
//! | It may panic on damaged files | Each call catches the panic and returns `Damaged`. A host built with `panic = "abort"` loses this. |
//! | Its threads outlive a close | On Linux its descriptor is made read-only on closing. Elsewhere, starting retries for up to five seconds. |
//! | Its format will change | It is pinned, and known only to `storage/src/backend`. |
//!
//! Readers parse sled's files themselves, because starting it takes an exclusive lock, writes, and
//! needs threads that do not survive a fork. The writer leaves them a page table of its own, since
//! sled saves one only when it starts. `O_DSYNC` is used and not the file's sync flag, which only
//! some file systems have and only the owner may set. Segments are small because sled rewrites the
//! rest of the last one whenever it starts.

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
