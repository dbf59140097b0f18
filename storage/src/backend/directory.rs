//! What a database's directory holds, and what is said of one that is none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::{head_file, locks, quiet};

const STORE_PREFIX: &str = "stepgraph.pages.";

pub fn store_folder(directory: &Path, number: u64) -> PathBuf {
    directory.join(format!("{STORE_PREFIX}{number}"))
}

/// The numbers of the folders of sled's files, in order.
pub fn stores(directory: &Path) -> io::Result<Vec<u64>> {
    let number = |name: String| name.strip_prefix(STORE_PREFIX)?.parse().ok();
    let names = quiet::names_in(directory)?.into_iter();
    let mut numbers: Vec<_> = names.filter_map(number).collect();
    numbers.sort_unstable();
    Ok(numbers)
}

/// An earlier store may stay for now, as Windows removes no folder that a reader has files open in.
pub fn remove_stores_but(directory: &Path, kept: Option<u64>) -> io::Result<()> {
    for number in stores(directory)?
        .into_iter()
        .filter(|&it| Some(it) != kept)
    {
        match fs::remove_dir_all(store_folder(directory, number)) {
            Err(error) if Some(number) < kept => tracing::debug!(%error, "an old page store stays"),
            outcome => outcome?,
        }
    }
    Ok(())
}

/// Looks without touching. False means that a database may be made here.
pub fn is_database(directory: &Path, may_create: bool) -> Result<bool> {
    let shown = directory.display();
    let foreign = |why: &str| {
        Error::new(
            ErrorKind::NotADatabase,
            format!("{shown} is not a stepgraph database: {why}"),
        )
    };
    let has_head = || directory.join(head_file::NAME).exists();
    if has_head() {
        return Ok(true);
    }
    let names: Vec<_> = match fs::read_dir(directory) {
        Ok(entries) => entries.flatten().map(|entry| entry.file_name()).collect(),
        Err(_) if directory.is_file() => return Err(foreign("it is a file")),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            return Err(Error::io(format_args!("cannot open {shown}"), &cause));
        }
        Err(_) if may_create => return Ok(false),
        Err(_) => {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("{shown} does not exist"),
            ));
        }
    };
    // Another process may have made it meanwhile.
    if has_head() || names.iter().any(|name| name == head_file::NAME) {
        Ok(true)
    } else if names
        .iter()
        .any(|name| name.to_string_lossy().starts_with(STORE_PREFIX))
    {
        Err(crate::damaged(format_args!(
            "{} is missing from {shown}",
            head_file::NAME
        )))
    } else if names
        .iter()
        .any(|name| name != locks::WRITER_LOCK_NAME && name != head_file::DRAFT_NAME)
    {
        Err(foreign("the directory holds other files"))
    } else if may_create {
        Ok(false)
    } else {
        Err(foreign("the directory is empty"))
    }
}

pub fn missing_files(folder: &Path) -> Error {
    crate::damaged(format_args!("files are missing from {}", folder.display()))
}

/// For a write that failed.
pub fn access_error(path: &Path, cause: &io::Error) -> Error {
    let shown = path.display();
    match cause.kind() {
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => Error::new(
            ErrorKind::ReadOnly,
            format!("{shown} is read-only: {cause}"),
        ),
        _ => Error::new(ErrorKind::Io, format!("cannot write to {shown}: {cause}")),
    }
}

/// Windows cannot open a directory, and NTFS journals names by itself.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(directory)?.sync_all()?;
    }
    Ok(())
}

/// Whether two open files are one.
pub fn is_same_file(first: &File, second: &File) -> bool {
    #[cfg(unix)]
    let identity = |file: &File| {
        use std::os::unix::fs::MetadataExt;
        file.metadata().map(|it| (it.dev(), it.ino())).ok()
    };
    #[cfg(windows)]
    let identity = |file: &File| {
        use std::os::windows::io::AsRawHandle;
        use windows_sys::Win32::Storage::FileSystem::{
            BY_HANDLE_FILE_INFORMATION, GetFileInformationByHandle,
        };
        let mut facts = BY_HANDLE_FILE_INFORMATION::default();
        // SAFETY: the handle is open, and `facts` has the type that the call fills.
        let is_filled =
            unsafe { GetFileInformationByHandle(file.as_raw_handle(), &raw mut facts) } != 0;
        is_filled.then_some((
            facts.dwVolumeSerialNumber,
            facts.nFileIndexHigh,
            facts.nFileIndexLow,
        ))
    };
    identity(first) == identity(second)
}
