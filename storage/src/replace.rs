//! Output files that are whole or not there.

use std::fs::{self, File};
use std::path::Path;

use stepgraph_model::{BuildError, Error};

use crate::sync_directory;

/// Has `write` fill a new file, which takes the place of `path` only once it is durable.
pub fn replace_file<T, E: From<Error>>(
    path: &Path,
    write: impl FnOnce(&File) -> Result<T, E>,
) -> Result<T, E> {
    let fail = |cause| Error::io(format_args!("cannot write {}", path.display()), &cause);
    let existing = fs::metadata(path).ok();
    // A rename would put a file in the place of a pipe or a device, or behind an open one's back.
    let is_open_file = path.starts_with("/dev/stdout") || path.starts_with("/dev/fd");
    // Windows spells `NUL` and the like so.
    let is_device = cfg!(windows)
        && std::path::absolute(path).is_ok_and(|it| it.to_string_lossy().starts_with(r"\\.\"));
    if is_open_file || is_device || existing.as_ref().is_some_and(|it| !it.is_file()) {
        return write(&File::create(path).map_err(fail)?);
    }
    let target = fs::canonicalize(path)
        .or_else(|_| std::path::absolute(path))
        .map_err(fail)?;
    let folder = target.parent().unwrap_or(&target);
    let partial = tempfile::Builder::new()
        .prefix(".stepgraph-partial-")
        .make_in(folder, |path| File::create_new(path))
        .map_err(fail)?;
    if let Some(existing) = existing {
        // A rename would pass over the file's own protection.
        File::options().write(true).open(path).map_err(fail)?;
        (partial.as_file().set_permissions(existing.permissions())).map_err(fail)?;
    }
    let outcome = write(partial.as_file())?;
    partial.as_file().sync_all().map_err(fail)?;
    (partial.persist(&target)).map_err(|refused| fail(refused.error))?;
    sync_directory(folder).map_err(fail)?;
    Ok(outcome)
}
