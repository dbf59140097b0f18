//! A view's components as finished tree nodes, which every tree and bill of materials shares.

use std::cell::RefCell;
use std::sync::Arc;

use stepgraph_model::Result;

use super::Usage;
use super::family::{Family, Place};
use crate::questions::answers::{Connector, Note, Quantity, TreeNode};
use crate::questions::graph::Graph;
use crate::questions::notes::Notes;

/// Whether the nodes have their connectors.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Plain,
    Connectors,
}

pub(super) struct Rows {
    rows: Box<[Row]>,
    notes: Box<[Note]>,
}

pub(in crate::questions) struct Row {
    pub node: Arc<TreeNode>,
    pub place: Place,
    pub is_leaf: bool,
    /// These two repeat what the node has, to save a bill of materials the visit.
    pub has_unit: bool,
    pub quantity: Quantity,
}

/// The family as a graph of rows. It gathers the notes of the views that it is asked for.
pub(super) struct Table<'f> {
    family: &'f Family,
    detail: Detail,
    pub notes: RefCell<Notes>,
}

impl<'f> Table<'f> {
    pub fn new(family: &'f Family, detail: Detail, notes: Notes) -> Self {
        Self {
            family,
            detail,
            notes: RefCell::new(notes),
        }
    }

    pub fn root(&self, place: Place) -> Result<Row> {
        let mut notes = Vec::new();
        let row = self.row(None, place, &mut notes)?;
        self.notes.borrow_mut().add_all(&notes);
        Ok(row)
    }

    fn rows(&self, parent: Place) -> Result<Rows> {
        let (family, view) = (self.family, self.family.view(parent)?);
        let (mut rows, mut notes) = (Vec::with_capacity(view.usages.len()), view.notes.to_vec());
        for usage in &view.usages {
            family.model().checkpoint()?;
            let (questions, own) = (family.at(parent), parent.with(usage.node));
            match (family.target(parent, usage), family.loose_end(own)) {
                (Some(child), _) => rows.push(self.row(Some((own, usage)), child, &mut notes)?),
                (None, Some(note)) => notes.push(note.clone()),
                (None, None) => {
                    notes.extend(questions.findings(questions.terms.child, usage.node)?)
                }
            }
        }
        Ok(Rows {
            rows: rows.into(),
            notes: notes.into(),
        })
    }

    fn row(&self, by: Option<(Place, &Usage)>, place: Place, notes: &mut Vec<Note>) -> Result<Row> {
        let (family, view, (usage_place, usage)) =
            (self.family, self.family.view(place)?, by.unzip());
        notes.extend(family.loose_end(place).cloned());
        let mut connectors: Option<Vec<Connector>> = None;
        if self.detail == Detail::Connectors {
            for on in usage_place.into_iter().chain([place]) {
                let carrier = family.at(on).carrier(on.node)?;
                notes.extend_from_slice(&carrier.notes);
                connectors
                    .get_or_insert_default()
                    .extend_from_slice(&carrier.connectors);
            }
        }
        let node = TreeNode {
            instance: view.item.instance,
            id: view.item.id.clone(),
            name: view.item.name.clone(),
            usage: usage.map(|usage| usage.instance),
            quantity: usage.map_or(Quantity::ONE, |usage| usage.quantity),
            unit: usage.and_then(|usage| usage.unit.clone()),
            designator: usage.and_then(|usage| usage.designator.clone()),
            model: family.model_name(place),
            cycle: false,
            truncated: false,
            connectors,
        };
        Ok(Row {
            place,
            is_leaf: view.usages.is_empty(),
            has_unit: node.unit.is_some(),
            quantity: node.quantity,
            node: Arc::new(node),
        })
    }
}

impl<'f> Graph<'f> for Table<'f> {
    type Vertex = Place;
    type Edge = Row;

    #[inline]
    fn edges(&self, place: Place) -> Result<&'f [Row]> {
        let found = self
            .family
            .rows(place, self.detail)
            .get(place.node, || self.rows(place))?;
        self.notes.borrow_mut().add_all(&found.notes);
        Ok(&found.rows)
    }

    #[inline]
    fn target(&self, _: Place, row: &Row) -> Option<Place> {
        Some(row.place)
    }

    #[inline]
    fn ends_at(&self, row: &Row) -> bool {
        row.is_leaf
    }
}
