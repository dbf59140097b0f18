//! Interfaces (ISO/TS 10303-1251): connectors, nets and specifications.

pub mod answer;
mod carried;
mod carriers;
mod connected;
mod definitions;
mod ends;
mod joint_terms;
mod joints;
mod names;
mod nets;
mod networks;
mod ports;
mod seeds;
mod size;
mod tables;
mod wiring;
mod wiring_table;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{ITEM, Note, Notes, Text};
use crate::arm::Nodes;
use crate::items::{Lazy, PerModel, PerNode, Source, Step, Topic, Units, filtered, sorted};
use crate::occurrences::{Place, Structure};
use crate::work::Recent;
use answer::NetOptions;
use carried::{Carrier, Fitted};
use joint_terms::JointTerms;

const PORT: [&str; 2] = [
    "port",
    "A part, a connector, an occurrence of one, or a port such as RA/R1.a",
];

crate::questions! {
    of dyn Source;
    /// List the sets of ports that connections join, across assembly levels
    nets(takes ITEM = "FUEL-PUMP"; NetOptions) => Interfaces::of;
    /// List what a port or a part is connected to, and by which route
    connected(needs PORT = "CN-PUMP-PWR") => Interfaces::of;
    /// List the connections between definitions
    definition_connections(takes ITEM = "FUEL-PUMP") => Interfaces::of;
    /// List which components conform to which interface specification
    conformance(takes ITEM = "ICD-24V") => Interfaces::of;
}

crate::per_model! {
    /// The connectors and connections of one model.
    pub struct Interfaces {
        pub structure: Arc<Structure>,
        pub topic: Topic =
            Topic::new(&["Interface_connector_occurrence", "Interface_connection", "Generic_physical_network"]),
        carriers: PerNode<Carrier>,
        connections: PerNode<Nodes>,
        conductors: PerNode<Nodes>,
        joints: Option<JointTerms>,
        units: Arc<Units>,
        wirings: PerNode<ends::Reading>,
        /// What usages and connectors are called in the name of a port.
        names: PerNode<Text>,
        root_names: PerNode<Text>,
        /// For an owner, how many of its connectors have each id.
        view_ids: PerNode<FxHashMap<Text, usize>>,
        fitted: PerNode<Fitted>,
        /// Connectors that were lately found to have no pins, as most have none.
        bare_plugs: Recent = Recent::default(),
        in_no_tree: Lazy<Vec<Note>>,
    }
}

impl Interfaces {
    pub fn notes(&self) -> Result<Notes> {
        self.notes_on(&[&self.topic])
    }

    /// Says which assemblies have modules that an answer about all their wires would join.
    fn module_notes(&self) -> Result<Vec<Note>> {
        let modules = self.structure.modules.as_ref();
        modules.map_or(Ok(Vec::new()), |modules| modules.all_alternatives(self))
    }

    /// The interface connections and networks that have `end` at any end.
    pub fn connections_at(&self, end: Node) -> Result<&[Node]> {
        Ok(self.connections.get(end, || {
            let mut connections = self.arm.inverse(self.terms.connecting, end)?;
            connections.extend(self.arm.inverse(self.terms.connected, end)?);
            for kind in self.network_kinds() {
                connections.extend(self.arm.inverse(kind.terminals, end)?);
            }
            if let Some(joints) = &self.joints {
                connections.extend(self.arm.inverse(joints.ends, end)?);
                connections.extend(self.arm.inverse(joints.materials, end)?);
            }
            Ok(sorted(connections))
        })?)
    }

    /// The connections of either kind that end at `node`, each with its other end.
    fn links_at(&self, node: Node) -> Result<Vec<Step>> {
        let (t, mut steps) = (&self.terms, Vec::new());
        for (a, b) in [
            (t.connecting, t.connected),
            (t.definition_connecting, t.definition_connected),
        ] {
            steps.extend(self.across(node, a, b)?);
            steps.extend(self.across(node, b, a)?);
        }
        Ok(steps)
    }

    /// What `view` or a use of it is connected to. A use of a part at the far end counts as the part.
    pub fn peers(&self, view: Node) -> Result<Vec<Step>> {
        let mut steps = self.links_at(view)?;
        for namesake in self.structure.namesakes(view)? {
            steps.extend(self.links_at(namesake.to)?);
        }
        for step in &mut steps {
            step.to = self.structure.part_of(step.to)?.unwrap_or(step.to);
        }
        Ok(steps)
    }

    /// The relationships of `view` outside the assembly structure, such as a door between zones.
    pub fn relationships_of(&self, view: Node) -> Result<Nodes> {
        let t = &self.terms;
        let mut found = self.arm.inverse(t.relating, view)?;
        found.extend(self.arm.inverse(t.related, view)?);
        filtered(sorted(found), |found| {
            let is_own_top = |place: &Place| place.path.is_empty();
            // An AP210 component is also the relationship from its part.
            Ok(!self.is_any(&[t.usage, t.view], found)?
                && self.structure.places(found)?.iter().all(is_own_top))
        })
    }

    /// `node` and its views, what else names those, and their relationships: all that can be an
    /// end of a connection or carry a connector on its behalf.
    pub fn carriers_of(&self, node: Node) -> Result<Nodes> {
        let mut carriers = self.with_views(node)?;
        for own in carriers.clone() {
            carriers.extend(self.structure.namesakes(own)?.iter().map(|step| step.to));
            carriers.extend(self.relationships_of(own)?);
        }
        Ok(sorted(carriers))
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
