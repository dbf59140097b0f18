//! Steps along attributes by name, for the few instances around a part.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use stepgraph_storage::{Model, Node, Slots};

use crate::Result;
use crate::belonging::{shape_links, slots};

pub struct Links<'m> {
    model: &'m Model,
    resolved: RefCell<HashMap<&'static str, Option<Slots>>>,
    shape_links: Vec<Slots>,
}

impl<'m> Links<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            resolved: RefCell::default(),
            shape_links: shape_links(model),
        }
    }

    /// What `from` refers to through `entity.attribute`.
    pub fn forward(&self, from: &[Node], attribute: &'static str) -> Result<Vec<Node>> {
        self.step(from, attribute, |node, via, found| {
            self.targets(node, via, found)
        })
    }

    /// The first member of a list.
    pub fn first(&self, from: Node, list: &'static str) -> Result<Option<Node>> {
        let first = self.step(&[from], list, |node, via, found| {
            self.targets(node, via, found).map(|()| found.truncate(1))
        })?;
        Ok(first.first().copied())
    }

    /// What refers to `from` through `entity.attribute`.
    pub fn back(&self, from: &[Node], attribute: &'static str) -> Result<Vec<Node>> {
        self.step(from, attribute, |node, via, found| {
            self.model
                .for_each_referrer(node, via, |source| found.push(source))
        })
    }

    /// The other forms of the same shape, one relationship away.
    fn linked_forms(&self, representation: Node) -> Result<Vec<Node>> {
        const PLACES: &str = "context_dependent_shape_representation.representation_relation";
        let (mut relationships, mut forms) = (Vec::new(), Vec::new());
        for via in &self.shape_links {
            (self.model).for_each_referrer(representation, via, |it| relationships.push(it))?;
        }
        for relationship in relationships {
            if self.back(&[relationship], PLACES)?.is_empty() {
                let mut ends = self.shape_links.iter();
                ends.try_for_each(|via| self.targets(relationship, via, &mut forms))?;
            }
        }
        forms.retain(|&form| form != representation);
        Ok(forms)
    }

    /// `start` and all that is linked to it, on ways that avoid what `is_barrier`.
    pub fn family(
        &self,
        start: &[Node],
        is_barrier: impl Fn(Node) -> Result<bool>,
    ) -> Result<Vec<Node>> {
        let (mut family, mut next) = (start.to_vec(), 0);
        let mut seen: HashSet<_> = start.iter().copied().collect();
        while let Some(&member) = family.get(next) {
            next += 1;
            for form in self.linked_forms(member)? {
                if seen.insert(form) && !is_barrier(form)? {
                    family.push(form);
                }
            }
        }
        Ok(family)
    }

    pub fn targets(&self, node: Node, via: &Slots, found: &mut Vec<Node>) -> Result<()> {
        let instance = self.model.instance_lazily(node)?;
        let slot = via.of(instance.shape_id());
        slot.map_or(Ok(()), |slot| {
            instance.for_each_ref_in(slot, |it| found.push(it))
        })
    }

    fn step(
        &self,
        from: &[Node],
        attribute: &'static str,
        take: impl Fn(Node, &Slots, &mut Vec<Node>) -> Result<()>,
    ) -> Result<Vec<Node>> {
        let (mut resolved, mut found) = (self.resolved.borrow_mut(), Vec::new());
        let resolve = || slots(self.model, attribute, |_| true);
        if let Some(via) = resolved.entry(attribute).or_insert_with(resolve) {
            from.iter()
                .try_for_each(|&node| take(node, via, &mut found))?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
