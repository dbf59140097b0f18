//! The two ends of a page's life: written through a [`Sink`], read through a [`Pager`].

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rkyv::util::AlignedVec;
use rustc_hash::FxHashMap;
use stepgraph_model::{CancelToken, Error, ErrorKind, Result};

use crate::backend::PageSource;
use crate::cache::Cache;
use crate::catalog::{self, ModelRoot};
use crate::page::{Bytes, Kind, Page, PageRef, PageType, RecordsPage};

/// The pages of an open transaction that the backend has not seen.
pub type Staged = FxHashMap<PageRef, Bytes>;

#[derive(Clone)]
pub struct Pager {
    pub source: Arc<dyn PageSource>,
    pub cache: Arc<Cache>,
    pub staged: Arc<Staged>,
    pub cancel: CancelToken,
}

impl Pager {
    pub fn new(source: Arc<dyn PageSource>, cache: Arc<Cache>) -> Self {
        Self {
            source,
            cache,
            staged: Arc::default(),
            cancel: CancelToken::new(),
        }
    }

    /// The page's bytes, verified. They do not enter the cache.
    pub fn bytes(&self, page: &PageRef) -> Result<Bytes> {
        if let Some(bytes) = self.staged.get(page) {
            return Ok(bytes.clone());
        }
        self.cancel.check()?;
        (self.cache.offered(page)).map_or_else(|| self.source.get(page), Ok)
    }

    pub fn load<T: PageType + 'static>(&self, page: &PageRef) -> Result<Page<T>> {
        self.cached(page, || self.load_uncached(page))
    }

    pub fn records(&self, page: &PageRef) -> Result<RecordsPage> {
        self.cached(page, || RecordsPage::validate(page.kind, self.bytes(page)?))
    }

    /// Tries the strings of a page of records run together, past the cache. One with a large string passes.
    pub fn has_text_where(&self, page: &PageRef, is_in: impl Fn(&str) -> bool) -> Result<bool> {
        let page = RecordsPage::validate(page.kind, self.bytes(page)?)?.view();
        Ok(page.large().iter().any(|it| it.stored.members.is_none()) || is_in(page.all_text()))
    }

    pub fn root(&self, page: &PageRef) -> Result<Arc<ModelRoot>> {
        self.cached(page, || ModelRoot::decode(&self.bytes(page)?).map(Arc::new))
    }

    fn cached<T: Clone + Send + 'static>(
        &self,
        page: &PageRef,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        match self.staged.contains_key(page) {
            true => make(),
            false => self.cache.get_or_make(page, make),
        }
    }

    pub fn load_uncached<T: PageType>(&self, page: &PageRef) -> Result<Page<T>> {
        if page.kind != T::KIND {
            return Err(crate::page::misplaced());
        }
        Page::validate(self.bytes(page)?)
    }

    pub fn metadata<T: bincode::Decode<()>>(&self, page: &PageRef) -> Result<T> {
        catalog::decode(&self.bytes(page)?)
    }
}

/// Hands out the fresh keys of one transaction. No two clones give the same one.
#[derive(Clone)]
pub struct Stamper {
    pub stamp: u64,
    next_serial: Arc<AtomicU64>,
}

impl Stamper {
    pub fn new(stamp: u64) -> Self {
        Self {
            stamp,
            next_serial: Arc::default(),
        }
    }
}

pub trait Sink {
    fn stamper(&mut self) -> &mut Stamper;

    fn accept(&mut self, page: PageRef, bytes: Bytes) -> Result<()>;

    fn write_bytes(
        &mut self,
        kind: Kind,
        first: u64,
        number: u32,
        bytes: AlignedVec,
    ) -> Result<PageRef> {
        let too_large = || Error::new(ErrorKind::Limit, "the transaction is too large");
        let stamper = self.stamper();
        let page = PageRef {
            stamp: stamper.stamp,
            first,
            serial: (stamper.next_serial.fetch_add(1, Relaxed).try_into())
                .map_err(|_| too_large())?,
            number,
            length: bytes.len().try_into().map_err(|_| too_large())?,
            checksum: crc32fast::hash(&bytes),
            kind,
        };
        self.accept(page, Arc::new(bytes))?;
        Ok(page)
    }

    fn write<T: PageType>(&mut self, first: u64, number: u32, content: &T) -> Result<PageRef> {
        self.write_bytes(T::KIND, first, number, content.to_bytes()?)
    }

    fn write_blob(&mut self, bytes: &[u8]) -> Result<PageRef> {
        let mut aligned = AlignedVec::with_capacity(bytes.len());
        aligned.extend_from_slice(bytes);
        self.write_bytes(Kind::BLOB, 0, 0, aligned)
    }

    fn write_metadata(&mut self, value: &impl bincode::Encode) -> Result<PageRef> {
        self.write_blob(&catalog::encode(value)?)
    }
}
