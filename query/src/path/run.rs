//! Executes operations on a set of current results.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashSet;
use smallvec::smallvec;
use stepgraph_model::Result;
use stepgraph_model::schema::AttributeId;
use stepgraph_storage::{Model, Node, TypeSet, ValueRef};

use super::ast::Index;
use super::op::{Access, Op, Place};
use super::{Datum, Found, Nodes};
use crate::express::derived_value;
use crate::work::{in_parts, joined};

/// More instances than these are shared out between threads.
const BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub struct Runner<'m, 'c> {
    pub(super) model: &'m Model,
    counters: &'c [Cell<u64>],
}

impl<'m, 'c> Runner<'m, 'c> {
    #[inline]
    pub fn new(model: &'m Model) -> Self {
        Self::counting(model, &[])
    }

    #[inline]
    pub fn counting(model: &'m Model, counters: &'c [Cell<u64>]) -> Self {
        Self { model, counters }
    }

    pub fn holds(self, ops: &[Op], node: Node) -> Result<bool> {
        let mut found = Found::one(node);
        self.run(ops, &mut found)?;
        Ok(!found.is_empty())
    }

    pub fn run(self, ops: &[Op], found: &mut Found<'m>) -> Result<()> {
        for op in ops {
            if found.is_empty() {
                break;
            }
            let is_by_instance = op.is_filter() || matches!(op, Op::Forward(_) | Op::Backward(_));
            let is_large = found.nodes.len() > BATCH && found.values.is_empty();
            match is_by_instance && is_large && self.counters.is_empty() {
                true => self.apply_in_batches(op, found)?,
                false => self.apply(op, found)?,
            }
        }
        Ok(())
    }

    fn apply_in_batches(self, op: &Op, found: &mut Found<'m>) -> Result<()> {
        // Simple values borrow from their pages, so a worker cannot hand them over.
        let has_values = AtomicBool::new(false);
        let batches = in_parts(self.model, &found.nodes, BATCH, |worker, nodes| {
            let mut own = Found::default();
            if !has_values.load(Relaxed) {
                own.nodes.extend_from_slice(nodes);
                Runner::new(worker).apply(op, &mut own)?;
                has_values.fetch_or(!own.values.is_empty(), Relaxed);
            }
            Ok(own.nodes.into_vec())
        })?;
        if has_values.into_inner() {
            return self.apply(op, found);
        }
        let mut nodes = joined(batches);
        // The stable sort merges the sorted run of each batch.
        nodes.sort();
        nodes.dedup();
        found.nodes = nodes.into();
        Ok(())
    }

    pub(super) fn apply(self, op: &Op, found: &mut Found<'m>) -> Result<()> {
        let model = self.model;
        match op {
            Op::Keep(shapes) => {
                found.values.clear();
                self.retain(found, |node| Ok(shapes.contains(model.shape_of(node)?)))
            }
            Op::KeepValues {
                shapes,
                typed,
                untyped,
            } => {
                let is_listed = |name: &str| typed.iter().any(|it| it.eq_ignore_ascii_case(name));
                found
                    .values
                    .retain(|value| value.type_name().map_or(*untyped, is_listed));
                self.retain(found, |node| Ok(shapes.contains(model.shape_of(node)?)))
            }
            Op::Only(only) => {
                found.values.clear();
                self.retain(found, |node| Ok(node == *only))
            }
            Op::Passes(test) => {
                found.values.clear();
                self.retain(found, |node| test.passes(model, node))
            }
            Op::Equals { value, negated } => {
                found.values.retain(|it| it.equals(value) != *negated);
                let passes = |name| Datum::Stored(name).equals(value) != *negated;
                self.retain(found, |node| self.has_name(node, passes))
            }
            Op::Compare(comparison) => {
                found.values.retain(|it| comparison.holds_for(it.untyped()));
                let passes = |name: ValueRef<'m>| comparison.holds_for(name.untyped());
                self.retain(found, |node| self.has_name(node, passes))
            }
            Op::Where { ops, negated } => self.constrain(ops, *negated, found),
            Op::Forward(access) => self.hop(found, |node, next| self.read(access, node, next)),
            Op::Backward(access) => {
                self.hop(found, |node, next| self.referrers(access, node, next))
            }
            Op::SoleReferrer(access) => self.hop(found, |node, next| {
                let before = next.nodes.len();
                self.referrers(access, node, next)?;
                if next.nodes.len() > before + 1 {
                    next.nodes.truncate(before);
                }
                Ok(())
            }),
            Op::Derived(shapes, attribute, indices) => self.hop(found, |node, next| {
                match shapes.contains(model.shape_of(node)?) {
                    true => {
                        next.add_computed(model, derived_value(model, node, *attribute)?, indices)
                    }
                    false => Ok(()),
                }
            }),
            Op::DerivedFrom(shapes, attribute, indices) => {
                self.derived_from(shapes, *attribute, indices, found)
            }
            Op::Mapped(attribute, indices) => self.hop(found, |node, next| {
                next.add_computed(model, attribute.value(node)?, indices)
            }),
            Op::MappedFrom(attribute, indices) => self.hop(found, |node, next| {
                for owner in attribute.possible_owners(node)? {
                    let mut held = Found::default();
                    held.add_computed(model, attribute.value(owner)?, indices)?;
                    next.nodes
                        .extend(held.nodes.contains(&node).then_some(owner));
                }
                Ok(())
            }),
            Op::Any(sections) => self.union(sections, found),
            Op::Repeat(ops) => self.repeat(ops, found),
            Op::Constant(value) => {
                let values = smallvec![Datum::Computed(Box::new(value.clone())); found.len()];
                (found.nodes, found.values) = (Nodes::new(), values);
                Ok(())
            }
            Op::Count(counter) => {
                if let Some(counter) = self.counters.get(*counter) {
                    counter.set(counter.get() + found.len() as u64);
                }
                Ok(())
            }
        }
    }

    #[inline]
    pub(super) fn retain(
        self,
        found: &mut Found,
        mut keep: impl FnMut(Node) -> Result<bool>,
    ) -> Result<()> {
        let nodes = &mut found.nodes[..];
        let mut kept = 0;
        for at in 0..nodes.len() {
            self.model.checkpoint()?;
            if keep(nodes[at])? {
                nodes[kept] = nodes[at];
                kept += 1;
            }
        }
        found.nodes.truncate(kept);
        Ok(())
    }

    #[inline]
    fn hop(
        self,
        found: &mut Found<'m>,
        mut step: impl FnMut(Node, &mut Found<'m>) -> Result<()>,
    ) -> Result<()> {
        found.values.clear();
        if let [node] = found.nodes[..] {
            found.nodes.clear();
            step(node, found)?;
        } else {
            for node in std::mem::take(&mut found.nodes) {
                self.model.checkpoint()?;
                step(node, found)?;
            }
        }
        found.settle();
        Ok(())
    }

    #[inline]
    fn read(self, access: &Access, node: Node, next: &mut Found<'m>) -> Result<()> {
        match (
            self.model
                .instance_lazily(node)?
                .get(access.slots(self.model))?,
            &access.place,
        ) {
            (Some(ValueRef::Ref(target)), _) if access.indices.is_empty() => {
                next.nodes.push(target)
            }
            (Some(ValueRef::Derived), Place::Attribute(attribute)) => {
                let value = derived_value(self.model, node, *attribute)?;
                next.add_computed(self.model, value, &access.indices)?;
            }
            (Some(value), _) => next.add_stored(value, &access.indices),
            (None, _) => {}
        }
        Ok(())
    }

    #[inline]
    fn referrers(self, access: &Access, target: Node, next: &mut Found<'m>) -> Result<()> {
        let slots = access.slots(self.model);
        if access.indices.is_empty() {
            return self
                .model
                .for_each_referrer(target, slots, |node| next.nodes.push(node));
        }
        let mut anywhere = Found::default();
        self.model
            .for_each_referrer(target, slots, |node| anywhere.nodes.push(node))?;
        self.retain(&mut anywhere, |node| {
            let mut picked = Found::default();
            self.read(access, node, &mut picked)?;
            Ok(picked.nodes.contains(&target))
        })?;
        next.nodes.append(&mut anywhere.nodes);
        Ok(())
    }

    /// An instance compared with a string stands for its `name` (G3).
    fn has_name(self, node: Node, passes: impl Fn(ValueRef<'m>) -> bool) -> Result<bool> {
        let (instance, schema) = (self.model.instance_lazily(node)?, self.model.schema());
        for (slot, attribute) in instance.shape().attributes().iter().enumerate() {
            if attribute.is_some_and(|it| schema.attribute_name(it) == "name")
                && let Some(value) = instance.value(slot)?
                && value.as_text().is_some()
                && passes(value)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn derived_from(
        self,
        shapes: &TypeSet,
        attribute: AttributeId,
        indices: &[Index],
        found: &mut Found<'m>,
    ) -> Result<()> {
        let all = Found::of(self.model.extent(shapes)?.into());
        let targets = std::mem::replace(found, all).nodes;
        self.retain(found, |node| {
            let mut held = Found::default();
            held.add_computed(
                self.model,
                derived_value(self.model, node, attribute)?,
                indices,
            )?;
            Ok(held
                .nodes
                .iter()
                .any(|it| targets.binary_search(it).is_ok()))
        })
    }

    fn union(self, sections: &[Vec<Op>], found: &mut Found<'m>) -> Result<()> {
        let start = std::mem::take(found);
        for ops in sections {
            let mut ends = start.clone();
            self.run(ops, &mut ends)?;
            found.nodes.append(&mut ends.nodes);
            if !found.values.is_empty() && !ends.values.is_empty() {
                // Overlapping sections must not give a value twice.
                let key = |it: &Datum| it.to_value(self.model).map(|value| value.to_string());
                let earlier = found
                    .values
                    .iter()
                    .map(key)
                    .collect::<Result<FxHashSet<_>>>()?;
                ends.values
                    .retain(|it| !key(it).is_ok_and(|key| earlier.contains(&key)));
            }
            found.values.append(&mut ends.values);
        }
        found.settle();
        Ok(())
    }

    fn repeat(self, ops: &[Op], found: &mut Found<'m>) -> Result<()> {
        let mut visited: FxHashSet<Node> = found.nodes.iter().copied().collect();
        let mut fresh = Found::of(found.nodes.clone());
        while !fresh.is_empty() {
            self.model.checkpoint()?;
            self.run(ops, &mut fresh)?;
            fresh.nodes.retain(|node| visited.insert(*node));
            found.nodes.extend_from_slice(&fresh.nodes);
            found.values.append(&mut fresh.values);
        }
        found.settle();
        Ok(())
    }
}
