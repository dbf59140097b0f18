use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use stepgraph_model::part21::Preamble;
use stepgraph_model::schema::Schema;
use stepgraph_model::{BuildError, CancelToken, Error, ErrorKind, InstanceId, Result};

use super::hubs::PinnedInverse;
use super::per_type::PerType;
use super::pins::Pins;
use super::sparse::PageFinder;
use super::{Instance, LazyInstance, Meaning, Node, Shape, ShapeId, TypeSet};
use crate::catalog::ModelRoot;
use crate::page::{DELETED, Inverse, PAGE_NODES, PageRef, RecordsView, extent_entry};
use crate::pager::Pager;
use crate::tree;

/// One model at one snapshot. It pins each page that it touches, which is what lets reads
/// borrow with no lock and no count; clones share the pins.
#[derive(Clone)]
pub struct Model {
    facts: Arc<Facts>,
    /// Outside `facts`, as every lookup needs it.
    numbering: Numbering,
    records: Pins<RecordsView>,
    inverse: Pins<PinnedInverse>,
    cancel: CancelToken,
}

#[derive(Clone, Copy)]
struct Numbering {
    /// The first id, when the ids have no gap.
    dense_from: Option<u64>,
    node_bound: u32,
    has_deletions: bool,
}

/// What is likely to be read of an instance that is looked up.
#[derive(Clone, Copy)]
enum Next {
    Record,
    Referrers,
}

struct Facts {
    name: String,
    root: Arc<ModelRoot>,
    long_form: Option<Arc<Schema>>,
    /// Made on first use, as reading by position needs no schema.
    meaning: OnceLock<Arc<Meaning>>,
    finder: OnceLock<PageFinder>,
    searches: AtomicUsize,
    findings: PerType,
    pager: Pager,
}

impl Facts {
    fn new(
        name: &str,
        root: Arc<ModelRoot>,
        long_form: Option<Arc<Schema>>,
        pager: Pager,
    ) -> Arc<Self> {
        Arc::new(Self {
            name: name.to_owned(),
            root,
            long_form,
            meaning: OnceLock::new(),
            finder: OnceLock::new(),
            searches: AtomicUsize::new(0),
            findings: PerType::default(),
            pager,
        })
    }

    #[inline(always)]
    fn meaning(&self) -> &Meaning {
        self.meaning.get_or_init(|| {
            let (root, long_form) = (&self.root, self.long_form.clone());
            let schema = long_form.unwrap_or_else(|| Schema::builtin_for(&root.file_schemas));
            self.pager.cache.meaning(schema, root)
        })
    }
}

fn no_pins<T>(root: &ModelRoot) -> Pins<T> {
    Pins::new((root.node_bound as usize).div_ceil(PAGE_NODES))
}

impl Model {
    pub(crate) fn open(
        name: &str,
        root: Arc<ModelRoot>,
        long_form: Option<PageRef>,
        pager: Pager,
    ) -> Result<Self> {
        let compile = |page| {
            Ok(Arc::new(Schema::compile(&String::from_utf8_lossy(
                &pager.bytes(page)?,
            ))?))
        };
        let compiled = |page| pager.cache.get_or_make(page, || compile(page));
        let long_form = long_form.as_ref().map(compiled).transpose()?;
        let has_no_gap = |first: &u64| {
            root.last_id.wrapping_sub(*first) == u64::from(root.node_bound).wrapping_sub(1)
        };
        Ok(Self {
            numbering: Numbering {
                dense_from: root.records.map(|top| top.first).filter(has_no_gap),
                node_bound: root.node_bound,
                has_deletions: root.instances() < root.node_bound.into(),
            },
            records: no_pins(&root),
            inverse: no_pins(&root),
            cancel: pager.cancel.clone(),
            facts: Facts::new(name, root, long_form, pager),
        })
    }

    /// The same model with nothing pinned. A scan that renews its model now and then
    /// runs in bounded memory.
    pub fn unpinned(&self) -> Self {
        Self {
            records: no_pins(self.root()),
            inverse: no_pins(self.root()),
            ..self.clone()
        }
    }

    /// Whether work on the whole model should go on with an [unpinned](Self::unpinned) one: it has
    /// pinned its share of the memory budget, and all its pages would not fit that budget.
    pub fn is_full(&self) -> bool {
        const SHARES: usize = 8;
        let (budget, pages) = (self.pager().cache.budget(), self.node_bound() / PAGE_NODES);
        let weights = [self.records.weight(), self.inverse.weight()];
        let pinned: usize = weights.iter().map(|(bytes, _)| bytes).sum();
        let all = weights.map(|(bytes, count)| (bytes / count.max(1)).saturating_mul(pages));
        pinned > budget / SHARES && all[0].saturating_add(all[1]) > budget
    }

    /// Whether it alone has pinned more than the whole memory budget.
    pub fn is_over_budget(&self) -> bool {
        self.records.weight().0 + self.inverse.weight().0 > self.pager().cache.budget()
    }

    pub fn within_budget(&self) -> Self {
        match self.is_full() {
            true => self.unpinned(),
            false => self.clone(),
        }
    }

    /// The same model read through another schema. Its `TypeSet`s and `Slots` are its own.
    pub fn with_schema(&self, schema: Arc<Schema>) -> Self {
        let (root, pager) = (self.facts.root.clone(), self.pager().clone());
        Self {
            facts: Facts::new(self.name(), root, Some(schema), pager),
            ..self.clone()
        }
    }

    pub fn with_cancel(&self, cancel: CancelToken) -> Self {
        Self {
            cancel,
            ..self.clone()
        }
    }

    pub fn cancel_token(&self) -> &CancelToken {
        &self.cancel
    }

    /// Fails once the query has been cancelled.
    #[inline(always)]
    pub fn checkpoint(&self) -> Result<()> {
        self.cancel.check()
    }

    pub fn name(&self) -> &str {
        &self.facts.name
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.facts.meaning().schema
    }

    /// What the layer above keeps for all models with this schema and these shapes.
    #[inline]
    pub fn compiled(&self) -> &PerType {
        &self.facts.meaning().compiled
    }

    /// What the layer above keeps for this model, its clones and its unpinned forms.
    #[inline]
    pub fn findings(&self) -> &PerType {
        &self.facts.findings
    }

    pub fn file_schemas(&self) -> &[String] {
        &self.root().file_schemas
    }

    /// The header, anchors, external references and sections. Each call reads them anew.
    pub fn preamble(&self) -> Result<Preamble> {
        Preamble::from_bytes(&self.pager().bytes(&self.root().preamble)?)
    }

    /// For each external reference that was followed, the model that it leads to.
    pub fn links(&self) -> &BTreeMap<String, String> {
        &self.root().links
    }

    pub fn len(&self) -> u64 {
        self.root().instances()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn node_bound(&self) -> usize {
        self.numbering.node_bound as usize
    }

    #[inline(always)]
    pub fn shapes(&self) -> &[Shape] {
        &self.facts.meaning().shapes
    }

    #[inline(always)]
    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes()[id.index()]
    }

    /// How many instances have this shape.
    pub fn count_of(&self, id: ShapeId) -> u64 {
        (self.root().shapes.get(id.index())).map_or(0, |shape| shape.instances.into())
    }

    #[inline(always)]
    pub fn node(&self, id: InstanceId) -> Result<Option<Node>> {
        let Some(node) = self.position(id.get(), Next::Referrers)? else {
            return Ok(None);
        };
        let is_live = !self.numbering.has_deletions || self.live_lazily(node)?.is_some();
        Ok(is_live.then_some(node))
    }

    /// The instance with this id, or an error that says there is none.
    #[inline(always)]
    pub fn get(&self, id: InstanceId) -> Result<Instance<'_>> {
        self.get_lazily(id)?.load()
    }

    #[inline(always)]
    pub fn get_lazily(&self, id: InstanceId) -> Result<LazyInstance<'_>> {
        let instance = match self.position(id.get(), Next::Record)? {
            Some(node) => self.live_lazily(node)?,
            None => None,
        };
        instance.ok_or_else(|| self.no_instance(id))
    }

    #[cold]
    pub fn no_instance(&self, id: InstanceId) -> Error {
        let message = format!("there is no instance {id} in the model `{}`", self.name());
        Error::new(ErrorKind::NotFound, message).about([id])
    }

    #[inline(always)]
    fn position(&self, id: u64, next: Next) -> Result<Option<Node>> {
        if let Some(first) = self.numbering.dense_from {
            let offset = id.wrapping_sub(first);
            return Ok((offset < self.node_bound() as u64).then_some(Node(offset as u32)));
        }
        self.sparse_position(id, next)
    }

    #[inline]
    fn sparse_position(&self, id: u64, next: Next) -> Result<Option<Node>> {
        let number = match self.facts.finder.get() {
            Some(finder) => finder.page_of(id),
            None => self.search_page_of(id)?,
        };
        let Some(number) = number else {
            return Ok(None);
        };
        let page = self.records_page(number)?;
        match (next, self.inverse.get(number)) {
            (Next::Referrers, Some(inverse)) => inverse.view.prefetch(page.guess_index(id)),
            _ => page.prefetch(page.guess_index(id)),
        }
        Ok((page.index_of(id)).map(|index| Node::from_index(number * PAGE_NODES + index)))
    }

    /// A finder takes time for each page, so the first lookups go through the directories.
    #[cold]
    fn search_page_of(&self, id: u64) -> Result<Option<usize>> {
        const PAGES_IN_THE_TIME_OF_A_SEARCH: usize = 32;
        let (pages, Some(top)) = (self.node_bound().div_ceil(PAGE_NODES), &self.root().records)
        else {
            return Ok(None);
        };
        if self.facts.searches.fetch_add(1, Relaxed) < pages / PAGES_IN_THE_TIME_OF_A_SEARCH {
            return tree::number_of_leaf_with(self.pager(), *top, id);
        }
        let mut first_ids = Vec::with_capacity(pages);
        tree::for_each_leaf(self.pager(), top, &mut |page| first_ids.push(page.first))?;
        Ok((self.facts.finder.get_or_init(|| PageFinder::new(first_ids))).page_of(id))
    }

    /// Brings the instances around `node` and their referrers into the processor's cache, for work
    /// that is about to read many of them. A page that cannot be read is left to that work.
    pub fn sweep_around(&self, node: Node) {
        let number = node.place().0;
        self.records_page(number).map(RecordsView::sweep).ok();
        self.inverse_page(number).map(|page| page.view.sweep()).ok();
    }

    /// The sorted `nodes`, with a [sweep](Self::sweep_around) before each page that has many.
    pub fn swept<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = Node> + 'a {
        const MANY: usize = 8;
        let pages = nodes.chunk_by(Node::shares_page);
        pages.flat_map(|page| {
            if page.len() >= MANY {
                self.sweep_around(page[0]);
            }
            page.iter().copied()
        })
    }

    #[inline(always)]
    pub fn id(&self, node: Node) -> Result<InstanceId> {
        if let Some(first) = self.numbering.dense_from {
            return Ok(InstanceId::new(first.wrapping_add(node.0.into())));
        }
        let (number, index) = node.place();
        Ok(InstanceId::new(self.records_page(number)?.id(index)))
    }

    #[inline(always)]
    pub fn instance(&self, node: Node) -> Result<Instance<'_>> {
        self.instance_lazily(node)?.load()
    }

    #[inline(always)]
    pub fn instance_lazily(&self, node: Node) -> Result<LazyInstance<'_>> {
        self.live_lazily(node)?
            .ok_or_else(|| crate::damaged("a reference leads to no instance"))
    }

    #[inline(always)]
    pub fn shape_of(&self, node: Node) -> Result<ShapeId> {
        Ok(self.instance_lazily(node)?.shape_id())
    }

    /// `None` where the instance was deleted.
    #[inline(always)]
    pub fn live(&self, node: Node) -> Result<Option<Instance<'_>>> {
        self.live_lazily(node)?.map(LazyInstance::load).transpose()
    }

    #[inline(always)]
    pub fn live_lazily(&self, node: Node) -> Result<Option<LazyInstance<'_>>> {
        let (number, index) = node.place();
        let page = self.records_page(number)?;
        let head = page.head(index).filter(|head| head.shape != DELETED as u16);
        Ok(head.map(|head| {
            LazyInstance(Instance {
                model: self,
                page,
                node,
                shape: ShapeId(head.shape.to_native().into()),
                width: head.width.to_native().into(),
                start: head.start.to_native(),
            })
        }))
    }

    /// Visits all instances in id order without pinning them, and heeds cancellation.
    pub fn scan(&self, mut visit: impl FnMut(Instance<'_>) -> Result<()>) -> Result<()> {
        self.scan_lazily(|instance| visit(instance.load()?))
    }

    pub fn scan_lazily(&self, mut visit: impl FnMut(LazyInstance<'_>) -> Result<()>) -> Result<()> {
        let mut model = self.unpinned();
        for index in 0..self.node_bound() {
            self.checkpoint()?;
            let node = Node::from_index(index);
            let instance = model.live_lazily(node)?;
            instance.map_or(Ok(()), &mut visit)?;
            if index % PAGE_NODES == PAGE_NODES - 1 && model.is_full() {
                model = self.unpinned();
            } else if instance.is_some_and(|instance| instance.has_large())
                && let Some(page) = model.records.get_mut(node.place().0)
            {
                page.unload_large_of(node.place().1);
            }
        }
        Ok(())
    }

    /// The instances of these shapes, in id order. No record is loaded.
    pub fn extent(&self, types: &TypeSet) -> Result<Vec<Node>> {
        let mut nodes = Vec::with_capacity(self.count(types) as usize);
        let Some(top) = &self.root().extents else {
            return Ok(nodes);
        };
        for shape in types.iter() {
            self.checkpoint()?;
            let range = extent_entry(shape.0, 0)..=extent_entry(shape.0, u32::MAX);
            tree::scan_list(self.pager(), top, &range, &mut |entries| {
                nodes.extend(entries.iter().map(|entry| Node(entry.to_native() as u32)));
            })?;
        }
        // The stable sort merges the sorted run of each shape.
        nodes.sort();
        Ok(nodes)
    }

    #[inline(always)]
    pub(crate) fn root(&self) -> &ModelRoot {
        &self.facts.root
    }

    pub(crate) fn pager(&self) -> &Pager {
        &self.facts.pager
    }

    #[inline(always)]
    pub(crate) fn records_page(&self, number: usize) -> Result<&RecordsView> {
        match self.records.get(number) {
            Some(page) => Ok(page),
            None => self.pin(
                &self.records,
                &self.root().records,
                number,
                |pager, page| Ok(pager.records(page)?.view()),
            ),
        }
    }

    #[inline(always)]
    pub(crate) fn inverse_page(&self, number: usize) -> Result<&PinnedInverse> {
        match self.inverse.get(number) {
            Some(page) => Ok(page),
            None => self.pin(
                &self.inverse,
                &self.root().inverse,
                number,
                |pager, page| pager.load::<Inverse>(page).map(Into::into),
            ),
        }
    }

    #[cold]
    #[inline(never)]
    fn pin<'m, V>(
        &self,
        pins: &'m Pins<V>,
        top: &Option<PageRef>,
        number: usize,
        load: fn(&Pager, &PageRef) -> Result<V>,
    ) -> Result<&'m V> {
        let pin = pins
            .slot(number)
            .ok_or_else(|| crate::damaged("a reference leads past the last page"))?;
        let page = tree::leaf(self.pager(), *top, number as u32)?;
        let view = load(self.pager(), &page)?;
        pins.charge(page.length);
        Ok(pin.get_or_init(|| view))
    }
}
