//! The open file through which sled writes its log, and what has to be changed about it.
//!
//! sled takes a write as stable after `sync_file_range` on Linux, which makes nothing durable,
//! and then overwrites the segment that held the data before. It has no setting for that and does
//! not hand out its file, but its `Debug` text has the descriptor.

use std::io;
use std::path::Path;

/// The text of the first field of sled's `File`.
#[cfg(any(target_os = "linux", windows))]
fn field(tree: &sled::Db, name: &str) -> Option<String> {
    let text = format!("{:?}", *tree.context);
    let (_, rest) = text.split_once(&format!("file: File {{ {name}: "))?;
    Some(rest.split([',', ' ']).next()?.to_owned())
}

/// Puts a newly opened `log` behind sled's descriptor.
#[cfg(target_os = "linux")]
fn reopen(tree: &sled::Db, log: &Path, options: &std::fs::OpenOptions) -> io::Result<()> {
    use std::os::fd::{AsRawFd, BorrowedFd};
    let unknown = || io::Error::other("sled's descriptor was not found");
    let number = field(tree, "fd").and_then(|text| text.parse().ok());
    let number = number.filter(|&number| number >= 0).ok_or_else(unknown)?;
    // SAFETY: `tree` keeps its descriptor open.
    let old = std::fs::File::from(unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?);
    let new = options.open(log)?;
    if !super::directory::is_same_file(&old, &new) {
        return Err(unknown());
    }
    // A forked child would keep sled's lock for all its life, and the writer has its own.
    old.unlock()?;
    // SAFETY: the number stays open and on the same file. sled reads and writes at stated
    // offsets only, and the swap is atomic.
    match unsafe { libc::dup3(new.as_raw_fd(), number, libc::O_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Makes each of sled's writes return only once it is durable.
#[cfg(target_os = "linux")]
pub fn write_through(tree: &sled::Db, log: &Path) -> io::Result<()> {
    use std::os::unix::fs::OpenOptionsExt;
    let mut options = std::fs::File::options();
    reopen(
        tree,
        log,
        options.read(true).write(true).custom_flags(libc::O_DSYNC),
    )
}

/// sled's threads outlive it, and one might still shorten the log under the next writer.
#[cfg(target_os = "linux")]
pub fn stop_writing(tree: &sled::Db, log: &Path) -> io::Result<()> {
    reopen(tree, log, std::fs::File::options().read(true))
}

/// Elsewhere sled syncs each write by itself. On Windows its lock would shut out all readers.
#[cfg(not(target_os = "linux"))]
pub fn write_through(_tree: &sled::Db, _: &Path) -> io::Result<()> {
    #[cfg(windows)]
    {
        use windows_sys::Win32::Storage::FileSystem::UnlockFile;
        let parse = |text: String| usize::from_str_radix(text.strip_prefix("0x")?, 16).ok();
        let handle = field(_tree, "handle").and_then(parse);
        let handle = handle.ok_or_else(|| io::Error::other("sled's handle was not found"))?;
        // `File::unlock` tries twice, and Wine's answer to the second try counts as an error.
        // SAFETY: `_tree` keeps its handle open.
        if unsafe { UnlockFile(handle as _, 0, 0, u32::MAX, u32::MAX) } == 0 {
            return Err(io::Error::last_os_error());
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
pub fn stop_writing(_: &sled::Db, _: &Path) -> io::Result<()> {
    Ok(())
}
