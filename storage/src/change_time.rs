//! When a file last changed. Unlike the time of modification, a copy cannot set this one back.

use std::fs::Metadata;
use std::path::Path;
use std::time::Duration;

/// Since the start of 1970.
#[cfg(unix)]
pub fn change_time(_: &Path, metadata: &Metadata) -> Option<Duration> {
    use std::os::unix::fs::MetadataExt;
    let seconds = metadata.ctime().try_into().ok()?;
    Some(Duration::new(
        seconds,
        metadata.ctime_nsec().try_into().ok()?,
    ))
}

/// Since the start of 1970.
#[cfg(windows)]
pub fn change_time(path: &Path, _: &Metadata) -> Option<Duration> {
    use std::os::windows::{fs::OpenOptionsExt, io::AsRawHandle};

    use windows_sys::Win32::Storage::FileSystem::{
        FILE_BASIC_INFO, FILE_READ_ATTRIBUTES, FileBasicInfo, GetFileInformationByHandleEx,
    };
    const TICKS_BEFORE_1970: i64 = 116_444_736_000_000_000;
    let file = std::fs::File::options()
        .access_mode(FILE_READ_ATTRIBUTES)
        .open(path)
        .ok()?;
    let (mut times, size) = (
        FILE_BASIC_INFO::default(),
        size_of::<FILE_BASIC_INFO>() as u32,
    );
    // SAFETY: the handle is open, and `times` has the type and size that this class asks for.
    let status = unsafe {
        GetFileInformationByHandleEx(
            file.as_raw_handle(),
            FileBasicInfo,
            (&raw mut times).cast(),
            size,
        )
    };
    // FAT has no time of change.
    let ticks =
        u64::try_from(times.ChangeTime.max(times.LastWriteTime) - TICKS_BEFORE_1970).ok()?;
    (status != 0).then(|| Duration::from_nanos(ticks.saturating_mul(100)))
}
