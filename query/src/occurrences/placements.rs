//! Where a usage puts its component, in millimetres.

use std::sync::Arc;

use glam::DAffine3;
use stepgraph_model::Result;
use stepgraph_storage::{Model, Node};

use super::frames::{Frame, Frames};
use super::stated_placements::StatedPlacements;
use super::structure::{Structure, Usage};
use crate::answers::{Note, NoteKind};
use crate::items::{PerModel, PerNode, Scales, Source, another};
use crate::work::{Worker, in_parts};

/// Each view is several usages, whose shapes lie far apart.
const BATCH: usize = 32;

crate::fields! {
    struct Fields {
        placed: "context_dependent_shape_representation.represented_product_relation",
        relationship: "context_dependent_shape_representation.representation_relation",
        first: "representation_relationship.rep_1",
        second: "representation_relationship.rep_2",
        operator: "representation_relationship_with_transformation.transformation_operator",
        first_item: "item_defined_transformation.transform_item_1",
        second_item: "item_defined_transformation.transform_item_2",
        source: "mapped_item.mapping_source",
        target: "mapped_item.mapping_target",
        origin: "representation_map.mapping_origin",
        mapped: "representation_map.mapped_representation",
    }
}

pub struct Placements {
    structure: Arc<Structure>,
    scales: Arc<Scales>,
    frames: Frames,
    stated: Option<StatedPlacements>,
    fields: Fields,
    of_views: PerNode<Box<[Placed]>>,
}

/// What the file says of one usage. With neither, it says nothing.
#[derive(Default)]
pub struct Placed {
    /// From the component to the assembly.
    pub matrix: Option<DAffine3>,
    pub fault: Option<Box<Note>>,
}

/// Three rows of four numbers, without the noise of the last digits.
pub fn rows_of(matrix: DAffine3) -> [[f64; 4]; 3] {
    let round = |number: f64, steps: f64| match number.abs() < 1e6 {
        true => (number * steps).round() / steps + 0.0,
        false => number,
    };
    let [x, y, z, origin] = matrix.to_cols_array_2d();
    [0, 1, 2].map(|row| {
        let [x, y, z] = [x, y, z].map(|axis| round(axis[row], 1e12));
        [x, y, z, round(origin[row], 1e9)]
    })
}

impl PerModel for Placements {
    fn new(source: &dyn Source) -> Result<Self> {
        let structure = Structure::of(source)?.clone();
        Ok(Self {
            scales: Scales::of(source)?.clone(),
            frames: Frames::new(structure.model()),
            stated: StatedPlacements::look_up(&structure.arm),
            fields: Fields::new(structure.model()),
            of_views: PerNode::default(),
            structure,
        })
    }
}

impl Worker for Placements {
    fn stored(&self) -> &Model {
        self.structure.model()
    }

    fn another(&self) -> Result<Self> {
        another(&self.structure.arm)
    }
}

impl Placements {
    /// One for each of the view's usages, in their order.
    pub fn within(&self, view: Node) -> Result<&[Placed]> {
        self.read_by(self, view)
    }

    /// Works out those of `views` on all cores.
    pub fn prepare(&self, views: &[Node]) -> Result<()> {
        let read = |worker: &Self, views: &[Node]| {
            (views.iter()).try_for_each(|&view| self.read_by(worker, view).map(drop))
        };
        in_parts(self, views, BATCH, read).map(drop)
    }

    fn read_by(&self, worker: &Self, view: Node) -> Result<&[Placed]> {
        Ok(self.of_views.get(view, || {
            let usages = self
                .structure
                .view_read_by(&worker.structure, view)?
                .usages
                .iter();
            usages.map(|usage| worker.placed(view, usage)).collect()
        })?)
    }

    fn placed(&self, parent: Node, usage: &Usage) -> Result<Placed> {
        self.structure.model().checkpoint()?;
        let stated: std::result::Result<Vec<_>, _> =
            self.statements(parent, usage)?.into_iter().collect();
        let why = match stated.as_deref() {
            Ok([]) => return Ok(Placed::default()),
            Ok([first, ..]) if !first.is_finite() => "its numbers are too large",
            Ok([first, others @ ..]) if others.iter().all(|it| it.abs_diff_eq(*first, 1e-9)) => {
                let assumption =
                    |stated: &StatedPlacements| stated.assumption(&self.structure, usage.node);
                let fault = self.stated.as_ref().map_or(Ok(None), assumption)?;
                let (matrix, fault) = (Some(*first), fault.map(Box::new));
                return Ok(Placed { matrix, fault });
            }
            Ok(_) => "the file gives several that differ",
            Err(why) => why,
        };
        let message = format!("the usage {} has no placement: {why}", usage.instance);
        let note = Note::new(NoteKind::Finding, message, vec![usage.instance]);
        let (matrix, fault) = (None, Some(Box::new(note)));
        Ok(Placed { matrix, fault })
    }

    fn statements(&self, parent: Node, usage: &Usage) -> Result<Vec<Frame>> {
        let (structure, fields) = (&self.structure, &self.fields);
        let (model, shapes) = (structure.model(), &structure.shapes);
        if let Some(stated) = &self.stated {
            return stated.of_usage(structure, &self.scales, usage.node);
        }
        let mapped_items = structure.mapped_items()?;
        if mapped_items.ends.contains_key(&usage.node) {
            return Ok(vec![self.by_mapped_item(usage.node, parent)?]);
        }
        let mut stated = Vec::new();
        for shape in shapes.definitions(usage.node)? {
            for relationship in fields.placed.across(model, shape, &fields.relationship)? {
                stated.push(self.by_relationship(relationship, parent, usage.child)?);
            }
        }
        if !stated.is_empty() {
            return Ok(stated);
        }
        // The first edition of AP203 gives the usage a shape that holds a mapped item.
        for &representation in shapes.representations(usage.node)? {
            for &item in shapes.contents(representation)? {
                if fields.source.node(model, item)?.is_some() {
                    stated.push(self.by_mapped_item(item, parent)?);
                }
            }
        }
        if stated.is_empty()
            && let Some(child) = usage.child
            && let Some(items) = mapped_items.repeats.get(&(parent, child))
        {
            let usages = structure.parents(child)?.iter();
            stated.push(
                match (&items[..], usages.filter(|it| it.to == parent).count()) {
                    (&[item], 1) => self.by_mapped_item(item, parent)?,
                    _ => Err("nothing says which mapped item belongs to it".to_owned()),
                },
            );
        }
        Ok(stated)
    }

    fn by_mapped_item(&self, item: Node, parent: Node) -> Result<Frame> {
        let (model, fields, shapes) =
            (self.structure.model(), &self.fields, &self.structure.shapes);
        let (holders, own) = (shapes.holders(item)?, shapes.representations(parent)?);
        let outer = holders.iter().find(|holder| own.contains(holder));
        if let Some(&outer) = outer.or(holders.first())
            && let Some(target) = fields.target.node(model, item)?
            && let Some(map) = fields.source.node(model, item)?
            && let Some(origin) = fields.origin.node(model, map)?
            && let Some(inner) = fields.mapped.node(model, map)?
        {
            return self.between((origin, inner), (target, outer));
        }
        Ok(Err(format!("{} is incomplete", model.id(item)?)))
    }

    /// Writers put the component on either side, and the axes in either order.
    fn by_relationship(&self, link: Node, parent: Node, child: Option<Node>) -> Result<Frame> {
        let (model, fields, shapes) =
            (self.structure.model(), &self.fields, &self.structure.shapes);
        let incomplete = || Ok(Err(format!("{} is incomplete", model.id(link)?)));
        let (first, second) = (
            fields.first.node(model, link)?,
            fields.second.node(model, link)?,
        );
        let Some((first, second)) = first.zip(second) else {
            return incomplete();
        };
        let operator = match fields.operator.value(model, link)? {
            // With no transformation, both shapes are in one space.
            None => return Ok(Ok(DAffine3::IDENTITY)),
            Some(value) => value.as_node(),
        };
        let Some(operator) = operator else {
            return incomplete();
        };
        let items = fields.first_item.node(model, operator)?;
        let forwards = match items.zip(fields.second_item.node(model, operator)?) {
            Some((one, other)) => {
                let lists = [shapes.contents(first)?, shapes.contents(second)?];
                match is_crossed(lists, [one, other]) {
                    true => self.between((other, first), (one, second))?,
                    false => self.between((one, first), (other, second))?,
                }
            }
            None => self.frame(operator, second)?,
        };
        let inner = child.map_or(Ok(&[][..]), |child| shapes.representations(child))?;
        let is_backwards = is_crossed([inner, shapes.representations(parent)?], [first, second]);
        Ok(forwards.map(|matrix| match is_backwards {
            true => matrix.inverse(),
            false => matrix,
        }))
    }

    /// What takes the first axis to the second. Each comes with its representation.
    fn between(&self, from: (Node, Node), to: (Node, Node)) -> Result<Frame> {
        let (from, to) = (self.frame(from.0, from.1)?, self.frame(to.0, to.1)?);
        Ok(from.and_then(|from| Ok(to? * from.inverse())))
    }

    fn frame(&self, item: Node, representation: Node) -> Result<Frame> {
        let unit = self.scales.millimetres(representation)?;
        self.frames.of(item, unit)
    }
}

/// Whether the two members fit the two sorted lists better the other way round.
fn is_crossed(lists: [&[Node]; 2], [one, other]: [Node; 2]) -> bool {
    let has = |list: usize, member| u8::from(lists[list].binary_search(&member).is_ok());
    has(0, other) + has(1, one) > has(0, one) + has(1, other)
}
