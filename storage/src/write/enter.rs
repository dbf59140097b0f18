//! Putting built models into the catalog, many at a time.

use std::sync::Arc;

use crossbeam::channel;
use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result};

use super::Transaction;
use super::load::{Loader, NewModel, build};
use crate::catalog::CatalogEntry;
use crate::page::{Bytes, PageRef};
use crate::pager::{Sink, Stamper};

/// A model whose pages are written, and which is yet to be entered or discarded.
#[must_use]
pub struct Built {
    name: String,
    root: PageRef,
    pages: Vec<PageRef>,
    long_form: Option<Arc<str>>,
}

/// Builds models for one transaction in memory, on any thread.
pub struct Builder(Stamper);

/// What a [`Builder`] has made, until the transaction writes it.
pub struct Unwritten(Built, Vec<(PageRef, Bytes)>);

impl Builder {
    pub fn build(
        &self,
        model: NewModel<'_>,
        feed: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<Unwritten> {
        let (sender, batches) = channel::unbounded();
        let (name, mut pages) = (model.name.to_owned(), Vec::new());
        let long_form = model.long_form.clone();
        let root = build(&mut self.0.clone(), sender, model, feed, &mut pages)?;
        let built = Built {
            name,
            root,
            pages,
            long_form,
        };
        Ok(Unwritten(built, batches.iter().flatten().collect()))
    }
}

impl Unwritten {
    pub fn bytes(&self) -> usize {
        self.1.iter().map(|(_, bytes)| bytes.len()).sum()
    }
}

impl Transaction {
    /// Fails if no model can be given this name.
    pub fn ensure_name_is_free(&self, name: &str, replace: bool) -> Result<()> {
        if name.is_empty() {
            return Err(Error::new(
                ErrorKind::Invalid,
                "a model's name cannot be empty",
            ));
        }
        if !replace && self.catalog.models.contains_key(name) {
            let message = format!("the database already has a model `{name}`");
            let help = "replace it, or choose another name".to_owned();
            return Err(Error::new(ErrorKind::AlreadyExists, message)
                .with_help(help)
                .with_remedy(Remedy::Replace));
        }
        Ok(())
    }

    /// Adds a model whose instances `feed` pushes in id order.
    pub fn load(
        &mut self,
        model: NewModel<'_>,
        feed: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<()> {
        let built = self.build(model, feed)?;
        self.enter(vec![built])
    }

    /// The pages stream to the backend on a second thread, so the model may be of any size.
    pub fn build(
        &mut self,
        model: NewModel<'_>,
        feed: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<Built> {
        self.ensure_whole()?;
        self.ensure_name_is_free(model.name, model.replace)?;
        let (name, mut pages) = (model.name.to_owned(), Vec::new());
        let long_form = model.long_form.clone();
        let (sender, batches) = channel::bounded::<Vec<(PageRef, Bytes)>>(2);
        let (turn, stamper) = (&mut self.turn, &mut self.stage.stamper);
        let outcome = crossbeam::scope(|scope| {
            let writer = scope.spawn(move |_| {
                batches
                    .iter()
                    .try_for_each(|batch| turn.attempt(|writer| writer.put(&batch)))
            });
            let root = build(stamper, sender, model, feed, &mut pages);
            // The writer's error is the cause; the loader only sees it hang up.
            writer.join().map(|written| written.and(root))
        });
        match (outcome.flatten()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Ok(root) => Ok(Built {
                name,
                root,
                pages,
                long_form,
            }),
            Err(error) => {
                self.remove_pages(&pages);
                Err(error)
            }
        }
    }

    pub fn builder(&self) -> Builder {
        Builder(self.stage.stamper.clone())
    }

    /// Many at once cost the backend less than one at a time.
    pub fn write_built(&mut self, models: Vec<Unwritten>) -> Result<Vec<Built>> {
        self.ensure_whole()?;
        let (built, pages): (_, Vec<_>) = (models.into_iter())
            .map(|Unwritten(built, pages)| (built, pages))
            .unzip();
        self.turn.attempt(|writer| writer.put(&pages.concat()))?;
        Ok(built)
    }

    pub fn discard(&mut self, models: Vec<Built>) {
        let pages: Vec<_> = models.into_iter().flat_map(|model| model.pages).collect();
        self.remove_pages(&pages);
    }

    fn remove_pages(&mut self, pages: &[PageRef]) {
        if self.turn.attempt(|writer| writer.remove(pages)).is_err() {
            tracing::warn!("the pages of the failed import stay until the database is reopened");
        }
    }

    /// Each takes the place of any model of its name.
    pub fn enter(&mut self, mut models: Vec<Built>) -> Result<()> {
        for model in &mut models {
            self.written.append(&mut model.pages);
        }
        let enter = || {
            self.ensure_whole()?;
            for model in &models {
                if self.catalog.models.contains_key(&model.name) {
                    self.drop_model(&model.name)?;
                }
            }
            // The files of one import share a long form, except that each XML file has its own.
            let (mut latest, mut schema) = (None, None);
            for Built {
                name,
                root,
                long_form,
                ..
            } in models
            {
                if long_form.as_ref().map(Arc::as_ptr) != latest.as_ref().map(Arc::as_ptr) {
                    let text = long_form.as_deref();
                    schema = (text.map(|text| self.store_schema(text.as_bytes()))).transpose()?;
                    latest = long_form;
                }
                (self.catalog.models).insert(name.clone(), CatalogEntry { root, schema });
                self.note(&name);
                self.is_changed = true;
            }
            Ok(())
        };
        enter().inspect_err(|error| self.poison(error))
    }

    fn store_schema(&mut self, text: &[u8]) -> Result<PageRef> {
        let checksum = crc32fast::hash(text);
        let is_same = |page: &PageRef| {
            page.checksum == checksum
                && self
                    .stage
                    .pager
                    .bytes(page)
                    .is_ok_and(|bytes| bytes[..] == *text)
        };
        match self
            .catalog
            .models
            .values()
            .filter_map(|entry| entry.schema)
            .find(is_same)
        {
            Some(page) => Ok(page),
            None => self.stage.write_blob(text),
        }
    }
}
