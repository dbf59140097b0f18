//! A view's components as finished tree nodes, which every tree and bill of materials shares.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;

use super::answer::TreeNode;
use super::connectors::fit;
use super::{Assemblies, Detail, Row, Rows};
use crate::answers::{Note, Notes, Quantity};
use crate::items::{mapped, sorted};
use crate::occurrences::graph::Graph;
use crate::occurrences::{LinkedNode, Usage, View};
use crate::questions::interfaces::Interfaces;
use crate::work::in_parts;

/// Each view is several usages to read.
const BATCH: usize = 64;

/// The linked models as a graph of rows. It gathers the notes of the views that it is asked for.
pub(super) struct RowGraph<'f> {
    assemblies: &'f Assemblies,
    detail: Detail,
    pub notes: RefCell<Notes>,
}

impl<'f> RowGraph<'f> {
    pub fn new(assemblies: &'f Assemblies, detail: Detail, notes: Notes) -> Self {
        Self {
            assemblies,
            detail,
            notes: RefCell::new(notes),
        }
    }

    pub fn root(&self, place: LinkedNode) -> Result<Row> {
        let mut notes = Vec::new();
        let row = self
            .maker(self.assemblies.interfaces(0))
            .row(None, place, &mut notes)?;
        self.notes.borrow_mut().add_all(&notes);
        Ok(row)
    }

    fn maker<'w>(&self, worker: &'w Interfaces) -> RowMaker<'f, 'w> {
        RowMaker {
            assemblies: self.assemblies,
            detail: self.detail,
            worker,
        }
    }

    /// How many different connector occurrences the rows of the whole model have at least.
    pub fn count_occurrences(&self, roots: &[LinkedNode]) -> Result<usize> {
        let (linked, mut all) = (&self.assemblies.linked, Vec::new());
        // An assembly in a cycle may be in no tree, and ids of other models are not this one's.
        if linked.members.len() > 1 || !linked.all_cycles()?.is_empty() {
            return Ok(0);
        }
        let maker = self.maker(self.assemblies.interfaces(0));
        for &root in roots {
            maker
                .row(None, root, &mut Vec::new())?
                .add_occurrences(&mut all);
        }
        for &node in &linked.asked().outline()?.assemblies {
            all.extend_from_slice(&maker.rows_of(LinkedNode { member: 0, node })?.occurrences);
        }
        all.sort_unstable();
        all.dedup();
        Ok(all.len())
    }

    /// Makes the rows down to `depth` below `tops` on all cores, so that a walk finds them ready.
    pub fn prepare(&self, tops: &[LinkedNode], is_whole: bool, depth: usize) -> Result<()> {
        let (assemblies, detail) = (self.assemblies, self.detail);
        let own = |places: &mut dyn Iterator<Item = LinkedNode>| {
            sorted(
                places
                    .filter(|it| it.member == 0)
                    .map(|it| it.node)
                    .collect(),
            )
        };
        // All at once, each page is read once and not for each level.
        let is_all = is_whole && depth == usize::MAX;
        let mut level = match is_all {
            true => assemblies.linked.asked().outline()?.assemblies[..].into(),
            false => own(&mut tops.iter().copied()),
        };
        let mut seen = FxHashSet::default();
        for _ in (0..=depth).take(if is_all { 1 } else { usize::MAX }) {
            let made = in_parts(assemblies.interfaces(0), &level, BATCH, |worker, views| {
                let maker = RowMaker {
                    assemblies,
                    detail,
                    worker,
                };
                let mut last = None;
                mapped(views, |&node| {
                    // The connectors of an assembly's usages are many instances around it.
                    let is_new = last
                        .replace(node)
                        .is_none_or(|last| !node.shares_page(&last));
                    if is_new && detail == Detail::Connectors {
                        worker.model().sweep_around(node);
                    }
                    maker.rows_of(LinkedNode { member: 0, node })
                })
            })?;
            let rows = made.into_iter().flatten().flat_map(|made| &made.rows);
            level = own(&mut rows
                .filter(|row| !is_all && !row.is_leaf)
                .map(|row| row.place));
            level.retain(|view| seen.insert(*view));
            if level.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

/// Makes rows, and reads the model that was asked through a worker.
struct RowMaker<'f, 'w> {
    assemblies: &'f Assemblies,
    detail: Detail,
    worker: &'w Interfaces,
}

impl<'f: 'w, 'w> RowMaker<'f, 'w> {
    fn interfaces(&self, member: u32) -> &'w Interfaces {
        match member {
            0 => self.worker,
            _ => self.assemblies.interfaces(member),
        }
    }

    fn view(&self, place: LinkedNode) -> Result<&'f View> {
        let worker = &self.interfaces(place.member).structure;
        (self.assemblies.linked.at(place)).view_read_by(worker, place.node)
    }

    #[inline]
    fn rows_of(&self, place: LinkedNode) -> Result<&'f Rows> {
        let (_, rows) = &self.assemblies.members[place.member as usize];
        rows[self.detail as usize].get(place.node, || self.rows(place))
    }

    fn rows(&self, parent: LinkedNode) -> Result<Rows> {
        let linked = &*self.assemblies.linked;
        let view = self.view(parent)?;
        let (mut rows, mut notes) = (Vec::with_capacity(view.usages.len()), view.notes.to_vec());
        for (position, usage) in (0..).zip(&view.usages) {
            linked.model().checkpoint()?;
            let (items, own) = (self.interfaces(parent.member), parent.with(usage.node));
            match (linked.target(parent, usage), linked.loose_end(own)) {
                (Some(child), _) => rows.push(Row {
                    position,
                    ..self.row(Some((own, usage)), child, &mut notes)?
                }),
                (None, Some(note)) => notes.push(note.clone()),
                (None, None) => notes.extend(items.findings(items.terms.child, usage.node)?),
            }
        }
        let mut occurrences = Vec::new();
        rows.iter()
            .for_each(|row| row.add_occurrences(&mut occurrences));
        Ok(Rows {
            occurrences: occurrences.into(),
            rows: rows.into(),
            notes: notes.into(),
        })
    }

    fn row(
        &self,
        by: Option<(LinkedNode, &Usage)>,
        place: LinkedNode,
        notes: &mut Vec<Note>,
    ) -> Result<Row> {
        let linked = &*self.assemblies.linked;
        let (view, (usage_place, usage)) = (self.view(place)?, by.unzip());
        notes.extend(linked.loose_end(place).cloned());
        let mut node = TreeNode {
            instance: view.item.instance,
            id: view.item.id.clone(),
            name: view.item.name.clone(),
            usage: usage.map(|usage| usage.instance),
            quantity: usage.map_or(Quantity::ONE, |usage| usage.quantity),
            unit: usage.and_then(|usage| usage.unit.clone()),
            designator: usage.and_then(|usage| usage.designator.clone()),
            occurrence_name: usage.and_then(|usage| usage.name.clone()),
            placed: None,
            model: linked.model_name(place),
            cycle: false,
            truncated: false,
            connectors: None,
            definitions: None,
        };
        let confined = match self.detail {
            Detail::Connectors => fit(
                |member| self.interfaces(member),
                &mut node,
                usage_place,
                place,
                notes,
            )?,
            Detail::Plain => Box::default(),
        };
        Ok(Row {
            place,
            position: 0,
            is_leaf: view.usages.is_empty(),
            has_unit: node.unit.is_some(),
            quantity: node.quantity,
            confined,
            node: Arc::new(node),
        })
    }
}

impl<'f> Graph<'f> for RowGraph<'f> {
    type Vertex = LinkedNode;
    type Edge = Row;

    #[inline]
    fn edges(&self, place: LinkedNode) -> Result<&'f [Row]> {
        let found = self.maker(self.assemblies.interfaces(0)).rows_of(place)?;
        self.notes.borrow_mut().add_all(&found.notes);
        Ok(&found.rows)
    }

    #[inline]
    fn target(&self, _: LinkedNode, row: &Row) -> Option<LinkedNode> {
        Some(row.place)
    }

    #[inline]
    fn ends_at(&self, row: &Row) -> bool {
        row.is_leaf
    }
}
