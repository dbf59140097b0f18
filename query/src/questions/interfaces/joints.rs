//! Connections with any number of ends, and the conductors that a continuity test also crosses.

use std::collections::BTreeMap;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::Conductor;
use super::ends::{End, Join, Reading};
use crate::answers::{Note, NoteKind};
use crate::arm::Nodes;
use crate::arm::notes::unresolved;
use crate::items::{filtered, sorted};

impl Interfaces {
    /// `None` unless `connection` is a joint or a conductor.
    pub fn read_joint(&self, connection: Node) -> Result<Option<Reading>> {
        let (arm, t) = (&self.arm, &self.terms);
        let mut reading = Reading::default();
        match &self.joints {
            Some(joints) if self.is(joints.joint, connection)? => {
                let sources = arm.resolve(joints.ends, connection)?;
                for doubt in sources.values.iter().map(unresolved) {
                    let label = self.label(connection)?;
                    let message = format!(
                        "an end of the connection {} is in doubt: {doubt}",
                        label.describe()
                    );
                    (reading.notes).push(Note::new(
                        NoteKind::Finding,
                        message,
                        vec![label.instance],
                    ));
                }
                let ends = self.ends_of_all(connection, &sources.nodes, &mut reading)?;
                if ends.is_empty() && reading.notes.is_empty() {
                    reading.portless = vec![self.in_no_net(connection, "it joins no ports")?];
                }
                let assembly = self.the_one(joints.assembly, connection, &mut reading.notes)?;
                self.join_within(assembly, (connection, ends), &mut reading)?;
            }
            Some(joints) if self.is(joints.conductor, connection)? => {
                let sources = arm.references(joints.conductor_ends, connection)?;
                let ends = self.ends_of_all(connection, &sources, &mut reading)?;
                let is_by_name = self.is(joints.mating, connection)?;
                reading.joins = self.joins_by_assembly(ends.concat(), is_by_name)?.into();
            }
            _ if self.is(t.definition_connection, connection)? => {
                let sources = self.inner_ends(connection)?;
                let ends = self.ends_of_all(connection, &sources, &mut reading)?;
                reading.joins = self.joins_by_assembly(ends.concat(), false)?.into();
            }
            _ => return Ok(None),
        }
        Ok(Some(reading))
    }

    fn lacks_end(&self, connection: Node, why: &str) -> Result<Note> {
        let label = self.label(connection)?;
        let message = format!(
            "an end of the connection {} is in no net: {why}",
            label.describe()
        );
        Ok(Note::new(NoteKind::Finding, message, vec![label.instance]))
    }

    /// For each of `sources` that names ports, those ports.
    fn ends_of_all(
        &self,
        connection: Node,
        sources: &[Node],
        reading: &mut Reading,
    ) -> Result<Vec<Vec<End>>> {
        let mut all = Vec::new();
        for &source in sources {
            let ends = self.ends(source, &mut reading.notes)?;
            if ends.is_empty() {
                let why = format!("{} is no port", self.label(source)?.describe());
                match self.is_port(source)? {
                    true => reading.notes.push(self.lacks_end(connection, &why)?),
                    false => reading.portless.push(self.lacks_end(connection, &why)?),
                }
            } else {
                all.push(ends.into_vec());
            }
        }
        Ok(all)
    }

    /// An end may be used by several assemblies. Its place in the joint's own is the one meant.
    fn join_within(
        &self,
        assembly: Option<Node>,
        (joint, ends): (Node, Vec<Vec<End>>),
        reading: &mut Reading,
    ) -> Result<()> {
        let (Some(assembly), mut join) = (assembly, Join::new()) else {
            return Ok(());
        };
        for places in ends {
            let before = join.len();
            join.extend((places.iter().filter(|end| end.place.top == assembly)).cloned());
            if let ([only], true) = (&places[..], join.len() == before) {
                join.extend(self.seen_from(assembly, only.clone())?);
            }
            if join.len() == before {
                let port = self.label(places[0].connector)?.describe();
                let why = format!("{port} has no one place in the connection's assembly");
                reading.notes.push(self.lacks_end(joint, &why)?);
            }
        }
        if join.len() > 1 {
            reading.joins.push(join);
        } else if reading.notes.is_empty() && reading.portless.is_empty() {
            (reading.notes).push(self.in_no_net(joint, "it has fewer than two ends")?);
        }
        Ok(())
    }

    /// A conductor joins its ends in each assembly that uses it.
    fn joins_by_assembly(&self, ends: Vec<End>, is_by_name: bool) -> Result<Vec<Join>> {
        let mut joins = BTreeMap::<_, Join>::new();
        for end in ends {
            let name = is_by_name.then(|| self.text(self.terms.view_id, end.connector));
            let key = (end.place.top, name.transpose()?);
            joins.entry(key).or_default().push(end);
        }
        Ok(joins.into_values().filter(|join| join.len() > 1).collect())
    }

    /// The ends of a connection between definitions, if both are connectors of one part.
    fn inner_ends(&self, connection: Node) -> Result<Nodes> {
        let (arm, t) = (&self.arm, &self.terms);
        let mut ends = arm.references(t.definition_connecting, connection)?;
        ends.extend(arm.references(t.definition_connected, connection)?);
        let mut owners = Nodes::new();
        for &end in &ends {
            if self.is(t.connector, end)? {
                owners.extend(self.places_through_plugs(end)?.iter().map(|it| it.view()));
            }
        }
        let is_inner = ends.len() == 2 && owners.len() == 2 && owners[0] == owners[1];
        Ok(if is_inner { ends } else { Nodes::new() })
    }

    /// The conductors that end at a connector definition or an occurrence of one.
    pub fn conductors_at(&self, source: Node) -> Result<&[Node]> {
        Ok(self.conductors.get(source, || {
            let mut found = self.definition_connections_at(&[source])?;
            if let Some(joints) = &self.joints {
                found.extend(self.arm.inverse(joints.conductor_ends, source)?);
            }
            Ok(sorted(found))
        })?)
    }

    /// Those in the model's assemblies. A part that nothing uses has no nets of its own.
    pub fn all_conductors(&self) -> Result<Nodes> {
        let mut all = self.arm.objects(self.terms.definition_connection)?;
        if let Some(joints) = &self.joints {
            all.extend(self.arm.objects(joints.conductor)?);
        }
        let roots = &self.structure.outline()?.roots;
        filtered(sorted(all.into()), |conductor| {
            for join in &self.wiring(conductor)?.joins {
                let top = join[0].place.top;
                if !self.structure.parents(top)?.is_empty() || roots.contains(&top) {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    /// The wire that a connection is, if the file names one.
    #[inline]
    pub fn conductor_of(&self, connection: Node) -> Result<Option<Box<Conductor>>> {
        let Some(joints) = &self.joints else {
            return Ok(None);
        };
        let Some(wire) = self.arm.reference(joints.wire, connection)? else {
            return Ok(None);
        };
        let length = self.arm.reference(joints.wire_length, connection)?;
        Ok(Some(Box::new(Conductor {
            instance: self.id(wire)?,
            id: self.text(joints.wire_id, connection)?,
            length: length.map_or(Ok(None), |length| self.units.measure(length))?,
        })))
    }
}
