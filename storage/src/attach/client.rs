use std::io;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rkyv::util::AlignedVec;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::wire::{self, FOLDER, SMALL_FRAME};
use crate::backend::PageSource;
use crate::cache::Cache;
use crate::page::{Bytes, PageRef};
use crate::pager::Pager;
use crate::{Snapshot, catalog, lock};

const GREETING_PATIENCE: Duration = Duration::from_secs(3);
const PAGE_PATIENCE: Duration = Duration::from_secs(20);

/// The way to a serving host.
#[derive(Clone)]
pub struct Attachment {
    folder: PathBuf,
    cache: Arc<Cache>,
}

impl Attachment {
    /// Whether a host listens for this database. The socket of one that was killed does not count.
    pub fn is_offered(directory: &Path) -> bool {
        wire::at_socket(&directory.join(FOLDER), UnixStream::connect).is_ok()
    }

    pub fn new(directory: &Path) -> Result<Self> {
        let folder = std::path::absolute(directory.join(FOLDER)).map_err(unreachable_host)?;
        wire::at_socket(&folder, UnixStream::connect).map_err(|cause| {
            Error::io(
                format_args!("no program of this user serves {}", directory.display()),
                &cause,
            )
        })?;
        Ok(Self {
            folder,
            cache: Arc::default(),
        })
    }

    /// The host's latest commit.
    pub fn read(&self) -> Result<Snapshot> {
        let connect = || {
            let stream = wire::at_socket(&self.folder, UnixStream::connect)?;
            stream.set_read_timeout(Some(GREETING_PATIENCE))?;
            let opening = [
                wire::receive(&stream, SMALL_FRAME)?,
                wire::receive(&stream, SMALL_FRAME)?,
            ];
            stream.set_read_timeout(Some(PAGE_PATIENCE))?;
            Ok((stream, opening))
        };
        let (stream, [greeting, head]) = connect().map_err(unreachable_host)?;
        if greeting != wire::greeting()? {
            let message = "the serving program has another storage format than this one";
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        let source = Arc::new(Connection(Mutex::new(Some(stream))));
        Snapshot::at(
            catalog::decode(&head)?,
            Pager::new(source, self.cache.clone()),
        )
    }
}

fn unreachable_host(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => {
            let message = "the database is in use, and the program that serves it does not answer";
            let help = "if it is halted in a debugger, make a backup and open that";
            Error::new(ErrorKind::InUse, message).with_help(help.to_owned())
        }
        _ => Error::new(
            ErrorKind::Io,
            format!("lost the program that serves the database: {cause}"),
        ),
    }
}

/// Empty after a failure, as a late reply would be taken for the next page.
struct Connection(Mutex<Option<UnixStream>>);

impl PageSource for Connection {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        let (request, mut slot) = (catalog::encode(page)?, lock(&self.0));
        let mut exchange = || {
            let stream = slot.take().ok_or(io::ErrorKind::NotConnected)?;
            wire::send(&stream, &[&request])?;
            let reply = match wire::receive(&stream, SMALL_FRAME)? {
                status if status.is_empty() => Ok(wire::receive(&stream, page.length as usize)?),
                status => Err(status),
            };
            *slot = Some(stream);
            Ok(reply)
        };
        let refusal =
            |status: Vec<u8>| Error::new(ErrorKind::Damaged, String::from_utf8_lossy(&status));
        let received = exchange().map_err(unreachable_host)?.map_err(refusal)?;
        let mut bytes = AlignedVec::with_capacity(received.len());
        bytes.extend_from_slice(&received);
        Ok(Arc::new(bytes))
    }
}
