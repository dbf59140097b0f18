//! What belongs to an instance although it is not referred to by it.
//!
//! In STEP a shape or a property points at its product. So exporting or removing an item has to
//! take certain referrers too.

use stepgraph_storage::{Model, Node, Shape, Slots, TypeSet};

use crate::{InstanceId, Result};

/// Products, their versions and their views, at both levels.
pub const PRODUCTS: &[&str] = &[
    "product",
    "product_definition_formation",
    "product_definition",
    "product_version",
    "product_view_definition",
];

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
    "measure_qualification.qualified_measure",
    "uuid_attribute.identified_item",
    "id_attribute.identified_item",
    "name_attribute.named_item",
    "description_attribute.described_item",
    "role_association.item_with_role",
    "application_protocol_definition.application",
    "product_category_relationship.sub_category",
    "approval_date_time.dated_approval",
    "approval_person_organization.authorized_approval",
    "document_representation_type.represented_document",
    "document_product_association.relating_document",
    "view_definition_usage.relating_view",
    "assigned_property.described_element",
    "property_representation.property",
];

/// Join two forms of one shape, unless they carry a transformation and so place a component.
const SHAPE_LINKS: &[&str] = &[
    "representation_relationship.rep_1",
    "representation_relationship.rep_2",
];

/// Lists that many items share, and that no member is there for.
const LISTS: &[&str] = &[
    "product_related_product_category.products",
    "product_category_assignment.products",
    "mechanical_design_geometric_presentation_representation.items",
    "draughting_model.items",
    "presentation_layer_assignment.assigned_items",
    "invisibility.invisible_items",
];

pub fn any_of(model: &Model, entities: &[&str]) -> TypeSet {
    let each = entities.iter().map(|entity| model.types(entity));
    each.fold(model.types_where(|_| false), |all, more| all.union(&more))
}

pub fn slots(model: &Model, attribute: &str, is_wanted: impl Fn(&Shape) -> bool) -> Option<Slots> {
    let (entity, name) = attribute.split_once('.')?;
    let entity = model.schema().entity_id(entity)?;
    let types = model.types_where(|shape| shape.is_a(entity) && is_wanted(shape));
    Some(model.slots(&types, model.schema().attribute_id(entity, name)?))
        .filter(|slots| !slots.is_empty())
}

pub fn all_slots(model: &Model, attributes: &[&str]) -> Vec<Slots> {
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

pub fn descriptions(model: &Model) -> Vec<Slots> {
    all_slots(model, DESCRIPTIONS)
}

pub fn shape_links(model: &Model) -> Vec<Slots> {
    let placements = model.types("representation_relationship_with_transformation");
    let links = SHAPE_LINKS.iter();
    (links.filter_map(|link| slots(model, link, |shape| !placements.contains(shape.id()))))
        .collect()
}

pub fn shared_lists(model: &Model) -> Vec<Slots> {
    let mut lists = all_slots(model, LISTS);
    lists.push(assignment_items(model));
    lists
}

pub fn with_views(model: &Model, items: &[InstanceId]) -> Result<Vec<Node>> {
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
