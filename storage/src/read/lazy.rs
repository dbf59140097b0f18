//! Instances whose large values are read only when they are asked for.

use stepgraph_model::{InstanceId, Record, Result, Value};

use super::{Instance, List, Model, Node, Plain, Refs, Shape, ShapeId, Slots, ValueRef};
use crate::page::{Block, Cell, LargeValue, LargeView, PageRef, RecordsView};
use crate::tree;

/// As an [`Instance`], but getting one loads no large value, and so reading a value can fail.
#[derive(Clone, Copy)]
pub struct LazyInstance<'m>(pub(super) Instance<'m>);

impl<'m> From<Instance<'m>> for LazyInstance<'m> {
    fn from(instance: Instance<'m>) -> Self {
        Self(instance)
    }
}

impl<'m> LazyInstance<'m> {
    #[inline]
    pub fn model(&self) -> &'m Model {
        self.0.model
    }

    #[inline]
    pub fn node(&self) -> Node {
        self.0.node
    }

    #[inline]
    pub fn id(&self) -> InstanceId {
        self.0.id()
    }

    #[inline]
    pub fn shape_id(&self) -> ShapeId {
        self.0.shape
    }

    #[inline]
    pub fn shape(&self) -> &'m Shape {
        self.0.shape()
    }

    /// How many slots it has.
    pub fn width(&self) -> usize {
        self.0.width as usize
    }

    /// Loads all its large values, which the model then keeps.
    #[inline(always)]
    pub fn load(self) -> Result<Instance<'m>> {
        if self.has_large() {
            Self::load_all(self.0.model, self.0.node)?;
        }
        Ok(self.0)
    }

    /// As [`Instance::get`].
    #[inline]
    pub fn get(&self, slots: &Slots) -> Result<Option<ValueRef<'m>>> {
        if self.0.page.has_large()
            && let Some(slot) = slots.of(self.0.shape)
        {
            self.load_slot(slot)?;
        }
        Ok(self.0.get(slots))
    }

    /// As [`get`](Self::get), if the value is plain.
    #[inline(always)]
    pub fn plain(&self, slots: &Slots) -> Plain<'m> {
        let (Some(slot), page) = (slots.of(self.0.shape), self.0.page) else {
            return Plain::Nothing;
        };
        match page.cell(self.0.start + slot as u32) {
            Cell::Ref(node) => Plain::Ref(Node(node)),
            Cell::ShortText(span) => Plain::Text(page.text(Cell::short_span(span))),
            Cell::Null | Cell::Derived if slots.reflexive.contains(self.0.shape) => {
                Plain::Ref(self.0.node)
            }
            Cell::Null => Plain::Nothing,
            Cell::Text(word) => Plain::Text(page.span(word)),
            Cell::List(at) => Refs::at(page, at).map_or(Plain::Other, Plain::Refs),
            _ => Plain::Other,
        }
    }

    /// As [`Instance::get_ref`].
    #[inline]
    pub fn get_ref(&self, slots: &Slots) -> Option<Node> {
        self.0.get_ref(slots)
    }

    /// As [`Instance::value`].
    pub fn value(&self, slot: usize) -> Result<Option<ValueRef<'m>>> {
        self.load_slot(slot).map(|()| self.0.value(slot))
    }

    /// The value in `slot`, unless it is a large one.
    pub fn small_value(&self, slot: usize) -> Option<ValueRef<'m>> {
        self.0.value(slot).filter(|_| self.large(slot).is_none())
    }

    #[inline(always)]
    pub fn has_large(&self) -> bool {
        self.0.page.has_large_in(self.0.node.place().1)
    }

    /// The length of the list in `slot`, if it is one that is worth [streaming](Self::stream).
    pub fn large_list_length(&self, slot: usize) -> Option<usize> {
        Some(self.large(slot)?.stored.members? as usize)
    }

    /// Visits the members of the large value in `slot`, a block at a time, and keeps none.
    pub fn stream<E: From<stepgraph_model::Error>>(
        &self,
        slot: usize,
        mut visit: impl FnMut(List<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(large) = self.large(slot) else {
            return Ok(());
        };
        for page in self.blocks(&large.stored)? {
            let block = self.block(&page)?;
            visit(self.0.cells().within(&block).members())?;
        }
        Ok(())
    }

    /// Visits the references in one slot, at any depth, and keeps no large value.
    pub fn for_each_ref_in(&self, slot: usize, mut visit: impl FnMut(Node)) -> Result<()> {
        match self.large(slot) {
            Some(large) if !large.stored.has_references => {}
            Some(_) => self.stream(slot, |members| -> Result<()> {
                members.for_each_ref(&mut visit);
                Ok(())
            })?,
            None => {
                (self.0.value(slot).into_iter()).for_each(|value| value.for_each_ref(&mut visit))
            }
        }
        Ok(())
    }

    /// A copy of the value in `slot`, as stored. A large list is not kept besides.
    pub fn to_value(&self, slot: usize) -> Result<Value> {
        let Some(length) = self.large_list_length(slot) else {
            return self
                .model()
                .to_value(self.value(slot)?.unwrap_or(ValueRef::Null));
        };
        let mut copies = Vec::with_capacity(length);
        self.stream(slot, |mut members| {
            members
                .try_for_each(|member| self.model().to_value(member).map(|copy| copies.push(copy)))
        })?;
        Ok(Value::List(copies))
    }

    /// Whether the same instance in another state of its model has the same value in `slot`.
    /// Large values count as the same only if they are the same pages.
    pub fn has_same_value(&self, other: LazyInstance<'_>, slot: usize) -> Result<bool> {
        Ok(match (self.large(slot), other.large(slot)) {
            (None, None) => self.to_value(slot)? == other.to_value(slot)?,
            (Some(own), Some(other)) => own.stored.blocks == other.stored.blocks,
            _ => false,
        })
    }

    /// Copies of at most `count` of the first members of the large list in `slot`.
    pub fn first_members(&self, slot: usize, count: usize) -> Result<Vec<Value>> {
        let pages = self.large(slot).map(|large| self.blocks(&large.stored));
        let Some(&page) = pages.transpose()?.unwrap_or_default().first() else {
            return Ok(Vec::new());
        };
        let block = self.block(&page)?;
        let members = self.0.cells().within(&block).members().take(count);
        members
            .map(|member| self.model().to_value(member))
            .collect()
    }

    /// A record for each part, with the values that `value_in` gives for its slots.
    pub fn records_with(
        &self,
        mut value_in: impl FnMut(usize) -> Result<Value>,
    ) -> Result<Vec<Record>> {
        let mut slots = 0..self.width();
        let records = self.shape().parts().iter().map(|part| {
            let values = slots.by_ref().take(part.count).map(&mut value_in);
            Ok(Record::new(&part.name, values.collect::<Result<Vec<_>>>()?))
        });
        records.collect()
    }

    pub(crate) fn large(&self, slot: usize) -> Option<&'m LargeView> {
        match self.0.page.cell(self.0.start + slot as u32) {
            Cell::Large(index) if slot < self.width() => self.0.page.large().get(index as usize),
            _ => None,
        }
    }

    fn large_values(&self) -> &'m [LargeView] {
        self.0.page.large_of(self.0.node.place().1)
    }

    /// It takes no `self`, which would have to be in memory for every caller.
    #[cold]
    #[inline(never)]
    fn load_all(model: &'m Model, node: Node) -> Result<()> {
        let instance = model.instance_lazily(node)?;
        let mut values = instance.large_values().iter();
        values.try_for_each(|large| instance.pin(large))
    }

    #[inline(never)]
    fn load_slot(&self, slot: usize) -> Result<()> {
        self.large(slot).map_or(Ok(()), |large| self.pin(large))
    }

    fn pin(&self, large: &LargeView) -> Result<()> {
        if large.content.get().is_none() {
            let pages = self.blocks(&large.stored)?;
            let blocks = pages
                .iter()
                .map(|page| Ok((page.number, self.block(page)?)));
            let joined = RecordsView::joined(blocks.collect::<Result<_>>()?);
            let joined = joined.ok_or_else(|| crate::damaged("a large value has no content"))?;
            large.content.get_or_init(|| joined);
        }
        Ok(())
    }

    fn blocks(&self, large: &LargeValue) -> Result<Vec<PageRef>> {
        let mut pages = Vec::new();
        tree::for_each_leaf(self.model().pager(), &large.blocks, &mut |page| {
            pages.push(*page)
        })?;
        Ok(pages)
    }

    /// Blocks pass the cache by, as one mesh would push all else out of it.
    fn block(&self, page: &PageRef) -> Result<RecordsView> {
        self.model().checkpoint()?;
        Ok(self.model().pager().load_uncached::<Block>(page)?.into())
    }
}
