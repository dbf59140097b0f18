//! Interfaces (ISO/TS 10303-1251): connectors, nets and specifications.

pub mod answer;
mod definitions;
mod ends;
mod nets;
mod ports;
mod seeds;
mod tables;
mod wiring;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{ITEM, Note, NoteKind, Notes, Text, listed};
use crate::arm::Nodes;
use crate::items::{Lazy, PerModel, PerNode, Source, Step, Topic, sorted};
use crate::occurrences::Structure;
use answer::Connector;

const PORT: [&str; 2] = [
    "port",
    "A connector, an occurrence of one, or a port such as RA/R1.a",
];

crate::questions! {
    of dyn Source;
    /// List the sets of ports that connections join, across assembly levels
    nets(takes ITEM = "FUEL-PUMP") => Interfaces::of;
    /// List what a port is connected to, and by which route
    connected(needs PORT = "CN-PUMP-PWR") => Interfaces::of;
    /// List the connections between definitions
    definition_connections(takes ITEM = "FUEL-PUMP") => Interfaces::of;
    /// List which components conform to which interface specification
    conformance(takes ITEM = "ICD-24V") => Interfaces::of;
}

crate::per_model! {
    /// The connectors and connections of one model.
    pub struct Interfaces {
        structure: Arc<Structure>,
        pub topic: Topic =
            Topic::new(&["Interface_connector_occurrence", "Interface_connection"]),
        carriers: PerNode<Carrier>,
        connections: PerNode<Nodes>,
        wirings: PerNode<ends::Reading>,
        /// What usages and connectors are called in the name of a port.
        names: PerNode<Text>,
        /// For an owner, how many of its connectors have each id.
        view_ids: PerNode<FxHashMap<Text, usize>>,
        aliases: PerNode<Nodes>,
        unplaced: Lazy<Vec<Note>>,
    }
}

/// The connector occurrences on one view or usage.
pub struct Carrier {
    pub connectors: Box<[Connector]>,
    /// Pairs of a connector definition and an occurrence of it, sorted.
    by_connector: Box<[(Node, Node)]>,
    pub notes: Box<[Note]>,
}

impl Carrier {
    fn occurrences_of(&self, connector: Node) -> &[(Node, Node)] {
        let from = self
            .by_connector
            .partition_point(|&(found, _)| found < connector);
        let to = self
            .by_connector
            .partition_point(|&(found, _)| found <= connector);
        &self.by_connector[from..to]
    }
}

impl Interfaces {
    pub fn notes(&self) -> Result<Notes> {
        self.notes_on(&[&self.topic])
    }

    #[inline]
    pub fn carrier(&self, node: Node) -> Result<&Carrier> {
        let t = &self.terms;
        self.carriers.get(node, || {
            let (mut connectors, mut by_connector, mut notes) =
                (Vec::new(), Vec::new(), Vec::new());
            for occurrence in self.arm.inverse(t.occurrence_on, node)? {
                let connector = self.the_one(t.occurrence_of, occurrence, &mut notes)?;
                by_connector.extend(connector.map(|connector| (connector, occurrence)));
                connectors.push(Connector {
                    occurrence: self.id(occurrence)?,
                    connector: connector.map(|connector| self.id(connector)).transpose()?,
                    name: self.text(t.occurrence_name, occurrence)?,
                });
            }
            self.doubts(t.occurrence_on, node, &mut notes)?;
            by_connector.sort_unstable();
            for repeated in by_connector
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|run| run.len() > 1)
            {
                let occurrences = repeated.iter().map(|&(_, occurrence)| self.id(occurrence));
                let occurrences = occurrences.collect::<Result<Vec<_>>>()?;
                let message = format!(
                    "{} carries the connector {} several times ({}): \
                     these are different ports, and none is matched across levels",
                    self.label(node)?.describe(),
                    self.label(repeated[0].0)?.describe(),
                    listed(&occurrences),
                );
                notes.push(Note::new(NoteKind::Finding, message, occurrences));
            }
            Ok(Carrier {
                connectors: connectors.into(),
                by_connector: by_connector.into(),
                notes: notes.into(),
            })
        })
    }

    /// The findings of the occurrences that are on nothing, and so in no tree.
    pub fn unplaced_occurrences(&self) -> Result<&[Note]> {
        Ok(self.unplaced.get(|| {
            let mut notes = Vec::new();
            for occurrence in self.arm.objects(self.terms.occurrence)? {
                self.model().checkpoint()?;
                self.expect_one(self.terms.occurrence_on, occurrence, &mut notes)?;
            }
            Ok(notes)
        })?)
    }

    /// The interface connections that have `end` at either end.
    pub fn connections_at(&self, end: Node) -> Result<&[Node]> {
        Ok(self.connections.get(end, || {
            let mut connections = self.arm.inverse(self.terms.connecting, end)?;
            connections.extend(self.arm.inverse(self.terms.connected, end)?);
            Ok(sorted(connections))
        })?)
    }

    /// The connections of either kind that end at `end`, each with its other end.
    pub fn peers(&self, end: Node) -> Result<Vec<Step>> {
        let (t, mut steps) = (&self.terms, Vec::new());
        for (a, b) in [
            (t.connecting, t.connected),
            (t.definition_connecting, t.definition_connected),
        ] {
            steps.extend(self.across(end, a, b)?);
            steps.extend(self.across(end, b, a)?);
        }
        Ok(steps)
    }

    /// The connector definitions on `views`, and the pins on those.
    pub fn connectors_on(&self, views: &[Node]) -> Result<Vec<Node>> {
        let mut found = self
            .referring(self.terms.connector_owner, views)?
            .into_vec();
        let mut seen: rustc_hash::FxHashSet<Node> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&plug) = found.get(next) {
            let pins = self.arm.inverse(self.terms.connector_owner, plug)?;
            found.extend(pins.into_iter().filter(|&pin| seen.insert(pin)));
            next += 1;
        }
        Ok(found)
    }
}
