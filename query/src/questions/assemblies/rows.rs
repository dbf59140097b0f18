//! A view's components as finished tree nodes, which every tree shares.

use std::cell::RefCell;
use std::sync::Arc;

use stepgraph_model::Result;

use super::answer::TreeNode;
use super::connectors::fit;
use super::levels::Reader;
use super::{Assemblies, Detail, Row, Rows};
use crate::answers::{Note, Notes, Quantity};
use crate::occurrences::graph::Graph;
use crate::occurrences::{LinkedNode, Usage};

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
        let row = (self.assemblies.reader()).row(self.detail, None, place, &mut notes)?;
        self.notes.borrow_mut().add_all(&notes);
        Ok(row)
    }

    /// How many different connector occurrences the rows of the whole model have at least.
    pub fn count_occurrences(&self, roots: &[LinkedNode]) -> Result<usize> {
        let (linked, mut all) = (&self.assemblies.linked, Vec::new());
        // An assembly in a cycle may be in no tree, and ids of other models are not this one's.
        if linked.members.len() > 1 || !linked.all_cycles()?.is_empty() {
            return Ok(0);
        }
        let reader = self.assemblies.reader();
        for &root in roots {
            reader
                .row(self.detail, None, root, &mut Vec::new())?
                .add_occurrences(&mut all);
        }
        for &node in &linked.asked().outline()?.assemblies {
            all.extend_from_slice(
                &reader
                    .rows(self.detail, LinkedNode { member: 0, node })?
                    .occurrences,
            );
        }
        all.sort_unstable();
        all.dedup();
        Ok(all.len())
    }

    /// Makes the rows down to `depth` below `tops` on all cores, so that a walk finds them ready.
    pub fn prepare(&self, tops: (&[LinkedNode], bool), depth: usize) -> Result<()> {
        let detail = self.detail;
        self.assemblies.read_ahead(
            tops,
            (depth, detail == Detail::Connectors),
            |reader, parent, below| {
                let rows = reader.rows(detail, parent)?.rows.iter();
                below.extend(rows.filter(|row| !row.is_leaf).map(|row| row.place));
                Ok(())
            },
        )
    }
}

impl<'f: 'w, 'w> Reader<'f, 'w> {
    #[inline]
    fn rows(self, detail: Detail, parent: LinkedNode) -> Result<&'f Rows> {
        let (_, known) = &self.assemblies.members[parent.member as usize];
        known[detail as usize].get(parent.node, || {
            let (rows, notes) = self.components(parent, |(position, usage), child, notes| {
                let by = (parent.with(usage.node), usage);
                Ok(Row {
                    position,
                    ..self.row(detail, Some(by), child, notes)?
                })
            })?;
            let mut occurrences = Vec::new();
            (rows.iter()).for_each(|row| row.add_occurrences(&mut occurrences));
            Ok(Rows {
                occurrences: occurrences.into(),
                rows: rows.into(),
                notes: notes.into(),
            })
        })
    }

    fn row(
        self,
        detail: Detail,
        by: Option<(LinkedNode, &Usage)>,
        place: LinkedNode,
        notes: &mut Vec<Note>,
    ) -> Result<Row> {
        let linked = &*self.assemblies.linked;
        let (view, (usage_place, usage)) = (self.view(place, notes)?, by.unzip());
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
        let confined = match detail {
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
        let found = self.assemblies.reader().rows(self.detail, place)?;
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
