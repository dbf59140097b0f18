//! The product data files under a folder, and the names of their models.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use stepgraph_model::BuildError;
use walkdir::{DirEntry, WalkDir};

use super::model_name;
use crate::{Error, ErrorKind, Result};

const ENDINGS: [&str; 11] = [
    "stp", "step", "p21", "210", "stpnc", "stpz", "stpx", "stpxz", "kbl", "ifc", "ifczip",
];

/// What an import would make of a file or a folder.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// In the order of their paths.
    pub files: Vec<DataFile>,
    /// What holds no product data by its ending, or is hidden.
    pub ignored: Vec<PathBuf>,
    /// The folders under it that cannot be listed.
    pub unreadable: Vec<(PathBuf, Error)>,
}

/// A file to import.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DataFile {
    /// Where it is.
    pub path: PathBuf,
    /// The name of its model: its path from the folder, without its ending unless that tells
    /// two files apart.
    pub name: String,
}

impl Listing {
    /// Anything but a folder is taken whatever its ending. A folder with no product data is an error.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let (folder, mut listing) = (path.as_ref(), Self::default());
        if !folder.is_dir() {
            let (path, name) = (folder.into(), model_name(&folder.to_string_lossy()));
            listing.files.push(DataFile { path, name });
            return Ok(listing);
        }
        let mut walk = WalkDir::new(folder).follow_links(true).into_iter();
        while let Some(entry) = walk.next() {
            match entry {
                Ok(entry) if entry.depth() > 0 && is_hidden(&entry) => {
                    if entry.file_type().is_dir() {
                        walk.skip_current_dir();
                    }
                    listing.ignored.push(entry.into_path());
                }
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if entry.file_type().is_file() && holds_product_data(entry.path()) => {
                    listing.add(folder, entry.into_path());
                }
                Ok(entry) => listing.ignored.push(entry.into_path()),
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    match error.io_error() {
                        // Its import will say what is wrong, as with a link that leads nowhere.
                        Some(_) if !path.is_dir() && holds_product_data(&path) => {
                            listing.add(folder, path);
                        }
                        Some(cause) if path.is_dir() || !path.is_symlink() => {
                            let action = format!("cannot read {}", path.display());
                            listing.unreadable.push((path, Error::io(action, cause)));
                        }
                        _ => listing.ignored.push(path),
                    }
                }
            }
        }
        if listing.files.is_empty() && listing.unreadable.is_empty() {
            let message = format!("there is no product data file under {}", folder.display());
            let help = format!("name a file, unless it ends in .{}", ENDINGS.join(", ."));
            return Err(Error::new(ErrorKind::NotFound, message).with_help(help));
        }
        listing.tell_apart(folder);
        (listing.files).sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        listing.ignored.sort_unstable();
        Ok(listing)
    }

    fn add(&mut self, folder: &Path, path: PathBuf) {
        let mut name = relative(folder, &path);
        let stem = model_name(&name);
        name.replace_range(name.rfind('/').map_or(0, |slash| slash + 1).., &stem);
        self.files.push(DataFile { path, name });
    }

    fn tell_apart(&mut self, folder: &Path) {
        let mut uses = HashMap::<&str, usize>::with_capacity(self.files.len());
        (self.files.iter()).for_each(|file| *uses.entry(&file.name).or_default() += 1);
        let is_shared: Vec<_> = (self.files.iter().map(|file| uses[&*file.name] > 1)).collect();
        for (file, _) in self.files.iter_mut().zip(is_shared).filter(|it| it.1) {
            file.name = relative(folder, &file.path);
        }
    }
}

fn relative(folder: &Path, path: &Path) -> String {
    let text = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
    text.replace(std::path::MAIN_SEPARATOR, "/")
}

/// Such as `.git`, and the `._wing.stp` that macOS leaves beside a file.
fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".") || entry.file_name() == "__MACOSX"
}

fn holds_product_data(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.to_ascii_lowercase();
    let unpacked = name.strip_suffix(".gz").or(name.strip_suffix(".zip"));
    let ending = unpacked.unwrap_or(&name).rsplit_once('.');
    ending.is_some_and(|(_, ending)| ENDINGS.contains(&ending))
        || name.ends_with(".xml") && names_a_product_schema(path)
}

/// Most XML beside product data is something else.
fn names_a_product_schema(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(8 << 10).read_to_end(&mut head));
    head.retain(|&byte| byte != 0);
    let head = String::from_utf8_lossy(&head);
    read.is_err() || head.contains("/10303/") || head.contains("KBL_container")
}
