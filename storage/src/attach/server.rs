use std::fs::{self, DirBuilder, Permissions};
use std::io;
use std::net::Shutdown;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::wire::{self, FOLDER, SMALL_FRAME, SOCKET};
use crate::catalog;
use crate::{Snapshot, Store};

const MOST_CLIENTS: usize = 64;
const ACCEPT_INTERVAL: Duration = Duration::from_millis(20);

/// Serves readers until it is dropped.
pub struct Server {
    folder: PathBuf,
    stop: Arc<AtomicBool>,
    acceptor: Option<JoinHandle<()>>,
}

impl Server {
    pub fn start(store: Store) -> Result<Self> {
        let in_memory = || {
            Error::new(
                ErrorKind::Invalid,
                "a database in memory has no directory to be found by",
            )
        };
        let folder = store.directory().ok_or_else(in_memory)?.join(FOLDER);
        if wire::at_socket(&folder, UnixStream::connect).is_ok() {
            return Err(Error::new(
                ErrorKind::AlreadyExists,
                "the database is already being served",
            ));
        }
        let fail = |cause| Error::io(format_args!("cannot serve at {}", folder.display()), &cause);
        let listener = listen(&folder).map_err(fail)?;
        let stop = Arc::new(AtomicBool::new(false));
        let watched = stop.clone();
        let thread = thread::Builder::new().name("stepgraph-serve".to_owned());
        let acceptor = thread
            .spawn(move || accept(&listener, &store, &watched))
            .map_err(fail)?;
        Ok(Self {
            folder,
            stop,
            acceptor: Some(acceptor),
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        fs::remove_dir_all(&self.folder).ok();
        if let Some(acceptor) = self.acceptor.take() {
            acceptor.thread().unpark();
            acceptor.join().ok();
        }
    }
}

/// The folder is closed to other users before the socket exists, so there is no moment to slip in.
fn listen(folder: &Path) -> io::Result<UnixListener> {
    if folder.symlink_metadata().is_ok() {
        fs::remove_dir_all(folder)?;
    }
    DirBuilder::new().mode(0o700).create(folder)?;
    let listener = wire::at_socket(folder, UnixListener::bind)?;
    fs::set_permissions(folder.join(SOCKET), Permissions::from_mode(0o600))?;
    // A blocking accept could only be woken through the socket's file, which may be gone.
    listener.set_nonblocking(true)?;
    Ok(listener)
}

fn accept(listener: &UnixListener, store: &Store, stop: &AtomicBool) {
    let mut clients: Vec<(Arc<UnixStream>, JoinHandle<()>)> = Vec::new();
    while !stop.load(Ordering::Relaxed) {
        clients.retain(|(_, thread)| !thread.is_finished());
        let Ok((stream, _)) = listener.accept() else {
            thread::park_timeout(ACCEPT_INTERVAL);
            continue;
        };
        if clients.len() < MOST_CLIENTS {
            let (stream, snapshot) = (Arc::new(stream), store.read());
            let served = stream.clone();
            let work = move || {
                let ending = serve(&served, &snapshot);
                tracing::debug!(?ending, "a reader has left");
            };
            clients.extend(
                thread::Builder::new()
                    .spawn(work)
                    .map(|thread| (stream, thread)),
            );
        }
    }
    for (stream, thread) in clients {
        stream.shutdown(Shutdown::Both).ok();
        thread.join().ok();
    }
}

/// Holds no lock while it waits, so a slow client stalls only itself.
fn serve(stream: &UnixStream, snapshot: &Snapshot) -> Result<()> {
    let fail = |cause| Error::io("the connection ended", &cause);
    stream.set_nonblocking(false).map_err(fail)?;
    wire::send(
        stream,
        &[&wire::greeting()?, &catalog::encode(&snapshot.0.head)?],
    )
    .map_err(fail)?;
    loop {
        let page = catalog::decode(&wire::receive(stream, SMALL_FRAME).map_err(fail)?)?;
        match snapshot.0.pager.source.get(&page) {
            Ok(bytes) => wire::send(stream, &[&[], &bytes]),
            Err(error) => wire::send(stream, &[error.message().as_bytes()]),
        }
        .map_err(fail)?;
    }
}
