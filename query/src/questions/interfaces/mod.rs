//! Interfaces (ISO/TS 10303-1251): connectors, nets and specifications.

mod definitions;
mod nets;
mod ports;
mod seeds;
mod wiring;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Questions;
use super::answers::{Connector, Note, NoteKind, Text};
use super::memo::{Lazy, Memo};
use super::notes::listed;

#[derive(Default)]
pub(super) struct Memos {
    carriers: Memo<Carrier>,
    connections: Memo<crate::arm::Nodes>,
    wirings: Memo<wiring::Reading>,
    /// What usages and connectors are called in the name of a port.
    names: Memo<Text>,
    /// For an owner, how many of its connectors have each id.
    view_ids: Memo<rustc_hash::FxHashMap<Text, usize>>,
    aliases: Memo<crate::arm::Nodes>,
    unplaced: Lazy<Vec<Note>>,
}

/// The connector occurrences on one view or usage.
pub(super) struct Carrier {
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

impl Questions {
    #[inline]
    pub(super) fn carrier(&self, node: Node) -> Result<&Carrier> {
        let t = &self.terms;
        self.interfaces.carriers.get(node, || {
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
    pub(super) fn unplaced_occurrences(&self) -> Result<&[Note]> {
        Ok(self.interfaces.unplaced.get(|| {
            let mut notes = Vec::new();
            for occurrence in self.arm.objects(self.terms.occurrence)? {
                self.model().checkpoint()?;
                self.expect_one(self.terms.occurrence_on, occurrence, &mut notes)?;
            }
            Ok(notes)
        })?)
    }

    /// The interface connections that have `end` at either end.
    pub(super) fn connections_at(&self, end: Node) -> Result<&[Node]> {
        Ok(self.interfaces.connections.get(end, || {
            let mut connections = self.arm.inverse(self.terms.connecting, end)?;
            connections.extend(self.arm.inverse(self.terms.connected, end)?);
            Ok(super::sorted(connections))
        })?)
    }

    /// The connections of either kind that end at `end`, each with its other end.
    pub(super) fn peers(&self, end: Node) -> Result<Vec<super::Step>> {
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
    pub(super) fn connectors_on(&self, views: &[Node]) -> Result<Vec<Node>> {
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
