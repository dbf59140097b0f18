//! The ports at which a question about nets starts.

use rustc_hash::FxHashSet;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::ends::{End, Reading};
use super::ports::{PortKey, Search};
use crate::answers::listed;
use crate::arm::Nodes;
use crate::items::{Step, filtered, mapped, sorted};

impl Search<'_> {
    /// Each place of each of `ends`, which come with the number of ends that each stands for.
    fn places(&mut self, ends: &[(End, usize)], roots: Option<&[Node]>) -> Result<Vec<PortKey>> {
        let chains = self.chains_to(ends, roots)?;
        let (mut ports, mut seen) = (Vec::new(), FxHashSet::default());
        for (end, _) in ends {
            self.interfaces.model().checkpoint()?;
            for &chain in &chains[&end.place.top] {
                let port = self.port(chain, end);
                ports.extend(seen.insert(port).then_some(port));
            }
        }
        Ok(ports)
    }

    /// One end of each place of each connection or network.
    pub fn ports_of_connections(
        &mut self,
        connections: &[Node],
        roots: Option<&[Node]>,
    ) -> Result<Vec<PortKey>> {
        let readings = mapped(connections, |&connection| {
            self.interfaces.model().checkpoint()?;
            self.interfaces.wiring(connection)
        })?;
        self.ports_of_readings(readings, roots)
    }

    pub fn ports_of_readings<'r>(
        &mut self,
        readings: impl IntoIterator<Item = &'r Reading>,
        roots: Option<&[Node]>,
    ) -> Result<Vec<PortKey>> {
        let mut ends = Vec::new();
        for reading in readings {
            self.keep_notes(reading);
            for join in &reading.joins {
                let apart = join.iter().filter(|end| end.place.top != join[0].place.top);
                ends.push((join[0].clone(), join.len()));
                ends.extend(apart.map(|end| (end.clone(), 0)));
            }
        }
        self.places(&ends, roots)
    }

    /// Those of the connections inside `assemblies`, which count as roots.
    pub fn ports_inside(&mut self, assemblies: &[Node]) -> Result<Vec<PortKey>> {
        let (interfaces, structure) = (self.interfaces, &self.interfaces.structure);
        let (views, cycles) = structure.downwards(assemblies.iter().copied())?;
        self.notes.add_all(&cycles);
        let (mut carriers, mut connections) = (views.clone(), Nodes::new());
        for &view in &views {
            for usage in &structure.view(view)?.usages {
                carriers.extend(structure.spellings(usage.node)?);
            }
            for kind in interfaces.network_kinds() {
                connections.extend(interfaces.arm.inverse(kind.owner, view)?);
            }
        }
        for end in self.sources_on(&carriers)?.into_iter().chain(carriers) {
            connections.extend_from_slice(interfaces.connections_at(end)?);
            if self.through {
                connections.extend_from_slice(interfaces.conductors_at(end)?);
            }
        }
        self.ports_of_connections(&sorted(connections), Some(assemblies))
    }

    /// The connector definitions, occurrences and terminals on `carriers`.
    fn sources_on(&mut self, carriers: &[Node]) -> Result<Vec<Node>> {
        let interfaces = self.interfaces;
        let mut sources = interfaces.connectors_on(carriers)?;
        for node in [carriers, &sources].concat() {
            interfaces.model().checkpoint()?;
            let carrier = interfaces.carrier(node)?;
            self.notes.add_all(&carrier.notes);
            sources.extend(carrier.occurrences.iter().map(|pair| pair.1));
            sources.extend(interfaces.terminals_on(node)?);
        }
        Ok(sources)
    }

    fn ends(&mut self, sources: &[Node]) -> Result<Vec<End>> {
        let (mut ends, mut notes) = (Vec::new(), Vec::new());
        for &source in sources {
            let found = self.interfaces.ends(source, &mut notes)?;
            // No search will come upon the connections of what names no port.
            if found.is_empty() {
                for &connection in self.interfaces.connections_at(source)? {
                    self.wiring(connection)?;
                }
            }
            ends.extend(found);
        }
        self.notes.add_all(&notes);
        Ok(ends)
    }

    /// The ports of a connection, a port, a part or a place. `None` for anything else.
    pub fn ports_of(&mut self, node: Node) -> Result<Option<Vec<PortKey>>> {
        let (interfaces, t) = (self.interfaces, &self.interfaces.terms);
        if interfaces.is_any(&[t.connection, t.network, t.connectivity], node)? {
            return self.ports_of_connections(&[node], None).map(Some);
        }
        let views = interfaces.views_of(node)?;
        let ends = if interfaces.is_any(&[t.occurrence, t.feature], node)? {
            self.ends(&[node])?
        } else if interfaces.is_any(&[t.relationship, t.product_occurrence], node)? {
            self.ends_at(node)?
        } else if views.is_empty() {
            return Ok(None);
        } else {
            let mut sources = self.sources_on(&interfaces.carriers_of(node)?)?;
            sources.extend(interfaces.referring(t.occurrence_of, &views)?);
            sources.extend(filtered(views, |view| interfaces.is(t.connector, view))?);
            self.ends(&sources)?
        };
        let ends: Vec<_> = ends.into_iter().map(|end| (end, 1)).collect();
        let mut ports = self.places(&ends, None)?;
        if let Some(joints) = &interfaces.joints {
            let made = interfaces.referring(joints.materials, &interfaces.carriers_of(node)?)?;
            let more = self.ports_of_connections(&made, None)?;
            ports.extend(more);
        }
        Ok(Some(ports))
    }

    /// The ports of what is at the places of `node`, and only there.
    fn ends_at(&mut self, node: Node) -> Result<Vec<End>> {
        let (structure, mut found) = (&self.interfaces.structure, Vec::new());
        for place in structure.places(node)? {
            let namesakes = structure.namesakes_at(node, place)?;
            let carriers: Vec<Node> = [place.view()]
                .into_iter()
                .chain(namesakes.iter().map(|it| it.to))
                .collect();
            let sources = self.sources_on(&carriers)?;
            for mut end in self.ends(&sources)? {
                if end.place.overlaps(place) && end.place.path.len() < place.path.len() {
                    end.place = place.clone();
                } else if end.place.view() == place.view() && !end.place.overlaps(place) {
                    continue;
                }
                found.push(end);
            }
        }
        Ok(found)
    }

    /// Where the name of a port can start: at an assembly, or at anything that is in none.
    fn roots(&self) -> Result<Nodes> {
        let (interfaces, t) = (self.interfaces, &self.interfaces.terms);
        let mut tops = Nodes::new();
        for ty in [t.connection, t.network, t.connectivity] {
            for &connection in interfaces.arm.object_slice(ty)? {
                interfaces.model().checkpoint()?;
                let ends = interfaces.wiring(connection)?.joins.iter().flatten();
                tops.extend(ends.map(|end| end.place.top));
            }
        }
        let mut roots = filtered(sorted(tops), |top| {
            Ok(interfaces.structure.parents(top)?.is_empty())
        })?;
        roots.extend_from_slice(&interfaces.structure.outline()?.roots);
        Ok(sorted(roots))
    }

    /// The ports that have this name, such as `RA/R1.a`. It is an error if none has.
    pub fn ports_named(&mut self, name: &str) -> Result<Vec<PortKey>> {
        match self.ports_below(&self.interfaces.structure.outline()?.roots, name) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.ports_below(&self.roots()?, name)
            }
            found => found,
        }
    }

    fn ports_below(&mut self, roots: &[Node], name: &str) -> Result<Vec<PortKey>> {
        let interfaces = self.interfaces;
        let mut pending = Vec::new();
        for &root in roots {
            let chain = self.root(root);
            pending.push((chain, root, None, name));
            let rest = name.strip_prefix(interfaces.root_name(root)?);
            pending.extend(rest.map(|rest| (chain, root, None, rest)));
        }
        let (mut ports, mut near) = (Vec::new(), Vec::new());
        while let Some((chain, view, usage, rest)) = pending.pop() {
            self.size.spend(interfaces, 0, 1)?;
            if rest.starts_with('.') {
                let mut carriers = vec![view];
                if let Some(usage) = usage {
                    carriers.extend(interfaces.structure.spellings(usage)?);
                }
                let mut sources = self.sources_on(&carriers)?;
                for kind in interfaces.network_kinds() {
                    let terminals = interfaces.across(view, kind.owner, kind.terminals)?;
                    sources.extend(terminals.iter().map(|step| step.to));
                }
                for End {
                    place,
                    connector,
                    tag,
                } in self.ends(&sources)?
                {
                    if place.view() != view {
                        continue;
                    }
                    let port = PortKey {
                        chain,
                        connector,
                        tag,
                    };
                    let found = self.describe(port)?.name;
                    if found != name {
                        near.push(found);
                    } else if !ports.contains(&port) {
                        ports.push(port);
                    }
                }
            }
            for usage in &interfaces.structure.view(view)?.usages {
                let rest = rest.strip_prefix('/').unwrap_or(rest);
                let rest = rest.strip_prefix(interfaces.port_step(usage.node)?);
                if let (Some(to), Some(rest)) = (usage.child, rest) {
                    let via = usage.node;
                    let longer = self.extend(chain, &[Step { via, to }]);
                    pending.push((longer, to, Some(usage.node), rest));
                }
            }
        }
        if ports.is_empty() {
            near.sort();
            near.dedup();
            let help = match near.is_empty() {
                true => "`nets` lists the ports by name".to_owned(),
                false => format!("the ports at that place are {}", listed(&near)),
            };
            let message = format!("no port, product or occurrence has the name `{name}`");
            return Err(Error::new(ErrorKind::NotFound, message).with_help(help));
        }
        Ok(ports)
    }
}
