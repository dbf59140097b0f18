//! Where an import keeps what it has parsed: in memory at first, and then in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

const MEMORY_BYTES: usize = 16 << 20;

pub struct Spill {
    /// Beside the database, as the system's own temporary folder is often in memory.
    folder: PathBuf,
    file: Option<File>,
    spilled: u64,
    held: usize,
}

/// Bytes that are in `memory`, followed by those in the file.
pub struct Kept {
    pub memory: Vec<u8>,
    pub in_file: Range<u64>,
}

impl Spill {
    pub fn new(database: Option<&Path>) -> Self {
        Self {
            folder: database.map_or_else(std::env::temp_dir, Path::to_owned),
            file: None,
            spilled: 0,
            held: 0,
        }
    }

    /// An empty one in the same folder.
    pub fn beside(&self) -> Self {
        Self::new(Some(&self.folder))
    }

    /// Takes the buffer itself only while there is room in memory. All is kept before any is read.
    pub fn keep(&mut self, bytes: &mut Vec<u8>) -> Result<Kept> {
        let (start, mut memory) = (self.spilled, Vec::new());
        if self.held < MEMORY_BYTES {
            self.held += bytes.len();
            memory = std::mem::take(bytes);
        } else {
            self.append(bytes).map_err(|cause| self.fail(cause))?;
        }
        let in_file = start..self.spilled;
        Ok(Kept { memory, in_file })
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile_in(&self.folder)?,
        };
        self.spilled += bytes.len() as u64;
        self.file.insert(file).write_all(bytes)
    }

    /// Appends a stretch of the file to `buffer`.
    pub fn read(&self, stretch: Range<u64>, buffer: &mut Vec<u8>) -> Result<()> {
        let Some(mut file) = self.file.as_ref().filter(|_| !stretch.is_empty()) else {
            return Ok(());
        };
        let (start, length) = (buffer.len(), (stretch.end - stretch.start) as usize);
        buffer.reserve_exact(length);
        buffer.resize(start + length, 0);
        (file.seek(SeekFrom::Start(stretch.start)))
            .and_then(|_| file.read_exact(&mut buffer[start..]))
            .map_err(|cause| self.fail(cause))
    }

    pub fn fail(&self, cause: io::Error) -> Error {
        stepgraph_model::part21::temporary_file_error(&self.folder, &cause)
    }
}
