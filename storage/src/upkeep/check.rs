//! Reads every page anew, and holds the indexes against the records.

use std::sync::Arc;

use stepgraph_model::{BuildError, ErrorKind, Result};

use crate::cache::Cache;
use crate::catalog::Catalog;
use crate::history::History;
use crate::page::{PAGE_NODES, edge, extent_entry, role};
use crate::pager::Pager;
use crate::read::{Model, Node};
use crate::snapshot::Snapshot;
use crate::tree;

pub struct Problem {
    /// `None` for the catalog of models.
    pub model: Option<String>,
    pub message: String,
}

impl Snapshot {
    pub fn check(&self) -> Result<Vec<Problem>> {
        let _span = tracing::info_span!("check").entered();
        let problems = self.check_models()?;
        if problems.is_empty() {
            self.check_history()?;
            self.pager.source.check()?;
        }
        Ok(problems)
    }

    /// A pager that has to go to the files for every page.
    fn uncached(&self) -> Pager {
        Pager {
            cache: Arc::new(Cache::within(self.pager.cache.budget())),
            ..self.pager.clone()
        }
    }

    pub(super) fn check_models(&self) -> Result<Vec<Problem>> {
        let pager = self.uncached();
        let mut problems = Vec::new();
        let mut note = |model: Option<&String>, outcome: Result<()>| match outcome {
            Err(error) if error.kind() == ErrorKind::Damaged => {
                problems.push(Problem {
                    model: model.cloned(),
                    message: error.message().to_owned(),
                });
                Ok(())
            }
            other => other,
        };
        note(
            None,
            self.head
                .catalog
                .iter()
                .try_for_each(|page| pager.metadata::<Catalog>(page).map(drop)),
        )?;
        for (name, entry) in &self.catalog.models {
            let check = || {
                entry.for_each_page(&pager, &mut |page| pager.bytes(page).map(drop))?;
                let model =
                    Model::open(name, pager.root(&entry.root)?, entry.schema, pager.clone())?;
                model.preamble()?;
                let expected = Expected::from_records(&model)?;
                expected.compare_inverse(&model)?;
                expected.compare_extents(&model)?;
                compare_texts(&model)
            };
            note(Some(name), check())?;
        }
        Ok(problems)
    }

    /// The models of earlier commits are checked by way of their own snapshots.
    fn check_history(&self) -> Result<()> {
        let pager = &self.uncached();
        let read = |page| -> Result<()> {
            let history: History = pager.metadata(page)?;
            let mut lists = history.commits.iter().filter_map(|commit| commit.changes);
            lists.try_for_each(|list| pager.bytes(&list).map(drop))
        };
        self.head
            .history
            .iter()
            .try_for_each(read)
            .map_err(|error| match error.kind() {
                ErrorKind::Damaged => {
                    crate::damaged("its models are whole, but its history is not")
                        .with_help("compacting it ends the history, and so mends it".to_owned())
                }
                _ => error,
            })
    }
}

/// Stands for a set of entries, whatever their order, in constant memory.
#[derive(Clone, Copy, Default, PartialEq)]
struct Digest {
    count: u64,
    sum: u64,
}

impl Digest {
    fn add(&mut self, owner: u64, entry: u64) {
        self.count += 1;
        self.sum = self.sum.wrapping_add(stepgraph_model::mix(owner, entry));
    }
}

/// What the indexes have to hold.
struct Expected {
    /// By the page of the target.
    edges: Vec<Digest>,
    /// By shape.
    extents: Vec<Digest>,
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(crate::damaged(fault()))
    }
}

impl Expected {
    fn from_records(model: &Model) -> Result<Self> {
        let mut expected = Self {
            edges: vec![Digest::default(); model.node_bound().div_ceil(PAGE_NODES)],
            extents: vec![Digest::default(); model.shapes().len()],
        };
        let (mut previous, mut targets) = (None, Vec::new());
        model.scan_lazily(|instance| {
            let (id, node, shape) = (instance.id(), instance.node(), instance.shape_id());
            let is_found =
                instance.model().node(id)? == Some(node) && previous.replace(id) < Some(id);
            ensure(is_found && id.get() <= model.root().highest_id, || {
                format!("{id} is out of place")
            })?;
            ensure(shape.index() < model.shapes().len(), || {
                format!("{id} has no type")
            })?;
            expected.extents[shape.index()].add(0, extent_entry(shape.0, node.0));
            for slot in 0..instance.width() {
                instance.for_each_ref_in(slot, |target| targets.push(target))?;
                targets.sort_unstable();
                targets.dedup();
                for target in targets.drain(..) {
                    ensure(target.index() < model.node_bound(), || {
                        format!("{id} refers to no instance")
                    })?;
                    expected.edges[target.place().0]
                        .add(target.0.into(), edge(role(shape.0, slot), node.0));
                }
            }
            Ok(())
        })?;
        Ok(expected)
    }

    fn compare_inverse(&self, whole: &Model) -> Result<()> {
        let mut model = whole.unpinned();
        for (number, expected) in self.edges.iter().enumerate() {
            if model.is_full() {
                model = whole.unpinned();
            }
            let first = number * PAGE_NODES;
            let (mut found, mut is_sound) = (Digest::default(), true);
            for target in (first..model.node_bound().min(first + PAGE_NODES)).map(Node::from_index)
            {
                let (is_live, mut previous) = (model.live_lazily(target)?.is_some(), None);
                model.for_each_edge(target, |referrer| {
                    let entry = edge(role(referrer.shape.0, referrer.slot), referrer.source.0);
                    is_sound &= is_live && previous.replace(entry) < Some(entry);
                    found.add(target.0.into(), entry);
                })?;
            }
            let from = model.id(Node::from_index(first))?;
            ensure(is_sound && found == *expected, || {
                format!("the inverse index disagrees with the records for instances from {from} on")
            })?;
        }
        Ok(())
    }

    fn compare_extents(&self, model: &Model) -> Result<()> {
        for (shape, expected) in model.shapes().iter().zip(&self.extents) {
            let mut found = Digest::default();
            let range = extent_entry(shape.id().0, 0)..=extent_entry(shape.id().0, u32::MAX);
            if let Some(top) = &model.root().extents {
                tree::scan_list(model.pager(), top, &range, &mut |entries| {
                    entries
                        .iter()
                        .for_each(|entry| found.add(0, entry.to_native()));
                })?;
            }
            ensure(
                found == *expected && found.count == model.count_of(shape.id()),
                || {
                    format!(
                        "the type index disagrees with the records for {}",
                        shape.name()
                    )
                },
            )?;
        }
        Ok(())
    }
}

fn compare_texts(model: &Model) -> Result<()> {
    let Some(index) = &model.root().texts else {
        return Ok(());
    };
    let (mut expected, mut found) = (Digest::default(), Digest::default());
    let mixed = model.for_each_text_entry(|entry| expected.add(0, entry))?;
    let stored = index.mixed.iter().chain(std::iter::repeat(&0));
    let knows_all_mixed = (mixed.iter().zip(stored)).all(|(needed, stored)| needed & !stored == 0);
    let (mut previous, mut is_sorted) = (None, true);
    if let Some(top) = &index.top {
        tree::scan_list(model.pager(), top, &(0..=u64::MAX), &mut |entries| {
            for entry in entries.iter().map(|entry| entry.to_native()) {
                is_sorted &= previous.replace(entry) < Some(entry);
                found.add(0, entry);
            }
        })?;
    }
    ensure(is_sorted && knows_all_mixed && found == expected, || {
        "the text index disagrees with the records".to_owned()
    })
}
