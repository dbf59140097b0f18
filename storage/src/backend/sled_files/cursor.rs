//! sled's numbers and byte strings, read from a stretch of a file with every bound checked.

use std::fs::File;
use std::io;
use std::time::Duration;

const LOCK_PATIENCE: Duration = Duration::from_secs(30);
const LOCK_POLL: Duration = Duration::from_millis(5);

/// Bytes that sled cannot have written, as opposed to an error of the operating system.
pub fn malformed() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

/// `None` for malformed or missing bytes. Only the system's own errors stay errors.
pub fn intact<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(cause) if cause.raw_os_error().is_some() && cause.kind() != io::ErrorKind::NotFound => {
            Err(cause)
        }
        other => Ok(other.ok()),
    }
}

/// Fills as much of `buffer` as the file has from `offset` on, and moves no file position
/// that another thread or a forked child relies on.
pub fn read_up_to(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    use std::os::unix::fs::FileExt;
    #[cfg(windows)]
    use std::os::windows::fs::FileExt;
    if offset > i64::MAX as u64 / 2 {
        return Err(malformed());
    }
    let (mut filled, mut waited) = (0, Duration::ZERO);
    while filled < buffer.len() {
        let (rest, at) = (&mut buffer[filled..], offset + filled as u64);
        #[cfg(unix)]
        let read = file.read_at(rest, at);
        #[cfg(windows)]
        let read = file.seek_read(rest, at);
        match read {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) if is_locked(&cause) && waited < LOCK_PATIENCE => {
                std::thread::sleep(LOCK_POLL);
                waited += LOCK_POLL;
            }
            Err(cause) => return Err(cause),
        }
    }
    Ok(filled)
}

/// On Windows, sled's lock shuts readers out of its log until it has started and we can undo it.
fn is_locked(cause: &io::Error) -> bool {
    const ERROR_LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && cause.raw_os_error() == Some(ERROR_LOCK_VIOLATION)
}

pub fn read_exactly(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    match read_up_to(file, buffer, offset)? == buffer.len() {
        true => Ok(()),
        false => Err(malformed()),
    }
}

/// Reads ahead by a fixed step, so that what it skips is mostly never read.
pub struct Cursor<'f> {
    file: &'f File,
    pub at: u64,
    pub end: u64,
    step: usize,
    buffer: Vec<u8>,
    buffered_from: u64,
}

impl<'f> Cursor<'f> {
    pub fn new(file: &'f File, at: u64, end: u64, step: usize) -> Self {
        Self {
            file,
            at,
            end,
            step,
            buffer: Vec::new(),
            buffered_from: at,
        }
    }

    /// Passes over `length` bytes, and gives the offset of the first.
    pub fn skip(&mut self, length: u64) -> io::Result<u64> {
        let after = (self.at.checked_add(length)).filter(|&after| after <= self.end);
        Ok(std::mem::replace(
            &mut self.at,
            after.ok_or_else(malformed)?,
        ))
    }

    pub fn take(&mut self, length: u64) -> io::Result<&[u8]> {
        let start = self.skip(length)?;
        if start < self.buffered_from || self.at > self.buffered_from + self.buffer.len() as u64 {
            let wanted = length.max(self.step as u64).min(self.end - start);
            self.buffer.resize(wanted as usize, 0);
            let read = read_up_to(self.file, &mut self.buffer, start)?;
            self.buffer.truncate(read);
            self.buffered_from = start;
        }
        let rest = &self.buffer[(start - self.buffered_from) as usize..];
        rest.get(..length as usize).ok_or_else(malformed)
    }

    pub fn byte(&mut self) -> io::Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// A little-endian number of at most eight bytes.
    pub fn fixed(&mut self, length: u64) -> io::Result<u64> {
        let bytes = self.take(length)?.iter().rev();
        Ok(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A number whose first byte says how many follow.
    pub fn number(&mut self) -> io::Result<u64> {
        Ok(match u64::from(self.byte()?) {
            first @ 0..=240 => first,
            first @ 241..=248 => 240 + 256 * (first - 241) + self.fixed(1)?,
            249 => 2288 + 256 * self.fixed(1)? + self.fixed(1)?,
            first => self.fixed(first - 247)?,
        })
    }

    /// Bytes behind their length.
    pub fn string(&mut self) -> io::Result<&[u8]> {
        let length = self.number()?;
        self.take(length)
    }
}
