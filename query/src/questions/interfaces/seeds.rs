//! The ports at which a question about nets starts.

use rustc_hash::FxHashSet;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::ends::End;
use super::ports::{PortKey, Search};
use crate::answers::listed;
use crate::items::{Step, filtered, sorted};

impl Search<'_> {
    /// Each place of each of `ends`.
    fn places(&mut self, ends: &[End], roots: Option<&[Node]>) -> Result<Vec<PortKey>> {
        let tops: Vec<Node> = ends.iter().map(|end| end.top).collect();
        let chains = self.chains_to(&tops, roots)?;
        let (mut ports, mut seen) = (Vec::new(), FxHashSet::default());
        for end in ends {
            self.spend(chains[&end.top].len())?;
            for &chain in &chains[&end.top] {
                let port = self.port(chain, end);
                ports.extend(seen.insert(port).then_some(port));
            }
        }
        Ok(ports)
    }

    /// One end of each place of each connection.
    pub fn ports_of_connections(
        &mut self,
        connections: &[Node],
        roots: Option<&[Node]>,
    ) -> Result<Vec<PortKey>> {
        let mut ends = Vec::new();
        for &connection in connections {
            self.spend(0)?;
            let wiring = self.interfaces.wiring(connection)?;
            self.notes.add_all(&wiring.notes);
            if let Some([first, second]) = &wiring.ends {
                ends.push(first.clone());
                ends.extend((first.top != second.top).then(|| second.clone()));
            }
        }
        self.places(&ends, roots)
    }

    /// Those of the connections inside `assemblies`, which count as roots.
    pub fn ports_inside(&mut self, assemblies: &[Node]) -> Result<Vec<PortKey>> {
        let interfaces = self.interfaces;
        let (views, cycles) = interfaces.structure.downwards(assemblies.iter().copied())?;
        self.notes.add_all(&cycles);
        let mut connections = crate::arm::Nodes::new();
        for &view in &views {
            let usages = interfaces.structure.view(view)?.usages.iter();
            let usages = usages.map(|usage| usage.node);
            for source in self.sources_on(&[view], usages)? {
                connections.extend_from_slice(interfaces.connections_at(source)?);
            }
        }
        self.ports_of_connections(&sorted(connections), Some(assemblies))
    }

    /// The occurrences and connector definitions on the views and the usages.
    fn sources_on(
        &mut self,
        views: &[Node],
        usages: impl Iterator<Item = Node>,
    ) -> Result<Vec<Node>> {
        let interfaces = self.interfaces;
        let mut sources = interfaces.connectors_on(views)?;
        let mut carriers = [views, &sources].concat();
        for usage in usages {
            carriers.extend(interfaces.aliases_of_usage(usage)?);
        }
        for carrier in carriers {
            self.spend(0)?;
            let carrier = interfaces.carrier(carrier)?;
            self.notes.add_all(&carrier.notes);
            sources.extend(carrier.by_connector.iter().map(|pair| pair.1));
        }
        Ok(sources)
    }

    fn ends(&mut self, sources: &[Node]) -> Result<Vec<End>> {
        let (mut ends, mut notes) = (Vec::new(), Vec::new());
        for &source in sources {
            ends.extend(self.interfaces.end(source, &mut notes)?);
        }
        self.notes.add_all(&notes);
        Ok(ends)
    }

    /// The ports of a connection, occurrence, connector, usage or part. `None` for anything else.
    pub fn ports_of(&mut self, node: Node) -> Result<Option<Vec<PortKey>>> {
        let (interfaces, t) = (self.interfaces, &self.interfaces.terms);
        if interfaces.is(t.connection, node)? {
            return self.ports_of_connections(&[node], None).map(Some);
        }
        let mut ends = Vec::new();
        if interfaces.is(t.occurrence, node)? {
            ends = self.ends(&[node])?;
        } else if interfaces.is_any(&[t.usage, t.component], node)? {
            for Step { via, to: parent } in interfaces.structure.placements(node)? {
                if let Some(to) = interfaces.arm.reference(t.child, via)? {
                    let sources = self.sources_on(&[to], [via].into_iter())?;
                    let here = |end: End| {
                        if end.top == to {
                            end.below(parent, &[Step { via, to }])
                        } else {
                            end
                        }
                    };
                    ends.extend(self.ends(&sources)?.into_iter().map(here));
                }
            }
        } else {
            let views = interfaces.views_of(node)?;
            if views.is_empty() {
                return Ok(None);
            }
            let usages = interfaces.referring(t.child, &views)?;
            let mut sources = self.sources_on(&views, usages.into_iter())?;
            sources.extend(interfaces.referring(t.occurrence_of, &views)?);
            sources.extend(filtered(views, |view| interfaces.is(t.connector, view))?);
            ends = self.ends(&sources)?;
        }
        self.places(&ends, None).map(Some)
    }

    /// The ports that have this name, such as `RA/R1.a`. It is an error if none has.
    pub fn ports_named(&mut self, name: &str) -> Result<Vec<PortKey>> {
        let interfaces = self.interfaces;
        let mut pending = Vec::new();
        for &root in &interfaces.structure.outline()?.roots {
            let chain = self.root(root);
            pending.push((chain, root, None, name));
            let rest = name.strip_prefix(interfaces.short_name(root)?.as_str());
            pending.extend(rest.map(|rest| (chain, root, None, rest)));
        }
        let (mut ports, mut near) = (Vec::new(), Vec::new());
        while let Some((chain, view, usage, rest)) = pending.pop() {
            self.spend(1)?;
            if rest.starts_with('.') {
                let sources = self.sources_on(&[view], usage.into_iter())?;
                for End { connector, tag, .. } in self.ends(&sources)? {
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
