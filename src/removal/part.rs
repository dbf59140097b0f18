//! What goes with a part: its views, its shapes and its places in assemblies.

use stepgraph_model::BuildError;
use stepgraph_query::items::PerModel;
use stepgraph_query::occurrences::Structure;
use stepgraph_storage::Node;

use super::cascade::Cascade;
use super::links::Links;
use super::{Dependent, dependents, leftovers};
use crate::belonging::with_views;
use crate::{Error, ErrorKind, InstanceId, Model, Result};

const PROPERTY_OF: &str = "product_definition_shape.definition";
const SHAPE_OF: &str = "property_definition_representation.definition";
const SHAPE: &str = "property_definition_representation.used_representation";
const ITEMS: &str = "representation.items";

pub fn removal(model: &Model, product: InstanceId) -> Result<(Cascade<'_>, Vec<Dependent>)> {
    model.ensure_part21("have a part removed")?;
    let stored = model.stored();
    let instance = stored.get_lazily(product)?;
    if !stored.types("product").contains(instance.shape_id()) {
        let message = format!("{product} is a {}, not a product", instance.shape().name());
        let help = "name the part's product, or delete this instance with a cascade";
        return Err(Error::new(ErrorKind::Invalid, message)
            .with_help(help.to_owned())
            .about([product]));
    }
    let (own, links) = (with_views(stored, &[product])?, Links::new(stored));
    let mut cascade = Cascade::new(stored);
    own.iter().try_for_each(|&node| cascade.delete(node))?;

    let usages = links.back(&own, "product_definition_usage.related_product_definition")?;
    let mut parents = links.forward(
        &usages,
        "product_definition_usage.relating_product_definition",
    )?;
    let structure = Structure::of(model)?;
    for &view in &own {
        parents.extend(structure.parents(view)?.iter().map(|step| step.to));
    }
    let part = Part {
        links: &links,
        parents,
    };
    for shape in part.unshared_shapes(&own, &cascade)? {
        cascade.delete(shape)?;
    }
    for placement in part.placements(&usages)? {
        if part.is_vacated(placement, &cascade)? {
            cascade.delete(placement)?;
        }
    }
    let dependents = dependents::take(model, &own, &mut cascade)?;
    leftovers::take(&links, &mut cascade)?;
    Ok((cascade, dependents))
}

struct Part<'a> {
    links: &'a Links<'a>,
    /// The views of the assemblies that use it.
    parents: Vec<Node>,
}

impl Part<'_> {
    /// All forms of the part's shape, but for those that another part has or is built from.
    fn unshared_shapes(&self, views: &[Node], cascade: &Cascade) -> Result<Vec<Node>> {
        let links = self.links;
        let direct = links.forward(
            &links.back(&links.back(views, PROPERTY_OF)?, SHAPE_OF)?,
            SHAPE,
        )?;
        let mut family = links.family(&direct, |_| Ok(false))?;
        let mut needed = Vec::new();
        for &shape in &family {
            let is_had = !self.owners(&[shape], cascade)?.is_empty();
            needed.extend((is_had || self.is_reused(shape, cascade)?).then_some(shape));
        }
        let needed = links.family(&needed, |shape| Ok(direct.contains(&shape)))?;
        family.retain(|shape| !needed.contains(shape));
        Ok(family)
    }

    /// The views that stay and have one of these shapes.
    fn owners(&self, shapes: &[Node], cascade: &Cascade) -> Result<Vec<Node>> {
        let (links, views) = (self.links, cascade.model.types("product_definition"));
        let properties = links.forward(&links.back(shapes, SHAPE)?, SHAPE_OF)?;
        let mut owners = Vec::new();
        for owner in links.forward(&properties, PROPERTY_OF)? {
            let is_view = views.contains(cascade.model.shape_of(owner)?);
            owners.extend((is_view && !cascade.has(owner)).then_some(owner));
        }
        Ok(owners)
    }

    /// A copy of the shape in a parent is a usage. One in any other part is that part's geometry.
    fn is_reused(&self, shape: Node, cascade: &Cascade) -> Result<bool> {
        let links = self.links;
        let maps = links.back(&[shape], "representation_map.mapped_representation")?;
        let copies = links.back(&maps, "mapped_item.mapping_source")?;
        let holders = links.back(&copies, "shape_representation.items")?;
        let owners = self.owners(&links.family(&holders, |_| Ok(false))?, cascade)?;
        Ok(owners.iter().any(|owner| !self.parents.contains(owner)))
    }

    /// Both ends of the transformations of these usages.
    fn placements(&self, usages: &[Node]) -> Result<Vec<Node>> {
        let links = self.links;
        let placed = links.back(
            &links.back(usages, PROPERTY_OF)?,
            "context_dependent_shape_representation.represented_product_relation",
        )?;
        let transformations = links.forward(
            &links.forward(
                &placed,
                "context_dependent_shape_representation.representation_relation",
            )?,
            "representation_relationship_with_transformation.transformation_operator",
        )?;
        let mut ends = links.forward(
            &transformations,
            "item_defined_transformation.transform_item_1",
        )?;
        ends.extend(links.forward(
            &transformations,
            "item_defined_transformation.transform_item_2",
        )?);
        Ok(ends)
    }

    /// Whether a parent's shape lists the placement only for the usage that goes. The first item
    /// of a shape is its own origin by custom, and stays.
    fn is_vacated(&self, placement: Node, cascade: &Cascade) -> Result<bool> {
        let (links, model) = (self.links, cascade.model);
        let mut holders: Vec<_> = model
            .referrers(placement)?
            .iter()
            .map(|it| it.source)
            .collect();
        holders.retain(|&holder| !cascade.has(holder));
        let shapes = links.back(&[placement], ITEMS)?;
        for &holder in &holders {
            let is_spent = match shapes.contains(&holder) {
                true => {
                    let owners = self.owners(&[holder], cascade)?;
                    owners.iter().all(|owner| self.parents.contains(owner))
                        && links.first(holder, ITEMS)? != Some(placement)
                }
                false => {
                    let users = model.referrers(holder)?;
                    !users.is_empty() && users.iter().all(|user| cascade.has(user.source))
                }
            };
            if !is_spent {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
