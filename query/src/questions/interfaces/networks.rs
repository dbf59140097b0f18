//! AP210's networks, each of which joins any number of terminals (I17).

use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::ends::{End, Reading};
use crate::answers::{Note, NoteKind, Notes, Text, listed};
use crate::arm::{ArmAttribute, Nodes};
use crate::items::{filtered, mapped, sorted, unless_blank};
use crate::occurrences::Place;

/// The attributes of one kind of network.
#[derive(Clone, Copy)]
pub struct NetworkTerms {
    pub owner: ArmAttribute,
    pub terminals: ArmAttribute,
}

impl Interfaces {
    /// Those that the model can have: networks as laid out, and as required of an assembly.
    pub fn network_kinds(&self) -> impl Iterator<Item = NetworkTerms> {
        let t = &self.terms;
        [
            (t.network_owner, t.network_terminals),
            (t.connectivity_owner, t.connectivity_terminals),
        ]
        .map(|(owner, terminals)| NetworkTerms { owner, terminals })
        .into_iter()
        .filter(|kind| self.arm.may_exist(kind.owner.owner()))
    }

    pub fn network_terms(&self, node: Node) -> Result<Option<NetworkTerms>> {
        for kind in self.network_kinds() {
            if self.is(kind.owner.owner(), node)? {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    /// A board states each net twice, as required and as laid out. The layout is listed.
    pub fn all_networks(&self, notes: &mut Notes) -> Result<Vec<Node>> {
        let t = &self.terms;
        let (laid_out, required) = (
            self.arm.objects(t.network)?,
            self.arm.objects(t.connectivity)?,
        );
        if laid_out.is_empty() && required.is_empty() {
            let nodes = self
                .model()
                .extent(&self.model().types("network_node_definition"))?;
            let what = "the nodes of a schematic, which join functions and no parts";
            notes.add_all(self.left_out(what, &nodes)?.as_slice());
        }
        if laid_out.is_empty() {
            return Ok(required);
        }
        if !required.is_empty() {
            let mut owners = Nodes::new();
            for &network in &required {
                owners.extend(self.arm.reference(t.connectivity_owner, network)?);
            }
            let owners = mapped(sorted(owners), |owner| Ok(self.label(owner)?.describe()))?;
            let message = format!(
                "these are the nets as laid out; {} more say which terminals of components \
                 have to be joined, and are the nets of {}",
                required.len(),
                listed(&owners)
            );
            notes.add(Note::new(NoteKind::LeftOut, message, self.ids(&required)?));
        }
        Ok(laid_out)
    }

    pub fn read_network(&self, network: Node, kind: NetworkTerms) -> Result<Reading> {
        let mut notes = self.findings(kind.terminals, network)?;
        let mut terminals = Vec::new();
        for terminal in self.arm.references(kind.terminals, network)? {
            let places = match self.arm.reference(self.terms.feature_component, terminal)? {
                Some(component) => self.structure.places(component)?,
                None => &[],
            };
            let placed = places.iter().filter(|place| !place.path.is_empty());
            terminals.push((terminal, placed.collect::<Vec<_>>()));
        }
        // The network may belong to another view of the assembly than its components do.
        let tops = terminals
            .iter()
            .flat_map(|(_, places)| places)
            .map(|place| place.top);
        let top = match sorted(tops.collect())[..] {
            [top] => top,
            _ => self
                .the_one(kind.owner, network, &mut notes)?
                .unwrap_or(network),
        };
        let end = |(connector, places): (Node, Vec<&Place>)| {
            let place = places.into_iter().find(|place| place.top == top).cloned();
            End {
                place: place.unwrap_or(Place::at(top)),
                connector,
                tag: None,
            }
        };
        let mut reading = Reading {
            is_network: true,
            notes,
            ..Reading::default()
        };
        if !terminals.is_empty() {
            reading.joins.push(terminals.into_iter().map(end).collect());
        }
        Ok(reading)
    }

    /// The features of `component` that are in a network.
    pub fn terminals_on(&self, component: Node) -> Result<Nodes> {
        if self.network_kinds().next().is_none() {
            return Ok(Nodes::new());
        }
        let features = self.arm.inverse(self.terms.feature_component, component)?;
        filtered(features, |feature| {
            Ok(!self.connections_at(feature)?.is_empty())
        })
    }

    pub fn terminal_ends(&self, terminal: Node) -> Result<SmallVec<[End; 1]>> {
        let mut ends = SmallVec::new();
        for kind in self.network_kinds() {
            for network in self.arm.inverse(kind.terminals, terminal)? {
                for join in &self.wiring(network)?.joins {
                    let at = join.binary_search_by_key(&terminal, |end| end.connector);
                    ends.extend(at.map(|at| join[at].clone()));
                }
            }
        }
        Ok(ends)
    }

    /// Its own name; and before that its component's, unless `usage` stands for the component.
    pub fn terminal_name(&self, terminal: Node, usage: Option<Node>) -> Result<Text> {
        let own = unless_blank(self.label(terminal)?.id.clone());
        let own = own.unwrap_or(self.id(terminal)?.to_string().as_str().into());
        let spellings = usage.map_or(Ok(Nodes::new()), |usage| self.structure.spellings(usage))?;
        Ok(
            match self.arm.reference(self.terms.feature_component, terminal)? {
                Some(component) if !spellings.contains(&component) => {
                    format!("{}.{own}", self.item(self.id(component)?)?.id)
                        .as_str()
                        .into()
                }
                _ => own,
            },
        )
    }
}
