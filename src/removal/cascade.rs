//! Which referrers go with an instance, and which can stand without it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};

use stepgraph_model::VisitRefs;
use stepgraph_model::express::ast::{AggregateKind, Bound};
use stepgraph_model::schema::{Named, Schema, Type};
use stepgraph_storage::{LazyInstance, Model, Node, Slots, ValueRef};

use super::{Dependent, Removal};
use crate::belonging::all_slots;
use crate::{InstanceId, Result, Value};

/// Lists whose length is free by their type, but which mean something else, or break a rule,
/// with a member less.
const TIED_LISTS: &[&str] = &[
    "b_spline_curve.control_points_list",
    "composite_curve.segments",
    "path.edge_list",
    "poly_loop.polygon",
    "derived_unit.elements",
    "context_dependent_over_riding_styled_item.style_context",
];

pub struct Cascade<'m> {
    pub model: &'m Model,
    tied_lists: Vec<Slots>,
    is_deleted: HashSet<Node>,
    /// In the order in which they were found.
    deleted: Vec<Node>,
    /// By referrer and slot, the values that lose something.
    losses: HashMap<(Node, usize), Holding>,
}

/// How much an attribute's value can lose.
struct Holding {
    is_optional: bool,
    /// How often each instance is a member, if it is a list that may shrink.
    members: HashMap<Node, i64>,
    /// How many more it can do without. Below zero the value as a whole is gone.
    spare: i64,
}

impl<'m> Cascade<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            tied_lists: all_slots(model, TIED_LISTS),
            is_deleted: HashSet::new(),
            deleted: Vec::new(),
            losses: HashMap::new(),
        }
    }

    pub fn has(&self, node: Node) -> bool {
        self.is_deleted.contains(&node)
    }

    pub fn deleted(&self) -> &[Node] {
        &self.deleted
    }

    /// The instances that stay and lose something, each with the slot, in order.
    pub fn changed(&self) -> Vec<(Node, usize)> {
        let mut changed: Vec<_> = self.losses.keys().copied().collect();
        changed.retain(|&(node, _)| !self.has(node));
        changed.sort_unstable();
        changed
    }

    pub fn delete(&mut self, node: Node) -> Result<()> {
        let mut next = self.deleted.len();
        self.add(node);
        while let Some(&target) = self.deleted.get(next) {
            self.model.checkpoint()?;
            next += 1;
            let mut edges = self.model.referrers(target)?;
            edges.sort_unstable();
            edges.dedup();
            for edge in edges {
                if !self.has(edge.source) && !self.stands_without(edge.source, edge.slot, target)? {
                    self.add(edge.source);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, node: Node) {
        self.deleted
            .extend(self.is_deleted.insert(node).then_some(node));
    }

    fn stands_without(&mut self, referrer: Node, slot: usize, target: Node) -> Result<bool> {
        let holding = match self.losses.entry((referrer, slot)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let instance = self.model.instance_lazily(referrer)?;
                let is_here = |list: &Slots| list.of(instance.shape_id()) == Some(slot);
                new.insert(Holding::of(
                    instance,
                    slot,
                    self.tied_lists.iter().any(is_here),
                )?)
            }
        };
        holding.spare = (holding.members.get(&target)).map_or(-1, |count| holding.spare - count);
        Ok(holding.spare >= 0 || holding.is_optional)
    }

    pub fn new_values(&self) -> Result<Vec<(InstanceId, usize, Value)>> {
        let gone: HashSet<_> = self.ids(&self.deleted)?.into_iter().collect();
        let new_value = |(node, slot)| {
            let (instance, mut value) = (self.model.instance_lazily(node)?, Value::Null);
            if self.losses[&(node, slot)].spare >= 0 {
                value = instance.to_value(slot)?;
                thin(&mut value, &gone);
            }
            Ok((instance.id(), slot, value))
        };
        self.changed().into_iter().map(new_value).collect()
    }

    pub fn report(&self, dependents: Vec<Dependent>) -> Result<Removal> {
        let mut counts = HashMap::new();
        for &node in &self.deleted {
            *counts.entry(self.model.shape_of(node)?).or_insert(0) += 1;
        }
        let mut kinds = BTreeMap::new();
        for (shape, count) in counts {
            *kinds.entry(self.model.shape(shape).name()).or_default() += count;
        }
        let changed: Vec<_> = self.changed().into_iter().map(|(node, _)| node).collect();
        let deleted = self.ids(&self.deleted)?;
        let anchors = self.model.preamble()?.anchors.into_iter();
        Ok(Removal {
            anchors: (anchors.filter(|it| it.is_on(&deleted)).map(|it| it.name)).collect(),
            changed: self.ids(&changed)?,
            deleted,
            kinds,
            dependents,
        })
    }

    fn ids(&self, nodes: &[Node]) -> Result<Vec<InstanceId>> {
        let ids = nodes.iter().map(|&node| self.model.id(node));
        let mut ids = ids.collect::<Result<Vec<_>>>()?;
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }
}

impl Holding {
    /// Nothing is known to be dispensable in an entity that the schema lacks.
    fn of(instance: LazyInstance, slot: usize, is_tied: bool) -> Result<Self> {
        let (schema, shape) = (instance.model().schema(), instance.shape());
        let attribute = shape.attributes().get(slot).copied().flatten();
        let declared = attribute.and_then(|it| schema.narrowed(shape.ancestors(), it));
        let mut holding = Self {
            is_optional: declared.is_some_and(|it| it.optional),
            members: HashMap::new(),
            spare: 0,
        };
        if let Some(declared) = declared.filter(|_| !is_tied)
            && let Some(value) = instance.value(slot)?
            && let Some(least) = least_members(schema, &declared.ty, value)
            && let ValueRef::List(members) = value.untyped()
        {
            holding.spare = members.len() as i64 - least;
            for member in members.filter_map(ValueRef::as_node) {
                *holding.members.entry(member).or_default() += 1;
            }
        }
        Ok(holding)
    }
}

/// `None` unless the value is a list, set or bag with a fixed lower bound.
fn least_members(schema: &Schema, declared: &Type, value: ValueRef) -> Option<i64> {
    if let ValueRef::Typed(typed) = value {
        let chosen = Type::Named(Named::Defined(schema.type_id(typed.name())?));
        return least_members(schema, &chosen, typed.value());
    }
    match schema.resolved(declared) {
        Type::Aggregate(it) if it.kind != AggregateKind::Array => match it.lower {
            Bound::Fixed(least) => Some(least),
            Bound::Open => Some(0),
            Bound::Computed(_) => None,
        },
        _ => None,
    }
}

fn thin(value: &mut Value, gone: &HashSet<InstanceId>) {
    match value {
        Value::Typed(_, inner) => thin(inner, gone),
        Value::List(members) => members.retain(|member| {
            let mut stays = true;
            member.for_each_ref(&mut |id| stays &= !gone.contains(&id));
            stays
        }),
        _ => {}
    }
}
