//! The `<-` step.

use stepgraph_model::Result;

use super::hubs::PinnedInverse;
use super::{Model, Node, ShapeId, Slots, ValueRef};
use crate::page::{edge, split_edge};

/// So many edges are quicker to go through than to search.
const FEW: usize = 48;

/// One slot of one instance that refers to another, once or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub source: Node,
    pub shape: ShapeId,
    pub slot: usize,
}

impl Edge {
    #[inline]
    fn unpack(edge: u64) -> Self {
        let (shape, slot, source) = split_edge(edge);
        Self {
            source: Node(source),
            shape: ShapeId(shape),
            slot,
        }
    }
}

impl Model {
    /// Visits each instance that refers to `target` through `via`, once, in no promised order.
    #[inline]
    pub fn for_each_referrer(
        &self,
        target: Node,
        via: &Slots,
        mut visit: impl FnMut(Node),
    ) -> Result<()> {
        self.for_each_edge_via(target, via, |edge| visit(edge.source))
    }

    /// As [`for_each_referrer`](Self::for_each_referrer), with each referrer's shape.
    #[inline]
    pub fn for_each_edge_via(
        &self,
        target: Node,
        via: &Slots,
        mut visit: impl FnMut(Edge),
    ) -> Result<()> {
        if via.is_empty() {
            return Ok(());
        }
        let (number, index) = target.place();
        let page = self.inverse_page(number)?;
        let edges = page.view.edges_of(index);
        if edges.is_empty() {
            if let Some(hub) = page.view.hub_position(index) {
                self.scan_hub(page, hub, via, &mut visit)?;
            }
        } else if edges.len() > 16 * via.roles.len() {
            for &role in &via.roles {
                let from = edges.partition_point(|&found| found < edge(role, 0));
                let matching = edges[from..]
                    .iter()
                    .take_while(|&&found| found <= edge(role, u32::MAX));
                matching.for_each(|found| visit(Edge::unpack(found.to_native())));
            }
        } else {
            let all = edges.iter().map(|found| Edge::unpack(found.to_native()));
            all.filter(|found| via.of(found.shape) == Some(found.slot))
                .for_each(&mut visit);
        }
        if self.may_refer_to_itself(target, via)? {
            let derived = self.self_edges(target)?;
            derived
                .filter(|found| via.of(found.shape) == Some(found.slot))
                .for_each(visit);
        }
        Ok(())
    }

    /// The edges to `target` through `via`, if it has so few that all can be looked at.
    #[inline(always)]
    pub fn few_referrers<'a>(
        &'a self,
        target: Node,
        via: &'a Slots,
    ) -> Result<Option<impl Iterator<Item = Edge> + 'a>> {
        let (number, index) = target.place();
        let page = &self.inverse_page(number)?.view;
        let edges = page.edges_of(index);
        let is_hub = edges.is_empty() && page.hub_position(index).is_some();
        let all = edges.iter().map(|found| Edge::unpack(found.to_native()));
        Ok(
            (edges.len() <= FEW && !is_hub && !self.may_refer_to_itself(target, via)?)
                .then(|| all.filter(|found| via.of(found.shape) == Some(found.slot))),
        )
    }

    #[inline]
    pub fn has_few_referrers(&self, target: Node) -> Result<bool> {
        Ok(self.few_referrers(target, &Slots::default())?.is_some())
    }

    /// How many references to `target` through `via` are written out. A hub's are not visited.
    pub fn count_referrers(&self, target: Node, via: &Slots) -> Result<usize> {
        let (number, index) = target.place();
        let (page, mut count) = (self.inverse_page(number)?, 0);
        for &role in &via.roles {
            let (range, edges) = (
                edge(role, 0)..=edge(role, u32::MAX),
                page.view.edges_of(index),
            );
            count += edges.partition_point(|found| found <= range.end())
                - edges.partition_point(|found| found < range.start());
            if let Some(hub) = page.view.hub_position(index) {
                page.scan_hub(self.pager(), hub, range, |edges| count += edges.len())?;
            }
        }
        Ok(count)
    }

    #[inline(never)]
    fn scan_hub(
        &self,
        page: &PinnedInverse,
        hub: usize,
        via: &Slots,
        visit: &mut impl FnMut(Edge),
    ) -> Result<()> {
        via.roles.iter().try_for_each(|&role| {
            page.scan_hub(
                self.pager(),
                hub,
                edge(role, 0)..=edge(role, u32::MAX),
                |edges| {
                    edges
                        .iter()
                        .for_each(|found| visit(Edge::unpack(found.to_native())));
                },
            )
        })
    }

    /// Visits the references to `target` that are written out, in no promised order.
    #[inline(always)]
    pub fn for_each_edge(&self, target: Node, mut visit: impl FnMut(Edge)) -> Result<()> {
        let (number, index) = target.place();
        let page = self.inverse_page(number)?;
        let edges = page.view.edges_of(index);
        for found in edges {
            visit(Edge::unpack(found.to_native()));
        }
        if edges.is_empty()
            && let Some(hub) = page.view.hub_position(index)
        {
            self.scan_whole_hub(page, hub, &mut visit)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn scan_whole_hub(
        &self,
        page: &PinnedInverse,
        hub: usize,
        visit: &mut impl FnMut(Edge),
    ) -> Result<()> {
        page.scan_hub(self.pager(), hub, 0..=u64::MAX, |edges| {
            edges
                .iter()
                .for_each(|found| visit(Edge::unpack(found.to_native())));
        })
    }

    /// All references to `target`, derived self-references included, in id order.
    pub fn referrers(&self, target: Node) -> Result<Vec<Edge>> {
        let mut edges: Vec<_> = self.self_edges(target)?.collect();
        self.for_each_edge(target, |edge| edges.push(edge))?;
        edges.sort();
        Ok(edges)
    }

    #[inline(always)]
    fn may_refer_to_itself(&self, target: Node, via: &Slots) -> Result<bool> {
        Ok(!via.reflexive.is_empty() && via.reflexive.contains(self.shape_of(target)?))
    }

    /// The schema decides these, so they are found on reading and not stored.
    fn self_edges(&self, target: Node) -> Result<impl Iterator<Item = Edge>> {
        let instance = self.instance_lazily(target)?;
        let is_unwritten = move |slot: &usize| {
            matches!(
                instance.small_value(*slot),
                Some(ValueRef::Derived | ValueRef::Null)
            )
        };
        let slots = instance
            .shape()
            .self_slots
            .iter()
            .copied()
            .filter(is_unwritten);
        Ok(slots.map(move |slot| Edge {
            source: target,
            shape: instance.shape_id(),
            slot,
        }))
    }
}
