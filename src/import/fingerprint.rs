//! Tells whether a file is still what a model was imported from.

use std::fs::{self, File, Metadata};
use std::hash::{Hash, Hasher};
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use stepgraph_storage::{Fingerprint, change_time};
use twox_hash::XxHash3_64;

use super::ImportOptions;

/// What all files of one import have in common.
#[derive(Clone, Copy)]
pub struct Fingerprinter<'o> {
    options: &'o ImportOptions,
    settings: Option<u64>,
}

impl<'o> Fingerprinter<'o> {
    pub fn new(options: &'o ImportOptions) -> Self {
        let given = (
            options.schema.as_ref().map(|it| &it.text),
            &options.encoding,
        );
        let settings = (given != (None, &None)).then(|| digest(given));
        Self { options, settings }
    }

    /// Taken before the file is read, so a change during the import shows in the next one.
    /// `None` for what is no plain file, or cannot be read.
    pub fn of(self, file: &Path, folder: Option<u64>) -> Option<Fingerprint> {
        let metadata = fs::metadata(file).ok().filter(Metadata::is_file)?;
        Some(Fingerprint {
            folder,
            settings: self.settings,
            stamp: stamp(file, &metadata)
                .and_then(|(stamp, has_settled)| has_settled.then_some(stamp)),
            content: self.content(file).ok()?,
        })
    }

    /// The file is only read if its size or times have changed.
    pub fn matches(self, file: &Path, stored: &Fingerprint) -> bool {
        let Some(metadata) = fs::metadata(file).ok().filter(Metadata::is_file) else {
            return false;
        };
        let is_untouched =
            stamp(file, &metadata).is_some_and(|(stamp, _)| stored.stamp == Some(stamp));
        (self.settings.is_none() || self.settings == stored.settings)
            && (is_untouched || self.content(file).is_ok_and(|it| it == stored.content))
    }

    fn content(self, file: &Path) -> io::Result<u64> {
        let (mut file, mut hasher, mut buffer) = (File::open(file)?, XxHash3_64::new(), Vec::new());
        buffer.reserve_exact(64 << 10);
        while (&mut file).take(64 << 10).read_to_end(&mut buffer)? > 0 {
            self.options.cancel.check().map_err(io::Error::other)?;
            hasher.write(&buffer);
            buffer.clear();
        }
        Ok(hasher.finish())
    }
}

/// A digest that differs on another platform costs no more than one needless import.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = XxHash3_64::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A digest of the size and the times, and whether a later write would be sure to change it.
fn stamp(file: &Path, metadata: &Metadata) -> Option<(u64, bool)> {
    let (modified, changed) = (metadata.modified().ok()?, change_time(file, metadata)?);
    // A second write within one tick of the file system's clock would leave the times as they are.
    let is_coarse = changed.subsec_nanos().is_multiple_of(10_000_000);
    let tick = Duration::from_millis(if is_coarse { 2000 } else { 20 });
    let now = SystemTime::now().duration_since(UNIX_EPOCH);
    let has_settled = now.is_ok_and(|now| now > changed + tick);
    Some((digest((metadata.len(), modified, changed)), has_settled))
}
