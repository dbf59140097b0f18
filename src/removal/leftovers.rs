//! What only the deleted instances needed.

use std::collections::{BTreeSet, HashSet};

use stepgraph_model::VisitRefs;
use stepgraph_storage::{Edge, Model, Node, Slots, TypeSet};

use super::cascade::Cascade;
use super::links::Links;
use crate::Result;
use crate::belonging::{self, PRODUCTS, all_slots, any_of};

/// Things in their own right besides products, which need nobody to refer to them.
const INDEPENDENT: &[&str] = &[
    "product_definition_relationship",
    "view_definition_relationship",
    "product_category",
    "product_concept",
    "configuration_item",
    "application_context",
    "organization",
    "person",
    "group",
    "class",
    "action",
    "action_method",
    "activity",
    "versioned_action_request",
    "organizational_project",
    "project",
    "contract",
];

/// Referrers that keep nothing alive, beside those that an export takes along.
const VIEWERS: &[&str] = &[
    "annotation_plane.elements",
    "annotation_occurrence_relationship.relating_annotation_occurrence",
    "annotation_occurrence_relationship.related_annotation_occurrence",
    "characterized_item_within_representation.item",
    "characterized_item_within_representation.rep",
    "presentation_style_by_context.style_context",
    "draughting_callout_relationship.relating_draughting_callout",
    "draughting_callout_relationship.related_draughting_callout",
];

pub fn take(links: &Links, cascade: &mut Cascade) -> Result<()> {
    let collector = Collector::new(links, cascade.model)?;
    let mut done = 0;
    // In waves, so that an instance with many referrers is not looked at once for each.
    while done < cascade.deleted().len() {
        let mut candidates = BTreeSet::new();
        for &node in &cascade.deleted()[done..] {
            let instance = cascade.model.instance_lazily(node)?;
            for slot in 0..instance.width() {
                instance.for_each_ref_in(slot, |target| candidates.extend([target]))?;
            }
        }
        done = cascade.deleted().len();
        for (node, _) in cascade.changed() {
            candidates.extend(
                collector
                    .is(&collector.presentations, node)?
                    .then_some(node),
            );
        }
        for candidate in candidates {
            if !cascade.has(candidate) && !collector.is_needed(candidate, cascade)? {
                cascade.delete(candidate)?;
            }
        }
    }
    Ok(())
}

struct Collector<'a> {
    model: &'a Model,
    links: &'a Links<'a>,
    independent: TypeSet,
    representations: TypeSet,
    /// The representations that only list how other things are shown.
    presentations: TypeSet,
    /// Styles and copies, which show the geometry of others.
    showing: TypeSet,
    annotations: TypeSet,
    descriptions: Vec<Slots>,
    lists: Vec<Slots>,
    viewers: Vec<Slots>,
    shape_links: Vec<Slots>,
    anchored: HashSet<Node>,
}

impl<'a> Collector<'a> {
    fn new(links: &'a Links, model: &'a Model) -> Result<Self> {
        let mut anchored = Vec::new();
        for anchor in model.preamble()?.anchors {
            anchor.for_each_ref(&mut |id| anchored.push(model.node(id)));
        }
        let annotations = model.types("annotation_occurrence");
        let documents = model
            .types("document")
            .difference(&model.types("document_file"));
        Ok(Self {
            model,
            links,
            independent: any_of(model, &[PRODUCTS, INDEPENDENT].concat()).union(&documents),
            representations: model.types("representation"),
            presentations: any_of(
                model,
                &[
                    "draughting_model",
                    "presentation_representation",
                    "mechanical_design_geometric_presentation_representation",
                ],
            ),
            showing: any_of(model, &["styled_item", "mapped_item"]).difference(&annotations),
            annotations,
            descriptions: belonging::descriptions(model),
            lists: belonging::shared_lists(model),
            viewers: all_slots(model, VIEWERS),
            shape_links: belonging::shape_links(model),
            anchored: anchored
                .into_iter()
                .filter_map(Result::transpose)
                .collect::<Result<_>>()?,
        })
    }

    fn is(&self, types: &TypeSet, node: Node) -> Result<bool> {
        Ok(types.contains(self.model.shape_of(node)?))
    }

    fn is_needed(&self, node: Node, cascade: &Cascade) -> Result<bool> {
        if !self.is(&self.representations, node)? {
            return self.is_held(node, cascade);
        }
        for form in self.links.family(&[node], |form| Ok(cascade.has(form)))? {
            if self.is_held(form, cascade)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_held(&self, node: Node, cascade: &Cascade) -> Result<bool> {
        if self.is(&self.independent, node)? || self.anchored.contains(&node) {
            return Ok(true);
        }
        let mut is_held = false;
        self.model.for_each_edge(node, |edge| {
            is_held =
                is_held || (edge.source != node && !cascade.has(edge.source) && self.holds(edge));
        })?;
        Ok(is_held || self.is_about_a_survivor(node, cascade)?)
    }

    /// An annotation is a styled item by its type, but its item is its own geometry.
    fn holds(&self, edge: Edge) -> bool {
        let is_among = |all: &[Slots]| all.iter().any(|it| it.of(edge.shape) == Some(edge.slot));
        let describes = is_among(&self.descriptions) && !self.annotations.contains(edge.shape);
        !(describes
            || is_among(&self.lists)
            || is_among(&self.viewers)
            || is_among(&self.shape_links))
    }

    fn is_about_a_survivor(&self, node: Node, cascade: &Cascade) -> Result<bool> {
        let mut subjects = Vec::new();
        if !self.is(&self.annotations, node)? {
            for via in self.descriptions.iter().chain(&self.lists) {
                self.links.targets(node, via, &mut subjects)?;
            }
        }
        let is_presentation = self.is(&self.presentations, node)?;
        for subject in subjects {
            if !cascade.has(subject) && (!is_presentation || self.is(&self.showing, subject)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
