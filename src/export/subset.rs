//! What some items need to stand alone: what they refer to, and what belongs to them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use stepgraph_model::VisitRefs;
use stepgraph_model::part21::Preamble;
use stepgraph_query::items::PerModel;
use stepgraph_query::occurrences::Structure;
use stepgraph_storage::{Model, Node, Slots, TypeSet, ValueRef};

use super::strangers::Strangers;
use crate::belonging::{self, PRODUCTS, any_of, with_views};
use crate::{InstanceId, Result, Value};

/// What so much refers to that a referrer says nothing about it.
const COMMON: &[&str] = &[
    "named_unit",
    "derived_unit",
    "unit",
    "dimensional_exponents",
    "representation_context",
    "application_context",
    "application_context_element",
    "view_definition_context",
    "cartesian_point",
    "direction",
    "founded_item",
    "pre_defined_item",
    "colour",
];

/// Beside products, the things whose omitted referrers a user would miss.
const SUBJECTS: &[&str] = &[
    "product_definition_relationship",
    "view_definition_relationship",
    "property_definition",
    "representation",
    "topological_representation_item",
    "solid_model",
    "shape_aspect",
    "shape_aspect_relationship",
    "dimensional_size",
    "geometric_tolerance",
];

pub struct Subset {
    model: Model,
    taken: Vec<bool>,
    /// The lists that are taken in part, each with its slot.
    thinned: BTreeMap<Node, usize>,
    dangling: HashSet<InstanceId>,
    /// What refers to the subjects in it, and was refused at the time.
    refused: BTreeSet<Node>,
}

/// The referrers that are taken whatever else they lead to.
struct Rules<'s> {
    structure: &'s Structure,
    descriptions: Vec<Slots>,
    lists: Vec<Slots>,
    mapped_items: TypeSet,
}

impl Subset {
    pub fn around(source: &crate::Model, items: &[InstanceId]) -> Result<Self> {
        let model = &source.stored().unpinned();
        let mut descriptions = belonging::descriptions(model);
        descriptions.extend(belonging::shape_links(model));
        let rules = Rules {
            structure: Structure::of(source)?,
            descriptions,
            lists: belonging::shared_lists(model),
            mapped_items: model.types("mapped_item"),
        };
        let mut subset = Self {
            model: model.clone(),
            taken: vec![false; model.node_bound()],
            thinned: BTreeMap::new(),
            dangling: HashSet::new(),
            refused: BTreeSet::new(),
        };
        let (starts, mut unvisited) = (with_views(model, items)?, Vec::new());
        subset.close(&starts, &rules, &mut unvisited)?;
        let (products, mut has_product) = (any_of(model, PRODUCTS), false);
        for &node in &unvisited {
            has_product |= products.contains(model.shape_of(node)?);
        }
        if has_product {
            subset.take_describers(model, unvisited, &rules)?;
        } else {
            // With no products to tell things apart, the general rule would take the whole file.
            for item in starts {
                model.for_each_edge(item, |edge| subset.refused.extend([edge.source]))?;
            }
        }
        Ok(subset)
    }

    /// Applies the general rule to the referrers of `unvisited`, and of all that this adds.
    fn take_describers(
        &mut self,
        model: &Model,
        mut unvisited: Vec<Node>,
        rules: &Rules<'_>,
    ) -> Result<()> {
        let (common, mut strangers) = (any_of(model, COMMON), Strangers::new(model));
        let subjects = any_of(model, SUBJECTS).union(&any_of(model, PRODUCTS));
        while let Some(node) = unvisited.pop() {
            let (shape, mut referrers) = (model.shape_of(node)?, Vec::new());
            if !common.contains(shape) {
                model.for_each_edge(node, |edge| referrers.push(edge.source))?;
            }
            for referrer in referrers {
                if self.has_node(referrer) {
                    continue;
                }
                if !strangers.include(referrer, |other| self.has_node(other))? {
                    self.close(&[referrer], rules, &mut unvisited)?;
                } else if subjects.contains(shape) {
                    self.refused.insert(referrer);
                }
            }
        }
        Ok(())
    }

    /// Takes `starts` with what they refer to and what belongs to them, and lists it in `added`.
    fn close(&mut self, starts: &[Node], rules: &Rules<'_>, added: &mut Vec<Node>) -> Result<()> {
        let model = &self.model.clone();
        // Each with the slot to leave out, for a list that is reached through a member.
        let mut open: Vec<_> = starts.iter().map(|&node| (node, None)).collect();
        while let Some((node, left_out)) = open.pop() {
            model.checkpoint()?;
            if !self.take(node, left_out) {
                continue;
            }
            added.push(node);
            let instance = model.instance_lazily(node)?;
            let mut follow = |value: ValueRef<'_>| {
                value.for_each_ref(|target| open.push((target, None)));
                collect_dangling(value, &mut self.dangling);
            };
            for slot in (0..instance.width()).filter(|&slot| left_out != Some(slot)) {
                instance.small_value(slot).into_iter().for_each(&mut follow);
                instance.stream(slot, |members| -> Result<()> {
                    follow(ValueRef::List(members));
                    Ok(())
                })?;
            }
            for via in &rules.descriptions {
                model.for_each_referrer(node, via, |source| open.push((source, None)))?;
            }
            for via in &rules.lists {
                model.for_each_edge_via(node, via, |edge| {
                    open.push((edge.source, Some(edge.slot)))
                })?;
            }
            if rules.mapped_items.contains(instance.shape_id()) {
                open.extend(rules.structure.part_of(node)?.map(|part| (part, None)));
            }
        }
        Ok(())
    }

    pub fn left_out(&self) -> impl Iterator<Item = Node> {
        (self.refused.iter().copied()).filter(|&node| !self.has_node(node))
    }

    /// Whether this adds anything. A thinned list becomes whole when it is referred to.
    fn take(&mut self, node: Node, left_out: Option<usize>) -> bool {
        let is_new = !std::mem::replace(&mut self.taken[node.index()], true);
        match left_out {
            Some(slot) if is_new => self.thinned.insert(node, slot).is_none(),
            Some(_) => false,
            None => self.thinned.remove(&node).is_some() || is_new,
        }
    }

    fn has(&self, id: InstanceId) -> bool {
        matches!(self.model.node(id), Ok(Some(node)) if self.taken[node.index()])
    }

    pub fn has_all_of(&self, value: &Value) -> bool {
        let mut has_all = true;
        value.for_each_ref(&mut |id| has_all &= self.has(id));
        has_all
    }

    pub fn has_node(&self, node: Node) -> bool {
        self.taken[node.index()]
    }

    /// The slot whose list is written with only the members that are in the subset.
    pub fn thinned_slot(&self, node: Node) -> Option<usize> {
        self.thinned.get(&node).copied()
    }

    pub fn trim(&self, preamble: &mut Preamble) {
        preamble.anchors.retain(|anchor| {
            self.has_all_of(&anchor.value)
                && anchor.tags.iter().all(|(_, value)| self.has_all_of(value))
        });
        preamble.references.retain(|external| {
            external
                .instance()
                .is_none_or(|id| self.dangling.contains(&id))
        });
    }
}

fn collect_dangling(value: ValueRef<'_>, ids: &mut HashSet<InstanceId>) {
    match value.untyped() {
        ValueRef::Dangling(id) => ids.extend([id]),
        ValueRef::List(members) => members.for_each(|member| collect_dangling(member, ids)),
        _ => {}
    }
}
