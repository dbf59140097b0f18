//! Building a whole model at once.

use crossbeam::channel::Sender;
use stepgraph_model::limits::{self, INSTANCES};
use stepgraph_model::part21::{Names, Preamble, Reference};
use stepgraph_model::{Error, ErrorKind, Result, VisitRefs};

use super::cells::Resolver;
use super::id_index::IdIndex;
use super::records::RecordsBuilder;
use crate::catalog::{Fingerprint, ModelRoot, TextIndex};
use crate::page::{
    Bytes, Inverse, Kind, PAGE_NODES, PageRef, RecordsPage, edge, extent_entry, role,
};
use crate::pager::{Sink, Stamper};
use crate::tree;

const BATCH_BYTES: usize = 4 << 20;
const ENTRIES_AT_ONCE: usize = 1 << 16;

pub struct NewModel<'a> {
    pub name: &'a str,
    pub replace: bool,
    pub names: &'a Names,
    pub preamble: &'a Preamble,
    pub long_form: Option<std::sync::Arc<str>>,
    /// Of all the instances to come: sorted and distinct.
    pub ids: Vec<u64>,
}

/// Sends the pages in batches, lists them in `pages`, and gives the root.
pub(super) fn build(
    stamper: &mut Stamper,
    sender: Sender<Vec<(PageRef, Bytes)>>,
    model: NewModel<'_>,
    feed: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    pages: &mut Vec<PageRef>,
) -> Result<PageRef> {
    if model.ids.len() > INSTANCES {
        return Err(limits::exceeded(INSTANCES, "instances in one model"));
    }
    let sink = Stream {
        stamper,
        sender,
        batch: Vec::new(),
        batch_bytes: 0,
        pages,
        texts: Vec::new(),
        mixed: Vec::new(),
    };
    let mut loader = Loader::new(sink, model)?;
    feed(&mut loader)?;
    loader.finish()
}

struct Stream<'t> {
    stamper: &'t mut Stamper,
    sender: Sender<Vec<(PageRef, Bytes)>>,
    batch: Vec<(PageRef, Bytes)>,
    batch_bytes: usize,
    pages: &'t mut Vec<PageRef>,
    /// The text index of the records that have passed.
    texts: Vec<u64>,
    mixed: Vec<u64>,
}

impl Stream<'_> {
    fn send(&mut self) -> Result<()> {
        self.batch_bytes = 0;
        let sent = self.sender.send(std::mem::take(&mut self.batch));
        sent.map_err(|_| Error::new(ErrorKind::Io, "the page writer has stopped"))
    }
}

impl Sink for Stream<'_> {
    fn stamper(&mut self) -> &mut Stamper {
        self.stamper
    }

    fn accept(&mut self, page: PageRef, bytes: Bytes) -> Result<()> {
        if matches!(page.kind, Kind::RECORDS | Kind::RECORDS_WITH_LARGE) {
            let records = RecordsPage::validate(page.kind, bytes.clone())?.view();
            self.texts
                .extend(records.text_entries(page.number, &mut self.mixed));
        }
        self.batch_bytes += bytes.len();
        self.batch.push((page, bytes));
        self.pages.push(page);
        if self.batch_bytes < BATCH_BYTES {
            Ok(())
        } else {
            self.send()
        }
    }
}

#[derive(Clone, Copy)]
struct PendingEdge {
    target_index: u32,
    role: u32,
    source: u32,
}

pub struct Loader<'t> {
    sink: Stream<'t>,
    root: ModelRoot,
    widths: Vec<usize>,
    index: IdIndex,
    builder: RecordsBuilder,
    record_pages: Vec<PageRef>,
    /// By the page of the target.
    edges: Vec<Vec<PendingEdge>>,
    /// By shape.
    extents: Vec<Vec<u32>>,
    dangling: Vec<u64>,
}

/// What a tape leaves to the import that made it.
pub trait TapeSource {
    fn decode(&mut self, raw: &[u8]) -> String;

    /// Appends one piece of a list's beginning to `tape`. False means that there are no more.
    fn piece(&mut self, list: u32, index: usize, tape: &mut Vec<u8>) -> Result<bool>;
}

struct Linker<'l, F> {
    index: &'l IdIndex,
    edges: &'l mut [Vec<PendingEdge>],
    dangling: &'l mut Vec<u64>,
    shape: u32,
    source: u32,
    tapes: F,
}

impl<F: TapeSource> Resolver for Linker<'_, F> {
    #[inline]
    fn reference(&mut self, id: u64, slot: usize) -> Option<u32> {
        let Some(target) = self.index.position(id) else {
            self.dangling.push(id);
            return None;
        };
        self.edges[target as usize / PAGE_NODES].push(PendingEdge {
            target_index: target % PAGE_NODES as u32,
            role: role(self.shape, slot),
            source: self.source,
        });
        Some(target)
    }

    fn raw_text(&mut self, raw: &[u8]) -> String {
        self.tapes.decode(raw)
    }

    fn piece(&mut self, list: u32, index: usize, tape: &mut Vec<u8>) -> Result<bool> {
        self.tapes.piece(list, index, tape)
    }
}

impl<'t> Loader<'t> {
    fn new(mut sink: Stream<'t>, model: NewModel<'_>) -> Result<Self> {
        let mut root = ModelRoot::empty(
            model.preamble.schemas(),
            sink.write_blob(&model.preamble.to_bytes())?,
        );
        root.learn(model.names);
        root.last_id = model.ids.last().copied().unwrap_or(0);
        let external = model
            .preamble
            .references
            .iter()
            .filter_map(Reference::instance);
        root.highest_id = external.fold(root.last_id, |highest, id| highest.max(id.get()));
        for anchor in &model.preamble.anchors {
            anchor
                .value
                .for_each_ref(&mut |id| root.highest_id = root.highest_id.max(id.get()));
        }
        Ok(Self {
            sink,
            widths: root.shapes.iter().map(|shape| shape.width()).collect(),
            edges: vec![Vec::new(); model.ids.len().div_ceil(PAGE_NODES)],
            extents: vec![Vec::new(); root.shapes.len()],
            index: IdIndex::new(model.ids),
            builder: RecordsBuilder::default(),
            record_pages: Vec::new(),
            dangling: Vec::new(),
            root,
        })
    }

    pub fn set_fingerprint(&mut self, fingerprint: Option<Fingerprint>) {
        self.root.fingerprint = fingerprint;
    }

    /// Adds the next instance, and gives the ids in it that no instance has.
    #[inline]
    pub fn push(
        &mut self,
        id: u64,
        shape: u32,
        tape: &[u8],
        tapes: impl TapeSource,
    ) -> Result<&[u64]> {
        let source = self.root.node_bound;
        self.dangling.clear();
        let mut linker = Linker {
            index: &self.index,
            edges: &mut self.edges,
            dangling: &mut self.dangling,
            shape,
            source,
            tapes,
        };
        let head = (id, shape, self.widths[shape as usize]);
        self.builder.push(head, tape, &mut linker, &mut self.sink)?;
        self.extents[shape as usize].push(source);
        self.root.node_bound += 1;
        self.root.highest_id = self
            .dangling
            .iter()
            .copied()
            .fold(self.root.highest_id, u64::max);
        if self.builder.len() == PAGE_NODES {
            self.close_page()?;
        }
        Ok(&self.dangling)
    }

    fn close_page(&mut self) -> Result<()> {
        let number = self.record_pages.len() as u32;
        let page = self.builder.finish(number, &mut self.sink)?;
        self.record_pages.push(page);
        Ok(())
    }

    fn finish(mut self) -> Result<PageRef> {
        let _span = tracing::debug_span!("index").entered();
        if self.builder.len() > 0 {
            self.close_page()?;
        }
        self.root.records = tree::build(&mut self.sink, std::mem::take(&mut self.record_pages))?;
        let mut texts = std::mem::take(&mut self.sink.texts);
        beside(
            texts.len() > ENTRIES_AT_ONCE,
            || texts.sort_unstable(),
            || {
                self.root.inverse = self.write_inverse()?;
                self.write_extents().map(|top| self.root.extents = top)
            },
        )?;
        self.root.texts = Some(TextIndex {
            top: tree::build_list(&mut self.sink, &texts)?,
            mixed: std::mem::take(&mut self.sink.mixed),
        });
        let root = self.sink.write_metadata(&self.root)?;
        self.sink.send().map(|()| root)
    }

    fn write_inverse(&mut self) -> Result<Option<PageRef>> {
        let mut pages = Vec::new();
        let mut grouped = Vec::new();
        for (number, pending) in std::mem::take(&mut self.edges).into_iter().enumerate() {
            // A counting sort by target. `ends` holds each group's start until it is filled.
            let mut ends = [0; PAGE_NODES];
            pending
                .iter()
                .for_each(|found| ends[found.target_index as usize] += 1);
            ends.iter_mut()
                .fold(0, |start, count| start + std::mem::replace(count, start));
            grouped.resize(pending.len(), 0);
            for found in pending {
                let end = &mut ends[found.target_index as usize];
                grouped[*end] = edge(found.role, found.source);
                *end += 1;
            }
            let mut page = Inverse::default();
            page.offsets.push(0);
            let mut start = 0;
            for &end in &ends[..PAGE_NODES.min(self.root.node_bound as usize - number * PAGE_NODES)]
            {
                let edges = sorted_distinct(&mut grouped[start..end]);
                page.push_edges(&mut self.sink, edges.iter().copied())?;
                start = end;
            }
            pages.push(self.sink.write(0, number as u32, &page)?);
        }
        tree::build(&mut self.sink, pages)
    }

    fn write_extents(&mut self) -> Result<Option<PageRef>> {
        let (mut segments, mut entries) = (Vec::new(), Vec::new());
        for (shape, nodes) in std::mem::take(&mut self.extents).into_iter().enumerate() {
            self.root.shapes[shape].instances = nodes.len() as u32;
            for node in nodes {
                entries.push(extent_entry(shape as u32, node));
                if entries.len() == ENTRIES_AT_ONCE {
                    segments.extend(tree::write_segments(&mut self.sink, &entries)?);
                    entries.clear();
                }
            }
        }
        segments.extend(tree::write_segments(&mut self.sink, &entries)?);
        tree::build(&mut self.sink, segments)
    }
}

/// Does both, the first on a thread of its own if that `pays`.
fn beside<T>(pays: bool, first: impl FnOnce() + Send, second: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        match pays {
            true => drop(scope.spawn(first)),
            false => first(),
        }
        second()
    })
}

#[inline]
fn sorted_distinct(edges: &mut [u64]) -> &[u64] {
    if edges.len() < 2 {
        return edges;
    }
    edges.sort_unstable();
    let mut last = 0;
    for next in 1..edges.len() {
        last += usize::from(edges[next] != edges[last]);
        edges[last] = edges[next];
    }
    &edges[..=last]
}
