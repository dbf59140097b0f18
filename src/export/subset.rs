//! What some items need to stand alone.
//!
//! References alone are not enough, as in STEP a shape or a property points at its product.
//! So certain referrers of what is taken are taken too.

use std::collections::{BTreeMap, HashSet};

use stepgraph_model::VisitRefs;
use stepgraph_model::part21::Preamble;
use stepgraph_storage::{Model, Node, Shape, Slots, ValueRef};

use crate::{InstanceId, Result, Value};

/// Lead from an item that is a product or a version down to its views.
const VIEWS: &[&str] = &[
    "product_definition_formation.of_product",
    "product_definition.formation",
    "product_version.of_product",
    "product_view_definition.defined_version",
];

/// Referrers that describe the instance they refer to.
const DESCRIPTIONS: &[&str] = &[
    "product_definition_usage.relating_product_definition",
    "product_definition_occurrence_relationship.occurrence_usage",
    "product_definition_context_association.definition",
    "property_definition.definition",
    "property_definition_representation.definition",
    "general_property_association.derived_definition",
    "context_dependent_shape_representation.represented_product_relation",
    "shape_aspect.of_shape",
    "shape_aspect_relationship.relating_shape_aspect",
    "item_identified_representation_usage.definition",
    "styled_item.item",
    "dimensional_size.applies_to",
    "dimensional_characteristic_representation.dimension",
    "geometric_tolerance.toleranced_shape_aspect",
    "plus_minus_tolerance.toleranced_dimension",
    "id_attribute.identified_item",
    "name_attribute.named_item",
    "description_attribute.described_item",
    "role_association.item_with_role",
    "application_protocol_definition.application",
    "product_category_relationship.sub_category",
    "approval_date_time.dated_approval",
    "approval_person_organization.authorized_approval",
    "document_representation_type.represented_document",
    "view_definition_usage.relating_view",
    "assigned_property.described_element",
    "property_representation.property",
];

/// Join two forms of one shape, unless they carry a transformation and so place a component.
const SHAPE_LINKS: &[&str] = &[
    "representation_relationship.rep_1",
    "representation_relationship.rep_2",
];

/// Shared lists. They are taken with only those members that are in the subset anyway.
const LISTS: &[&str] = &[
    "product_related_product_category.products",
    "product_category_assignment.products",
    "mechanical_design_geometric_presentation_representation.items",
    "draughting_model.items",
    "presentation_layer_assignment.assigned_items",
    "invisibility.invisible_items",
];

pub struct Subset {
    model: Model,
    taken: Vec<bool>,
    /// The lists that are taken in part, each with its slot.
    thinned: BTreeMap<Node, usize>,
    dangling: HashSet<InstanceId>,
}

fn slots(model: &Model, attribute: &str, is_wanted: impl Fn(&Shape) -> bool) -> Option<Slots> {
    let (entity, name) = attribute.split_once('.')?;
    let entity = model.schema().entity_id(entity)?;
    let types = model.types_where(|shape| shape.is_a(entity) && is_wanted(shape));
    Some(model.slots(&types, model.schema().attribute_id(entity, name)?))
        .filter(|slots| !slots.is_empty())
}

fn all_slots(model: &Model, attributes: &[&str]) -> Vec<Slots> {
    attributes
        .iter()
        .filter_map(|attribute| slots(model, attribute, |_| true))
        .collect()
}

/// The `items` of the many entities that assign a date, a person, a document and the like.
/// A group is left out: its assignments mean something only all together.
fn assignment_items(model: &Model) -> Slots {
    let schema = model.schema();
    let is_assignment = |shape: &Shape| {
        let names = || {
            shape
                .ancestors()
                .iter()
                .map(|&entity| schema.entity_name(entity))
        };
        names().any(|name| name.ends_with("_assignment") || name == "document_reference")
            && !names().any(|name| name == "group_assignment")
    };
    model.slots_by(&model.types_where(is_assignment), |shape| {
        let is_items =
            |slot: &Option<_>| slot.is_some_and(|slot| schema.attribute_name(slot) == "items");
        shape.attributes().iter().position(is_items)
    })
}

impl Subset {
    pub fn around(model: &Model, items: &[InstanceId]) -> Result<Self> {
        let placements = model.types("representation_relationship_with_transformation");
        let mut descriptions = all_slots(model, DESCRIPTIONS);
        let links = SHAPE_LINKS.iter();
        descriptions.extend(
            links.filter_map(|link| slots(model, link, |shape| !placements.contains(shape.id()))),
        );
        let mut lists = all_slots(model, LISTS);
        lists.push(assignment_items(model));

        let mut subset = Self {
            model: model.clone(),
            taken: vec![false; model.node_bound()],
            thinned: BTreeMap::new(),
            dangling: HashSet::new(),
        };
        // Each with the slot to leave out, for a list that is reached through a member.
        let mut open: Vec<_> = with_views(model, items)?
            .into_iter()
            .map(|node| (node, None))
            .collect();
        while let Some((node, left_out)) = open.pop() {
            model.checkpoint()?;
            if !subset.take(node, left_out) {
                continue;
            }
            let instance = model.instance_lazily(node)?;
            let mut follow = |value: ValueRef<'_>| {
                value.for_each_ref(|target| open.push((target, None)));
                collect_dangling(value, &mut subset.dangling);
            };
            for slot in (0..instance.width()).filter(|&slot| left_out != Some(slot)) {
                instance.small_value(slot).into_iter().for_each(&mut follow);
                instance.stream(slot, |members| -> Result<()> {
                    follow(ValueRef::List(members));
                    Ok(())
                })?;
            }
            for via in &descriptions {
                model.for_each_referrer(node, via, |source| open.push((source, None)))?;
            }
            for via in &lists {
                model.for_each_edge_via(node, via, |edge| {
                    open.push((edge.source, Some(edge.slot)))
                })?;
            }
        }
        Ok(subset)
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

fn with_views(model: &Model, items: &[InstanceId]) -> Result<Vec<Node>> {
    let mut nodes = items
        .iter()
        .map(|&id| Ok(model.get_lazily(id)?.node()))
        .collect::<Result<Vec<_>>>()?;
    for via in all_slots(model, VIEWS) {
        for index in 0..nodes.len() {
            model.for_each_referrer(nodes[index], &via, |source| nodes.push(source))?;
        }
    }
    Ok(nodes)
}

fn collect_dangling(value: ValueRef<'_>, ids: &mut HashSet<InstanceId>) {
    match value.untyped() {
        ValueRef::Dangling(id) => ids.extend([id]),
        ValueRef::List(members) => members.for_each(|member| collect_dangling(member, ids)),
        _ => {}
    }
}
