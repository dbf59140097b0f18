//! Finding instances by a text that they hold.

use stepgraph_model::Result;

use super::{LazyInstance, Model, Node, Slots, TypeSet};
use crate::catalog::TextIndex;
use crate::page::{Cell, PAGE_NODES, TextKey, shape_bits, slot_bit, split_text_entry};
use crate::tree;

impl Model {
    /// False means that no instance holds this text outside a large value, whatever the case of
    /// its ASCII letters. It needs no schema, and reads no record.
    pub fn may_have_text(&self, text: &str) -> Result<bool> {
        let mut is_found = false;
        let is_indexed = self.scan_text(text, |_, _| is_found = true)?;
        Ok(is_found || !is_indexed)
    }

    /// Whether these slots hold nothing but strings, as far as a comparison with one can tell.
    pub fn has_only_texts(&self, slots: &Slots) -> bool {
        let is_plain = |texts: &TextIndex| {
            slots.each().all(|(shape, slot)| {
                (texts.mixed.get(shape.index())).is_none_or(|bits| bits & slot_bit(slot) == 0)
            })
        };
        slots.reflexive.is_empty() && self.root().texts.as_ref().is_some_and(is_plain)
    }

    /// Whether it is sure that nothing in these slots is equal to `text`.
    pub fn lacks_text(&self, text: &str, slots: &Slots) -> Result<bool> {
        let mut is_found = false;
        let is_wanted = |bits| slots.each().any(|(shape, _)| shape_bits(shape.0) == bits);
        let is_indexed = self.has_only_texts(slots)
            && self.scan_text(text, |shape, _| is_found = is_found || is_wanted(shape))?;
        Ok(is_indexed && !is_found)
    }

    /// In id order, the instances of `types` that hold exactly `text`, at any depth but outside
    /// large values. `None` if the index cannot tell, or names more than `most` pages.
    pub fn holders(&self, text: &str, types: &TypeSet, most: u64) -> Result<Option<Vec<Node>>> {
        if types.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let wanted: Vec<_> = types.iter().map(|shape| shape_bits(shape.0)).collect();
        let mut numbers = Vec::new();
        let is_indexed = self.scan_text(text, |shape, number| {
            numbers.extend(wanted.contains(&shape).then_some(number));
        })?;
        numbers.sort_unstable();
        numbers.dedup();
        if !is_indexed || numbers.len() as u64 > most {
            return Ok(None);
        }
        let mut nodes = Vec::new();
        for number in numbers {
            self.checkpoint()?;
            let page = self.records_page(number)?;
            let holds = |cell: &rkyv::Archived<u32>| {
                page.text_in(Cell::decode(cell.to_native())) == Some(text)
            };
            for (index, head) in (0..).map_while(|index| Some((index, page.head(index)?))) {
                let shape = super::ShapeId(head.shape.to_native().into());
                if types.contains(shape) && page.cells_of(index).iter().any(holds) {
                    nodes.push(Node::from_index(number * PAGE_NODES + index));
                }
            }
        }
        Ok(Some(nodes))
    }

    /// Visits at least the instances that have a string of which `is_in` holds, outside large lists.
    /// It is tried on each page's strings run together, which needs no schema.
    pub fn scan_where_text(
        &self,
        is_in: impl Fn(&str) -> bool,
        mut visit: impl FnMut(LazyInstance<'_>) -> Result<()>,
    ) -> Result<()> {
        for number in 0..self.node_bound().div_ceil(PAGE_NODES) {
            self.checkpoint()?;
            let page = tree::leaf(self.pager(), self.root().records, number as u32)?;
            if !self.pager().has_text_where(&page, &is_in)? {
                continue;
            }
            let model = self.unpinned();
            for index in number * PAGE_NODES..self.node_bound().min((number + 1) * PAGE_NODES) {
                (model.live_lazily(Node::from_index(index))?).map_or(Ok(()), &mut visit)?;
            }
        }
        Ok(())
    }

    /// Visits what the index has to hold, worked out from the records, and gives the mixed slots.
    pub(crate) fn for_each_text_entry(&self, mut visit: impl FnMut(u64)) -> Result<Vec<u64>> {
        let mut mixed = Vec::new();
        for number in 0..self.node_bound().div_ceil(PAGE_NODES) as u32 {
            let page = tree::leaf(self.pager(), self.root().records, number)?;
            let entries = (self.pager().records(&page)?.view()).text_entries(number, &mut mixed);
            entries.into_iter().for_each(&mut visit);
        }
        Ok(mixed)
    }

    /// Visits the shape bits and page of each entry that may stand for `text`.
    /// False if there is no index, or it does not have such texts.
    fn scan_text(&self, text: &str, mut visit: impl FnMut(u32, usize)) -> Result<bool> {
        let (Some(index), Some(key)) = (&self.root().texts, TextKey::of(text)) else {
            return Ok(false);
        };
        if let Some(top) = &index.top {
            tree::scan_list(self.pager(), top, &key.range(), &mut |entries| {
                let places = entries.iter().map(|it| split_text_entry(it.to_native()));
                places.for_each(|(shape, number)| visit(shape, number));
            })?;
        }
        Ok(true)
    }
}
