use std::path::Path;
use std::sync::{Arc, Mutex};

use stepgraph_model::Result;

use crate::backend::{Backend, Disk, Memory};
use crate::catalog::Head;
use crate::lock;
use crate::pager::Pager;
use crate::snapshot::Snapshot;
use crate::write::{Transaction, WriterSeat};

/// An open database. Clones share it; it closes with the last clone, snapshot or model.
#[derive(Clone)]
pub struct Store(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub backend: Arc<dyn Backend>,
    pub current: Mutex<Snapshot>,
    pub seat: WriterSeat,
}

impl Store {
    pub fn open(directory: &Path, may_create: bool) -> Result<Self> {
        let _span = tracing::debug_span!("open", directory = %directory.display()).entered();
        let disk = Disk::open(directory, may_create)?;
        Self::on(disk.head(), Arc::new(disk))
    }

    pub fn in_memory() -> Result<Self> {
        Self::on(Head::default(), Arc::new(Memory::default()))
    }

    pub(crate) fn on(head: Head, backend: Arc<dyn Backend>) -> Result<Self> {
        let pager = Pager::new(backend.clone(), Arc::default());
        Ok(Self(Arc::new(Shared {
            backend,
            current: Mutex::new(Snapshot::at(head, pager)?),
            seat: WriterSeat::new(head),
        })))
    }

    pub fn directory(&self) -> Option<&Path> {
        self.0.backend.directory()
    }

    pub fn read(&self) -> Snapshot {
        lock(&self.0.current).clone()
    }

    /// Waits for any other thread's transaction to end.
    pub fn write(&self) -> Result<Transaction> {
        Transaction::begin(self.clone())
    }
}
