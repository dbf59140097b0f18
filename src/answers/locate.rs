//! Finds the file that a reference names, without leaving the root file's folder.

use std::path::{Component, Path, PathBuf};
use stepgraph_model::BuildError;

use super::SkipReason;
use crate::{Error, Result};

/// The folder of the root file, with no symbolic link in its path. On Windows that path is spelled
/// as references spell it, without `\\?\`.
pub(super) struct Folder(PathBuf);

impl Folder {
    /// Also gives the real path of `file`.
    pub fn around(file: &Path) -> Result<(Self, PathBuf)> {
        let real = |path: &Path| {
            dunce::canonicalize(path)
                .map_err(|cause| Error::io(format_args!("cannot find {}", path.display()), &cause))
        };
        let parent = file.parent().filter(|parent| *parent != Path::new(""));
        Ok((Self(real(parent.unwrap_or(Path::new(".")))?), real(file)?))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The real path of `reference`, as written in a file in `directory`.
    pub fn locate(
        &self,
        directory: &Path,
        reference: &str,
        is_uri: bool,
    ) -> Result<PathBuf, SkipReason> {
        let written = if is_uri {
            unescape(reference)
        } else {
            reference.to_owned()
        }
        .replace('\\', "/");
        let path = match written.split_once("://") {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => rest,
            Some(_) => return Err(SkipReason::Remote),
            None => &written,
        };
        // Exporters write where the file was on the designer's drive. It travels beside its assembly.
        let has_drive = path.trim_start_matches('/').as_bytes().get(1) == Some(&b':');
        let path = if has_drive {
            path.trim_start_matches('/')
        } else {
            path
        };
        let as_written = self.find(directory.join(path));
        match path.rsplit_once('/') {
            Some((_, name)) if has_drive && as_written.is_err() => self.find(directory.join(name)),
            _ => as_written,
        }
    }

    fn find(&self, path: PathBuf) -> Result<PathBuf, SkipReason> {
        let mut plain = PathBuf::new();
        for part in path.components() {
            match part {
                Component::ParentDir => drop(plain.pop()),
                other => plain.push(other),
            }
        }
        let mut found = self.0.clone();
        for part in plain
            .strip_prefix(&self.0)
            .map_err(|_| SkipReason::Outside)?
        {
            let entry = entry(&found, part.as_ref()).ok_or(SkipReason::Missing)?;
            found = dunce::canonicalize(entry).map_err(|_| SkipReason::Missing)?;
            if !found.starts_with(&self.0) {
                return Err(SkipReason::Outside);
            }
        }
        // Reading a pipe or a device might never end.
        if found.is_file() {
            Ok(found)
        } else {
            Err(SkipReason::Missing)
        }
    }
}

/// The entry of that name, or the only one that differs from it in letter case alone.
fn entry(directory: &Path, name: &Path) -> Option<PathBuf> {
    let exact = directory.join(name);
    if exact.symlink_metadata().is_ok() {
        return Some(exact);
    }
    let entries = directory.read_dir().ok()?.flatten();
    let mut similar = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
    similar
        .next()
        .filter(|_| similar.next().is_none())
        .map(|entry| entry.path())
}

/// Undoes the `%20` of a URI.
fn unescape(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .map(|(digits, rest)| (u8::from_str_radix(digits, 16), rest))
        {
            Some((Ok(byte), rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            _ => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
