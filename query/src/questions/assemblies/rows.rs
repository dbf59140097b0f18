//! A view's components as finished tree nodes, which every tree and bill of materials shares.

use std::cell::RefCell;
use std::sync::Arc;

use stepgraph_model::Result;

use super::answer::TreeNode;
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
        let row = self.row(None, place, &mut notes)?;
        self.notes.borrow_mut().add_all(&notes);
        Ok(row)
    }

    fn rows(&self, parent: LinkedNode) -> Result<Rows> {
        let linked = &*self.assemblies.linked;
        let view = linked.view(parent)?;
        let (mut rows, mut notes) = (Vec::with_capacity(view.usages.len()), view.notes.to_vec());
        for (position, usage) in (0..).zip(&view.usages) {
            linked.model().checkpoint()?;
            let (items, own) = (&linked.at(parent).items, parent.with(usage.node));
            match (linked.target(parent, usage), linked.loose_end(own)) {
                (Some(child), _) => rows.push(Row {
                    position,
                    ..self.row(Some((own, usage)), child, &mut notes)?
                }),
                (None, Some(note)) => notes.push(note.clone()),
                (None, None) => notes.extend(items.findings(items.terms.child, usage.node)?),
            }
        }
        Ok(Rows {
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
        let (view, (usage_place, usage)) = (linked.view(place)?, by.unzip());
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
            Detail::Connectors => self.assemblies.fit(&mut node, usage_place, place, notes)?,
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
        let (_, rows) = &self.assemblies.members[place.member as usize];
        let found = rows[self.detail as usize].get(place.node, || self.rows(place))?;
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
