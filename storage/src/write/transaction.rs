use std::collections::BTreeMap;
use std::sync::Arc;

use stepgraph_model::part21::{Names, Preamble};
use stepgraph_model::{Error, ErrorKind, InstanceId, Record, Result, Value};

use super::draft::Draft;
use super::seat::Turn;
use super::summary::Event;
use super::{NewModel, Stage};
use crate::backend::PageSource;
use crate::catalog::Catalog;
use crate::page::{Bytes, PageRef};
use crate::pager::{Pager, Sink, Stamper};
use crate::read::Model;
use crate::snapshot::Snapshot;
use crate::store::Store;

/// Changes that become durable together, or not at all. A call that is refused changes nothing.
pub struct Transaction {
    pub(crate) turn: Turn,
    pub(super) base: Snapshot,
    pub(super) catalog: Catalog,
    pub(super) stage: Stage,
    pub(super) drafts: BTreeMap<String, Draft>,
    /// What bulk loads have already sent to the backend.
    pub(super) written: Vec<PageRef>,
    pub(super) is_changed: bool,
    pub(super) events: BTreeMap<String, Event>,
    pub(super) message: Option<String>,
    /// Why the transaction can no longer commit: a change failed halfway.
    pub(super) broken: Option<(ErrorKind, String)>,
}

/// What a transaction and its views read, with all that keeps those pages in place.
struct WriterPages {
    pages: Arc<dyn PageSource>,
    _base: Snapshot,
    /// The next writer would sweep what an abandoned transaction has written.
    _store: Store,
}

impl PageSource for WriterPages {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        self.pages.get(page)
    }
}

impl Transaction {
    pub(crate) fn begin(store: Store) -> Result<Self> {
        let mut turn = Turn::take(store)?;
        let base = turn.last_commit()?;
        let pages = WriterPages {
            pages: turn.writer()?.pages(),
            _base: base.clone(),
            _store: turn.store.clone(),
        };
        let pager = Pager::new(Arc::new(pages), base.pager.cache.clone());
        Ok(Self {
            catalog: Catalog::clone(&base.catalog),
            stage: Stage::new(pager, Stamper::new(turn.next_stamp())),
            turn,
            base,
            drafts: BTreeMap::new(),
            written: Vec::new(),
            is_changed: false,
            events: BTreeMap::new(),
            message: None,
            broken: None,
        })
    }

    /// The commit that this transaction builds on.
    pub fn base(&self) -> &Snapshot {
        &self.base
    }

    pub fn directory(&self) -> Option<&std::path::Path> {
        self.turn.store.directory()
    }

    pub fn durability_warning(&self) -> Option<&str> {
        self.turn.writer().ok()?.durability_warning()
    }

    /// The database with this transaction's changes so far. Later ones do not show in it.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.settle()?;
        Ok(Snapshot {
            head: self.base.head,
            catalog: Arc::new(self.catalog.clone()),
            pager: self.stage.pager.clone(),
        })
    }

    /// One model with this transaction's changes so far. Later ones do not show in it.
    pub fn view(&mut self, model: &str) -> Result<Model> {
        self.flush(model)?;
        Ok(self.draft(model)?.view.clone())
    }

    /// A view in which at least this instance is up to date. Runs of edits to different
    /// instances stay queued.
    pub fn view_of_instance(&mut self, model: &str, id: InstanceId) -> Result<Model> {
        let draft = self.draft(model)?;
        match draft.view.node(id)? {
            Some(node) if !draft.queued.contains_key(&node) => Ok(draft.view.clone()),
            _ => self.view(model),
        }
    }

    pub fn create_model(&mut self, name: &str, file_schema: &str) -> Result<()> {
        let model = NewModel {
            name,
            replace: false,
            names: &Names::default(),
            preamble: &Preamble::minimal(name, file_schema),
            long_form: None,
            ids: Vec::new(),
        };
        self.load(model, |_| Ok(()))
    }

    pub fn drop_model(&mut self, name: &str) -> Result<()> {
        self.ensure_whole()?;
        self.catalog.entry(name)?;
        self.settle()?;
        let Some(entry) = self.catalog.models.remove(name) else {
            return Ok(());
        };
        let mut pages = Vec::new();
        // A damaged model has to be droppable too; compaction gets what this walk cannot.
        let walked = entry.for_each_page(&self.stage.pager, &mut |page| {
            pages.push(*page);
            Ok(())
        });
        if let Err(error) = walked {
            tracing::warn!(%error, model = name, "some pages stay until compaction");
        }
        let is_shared = self
            .catalog
            .models
            .values()
            .any(|other| other.schema == entry.schema);
        pages.extend(entry.schema.filter(|_| !is_shared));
        pages.into_iter().for_each(|page| self.stage.retire(page));
        self.drafts.remove(name);
        self.note(name);
        self.is_changed = true;
        Ok(())
    }

    /// Adds an instance: one record, or the parts of a complex one.
    pub fn insert(&mut self, model: &str, records: Vec<Record>) -> Result<InstanceId> {
        self.draft(model)?.insert(records)
    }

    pub fn update(&mut self, model: &str, id: InstanceId, records: Vec<Record>) -> Result<()> {
        self.draft(model)?.update(id, records)
    }

    /// Replaces the value in one slot. The instance's other large values are not even read.
    pub fn set(&mut self, model: &str, id: InstanceId, slot: usize, value: Value) -> Result<()> {
        let view = self.view_of_instance(model, id)?;
        self.draft(model)?.set(view.get_lazily(id)?, slot, value)
    }

    /// Records that the external reference `reference` of `model` leads to the model `target`.
    pub fn set_link(&mut self, model: &str, reference: &str, target: &str) -> Result<()> {
        let draft = self.draft(model)?;
        draft
            .root
            .links
            .insert(reference.to_owned(), target.to_owned());
        draft.is_stale = true;
        Ok(())
    }

    /// Forbids the commit, for a caller whose change of several steps failed halfway.
    pub fn poison(&mut self, cause: &Error) {
        self.broken
            .get_or_insert_with(|| (cause.kind(), cause.message().to_owned()));
    }

    pub fn ensure_whole(&self) -> Result<()> {
        match &self.broken {
            Some((kind, cause)) => Err(Error::new(
                *kind,
                format!("the transaction has failed: {cause}"),
            )),
            None => self.turn.ensure_healthy(),
        }
    }

    fn open(&self, name: &str) -> Result<Model> {
        let entry = self.catalog.entry(name)?;
        let root = self.stage.pager.root(&entry.root)?;
        Model::open(name, root, entry.schema, self.stage.pager.clone())
    }

    pub(super) fn draft(&mut self, name: &str) -> Result<&mut Draft> {
        self.ensure_whole()?;
        if !self.drafts.contains_key(name) {
            self.drafts
                .insert(name.to_owned(), Draft::new(self.open(name)?)?);
        }
        self.drafts
            .get_mut(name)
            .ok_or_else(|| crate::damaged("a draft has vanished"))
    }

    /// Turns the queued edits of all models into staged pages.
    pub(super) fn settle(&mut self) -> Result<()> {
        self.ensure_whole()?;
        let names: Vec<_> = self.drafts.keys().cloned().collect();
        names.iter().try_for_each(|name| self.flush(name))
    }

    fn flush(&mut self, name: &str) -> Result<()> {
        self.ensure_whole()?;
        let (Some(draft), Some(entry)) =
            (self.drafts.get_mut(name), self.catalog.models.get_mut(name))
        else {
            return Ok(());
        };
        if !draft.is_stale {
            return Ok(());
        }
        self.is_changed = true;
        let mut write = || {
            draft.rebuild(&mut self.stage)?;
            self.stage.retire(entry.root);
            entry.root = self.stage.write_metadata(&draft.root)?;
            let pager = self.stage.pager.clone();
            draft.view = Model::open(name, Arc::new(draft.root.clone()), entry.schema, pager)?;
            Ok(())
        };
        write().inspect_err(|error| self.poison(error))
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        self.turn.ledger.abandoned.append(&mut self.written);
    }
}
