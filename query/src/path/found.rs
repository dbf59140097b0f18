//! The current results of a path.

use smallvec::{SmallVec, smallvec};
use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, ValueRef};

use super::ast::Index;
use super::{Datum, Nodes};

/// The results of a path: each instance once, and one simple value for each place it was read at.
#[derive(Clone, Default)]
pub struct Found<'m> {
    pub nodes: Nodes,
    pub values: SmallVec<[Datum<'m>; 1]>,
}

impl<'m> Found<'m> {
    #[inline]
    pub fn one(node: Node) -> Self {
        Self::of(smallvec![node])
    }

    #[inline]
    pub fn of(nodes: Nodes) -> Self {
        let values = SmallVec::new();
        Self { nodes, values }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len() + self.values.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.values.is_empty()
    }

    pub fn to_values(&self, model: &Model) -> Result<Vec<Value>> {
        let instances = self
            .nodes
            .iter()
            .map(|&node| model.id(node).map(Value::Ref));
        instances
            .chain(self.values.iter().map(|value| value.to_value(model)))
            .collect()
    }

    #[inline]
    pub(super) fn settle(&mut self) {
        if self.nodes.len() > 1 {
            self.nodes.sort_unstable();
            self.nodes.dedup();
        }
    }

    /// Adds the members that `indices` pick, and below those all members (G2). Unset is no result.
    #[inline]
    pub(super) fn add_stored(&mut self, value: ValueRef<'m>, indices: &[Index]) {
        match (value.untyped(), indices.split_first()) {
            (ValueRef::Ref(node), None) => self.nodes.push(node),
            (ValueRef::List(list), _) => match indices.split_first() {
                Some((Index::Nth(position), rest)) => {
                    list.get(position - 1)
                        .into_iter()
                        .for_each(|it| self.add_stored(it, rest));
                }
                any => {
                    let rest = any.map_or(indices, |(_, rest)| rest);
                    list.for_each(|member| self.add_stored(member, rest));
                }
            },
            (ValueRef::Null | ValueRef::Derived, _) => {}
            (_, Some((Index::Any, rest))) => self.add_stored(value, rest),
            (_, Some(_)) => {}
            (_, None) => self.values.push(Datum::Stored(value)),
        }
    }

    pub(super) fn add_computed(
        &mut self,
        model: &Model,
        value: Value,
        indices: &[Index],
    ) -> Result<()> {
        let rest = indices.get(1..).unwrap_or_default();
        match (value, indices.first()) {
            (Value::List(members), index) => {
                for (position, member) in (1..).zip(members) {
                    if !matches!(index, Some(Index::Nth(wanted)) if *wanted != position) {
                        self.add_computed(model, member, rest)?;
                    }
                }
            }
            (Value::Typed(_, inner), _) if matches!(*inner, Value::List(_)) => {
                self.add_computed(model, *inner, indices)?;
            }
            (Value::Null | Value::Derived, _) | (_, Some(Index::Nth(_))) => {}
            (Value::Ref(id), _) => self.nodes.extend(model.node(id)?),
            (value, _) => self.values.push(Datum::Computed(Box::new(value))),
        }
        Ok(())
    }
}
