//! Requirement allocations (ISO/TS 10303-1648 and 1233).

pub mod answer;
mod tables;

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{ITEM, Measure};
use crate::arm::{ArmAttribute, Nodes};
use crate::items::{PerModel, Source, Topic, Units, filtered, mapped, sorted};
use crate::occurrences::Structure;
use answer::{Allocation, Mating, Requirements};

crate::questions! {
    of dyn Source;
    /// List the requirements and what they are allocated to
    requirements(takes ITEM = "REQ-GAP") => Allocations::of;
}

crate::per_model! {
    /// The requirements of one model, and what they apply to.
    pub struct Allocations {
        structure: Arc<Structure>,
        units: Arc<Units>,
        pub topic: Topic =
            Topic::new(&["Requirement_assignment", "Product_view_definition", "Component_feature"]),
    }
}

impl Allocations {
    pub fn requirements(&self, item: Option<&str>) -> Result<Requirements> {
        let _span = tracing::debug_span!("requirements", item).entered();
        let (t, mut notes) = (&self.terms, self.notes_on(&[&self.topic])?);
        let (assignments, matings) = match item {
            None => (
                self.arm.objects(t.assignment)?.into(),
                self.arm.objects(t.mating)?.into(),
            ),
            Some(item) => {
                let mut subjects = self.with_views(self.resolve_part(item)?)?;
                let mut next = 0;
                let mut seen: rustc_hash::FxHashSet<Node> = subjects.iter().copied().collect();
                while let Some(&subject) = subjects.get(next) {
                    let aspects = self.aspects(subject)?.into_iter();
                    subjects.extend(aspects.filter(|&aspect| seen.insert(aspect)));
                    next += 1;
                }
                let mut found = subjects.clone();
                for attribute in self.allocation_ends() {
                    found.extend(self.referring(attribute, &subjects)?);
                }
                let of_type = |ty| filtered(sorted(found.clone()), |node| self.is(ty, node));
                (of_type(t.assignment)?, of_type(t.mating)?)
            }
        };
        let (mut allocations, mut mating, mut findings) = (Vec::new(), Vec::new(), Vec::new());
        for assignment in assignments {
            self.model().checkpoint()?;
            allocations.push(self.allocation(assignment)?);
            findings.extend(self.all_findings(t.assignment, assignment)?);
        }
        for link in matings {
            let mut end = |attribute| {
                self.the_one(attribute, link, &mut findings)?
                    .map(|end| self.id(end))
                    .transpose()
            };
            mating.push(Mating {
                instance: self.id(link)?,
                solution: end(t.mating_solution)?,
                requirement: end(t.mating_requirement)?,
            });
        }
        notes.add_all(&findings);
        Ok(Requirements {
            allocations,
            mating,
            notes: notes.finish(),
        })
    }

    /// The attributes by which an allocation or a mating is about something.
    pub fn allocation_ends(&self) -> [ArmAttribute; 5] {
        let t = &self.terms;
        [
            t.assigned_to,
            t.disjoint,
            t.assigned_requirement,
            t.mating_solution,
            t.mating_requirement,
        ]
    }

    /// What is directly part of `node` and can have requirements of its own: the usages and
    /// components of a view, the other spellings of a place, its features, and their joints.
    pub fn aspects(&self, node: Node) -> Result<Nodes> {
        let (t, mut aspects) = (&self.terms, Nodes::new());
        aspects.extend(self.structure.parents(node)?.iter().map(|step| step.via));
        if self.is(t.usage, node)? {
            aspects.extend(self.structure.spellings(node)?);
        } else if self.structure.is_occurrence(node)? {
            aspects.extend(self.structure.synonyms(node)?);
        }
        for attribute in [
            t.derived_from,
            t.feature_component,
            t.joint_first,
            t.joint_second,
        ] {
            aspects.extend(self.arm.inverse(attribute, node)?);
        }
        Ok(aspects)
    }

    fn allocation(&self, node: Node) -> Result<Allocation> {
        let t = &self.terms;
        let mut types = self.arm.most_specific_under(t.assignment, node)?;
        for ty in self.arm.types().filter(|&ty| ty != t.assignment) {
            let name = self.arm.type_name(ty);
            if name.ends_with("_requirement_allocation")
                && !types.contains(&ty)
                && self.is(ty, node)?
            {
                types.push(ty);
            }
        }
        types.extend((!types.contains(&t.assignment)).then_some(t.assignment));
        let requirements = self.arm.resolve(t.assigned_requirement, node)?.nodes;
        let (requirement, candidates) = match requirements[..] {
            [only] => (Some(only), Vec::new()),
            _ => (None, self.ids(&requirements)?),
        };
        let assigned_to = self.ids(&self.arm.resolve(t.assigned_to, node)?.nodes)?;
        let (mut disjoint, mut distance) = (Vec::new(), None);
        if self.is(t.separation, node)? {
            disjoint = self.ids(&self.arm.references(t.disjoint, node)?)?;
            distance = requirement.map_or(Ok(None), |view| self.required_length(view))?;
        }
        // With several candidates for the one item, no pair is certain.
        let pairs = match assigned_to[..] {
            [item] => disjoint.iter().map(|&other| [item, other]).collect(),
            _ => Vec::new(),
        };
        Ok(Allocation {
            instance: self.id(node)?,
            id: self.text(t.assignment_id, node)?,
            types: mapped(types, |ty| Ok(self.arm.type_name(ty).into()))?,
            requirement: requirement.map(|view| self.id(view)).transpose()?,
            candidates,
            assigned_to,
            disjoint,
            pairs,
            distance,
        })
    }

    /// Only a single length is a distance; a range or a tolerance has several (B6).
    fn required_length(&self, requirement: Node) -> Result<Option<Measure>> {
        let t = &self.terms;
        if !self.is(t.predefined, requirement)? {
            return Ok(None);
        }
        match self.arm.resolve(t.characteristic, requirement)?.nodes[..] {
            [item] if self.is(t.length, item)? => self.units.measure(item),
            _ => Ok(None),
        }
    }
}
