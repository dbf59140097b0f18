use stepgraph_model::{InstanceId, Record, Result};

use super::value::Cells;
use super::{List, Model, Node, Shape, ShapeId, Slots, ValueRef};
use crate::page::{Cell, RecordsView};

/// One instance, in place in its page, with its large values loaded.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(super) model: &'m Model,
    pub(super) page: &'m RecordsView,
    pub(super) node: Node,
    pub(super) shape: ShapeId,
    pub(super) start: u32,
    pub(super) width: u32,
}

impl<'m> Instance<'m> {
    #[inline]
    pub fn model(&self) -> &'m Model {
        self.model
    }

    #[inline]
    pub fn node(&self) -> Node {
        self.node
    }

    #[inline]
    pub fn id(&self) -> InstanceId {
        InstanceId::new(self.page.id(self.node.place().1))
    }

    #[inline]
    pub fn shape_id(&self) -> ShapeId {
        self.shape
    }

    #[inline]
    pub fn shape(&self) -> &'m Shape {
        self.model.shape(self.shape)
    }

    #[inline]
    pub(super) fn cells(&self) -> Cells<'m> {
        Cells {
            model: self.model,
            page: self.page,
        }
    }

    /// The attribute's value, with a derived self-reference filled in.
    /// `None` if this shape lacks the attribute.
    #[inline]
    pub fn get(&self, slots: &Slots) -> Option<ValueRef<'m>> {
        Some(
            match self
                .cells()
                .value(self.start + slots.of(self.shape)? as u32)
            {
                ValueRef::Derived | ValueRef::Null if slots.reflexive.contains(self.shape) => {
                    ValueRef::Ref(self.node)
                }
                value => value,
            },
        )
    }

    /// As [`get`](Self::get), for an attribute that holds one reference.
    #[inline]
    pub fn get_ref(&self, slots: &Slots) -> Option<Node> {
        match self.page.cell(self.start + slots.of(self.shape)? as u32) {
            Cell::Ref(node) => Some(Node(node)),
            Cell::Derived | Cell::Null if slots.reflexive.contains(self.shape) => Some(self.node),
            _ => None,
        }
    }

    /// The value as stored, by its slot among those of all parts.
    #[inline]
    pub fn value(&self, slot: usize) -> Option<ValueRef<'m>> {
        self.values().get(slot)
    }

    /// The value in `slot`, with a derived self-reference filled in.
    pub fn resolved(&self, slot: usize) -> Option<ValueRef<'m>> {
        Some(match self.value(slot)? {
            ValueRef::Derived | ValueRef::Null if self.shape().self_slots.contains(&slot) => {
                ValueRef::Ref(self.node)
            }
            value => value,
        })
    }

    /// The values of all parts, as stored.
    #[inline]
    pub fn values(&self) -> List<'m> {
        self.cells().list(self.start, self.width)
    }

    /// Visits every stored reference, at any depth, in no promised order.
    #[inline(always)]
    pub fn for_each_ref(&self, mut visit: impl FnMut(Node)) {
        if self.page.has_large_in(self.node.place().1) {
            return refs_in(self.values()).into_iter().for_each(visit);
        }
        for cell in self.page.cells_of(self.node.place().1) {
            if let Some(node) = Cell::as_ref(cell.to_native()) {
                visit(Node(node));
            }
        }
    }

    pub fn to_records(&self) -> Result<Vec<Record>> {
        let copy = |slot| {
            self.model
                .to_value(self.value(slot).unwrap_or(ValueRef::Null))
        };
        super::LazyInstance::from(*self).records_with(copy)
    }
}

/// Apart, so that a walk's instance and visitor can stay in registers.
#[cold]
#[inline(never)]
fn refs_in(values: List<'_>) -> Vec<Node> {
    let mut nodes = Vec::new();
    values.for_each_ref_by_member(&mut |node| nodes.push(node));
    nodes
}
