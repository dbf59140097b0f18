use std::sync::Arc;

use stepgraph_model::{BuildError, CancelToken, Error, ErrorKind, Result, did_you_mean};

use crate::catalog::{Catalog, CatalogEntry, Head};
use crate::page::PageRef;
use crate::pager::Pager;
use crate::read::Model;
use crate::tree;

/// The database as one commit left it. While it lives, none of its pages is reclaimed.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) head: Head,
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) pager: Pager,
}

pub struct ModelSummary {
    pub name: String,
    pub schemas: Vec<String>,
    pub instances: u64,
}

impl Snapshot {
    pub(crate) fn at(head: Head, pager: Pager) -> Result<Self> {
        let decode = |page| {
            pager
                .cache
                .get_or_make(page, || pager.metadata(page).map(Arc::new))
        };
        let catalog = head.catalog.as_ref().map(decode).transpose()?;
        Ok(Self {
            head,
            catalog: catalog.unwrap_or_default(),
            pager,
        })
    }

    pub fn with_cancel(&self, cancel: CancelToken) -> Self {
        let mut snapshot = self.clone();
        snapshot.pager.cancel = cancel;
        snapshot
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        let shares_pages = Arc::ptr_eq(&self.pager.source, &other.pager.source);
        shares_pages && self.head == other.head
    }

    pub fn model_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.catalog.models.keys().map(String::as_str)
    }

    /// Whether both have the model, with the very same pages.
    pub fn shares_model(&self, other: &Self, name: &str) -> bool {
        let pages = |snapshot: &Self| {
            snapshot
                .catalog
                .models
                .get(name)
                .map(|entry| (entry.root, entry.schema))
        };
        pages(self).is_some() && pages(self) == pages(other)
    }

    pub fn summary(&self, name: &str) -> Result<ModelSummary> {
        let root = self.pager.root(&self.catalog.entry(name)?.root)?;
        Ok(ModelSummary {
            name: name.to_owned(),
            instances: root.instances(),
            schemas: root.file_schemas.clone(),
        })
    }

    pub fn model(&self, name: &str) -> Result<Model> {
        let entry = self.catalog.entry(name)?;
        let root = self.pager.root(&entry.root)?;
        Model::open(name, root, entry.schema, self.pager.clone())
    }
}

impl Catalog {
    pub fn entry(&self, name: &str) -> Result<&CatalogEntry> {
        self.models.get(name).ok_or_else(|| {
            let names = || self.models.keys().map(String::as_str);
            let listed = || match names().take(20).collect::<Vec<_>>().join(", ") {
                list if list.is_empty() => "the database has no models".to_owned(),
                list => format!("the database has: {list}"),
            };
            Error::new(ErrorKind::NotFound, format!("there is no model `{name}`"))
                .with_help(did_you_mean(name, names()).unwrap_or_else(listed))
        })
    }
}

impl CatalogEntry {
    /// Visits the pages that are this model's alone, which leaves out its schema.
    pub fn for_each_page(
        &self,
        pager: &Pager,
        visit: &mut dyn FnMut(&PageRef) -> Result<()>,
    ) -> Result<()> {
        visit(&self.root)?;
        let root = pager.root(&self.root)?;
        let trees = [
            Some(root.preamble),
            root.records,
            root.inverse,
            root.extents,
            root.texts.as_ref().and_then(|texts| texts.top),
        ];
        trees
            .iter()
            .flatten()
            .try_for_each(|top| tree::for_each_page(pager, top, visit))
    }
}
