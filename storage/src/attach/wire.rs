//! The socket's place and its frames: a 32-bit length, then that many bytes.
//!
//! The host opens with its [`greeting`] and the head of a snapshot. Then each request is a page
//! reference, and each reply a status frame (empty, or an error's text) and the page.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use stepgraph_model::Result;

use crate::backend::FORMAT_VERSION;
use crate::page::layout_fingerprint;

pub const FOLDER: &str = "stepgraph.attach";
pub const SOCKET: &str = "socket";
pub const SMALL_FRAME: usize = 4096;

pub fn greeting() -> Result<Vec<u8>> {
    Ok(format!(
        "stepgraph pages 1 {FORMAT_VERSION} {}",
        layout_fingerprint()?
    )
    .into_bytes())
}

/// Calls `use_address` with a path of the socket. An address holds about 100 bytes,
/// so on Linux a folder with a longer path is reached through its descriptor.
pub fn at_socket<T>(
    folder: &Path,
    use_address: impl FnOnce(PathBuf) -> io::Result<T>,
) -> io::Result<T> {
    let path = folder.join(SOCKET);
    if path.as_os_str().len() < 100 || !cfg!(target_os = "linux") {
        return use_address(path);
    }
    let handle = File::open(folder)?;
    use_address(format!("/proc/self/fd/{}/{SOCKET}", handle.as_raw_fd()).into())
}

pub fn send(mut stream: impl Write, frames: &[&[u8]]) -> io::Result<()> {
    for frame in frames {
        stream.write_all(&(frame.len() as u32).to_le_bytes())?;
        stream.write_all(frame)?;
    }
    Ok(())
}

pub fn receive(mut stream: impl Read, most: usize) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > most {
        return Err(io::Error::new(
            io::ErrorKind::InvalidData,
            "an overlong message",
        ));
    }
    let mut frame = vec![0; length];
    stream.read_exact(&mut frame).map(|()| frame)
}
