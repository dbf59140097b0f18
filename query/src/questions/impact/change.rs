//! What a change to an item touches, in one model and across all the modules.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::{ErrorKind, Result};
use stepgraph_storage::Node;

use super::answer::{Impact, Touched};
use super::trail::Trail;
use crate::answers::{Item, Note, NoteKind, Notes, listed};
use crate::items::{Step, filtered, mapped};
use crate::occurrences::{Ascent, Structure, Usage};
use crate::questions::lifecycle::{Ladder, Lifecycle};
use crate::questions::{
    interfaces::Interfaces, requirements::Allocations, software::Programs, zones::Zoning,
};

/// Whole chains would make the answer for a deep assembly quadratic.
const LONGEST_CHAIN: usize = 200;

crate::per_model! {
    /// Every other family, which a change may touch.
    pub struct Impacts {
        structure: Arc<Structure>,
        zoning: Arc<Zoning>,
        interfaces: Arc<Interfaces>,
        lifecycle: Arc<Lifecycle>,
        allocations: Arc<Allocations>,
        programs: Arc<Programs>,
    }
}

struct Change<'m> {
    model: &'m Impacts,
    trail: Trail,
    /// The item with its versions and views.
    own: Vec<Node>,
    ascent: Ascent<'m>,
    notes: Notes,
}

impl Impacts {
    pub fn within(&self, item: Node) -> Result<Impact> {
        let before = FxHashMap::default();
        let notes = self.notes_on(&[
            &self.structure.topic,
            &self.zoning.topic,
            &self.interfaces.topic,
            &self.lifecycle.topic,
            &self.allocations.topic,
            &self.programs.topic,
        ])?;
        let placed = match self.is(self.terms.occurrence, item)? {
            true => self.arm.reference(self.terms.occurrence_on, item)?,
            false => None,
        };
        let mut change = Change {
            model: self,
            trail: Trail { item, before },
            own: vec![item],
            ascent: Ascent::from(&self.structure, placed.unwrap_or(item))?,
            notes,
        };
        change.gather_own()?;
        let (holders, above) = change.holders()?;
        let assemblies = filtered(holders.iter().copied(), |holder| {
            Ok(self.is(self.terms.view, holder)?
                && self
                    .structure
                    .part_of(holder)?
                    .is_none_or(|part| part == holder))
        })?;
        let (attached, outwards) = change.attached()?;
        Ok(Impact {
            item: self.item(self.id(item)?)?,
            assemblies: change.list(&above, &assemblies)?,
            zones: change.zones(above.clone(), &holders)?,
            nets: change.nets(outwards.clone())?,
            connections: change.connections(outwards, &attached)?,
            requirements: change.requirements()?,
            software: change.software(&above, &assemblies)?,
            made: change.made(above, &assemblies)?,
            model: None,
            notes: change.notes.finish(),
        })
    }
}

impl Change<'_> {
    fn gather_own(&mut self) -> Result<()> {
        let (model, item) = (self.model, self.trail.item);
        let is_view = model.is(model.terms.view, item)?;
        for version in model.versions_of(item)? {
            self.own
                .extend(self.trail.steps(item, [version][..].into()));
            if !is_view {
                let views = model.views_of(version)?;
                self.own.extend(self.trail.steps(version, views));
            }
        }
        Ok(())
    }

    /// Whatever the item is in or on, at all levels.
    fn holders(&mut self) -> Result<(Vec<Node>, Trail)> {
        let (model, t, mut trail) = (self.model, &self.model.terms, self.trail.clone());
        let holders = trail.spread(&self.own, |node| {
            model.model().checkpoint()?;
            let mut steps = self.ascent.steps(node)?;
            for (ty, attribute) in [
                (t.connector, t.connector_owner),
                (t.occurrence, t.occurrence_on),
                (t.connection, t.connecting),
                (t.connection, t.connected),
                (t.feature, t.feature_component),
                (t.joint, t.joint_first),
                (t.joint, t.joint_second),
            ] {
                if model.is(ty, node)? {
                    steps.extend(Step::all(node, model.arm.references(attribute, node)?));
                }
            }
            Ok(steps)
        })?;
        let everything = self.own.iter().chain(&holders).copied();
        self.notes.add_all(&model.structure.upwards(everything)?.1);
        Ok((holders, trail))
    }

    fn zones(&mut self, mut trail: Trail, holders: &[Node]) -> Result<Vec<Touched>> {
        let (model, t, mut zones) = (self.model, &self.model.terms, Vec::new());
        for &node in self.own.iter().chain(holders) {
            let locations = model.zoning.locations_on(&self.ascent, node)?;
            self.notes.add_all(&locations.notes);
            let realized = model.across(node, t.realizing_product, t.realized_element)?;
            let around = model.zoning.enclosing(node)?;
            for found in &locations.zones {
                let (located, step) = (
                    found.located.to,
                    Step {
                        via: found.via,
                        to: found.zone,
                    },
                );
                if located != node {
                    trail.cross(node, found.located);
                }
                zones.extend(trail.cross(located, step).then_some(step.to));
            }
            for &step in realized.iter().chain(around) {
                if model.is(t.zone, step.to)? && trail.cross(node, step) {
                    zones.push(step.to);
                }
            }
        }
        zones.extend(trail.spread(&zones, |zone| Ok(model.zoning.enclosing(zone)?.to_vec()))?);
        model
            .zoning
            .zones_around(zones.clone(), None, &mut self.notes)?;
        self.list(&trail, &zones)
    }

    /// The item, what else names it, and the connectors, occurrences and terminals on those.
    fn attached(&self) -> Result<(Vec<Node>, Trail)> {
        let (model, t, mut trail) = (self.model, &self.model.terms, self.trail.clone());
        let kinds = [
            t.connection,
            t.definition_connection,
            t.network,
            t.connectivity,
        ];
        if !kinds.iter().any(|&kind| model.arm.may_exist(kind)) {
            return Ok((Vec::new(), trail));
        }
        // The other occurrences of a part's connector are not at this place.
        let is_one_place = model.structure.is_occurrence(trail.item)?;
        let (own, mut attached): (FxHashSet<Node>, _) =
            (self.own.iter().copied().collect(), self.own.clone());
        attached.extend(trail.spread(&self.own, |node| {
            model.model().checkpoint()?;
            let mut steps = Vec::new();
            if own.contains(&node) {
                steps = model.structure.namesakes(node)?;
                steps.extend(Step::all(node, model.interfaces.relationships_of(node)?));
            }
            let of = (!is_one_place).then_some(t.occurrence_of);
            for attribute in [t.connector_owner, t.occurrence_on].into_iter().chain(of) {
                steps.extend(Step::all(node, model.arm.inverse(attribute, node)?));
            }
            steps.extend(Step::all(node, model.interfaces.terminals_on(node)?));
            Ok(steps)
        })?);
        Ok((attached, trail))
    }

    fn connections(&self, mut trail: Trail, attached: &[Node]) -> Result<Vec<Touched>> {
        let (model, mut found, mut seen) = (self.model, Vec::new(), FxHashSet::default());
        for &end in attached {
            let mut connections = filtered(
                model.interfaces.connections_at(end)?.iter().copied(),
                |found| model.is(model.terms.connection, found),
            )?;
            connections.extend(model.interfaces.definition_connections_at(&[end])?);
            for connection in connections.into_iter().filter(|&it| seen.insert(it)) {
                trail.step(end, connection);
                found.push(connection);
            }
        }
        found.sort_unstable();
        self.list(&trail, &found)
    }

    fn nets(&mut self, mut trail: Trail) -> Result<Vec<Touched>> {
        let (model, t) = (self.model, &self.model.terms);
        if ![t.connection, t.network, t.connectivity]
            .iter()
            .any(|&kind| model.arm.may_exist(kind))
        {
            return Ok(Vec::new());
        }
        let nets = match model.interfaces.nets_touching(trail.item, &mut self.notes) {
            Err(error) if error.kind() == ErrorKind::Limit => {
                let message = format!("the nets are left out: {}", error.message());
                self.notes
                    .add(Note::new(NoteKind::Cut, message, Vec::new()));
                Vec::new()
            }
            nets => nets?,
        };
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
        let (model, mut trail, mut allocations) = (self.model, self.trail.clone(), Vec::new());
        let aspects = trail.spread(&self.own, |node| {
            Ok(Step::all(node, model.allocations.aspects(node)?))
        })?;
        for &subject in self.own.iter().chain(&aspects) {
            for attribute in model.allocations.allocation_ends() {
                let found = model.arm.inverse(attribute, subject)?;
                allocations.extend(trail.steps(subject, found));
            }
        }
        self.list(&trail, &allocations)
    }

    fn software(&self, above: &Trail, assemblies: &[Node]) -> Result<Vec<Touched>> {
        let (model, t, mut trail) = (self.model, &self.model.terms, self.trail.clone());
        let mut near = self.own.clone();
        near.extend(trail.spread(&self.own, |view| {
            model.model().checkpoint()?;
            let usages = model.structure.view(view)?.usages.iter();
            Ok(usages.filter_map(Usage::step).collect())
        })?);
        for &view in &self.own {
            let peers = model.interfaces.peers(view)?.into_iter();
            let new = peers.filter(|&step| trail.cross(view, step));
            near.extend(new.map(|step| step.to));
        }
        let software = |views: &[Node]| {
            filtered(views.iter().copied(), |view| {
                model.is(t.software_view, view)
            })
        };
        let mut touched = self.list(&trail, &software(&near)?)?;
        let mut around = software(assemblies)?;
        around.retain(|view| !trail.before.contains_key(view));
        touched.extend(self.list(above, &around)?);
        Ok(touched)
    }

    fn made(&self, mut trail: Trail, assemblies: &[Node]) -> Result<Vec<Touched>> {
        let (model, t) = (self.model, &self.model.terms);
        let connectors = trail.spread(&self.own, |view| {
            let connectors = model.arm.inverse(t.connector_owner, view)?;
            Ok(Step::all(view, connectors))
        })?;
        let mut designs = self.own.clone();
        for &view in connectors.iter().chain(assemblies) {
            designs.extend(trail.steps(view, model.versions_of(view)?));
        }
        // An individual that is linked to the product alone could be of any version.
        for version in filtered(designs.clone(), |node| model.is(t.version, node))? {
            if let Some(product) = model.arm.reference(t.of_product, version)?
                && model
                    .referring(t.individual_from_version, &model.versions_of(product)?)?
                    .is_empty()
            {
                designs.extend(trail.step(version, product).then_some(product));
            }
        }
        let mut touched = Vec::new();
        for ladder in Ladder::all(model) {
            let mut trail = trail.clone();
            let later = trail.spread(&designs, |node| ladder.later(node))?;
            let made = filtered(designs.iter().copied().chain(later), |node| {
                model.is(ladder.realized, node)
            })?;
            touched.extend(self.list(&trail, &made)?);
        }
        Ok(touched)
    }

    fn list(&self, trail: &Trail, nodes: &[Node]) -> Result<Vec<Touched>> {
        mapped(nodes, |&node| self.touched(trail, node))
    }

    fn touched(&self, trail: &Trail, node: Node) -> Result<Touched> {
        self.model.model().checkpoint()?;
        let backwards = std::iter::successors(Some(node), |node| trail.before.get(node).copied());
        let mut chain: Vec<Node> = backwards.take(LONGEST_CHAIN).collect();
        let abridged = chain.last() != Some(&trail.item);
        chain.extend(abridged.then_some(trail.item));
        chain.reverse();
        let Item { instance, id, name } = self.model.label(node)?.clone();
        Ok(Touched {
            instance,
            id,
            name,
            chain: self.model.ids(&chain)?,
            abridged,
            model: None,
        })
    }
}
