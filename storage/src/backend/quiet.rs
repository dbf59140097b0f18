//! Reading that leaves even the time of last access alone, where the system lets a user do so.

use std::fs::File;
use std::io;
use std::path::Path;

pub fn open(path: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::fs::OpenOptionsExt;
        // Only a file's owner may ask for it.
        match File::options()
            .read(true)
            .custom_flags(libc::O_NOATIME)
            .open(path)
        {
            Err(cause) if cause.raw_os_error() == Some(libc::EPERM) => {}
            outcome => return outcome,
        }
    }
    File::open(path)
}

#[cfg(target_os = "linux")]
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let entries = rustix::fs::Dir::new(open(folder)?)?;
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect()
}

#[cfg(not(target_os = "linux"))]
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let entries = std::fs::read_dir(folder)?;
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect()
}
