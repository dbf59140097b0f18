//! One idea of a place in a product, however a file spells it.
//!
//! A usage, a higher-level usage, a multi-level designator, an occurrence view, a component,
//! a `product_definition_occurrence` and a mapped item all become a chain of usages below a view.

use smallvec::{SmallVec, smallvec};
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{Place, Structure};
use crate::answers::Text;
use crate::arm::Nodes;
use crate::items::{Step, filtered, mapped};

/// Real spellings nest a few levels. One that takes more work than this is circular.
const MOST_WORK: usize = 1000;
/// Whole names would make the answer for a deep assembly quadratic.
const LONGEST_NAME: usize = 200;

pub type Places = SmallVec<[Place; 1]>;

impl Structure {
    /// Whether `node` names some uses of a part, and not the part as such.
    #[inline]
    pub fn is_occurrence(&self, node: Node) -> Result<bool> {
        let kinds = [self.terms.any_usage, self.terms.product_occurrence];
        Ok(self.is_any(&kinds, node)? || self.is_mapped_usage(node)?)
    }

    /// The component of a usage. An occurrence at its end stands for the part.
    #[inline]
    pub fn child(&self, usage: Node) -> Result<Option<Node>> {
        let Some(related) = self.arm.reference(self.terms.child, usage)? else {
            return Ok(None);
        };
        Ok(self.stands_for(related)?.or(Some(related)))
    }

    /// An occurrence with components of its own is an assembly like any other.
    pub(super) fn stands_for(&self, view: Node) -> Result<Option<Node>> {
        let t = &self.terms;
        if !self.is(t.product_occurrence, view)? || !self.arm.inverse(t.parent, view)?.is_empty() {
            return Ok(None);
        }
        self.arm.reference(t.derived_from, view)
    }

    /// The view that a usage or an occurrence is a use of.
    pub fn part_of(&self, node: Node) -> Result<Option<Node>> {
        let t = &self.terms;
        if !self.is_occurrence(node)? {
            return Ok(None);
        }
        match self.places(node)?.first() {
            Some(place) if !place.path.is_empty() => Ok(Some(place.view())),
            _ if self.is(t.product_occurrence, node)? => self.stands_for(node),
            _ => self.arm.reference(t.related, node),
        }
    }

    /// The places that `node` names: none if its usages do not join up. What is no part of any
    /// assembly structure, such as a relationship between zones, is the top of its own place.
    pub fn places(&self, node: Node) -> Result<&[Place]> {
        Ok(self.places.get(node, || {
            let mut work = 0;
            let places = self.read_places(node, &mut work)?;
            Ok(if work > MOST_WORK {
                Box::default()
            } else {
                places.into_boxed_slice()
            })
        })?)
    }

    /// As [`places`](Self::places). Those of a usage are quicker to read again than to keep.
    pub fn copy_of_places(&self, node: Node) -> Result<Places> {
        match self.is(self.terms.usage, node)? {
            true => self.read_places(node, &mut 0),
            false => Ok(self.places(node)?.into()),
        }
    }

    fn read_places(&self, node: Node, work: &mut usize) -> Result<Places> {
        let (t, arm) = (&self.terms, &self.arm);
        let place = |(top, to)| Place {
            top,
            path: smallvec![Step { via: node, to }],
        };
        if self.is(t.usage, node)? {
            let ends = arm.reference(t.parent, node)?.zip(self.child(node)?);
            return Ok(ends.map(place).into_iter().collect());
        }
        if let Some(ends) = self.mapped_items()?.ends.get(&node) {
            return Ok(ends.iter().copied().map(place).collect());
        }
        *work += 1;
        if *work > MOST_WORK {
            return Ok(Places::new());
        }
        if let Some(stages) = self.stages(node)? {
            return self.joined(&stages, work);
        }
        let mut places = Places::new();
        if self.is(t.product_occurrence, node)? {
            for usage in arm.references(t.occurrence_usages, node)? {
                let named = self.read_places(usage, work)?.into_iter();
                places.extend(named.filter(|place| !place.path.is_empty()));
            }
        }
        if places.is_empty() {
            places.push(Place::at(node));
        }
        Ok(places)
    }

    /// For a spelling that spans levels, what it names from the top down.
    fn stages(&self, node: Node) -> Result<Option<Vec<Option<Node>>>> {
        let (t, arm) = (&self.terms, &self.arm);
        let pair = |upper, lower| {
            Ok(Some(vec![
                arm.reference(upper, node)?,
                arm.reference(lower, node)?,
            ]))
        };
        if self.is(t.deep_usage, node)? {
            return pair(t.upper_usage, t.lower_usage);
        }
        if self.is(t.product_occurrence, node)?
            && arm.reference(t.upper_occurrence, node)?.is_some()
        {
            return pair(t.upper_occurrence, t.lower_occurrence);
        }
        let listed = self.location()?.nodes(self.model(), node)?;
        Ok((!listed.is_empty()).then(|| listed.into_iter().map(Some).collect()))
    }

    fn joined(&self, stages: &[Option<Node>], work: &mut usize) -> Result<Places> {
        let mut so_far: Option<Places> = None;
        for &stage in stages {
            let Some(stage) = stage else {
                return Ok(Places::new());
            };
            let mut lower = self.read_places(stage, work)?;
            lower.retain(|place| !place.path.is_empty());
            let Some(upper) = so_far.replace(Places::new()) else {
                so_far = Some(lower);
                continue;
            };
            for above in &upper {
                for below in lower.iter().filter(|below| below.top == above.view()) {
                    if *work > MOST_WORK {
                        return Ok(Places::new());
                    }
                    *work += 1;
                    let longer = below.clone().below(above.top, &above.path);
                    so_far.get_or_insert_default().push(longer);
                }
            }
        }
        Ok(so_far.unwrap_or_default())
    }

    /// `usage`, and then whatever else names a place that ends in it.
    #[inline]
    pub fn spellings(&self, usage: Node) -> Result<Nodes> {
        if self.users(usage)?.is_empty() {
            return Ok(smallvec![usage]);
        }
        let read = || {
            let (mut found, mut next): (Nodes, _) = (smallvec![usage], 0);
            let mut seen = rustc_hash::FxHashSet::default();
            while let Some(&node) = found.get(next) {
                for user in self.users(node)? {
                    let places = self.places(user)?.iter();
                    let mut ends = places.filter_map(|place| place.path.last());
                    if user != usage && ends.any(|last| last.via == usage) && seen.insert(user) {
                        found.push(user);
                    }
                }
                next += 1;
            }
            Ok(found)
        };
        self.spellings.get(usage, read).cloned()
    }

    /// The spellings that are made of `node`.
    fn users(&self, node: Node) -> Result<Nodes> {
        let (t, mut users) = (&self.terms, self.location()?.referrers(self.model(), node)?);
        for attribute in [t.lower_usage, t.occurrence_usages, t.lower_occurrence] {
            if !self.arm.is_void(attribute.owner()) {
                users.extend(self.arm.inverse(attribute, node)?);
            }
        }
        Ok(users)
    }

    /// All that names just the places that `node` does, itself included.
    pub fn synonyms(&self, node: Node) -> Result<Nodes> {
        if !self.is_occurrence(node)?
            || self.is(self.terms.usage, node)? && self.spellings(node)?.len() == 1
        {
            return Ok(smallvec![node]);
        }
        let places = self.places(node)?;
        match places.first().and_then(|place| place.path.last()) {
            Some(last) => filtered(self.spellings(last.via)?, |other| {
                Ok(self.places(other)? == places)
            }),
            None => Ok(smallvec![node]),
        }
    }

    /// What else names `node` in some or all of its places, each reached from `node` or a usage.
    pub fn namesakes(&self, node: Node) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        if self.is_occurrence(node)? {
            for place in self.places(node)? {
                steps.extend(self.namesakes_at(node, place)?);
            }
            steps.extend(Step::all(node, self.part_of(node)?));
        } else {
            for usage in self.parents(node)? {
                steps.push(Step {
                    via: node,
                    to: usage.via,
                });
                steps.extend(Step::all(
                    usage.via,
                    self.spellings(usage.via)?[1..].iter().copied(),
                ));
            }
            let occurrences = self.arm.inverse(self.terms.derived_from, node)?;
            steps.extend(Step::all(node, occurrences));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        steps.retain(|step| step.to != node && seen.insert(step.to));
        Ok(steps)
    }

    /// The usages and occurrences that overlap `place`, as steps from `from`.
    pub fn namesakes_at(&self, from: Node, place: &Place) -> Result<Vec<Step>> {
        let Some(last) = place.path.last() else {
            return Ok(Vec::new());
        };
        let overlapping = filtered(self.spellings(last.via)?, |other| {
            Ok(self.places(other)?.iter().any(|it| it.overlaps(place)))
        })?;
        Ok(Step::all(from, overlapping))
    }

    /// What people call each place of an occurrence, such as `WNG/LH`. A part as such has none.
    ///
    /// A name starts as high as only one way leads, so that all spellings of a place agree.
    pub fn occurrence_names(&self, node: Node) -> Result<Vec<Text>> {
        if !self.is_occurrence(node)? {
            return Ok(Vec::new());
        }
        let mut names = Vec::new();
        for place in self.places(node)?.iter().filter(|it| !it.path.is_empty()) {
            let mut usages: Vec<Node> = place.path.iter().rev().map(|step| step.via).collect();
            let mut top = place.top;
            while let [only] = self.parents(top)?
                && usages.len() < LONGEST_NAME
                && !usages.contains(&only.via)
            {
                usages.push(only.via);
                top = only.to;
            }
            let steps = mapped(usages.into_iter().rev(), |usage| self.usage_name(usage))?;
            names.push(steps.join("/").as_str().into());
        }
        if names.is_empty() {
            names.push(match self.is(self.terms.product_occurrence, node)? {
                true => self.item(self.id(node)?)?.id,
                false => self.usage_name(node)?,
            });
        }
        Ok(names)
    }
}
