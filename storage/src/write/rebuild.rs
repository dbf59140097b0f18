//! Turns queued edits into new record pages, and mends the indexes to match.

use std::collections::BTreeMap;

use stepgraph_model::Result;

use super::Stage;
use super::cells::Resolver;
use super::draft::Draft;
use super::encode::Encoded;
use super::records::RecordsBuilder;
use crate::catalog::TextIndex;
use crate::page::{
    DELETED, HUB_EDGES, Hub, Inverse, PAGE_NODES, PageRef, edge, extent_entry, role,
};
use crate::pager::Sink;
use crate::read::Node;
use crate::tree::{self, ListChange};

/// What the indexes gain and lose. An entry that is lost and gained again cancels out.
#[derive(Default)]
struct IndexChanges {
    edges: BTreeMap<(Node, u64), bool>,
    extents: BTreeMap<u64, bool>,
}

fn gain<K: Ord>(changes: &mut BTreeMap<K, bool>, key: K) {
    if changes.remove(&key).is_none() {
        changes.insert(key, true);
    }
}

/// Replays the targets that were looked up when the edit was queued.
struct Replay<'e> {
    targets: std::slice::Iter<'e, Option<Node>>,
    slots: Vec<(Node, usize)>,
}

impl Resolver for Replay<'_> {
    fn reference(&mut self, _: u64, slot: usize) -> Option<u32> {
        let target = (*self.targets.next()?)?;
        self.slots.push((target, slot));
        Some(target.0)
    }

    fn raw_text(&mut self, raw: &[u8]) -> String {
        String::from_utf8_lossy(raw).into_owned()
    }
}

impl Draft {
    pub fn rebuild(&mut self, stage: &mut Stage) -> Result<()> {
        self.root.learn(&self.names);
        let queued = std::mem::take(&mut self.queued);
        let mut numbers: Vec<_> = queued.keys().map(|node| node.place().0).collect();
        numbers.dedup();
        let mut changes = IndexChanges::default();
        let mut builder = RecordsBuilder::default();
        let mut pages = Vec::new();
        for &number in &numbers {
            let end = (self.root.node_bound as usize).min((number + 1) * PAGE_NODES);
            for node in (number * PAGE_NODES..end).map(Node::from_index) {
                match queued.get(&node) {
                    None => builder.copy(self.view.records_page(number)?, node.place().1, stage)?,
                    Some((id, content)) => {
                        let kept = content.as_ref().map_or(&[][..], |content| &content.kept);
                        self.unindex(node, kept, stage, &mut changes)?;
                        self.place(
                            (node, *id),
                            content.as_ref(),
                            &mut builder,
                            stage,
                            &mut changes,
                        )?;
                    }
                }
            }
            pages.push(builder.finish(number as u32, stage)?);
        }
        self.root.records = tree::edit(stage, self.root.records, &pages)?;
        let extents: Vec<_> = changes
            .extents
            .into_iter()
            .map(|(entry, present)| ListChange { entry, present })
            .collect();
        self.root.extents = tree::edit(stage, self.root.extents, &extents)?;
        self.mend_inverse(stage, &changes.edges)?;
        self.mend_texts(stage, &pages)?;
        self.is_stale = false;
        Ok(())
    }

    fn mend_texts(&mut self, stage: &mut Stage, pages: &[PageRef]) -> Result<()> {
        let TextIndex { top, mut mixed } = match self.root.texts.clone() {
            Some(index) => index,
            None => {
                let mut entries = Vec::new();
                let mixed = self.view.for_each_text_entry(|entry| entries.push(entry))?;
                entries.sort_unstable();
                let top = tree::build_list(stage, &entries)?;
                TextIndex { top, mixed }
            }
        };
        let mut changes = Vec::new();
        for page in pages {
            let new = (stage.pager.records(page)?.view()).text_entries(page.number, &mut mixed);
            let old = match page.number as usize {
                number if number * PAGE_NODES >= self.view.node_bound() => Vec::new(),
                number => (self.view.records_page(number)?).text_entries(page.number, &mut mixed),
            };
            for (entries, others, present) in [(&new, &old, true), (&old, &new, false)] {
                let own = entries
                    .iter()
                    .filter(|it| others.binary_search(it).is_err());
                changes.extend(own.map(|&entry| ListChange { entry, present }));
            }
        }
        changes.sort_unstable();
        let top = tree::edit(stage, top, &changes)?;
        self.root.texts = Some(TextIndex { top, mixed });
        Ok(())
    }

    /// Takes the stored instance out of the indexes, with all but its `kept` slots.
    fn unindex(
        &mut self,
        node: Node,
        kept: &[usize],
        stage: &mut Stage,
        changes: &mut IndexChanges,
    ) -> Result<()> {
        if node.index() >= self.view.node_bound() {
            return Ok(());
        }
        let old = self.view.instance_lazily(node)?;
        let shape = old.shape_id().0;
        for slot in (0..old.width()).filter(|slot| !kept.contains(slot)) {
            old.for_each_ref_in(slot, |target| {
                changes
                    .edges
                    .insert((target, edge(role(shape, slot), node.0)), false);
            })?;
            if let Some(large) = old.large(slot) {
                tree::for_each_page(self.view.pager(), &large.stored.blocks, &mut |page| {
                    stage.retire(*page);
                    Ok(())
                })?;
            }
        }
        changes.extents.insert(extent_entry(shape, node.0), false);
        self.root.shapes[shape as usize].instances -= 1;
        Ok(())
    }

    fn place(
        &mut self,
        (node, id): (Node, u64),
        content: Option<&Encoded>,
        builder: &mut RecordsBuilder,
        stage: &mut Stage,
        changes: &mut IndexChanges,
    ) -> Result<()> {
        let mut replay = Replay {
            targets: content.map_or(&[][..], |content| &content.targets).iter(),
            slots: Vec::new(),
        };
        let Some(Encoded {
            shape, tape, kept, ..
        }) = content
        else {
            return builder.push((id, DELETED, 0), &[], &mut replay, stage);
        };
        let stored = &mut self.root.shapes[*shape as usize];
        stored.instances += 1;
        builder.push((id, *shape, stored.width()), tape, &mut replay, stage)?;
        for &slot in kept {
            let large = self.view.instance_lazily(node)?.large(slot);
            let large = large.ok_or_else(|| crate::damaged("a large value has vanished"))?;
            builder.keep(slot, large.stored);
        }
        replay.slots.sort_unstable();
        replay.slots.dedup();
        for (target, slot) in replay.slots {
            gain(
                &mut changes.edges,
                (target, edge(role(*shape, slot), node.0)),
            );
        }
        gain(&mut changes.extents, extent_entry(*shape, node.0));
        Ok(())
    }

    fn mend_inverse(
        &mut self,
        stage: &mut Stage,
        edges: &BTreeMap<(Node, u64), bool>,
    ) -> Result<()> {
        let old_pages = self.view.node_bound().div_ceil(PAGE_NODES);
        let new_pages = old_pages..(self.root.node_bound as usize).div_ceil(PAGE_NODES);
        let mut by_page: BTreeMap<usize, BTreeMap<usize, Vec<ListChange>>> =
            new_pages.map(|number| (number, BTreeMap::new())).collect();
        for (&(target, entry), &present) in edges {
            let (number, index) = target.place();
            by_page
                .entry(number)
                .or_default()
                .entry(index)
                .or_default()
                .push(ListChange { entry, present });
        }
        let mend = |(&number, changes)| self.mend_page(stage, number, number < old_pages, changes);
        let pages = by_page.iter().map(mend).collect::<Result<Vec<_>>>()?;
        self.root.inverse = tree::edit(stage, self.root.inverse, &pages)?;
        Ok(())
    }

    fn mend_page(
        &self,
        stage: &mut Stage,
        number: usize,
        exists: bool,
        changes: &BTreeMap<usize, Vec<ListChange>>,
    ) -> Result<PageRef> {
        let old = exists
            .then(|| self.view.inverse_page(number))
            .transpose()?
            .map(|pinned| &pinned.view);
        let mut page = Inverse::default();
        page.offsets.push(0);
        for index in 0..PAGE_NODES.min(self.root.node_bound as usize - number * PAGE_NODES) {
            let edges = old.map_or(&[][..], |old| old.edges_of(index));
            match (
                old.and_then(|old| Some(old.hubs()[old.hub_position(index)?].edges.get())),
                changes.get(&index),
            ) {
                (None, None) => {
                    page.push_edges(stage, edges.iter().map(|edge| edge.to_native()))?
                }
                (None, Some(changes)) => {
                    page.push_edges(stage, ListChange::merge(edges, changes).into_iter())?
                }
                (hub, changes) => page.push_hub(tree::edit(
                    stage,
                    hub,
                    changes.map_or(&[][..], |changes| changes),
                )?),
            }
        }
        stage.write(0, number as u32, &page)
    }
}

impl Inverse {
    /// Adds the next instance's sorted edges. `offsets` has to start with 0.
    pub fn push_edges(
        &mut self,
        sink: &mut impl Sink,
        edges: impl ExactSizeIterator<Item = u64>,
    ) -> Result<()> {
        if edges.len() > HUB_EDGES {
            self.push_hub(tree::build_list(sink, &edges.collect::<Vec<_>>())?);
        } else {
            self.edges.extend(edges);
            self.offsets.push(self.edges.len() as u32);
        }
        Ok(())
    }

    fn push_hub(&mut self, list: Option<PageRef>) {
        let index = self.offsets.len() as u32 - 1;
        self.hubs.extend(list.map(|edges| Hub { index, edges }));
        self.offsets.push(self.edges.len() as u32);
    }
}
