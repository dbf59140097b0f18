use std::path::Path;
use std::sync::Arc;

use stepgraph_model::Result;

use crate::backend::{Backend, Disk, Memory};
use crate::cache::Cache;
use crate::pager::Pager;
use crate::per_process::PerProcess;
use crate::snapshot::Snapshot;
use crate::write::{Transaction, WriterSeat};

/// An open database. From its first write it is the one writer, until the last clone and the
/// last view into a transaction are dropped.
#[derive(Clone)]
pub struct Store(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub backend: Box<dyn Backend>,
    pub seat: PerProcess<WriterSeat>,
    cache: Arc<Cache>,
}

impl Store {
    pub fn open(directory: &Path, may_create: bool) -> Result<Self> {
        let _span = tracing::debug_span!("open", directory = %directory.display()).entered();
        let store = Self::on(Disk::open(directory, may_create)?);
        store.read().map(|_| store)
    }

    pub fn in_memory() -> Self {
        Self::on(Memory::default())
    }

    pub(crate) fn on(backend: impl Backend + 'static) -> Self {
        Self(Arc::new(Shared {
            backend: Box::new(backend),
            seat: PerProcess::default(),
            cache: Arc::default(),
        }))
    }

    pub fn directory(&self) -> Option<&Path> {
        self.0.backend.directory()
    }

    pub fn set_memory_budget(&self, bytes: usize) {
        self.0.cache.set_budget(bytes);
    }

    /// The last commit, whichever process made it.
    pub fn read(&self) -> Result<Snapshot> {
        let (head, pages) = self.0.backend.latest()?;
        Snapshot::at(head, Pager::new(pages, self.0.cache.clone()))
    }

    /// Waits for any other thread's transaction to end.
    pub fn write(&self) -> Result<Transaction> {
        Transaction::begin(self.clone())
    }
}
