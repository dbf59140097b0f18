//! The assembly structure of one model.

use std::sync::Arc;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::Node;

use super::graph::{Graph, Steps, survey};
use super::mapped::MappedItems;
use super::modules::Modules;
use super::{Place, Shapes};
use crate::answers::{Item, Note, NoteKind, Quantity, Text};
use crate::arm::Nodes;
use crate::items::{Field, Lazy, PerNode, Step, Topic, Units};
use crate::items::{filtered, is_counting, mapped, unless_blank};
use crate::work::{in_batches, joined};

crate::fields! {
    struct Fields {
        location: "multi_level_reference_designator.location",
    }
}

crate::per_model! {
    /// Views and usages, read as they are asked for.
    pub struct Structure {
        pub topic: Topic = Topic::new(&["Next_assembly_usage", "Product_view_definition"]),
        units: Arc<Units>,
        pub shapes: Arc<Shapes>,
        pub modules: Option<Modules>,
        views: PerNode<View>,
        parents: PerNode<Box<[Step]>>,
        outline: Lazy<Outline>,
        pub(super) places: PerNode<Box<[Place]>>,
        pub(super) spellings: PerNode<Nodes>,
        location: Lazy<Field>,
    }
}

/// A view and its direct components.
pub struct View {
    pub item: Item,
    pub usages: Box<[Usage]>,
    pub notes: Box<[Note]>,
}

pub struct Usage {
    pub node: Node,
    /// `None` where the component is not in this model.
    pub child: Option<Node>,
    pub instance: InstanceId,
    pub quantity: Quantity,
    pub unit: Option<Text>,
    pub designator: Option<Text>,
    pub name: Option<Text>,
}

impl View {
    pub fn children(&self) -> impl Iterator<Item = Node> {
        self.usages.iter().filter_map(|usage| usage.child)
    }
}

impl Usage {
    pub fn step(&self) -> Option<Step> {
        self.child.map(|to| Step { via: self.node, to })
    }
}

/// Where the trees of a model start.
pub struct Outline {
    pub roots: Vec<Node>,
    /// Every view that uses something.
    pub assemblies: Vec<Node>,
    /// The usages that belong to no view.
    pub notes: Vec<Note>,
}

/// What some usages join.
#[derive(Default)]
struct Around {
    parents: Vec<Node>,
    /// Those of their components that use something themselves.
    assemblies: Vec<Node>,
    notes: Vec<Note>,
}

impl Structure {
    #[inline]
    pub fn view(&self, view: Node) -> Result<&View> {
        self.view_read_by(self, view)
    }

    /// As [`view`](Self::view), where a worker's pages are read if any have to be.
    #[inline]
    pub fn view_read_by(&self, worker: &Self, view: Node) -> Result<&View> {
        self.views.get(view, || worker.read_view(view))
    }

    fn read_view(&self, view: Node) -> Result<View> {
        let read = |structure: &Self, nodes: &[Node]| {
            let mut notes = Vec::new();
            let usages = mapped(nodes, |&usage| structure.read_usage(usage, &mut notes))?;
            Ok((usages, notes))
        };
        let (mut usages, mut notes) = (Vec::new(), Vec::new());
        let nodes = match &self.modules {
            Some(modules) => modules.usages_in(self, view, &mut notes)?,
            None => self.arm.inverse(self.terms.parent, view)?,
        };
        if !nodes.is_empty() {
            let (found, more): (_, Vec<_>) = in_batches(self, &nodes, read)?.into_iter().unzip();
            usages = joined(found);
            notes.extend(more.into_iter().flatten());
        }
        let mapped_items = self.mapped_items()?;
        for &step in mapped_items.components.get(&view).into_iter().flatten() {
            usages.push(Usage {
                node: step.via,
                child: Some(step.to),
                instance: self.id(step.via)?,
                quantity: Quantity::ONE,
                unit: None,
                designator: None,
                name: unless_blank(self.first_text(step.via)?),
            });
        }
        notes.extend((mapped_items.doubts.get(&view).into_iter().flatten()).cloned());
        Ok(View {
            item: self.read_label(view)?,
            usages: usages.into(),
            notes: notes.into(),
        })
    }

    #[inline]
    pub(super) fn mapped_items(&self) -> Result<&MappedItems> {
        (self.arm.shared()).get_or_make(|| MappedItems::read(self, &self.shapes))
    }

    /// Whether a mapped item stands in for a usage.
    pub fn is_mapped_usage(&self, node: Node) -> Result<bool> {
        Ok(self.mapped_items()?.ends.contains_key(&node))
    }

    /// Whether `item`, which maps `shape` into the shape of `view`, brings in a component.
    pub fn is_component_shape(&self, view: Node, item: Node, shape: Node) -> Result<bool> {
        if self.view(view)?.usages.is_empty() {
            return Ok(false);
        }
        let is_foreign = |owners: Nodes| !owners.is_empty() && !owners.contains(&view);
        Ok(self.is_mapped_usage(item)? || is_foreign(self.shapes.owners(shape)?))
    }

    fn read_usage(&self, node: Node, notes: &mut Vec<Note>) -> Result<Usage> {
        let (t, instance) = (&self.terms, self.id(node)?);
        let (mut quantity, mut unit) = (Quantity::ONE, None);
        if let Some(given) = self.arm.reference(t.quantity, node)? {
            let mut report = |problem: &str| {
                let message = format!("the quantity of the usage {instance} {problem}");
                notes.push(Note::new(NoteKind::Finding, message, vec![instance]));
            };
            match self.units.measure(given)? {
                Some(measure) => {
                    if measure.value <= 0.0 {
                        report("is not greater than 0");
                    }
                    quantity = Quantity::new(measure.value);
                    unit = measure.unit.filter(|unit| !is_counting(unit));
                }
                None => report("is not a number, so the usage counts as one"),
            }
        }
        let designator = unless_blank(self.text(t.designator, node)?);
        Ok(Usage {
            node,
            child: self.child(node)?,
            instance,
            quantity,
            unit,
            name: self.occurrence_name(node, designator.clone())?,
            designator,
        })
    }

    /// The usages of `view`, each with the assembly that it is in.
    #[inline]
    pub fn parents(&self, view: Node) -> Result<&[Step]> {
        let t = &self.terms;
        Ok(self.parents.get(view, || {
            let mut steps = self.across(view, t.child, t.parent)?;
            for occurrence in self.arm.inverse(t.derived_from, view)? {
                if self.stands_for(occurrence)? == Some(view) {
                    steps.extend(self.across(occurrence, t.child, t.parent)?);
                }
            }
            steps.extend(
                self.mapped_items()?
                    .assemblies
                    .get(&view)
                    .into_iter()
                    .flatten(),
            );
            Ok(steps.into())
        })?)
    }

    /// The usages of a multi-level designator. Their order matters, which no mapping keeps.
    pub(super) fn location(&self) -> Result<&Field> {
        self.location.get(|| Ok(Fields::new(self.model()).location))
    }

    pub fn outline(&self) -> Result<&Outline> {
        self.outline.get(|| {
            let (mut assemblies, mut used, mut notes) = (Vec::new(), Vec::new(), Vec::new());
            let read = |worker: &Self, usages: &[Node]| self.read_around(worker, usages);
            for mut found in in_batches(self, self.arm.object_slice(self.terms.usage)?, read)? {
                assemblies.append(&mut found.parents);
                used.append(&mut found.assemblies);
                notes.append(&mut found.notes);
            }
            let mapped_items = self.mapped_items()?;
            assemblies.extend(mapped_items.components.keys());
            used.extend(mapped_items.assemblies.keys());
            assemblies.sort_unstable();
            assemblies.dedup();
            used.sort_unstable();
            let roots = match assemblies.is_empty() {
                true => self.lone_parts()?.into_vec(),
                false => filtered(assemblies.clone(), |view| {
                    Ok(used.binary_search(&view).is_err())
                })?
                .into_vec(),
            };
            Ok(Outline {
                roots,
                assemblies,
                notes,
            })
        })
    }

    /// Also reads the views at both ends, while their pages are at hand.
    fn read_around(&self, worker: &Self, usages: &[Node]) -> Result<Around> {
        let mut found = Around::default();
        for usage in worker.model().swept(usages) {
            let Some(parent) = worker.the_one(self.terms.parent, usage, &mut found.notes)? else {
                continue;
            };
            if found.parents.last() != Some(&parent) {
                self.view_read_by(worker, parent)?;
                found.parents.push(parent);
            }
            if let Some(child) = worker.child(usage)?
                && !self.view_read_by(worker, child)?.usages.is_empty()
            {
                found.assemblies.push(child);
            }
        }
        Ok(found)
    }

    /// Old files mark nothing as a part (B2), so there every view of no other kind is one.
    pub fn lone_parts(&self) -> Result<Nodes> {
        let t = &self.terms;
        let kinds = in_batches(self, self.arm.object_slice(t.view)?, |worker, views| {
            mapped(views, |&view| {
                Ok(worker.is_marked_part(view)?.map(|is| (view, is)))
            })
        })?;
        let parts = kinds.iter().flatten().flatten();
        let views: Nodes = parts.clone().map(|(view, _)| *view).collect();
        let marked: Nodes = parts.filter(|(_, is)| *is).map(|(view, _)| *view).collect();
        Ok(if marked.is_empty() { views } else { marked })
    }

    /// `None` for a view of another kind.
    fn is_marked_part(&self, view: Node) -> Result<Option<bool>> {
        let (t, product) = (&self.terms, self.product_of_view(view)?);
        let product_is = |types: &[_]| product.map_or(Ok(false), |it| self.is_any(types, it));
        let others = [
            t.zone,
            t.connector,
            t.specification,
            t.product_occurrence,
            t.mating_connector,
        ];
        if self.is_any(&others, view)?
            || product_is(&[t.breakdown, t.element, t.requirement, t.connector_product])?
        {
            return Ok(None);
        }
        Ok(Some(self.is(t.part_view, view)? || product_is(&[t.part])?))
    }

    /// The views whose trees are those of `node`: its assemblies if it has any, else its parts.
    pub fn tops_of(&self, node: Node) -> Result<Nodes> {
        let t = &self.terms;
        let views = match self.part_of(node)? {
            Some(part) => smallvec::smallvec![part],
            None => self.views_of(node)?,
        };
        if views.len() < 2 {
            return Ok(views);
        }
        let assemblies = filtered(views.iter().copied(), |view| {
            Ok(!self.view(view)?.usages.is_empty())
        })?;
        let parts = filtered(views.iter().copied(), |view| {
            Ok(!self.is_any(&[t.product_occurrence, t.mating_connector], view)?)
        })?;
        let mut choices = [assemblies, parts].into_iter();
        Ok(choices.find(|found| !found.is_empty()).unwrap_or(views))
    }

    /// `views` and the assemblies above them in this model, each after those above it.
    pub fn upwards(&self, views: impl IntoIterator<Item = Node>) -> Result<(Vec<Node>, Vec<Note>)> {
        let graph = Steps(|view| self.parents(view));
        let found = survey(self.model(), &graph, views)?;
        let mut notes = Vec::new();
        for cycle in &found.cycles {
            let downwards = cycle.iter().rev().map(|(_, step)| (step.to, step.via));
            notes.push(self.cycle("assembly", downwards)?);
        }
        Ok((found.order, notes))
    }

    /// `views` and their components in this model, each after those below it.
    pub fn downwards(
        &self,
        views: impl IntoIterator<Item = Node>,
    ) -> Result<(Vec<Node>, Vec<Note>)> {
        let found = survey(self.model(), &Components(self), views)?;
        let mut notes = Vec::new();
        for cycle in &found.cycles {
            let steps = cycle.iter().map(|(view, usage)| (*view, usage.node));
            notes.push(self.cycle("assembly", steps)?);
        }
        Ok((found.order, notes))
    }
}

/// The usages of one model, downwards.
struct Components<'q>(&'q Structure);

impl<'q> Graph<'q> for Components<'q> {
    type Vertex = Node;
    type Edge = Usage;

    fn edges(&self, view: Node) -> Result<&'q [Usage]> {
        Ok(&self.0.view(view)?.usages)
    }

    fn target(&self, _: Node, usage: &Usage) -> Option<Node> {
        usage.child
    }
}
