//! The lock that makes a writer the only one, and the leases by which readers keep their pages.
//!
//! A lease is a shared lock on one byte far past the end of the head file, at a place that names
//! a store and a commit. It needs no write access, and it ends when its file is closed, also by
//! the death of the process. A writer only asks about leases, so it can never hold up a reader.

use std::fs::{File, TryLockError};
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::access_error;

pub const WRITER_LOCK_NAME: &str = "stepgraph.lock";
const WRITER_PATIENCE: Duration = Duration::from_secs(2);

pub struct WriterLock {
    file: File,
    process: u32,
}

impl WriterLock {
    pub fn take(directory: &Path) -> Result<Self> {
        let fail = |cause| access_error(directory, &cause);
        let mut options = File::options();
        options.append(true).read(true).create(true);
        let file = options
            .open(directory.join(WRITER_LOCK_NAME))
            .map_err(fail)?;
        let start = Instant::now();
        while let Err(refusal) = file.try_lock() {
            match refusal {
                TryLockError::Error(cause) => return Err(fail(cause)),
                TryLockError::WouldBlock if start.elapsed() < WRITER_PATIENCE => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                TryLockError::WouldBlock => return Err(in_use(directory)),
            }
        }
        let process = std::process::id();
        Ok(Self { file, process })
    }

    /// False in a forked child, which shares the lock but is not the writer.
    pub fn is_ours(&self) -> bool {
        self.process == std::process::id()
    }
}

impl Drop for WriterLock {
    /// Closing is not enough while a child shares the descriptor.
    fn drop(&mut self) {
        if self.is_ours() {
            self.file.unlock().ok();
        }
    }
}

fn in_use(directory: &Path) -> Error {
    let message = format!(
        "the database {} is in use by another writer, and so read-only for now",
        directory.display()
    );
    let help = "a process or handle that has written stays the writer until it closes the database";
    Error::new(ErrorKind::InUse, message).with_help(help.to_owned())
}

/// The bytes that stand for the commits before `stamp`.
fn places_before(store: u64, stamp: u64) -> Range<u64> {
    const STAMP_BITS: u32 = 40;
    let first = (1 + store % (1 << 20)) << STAMP_BITS;
    first..first + stamp.min((1 << STAMP_BITS) - 1)
}

/// Keeps this commit and all later ones of the store, for as long as `head` stays open.
/// False means that the file system has no such locks.
pub fn take_lease(head: &File, store: u64, stamp: u64) -> bool {
    system::share(head, places_before(store, stamp).end)
}

pub fn has_lease_before(head: &File, store: u64, stamp: u64) -> bool {
    stamp > 0 && system::is_locked(head, places_before(store, stamp))
}

/// These locks belong to the open file. Classic ones belong to the process, so that it would not
/// see its own, and closing any copy of the file would end them all.
#[cfg(any(target_os = "linux", target_os = "android", target_os = "macos"))]
mod system {
    use std::fs::File;
    use std::ops::Range;
    use std::os::fd::AsRawFd;

    const UNLOCKED: libc::c_short = libc::F_UNLCK as _;

    fn request(file: &File, command: i32, kind: i32, bytes: Range<u64>) -> Option<i32> {
        // SAFETY: the struct is all numbers.
        let mut lock: libc::flock = unsafe { std::mem::zeroed() };
        lock.l_type = kind as _;
        lock.l_whence = libc::SEEK_SET as _;
        lock.l_start = libc::off_t::try_from(bytes.start).ok()?;
        lock.l_len = libc::off_t::try_from(bytes.end - bytes.start).ok()?;
        // SAFETY: the descriptor is open, and both commands take a pointer to such a struct.
        let status = unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) };
        (status == 0).then_some(lock.l_type.into())
    }

    pub fn share(file: &File, byte: u64) -> bool {
        request(file, libc::F_OFD_SETLK, libc::F_RDLCK as _, byte..byte + 1).is_some()
    }

    pub fn is_locked(file: &File, bytes: Range<u64>) -> bool {
        request(file, libc::F_OFD_GETLK, libc::F_WRLCK as _, bytes)
            .is_some_and(|kind| kind != i32::from(UNLOCKED))
    }
}

#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::ops::Range;
    use std::os::windows::io::AsRawHandle;

    use windows_sys::Win32::Foundation::ERROR_LOCK_VIOLATION;
    use windows_sys::Win32::Storage::FileSystem::{
        LOCKFILE_EXCLUSIVE_LOCK, LOCKFILE_FAIL_IMMEDIATELY, LockFileEx, UnlockFile,
    };
    use windows_sys::Win32::System::IO::OVERLAPPED;

    /// The low and high halves of the start and of the length.
    fn halves(bytes: Range<u64>) -> [[u32; 2]; 2] {
        [bytes.start, bytes.end - bytes.start].map(|number| [number as u32, (number >> 32) as u32])
    }

    fn lock(file: &File, flags: u32, [start, length]: [[u32; 2]; 2]) -> bool {
        let mut place = OVERLAPPED::default();
        place.Anonymous.Anonymous.Offset = start[0];
        place.Anonymous.Anonymous.OffsetHigh = start[1];
        let (handle, flags) = (file.as_raw_handle(), flags | LOCKFILE_FAIL_IMMEDIATELY);
        // SAFETY: the handle is open and synchronous, so `place` is not used after the call.
        unsafe { LockFileEx(handle, flags, 0, length[0], length[1], &raw mut place) != 0 }
    }

    pub fn share(file: &File, byte: u64) -> bool {
        lock(file, 0, halves(byte..byte + 1))
    }

    /// Windows can only be asked by trying. A new reader never wants these bytes.
    pub fn is_locked(file: &File, bytes: Range<u64>) -> bool {
        let [start, length] = halves(bytes);
        if !lock(file, LOCKFILE_EXCLUSIVE_LOCK, [start, length]) {
            let cause = std::io::Error::last_os_error();
            return cause.raw_os_error() == Some(ERROR_LOCK_VIOLATION as i32);
        }
        // SAFETY: the handle is open.
        unsafe {
            UnlockFile(
                file.as_raw_handle(),
                start[0],
                start[1],
                length[0],
                length[1],
            )
        };
        false
    }
}

#[cfg(not(any(
    windows,
    target_os = "linux",
    target_os = "android",
    target_os = "macos"
)))]
mod system {
    pub fn share(_: &std::fs::File, _: u64) -> bool {
        false
    }

    pub fn is_locked(_: &std::fs::File, _: std::ops::Range<u64>) -> bool {
        false
    }
}
