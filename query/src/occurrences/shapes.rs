//! Which representations hold the shape of a view, and which view a representation belongs to.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::{Node, TypeSet};

use crate::arm::Nodes;
use crate::items::{Items, PerModel, PerNode, Source, filtered, sorted};

crate::fields! {
    struct Fields {
        described: "property_definition.definition",
        represented: "shape_definition_representation.definition",
        representation: "shape_definition_representation.used_representation",
        first: "shape_representation_relationship.rep_1",
        second: "shape_representation_relationship.rep_2",
        placed_by: "context_dependent_shape_representation.representation_relation",
        items: "representation.items",
    }
}

pub struct Shapes {
    items: Arc<Items>,
    fields: Fields,
    shapes: TypeSet,
    transformations: TypeSet,
    of_views: PerNode<Nodes>,
    contents: PerNode<Nodes>,
}

impl PerModel for Shapes {
    fn new(source: &dyn Source) -> Result<Self> {
        let items = Items::of(source)?.clone();
        let model = items.model();
        struct Types(TypeSet, TypeSet);
        let Types(shapes, transformations) = items.arm.compiled().get_or(|| {
            let transformations = model.types("representation_relationship_with_transformation");
            Types(model.types("product_definition_shape"), transformations)
        });
        Ok(Self {
            fields: Fields::new(model),
            shapes: shapes.clone(),
            transformations: transformations.clone(),
            of_views: PerNode::default(),
            contents: PerNode::default(),
            items,
        })
    }
}

impl Shapes {
    /// The `product_definition_shape`s of a view or a usage.
    pub fn definitions(&self, owner: Node) -> Result<Nodes> {
        let model = self.items.model();
        filtered(self.fields.described.referrers(model, owner)?, |found| {
            Ok(self.shapes.contains(model.shape_of(found)?))
        })
    }

    /// Those that it names, and those that are tied to them as other forms of the same shape.
    pub fn representations(&self, owner: Node) -> Result<&[Node]> {
        let (model, fields) = (self.items.model(), &self.fields);
        Ok(self.of_views.get(owner, || {
            let mut named = Nodes::new();
            for shape in self.definitions(owner)? {
                named.extend((fields.represented).across(model, shape, &fields.representation)?);
            }
            self.spread(named, |tied| Ok(self.naming_views(tied)?.is_empty()))
        })?)
    }

    /// The views that have `representation` among theirs.
    pub fn owners(&self, representation: Node) -> Result<Nodes> {
        let mut owners = self.naming_views(representation)?;
        if owners.is_empty() {
            self.spread([representation][..].into(), |tied| {
                let views = self.naming_views(tied)?;
                owners.extend_from_slice(&views);
                Ok(views.is_empty())
            })?;
        }
        Ok(sorted(owners))
    }

    /// The items of a representation, sorted.
    pub fn contents(&self, representation: Node) -> Result<&[Node]> {
        let (model, items) = (self.items.model(), &self.fields.items);
        let read = || items.nodes(model, representation).map(sorted);
        Ok(self.contents.get(representation, read)?)
    }

    pub fn holders(&self, item: Node) -> Result<Nodes> {
        self.fields.items.referrers(self.items.model(), item)
    }

    fn naming_views(&self, representation: Node) -> Result<Nodes> {
        let (model, fields) = (self.items.model(), &self.fields);
        let mut views = Nodes::new();
        for shape in (fields.representation).across(model, representation, &fields.represented)? {
            if self.shapes.contains(model.shape_of(shape)?) {
                views.extend(fields.described.node(model, shape)?);
            }
        }
        filtered(views, |view| self.items.is(self.items.terms.view, view))
    }

    /// Follows ties from either end. One that places a component is no tie.
    fn spread(&self, starts: Nodes, mut enters: impl FnMut(Node) -> Result<bool>) -> Result<Nodes> {
        let (model, fields) = (self.items.model(), &self.fields);
        let (mut found, mut next) = (sorted(starts), 0);
        let mut seen: FxHashSet<Node> = found.iter().copied().collect();
        while let Some(&representation) = found.get(next) {
            model.checkpoint()?;
            for (near, far) in [
                (&fields.first, &fields.second),
                (&fields.second, &fields.first),
            ] {
                for tie in near.referrers(model, representation)? {
                    if !self.transformations.contains(model.shape_of(tie)?)
                        && fields.placed_by.referrers(model, tie)?.is_empty()
                        && let Some(tied) = far.node(model, tie)?
                        && seen.insert(tied)
                        && enters(tied)?
                    {
                        found.push(tied);
                    }
                }
            }
            next += 1;
        }
        Ok(sorted(found))
    }
}
