//! What a change to an item touches, across all the modules.

use rustc_hash::FxHashMap;
use stepgraph_model::{ErrorKind, Result};
use stepgraph_storage::Node;

use super::answers::{Impact, Item, Note, NoteKind, Touched};
use super::notes::{Notes, Topic, listed};
use super::{Questions, Step, filtered};

/// Whole chains would make the answer for a deep assembly quadratic.
const LONGEST_CHAIN: usize = 200;

/// How each instance was reached from the item: by the first way found, which is a shortest.
#[derive(Clone)]
struct Trail {
    item: Node,
    before: FxHashMap<Node, Node>,
}

impl Trail {
    /// Whether `to` is new.
    fn step(&mut self, from: Node, to: Node) -> bool {
        let is_new = to != self.item && !self.before.contains_key(&to);
        if is_new {
            self.before.insert(to, from);
        }
        is_new
    }

    fn cross(&mut self, from: Node, step: Step) -> bool {
        if step.via != from {
            self.step(from, step.via);
        }
        self.step(step.via, step.to)
    }

    /// All that `next` leads to from `starts`, at any distance, nearest first.
    fn spread(
        &mut self,
        starts: &[Node],
        mut next: impl FnMut(Node) -> Result<Vec<Step>>,
    ) -> Result<Vec<Node>> {
        let (mut found, mut at) = (starts.to_vec(), 0);
        while let Some(&node) = found.get(at) {
            found.extend(
                next(node)?
                    .into_iter()
                    .filter(|&step| self.cross(node, step))
                    .map(|step| step.to),
            );
            at += 1;
        }
        Ok(found.split_off(starts.len()))
    }
}

struct Change<'q> {
    questions: &'q Questions,
    trail: Trail,
    /// The item with its versions and views.
    own: Vec<Node>,
    notes: Notes,
}

impl Questions {
    pub fn impact(&self, item: &str) -> Result<Impact> {
        let _span = tracing::debug_span!("impact", item).entered();
        let node = self.resolve_part(item)?;
        let mut change = Change {
            questions: self,
            trail: Trail {
                item: node,
                before: FxHashMap::default(),
            },
            own: vec![node],
            notes: self.notes_on(&Topic::ALL)?,
        };
        change.gather_own()?;
        let (holders, above) = change.holders()?;
        let assemblies = filtered(holders.iter().copied(), |holder| {
            Ok(self.is(self.terms.view, holder)? && !self.is(self.terms.component, holder)?)
        })?;
        Ok(Impact {
            item: self.item(self.id(node)?)?,
            assemblies: change.list(&above, &assemblies)?,
            zones: change.zones(above.clone(), &holders)?,
            nets: change.nets()?,
            requirements: change.requirements()?,
            software: change.software(&above, &assemblies)?,
            made: change.made(above, &assemblies)?,
            notes: change.notes.finish(),
        })
    }
}

impl Change<'_> {
    fn gather_own(&mut self) -> Result<()> {
        let (questions, item) = (self.questions, self.trail.item);
        let is_view = questions.is(questions.terms.view, item)?;
        for version in questions.versions_of(item)? {
            self.own
                .extend(self.trail.step(item, version).then_some(version));
            for view in if is_view {
                Default::default()
            } else {
                questions.views_of(version)?
            } {
                self.own
                    .extend(self.trail.step(version, view).then_some(view));
            }
        }
        Ok(())
    }

    /// Whatever the item is in or on, at all levels.
    fn holders(&mut self) -> Result<(Vec<Node>, Trail)> {
        let (questions, t, mut trail) = (self.questions, &self.questions.terms, self.trail.clone());
        let holders = trail.spread(&self.own, |node| {
            questions.model().checkpoint()?;
            let mut steps = questions.placements(node)?;
            for (ty, attribute) in [
                (t.connector, t.connector_owner),
                (t.occurrence, t.occurrence_on),
                (t.connection, t.connecting),
                (t.connection, t.connected),
                (t.feature, t.feature_component),
                (t.joint, t.joint_first),
                (t.joint, t.joint_second),
            ] {
                if questions.is(ty, node)? {
                    steps.extend(
                        questions
                            .arm
                            .references(attribute, node)?
                            .into_iter()
                            .map(|to| Step { via: node, to }),
                    );
                }
            }
            Ok(steps)
        })?;
        self.notes.add_all(
            &questions
                .upwards(self.own.iter().chain(&holders).copied())?
                .1,
        );
        Ok((holders, trail))
    }

    fn zones(&mut self, mut trail: Trail, holders: &[Node]) -> Result<Vec<Touched>> {
        let (questions, t, mut zones) = (self.questions, &self.questions.terms, Vec::new());
        for &node in self.own.iter().chain(holders) {
            let locations = questions.locations(node)?;
            self.notes.add_all(&locations.notes);
            let realized = questions.across(node, t.realizing_product, t.realized_element)?;
            for &step in locations
                .zones
                .iter()
                .chain(&realized)
                .chain(questions.enclosing(node)?)
            {
                if questions.is(t.zone, step.to)? && trail.cross(node, step) {
                    zones.push(step.to);
                }
            }
        }
        zones.extend(trail.spread(&zones, |zone| Ok(questions.enclosing(zone)?.to_vec()))?);
        questions.zones_around(zones.clone(), &mut self.notes)?;
        self.list(&trail, &zones)
    }

    fn nets(&mut self) -> Result<Vec<Touched>> {
        let (questions, t, mut trail) = (self.questions, &self.questions.terms, self.trail.clone());
        if !questions.arm.may_exist(t.connection) {
            return Ok(Vec::new());
        }
        let nets = match questions.nets_touching(trail.item, &mut self.notes) {
            Err(error) if error.kind() == ErrorKind::Limit => {
                let message = format!("the nets are left out: {}", error.message());
                self.notes
                    .add(Note::new(NoteKind::Cut, message, Vec::new()));
                Vec::new()
            }
            nets => nets?,
        };
        trail.spread(&self.own, |node| {
            let mut parts = questions.arm.inverse(t.child, node)?;
            for attribute in [
                t.connector_owner,
                t.occurrence_on,
                t.occurrence_of,
                t.lower_usage,
            ] {
                parts.extend(questions.arm.inverse(attribute, node)?);
            }
            Ok(parts.into_iter().map(|to| Step { via: node, to }).collect())
        })?;
        let mut touched = Vec::new();
        for (net, entry) in nets {
            trail.cross(trail.item, entry);
            let names: Vec<&str> = net.ports.iter().map(|port| port.name.as_str()).collect();
            touched.push(Touched {
                name: listed(&names).as_str().into(),
                ..self.touched(&trail, entry.to)?
            });
        }
        Ok(touched)
    }

    fn requirements(&self) -> Result<Vec<Touched>> {
        let (questions, mut trail, mut allocations) =
            (self.questions, self.trail.clone(), Vec::new());
        let aspects = trail.spread(&self.own, |node| {
            Ok(questions
                .aspects(node)?
                .into_iter()
                .map(|to| Step { via: node, to })
                .collect())
        })?;
        for &subject in self.own.iter().chain(&aspects) {
            for attribute in questions.allocation_ends() {
                let found = questions.arm.inverse(attribute, subject)?;
                allocations.extend(
                    found
                        .into_iter()
                        .filter(|&allocation| trail.step(subject, allocation)),
                );
            }
        }
        self.list(&trail, &allocations)
    }

    fn software(&self, above: &Trail, assemblies: &[Node]) -> Result<Vec<Touched>> {
        let (questions, t, mut trail) = (self.questions, &self.questions.terms, self.trail.clone());
        let mut near = self.own.clone();
        near.extend(trail.spread(&self.own, |view| {
            questions.model().checkpoint()?;
            let usages = questions.view(view)?.usages.iter();
            Ok(usages
                .filter_map(|usage| {
                    Some(Step {
                        via: usage.node,
                        to: usage.child?,
                    })
                })
                .collect())
        })?);
        for &view in &self.own {
            let peers = questions.peers(view)?.into_iter();
            near.extend(
                peers
                    .filter(|&step| trail.cross(view, step))
                    .map(|step| step.to),
            );
        }
        let software = |views: &[Node]| {
            filtered(views.iter().copied(), |view| {
                questions.is(t.software_view, view)
            })
        };
        let mut touched = self.list(&trail, &software(&near)?)?;
        let mut around = software(assemblies)?;
        around.retain(|view| !trail.before.contains_key(view));
        touched.extend(self.list(above, &around)?);
        Ok(touched)
    }

    fn made(&self, mut trail: Trail, assemblies: &[Node]) -> Result<Vec<Touched>> {
        let (questions, t) = (self.questions, &self.questions.terms);
        let connectors = trail.spread(&self.own, |view| {
            let connectors = questions.arm.inverse(t.connector_owner, view)?;
            Ok(connectors
                .into_iter()
                .map(|to| Step { via: view, to })
                .collect())
        })?;
        let mut designs = self.own.clone();
        for &view in connectors.iter().chain(assemblies) {
            designs.extend(
                questions
                    .versions_of(view)?
                    .into_iter()
                    .filter(|&version| trail.step(view, version)),
            );
        }
        // An individual that is linked to the product alone could be of any version.
        for version in filtered(designs.clone(), |node| questions.is(t.version, node))? {
            if let Some(product) = questions.arm.reference(t.of_product, version)?
                && questions
                    .referring(t.individual_from_version, &questions.versions_of(product)?)?
                    .is_empty()
            {
                designs.extend(trail.step(version, product).then_some(product));
            }
        }
        let mut touched = Vec::new();
        for ladder in questions.ladders() {
            let mut trail = trail.clone();
            let later = trail.spread(&designs, |node| ladder.later(node))?;
            let made = filtered(designs.iter().copied().chain(later), |node| {
                questions.is(ladder.realized, node)
            })?;
            touched.extend(self.list(&trail, &made)?);
        }
        Ok(touched)
    }

    fn list(&self, trail: &Trail, nodes: &[Node]) -> Result<Vec<Touched>> {
        nodes
            .iter()
            .map(|&node| self.touched(trail, node))
            .collect()
    }

    fn touched(&self, trail: &Trail, node: Node) -> Result<Touched> {
        self.questions.model().checkpoint()?;
        let backwards = std::iter::successors(Some(node), |node| trail.before.get(node).copied());
        let mut chain: Vec<Node> = backwards.take(LONGEST_CHAIN).collect();
        let abridged = chain.last() != Some(&trail.item);
        chain.extend(abridged.then_some(trail.item));
        chain.reverse();
        let Item { instance, id, name } = self.questions.label(node)?.clone();
        Ok(Touched {
            instance,
            id,
            name,
            chain: self.questions.ids(&chain)?,
            abridged,
        })
    }
}
