//! What a port or a part is connected to, and by which route.

use stepgraph_model::{ErrorKind, Result};
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Connected, Link, PortRoutes, Route};
use super::ports::{Reach, Search};
use super::size::Size;
use crate::answers::Item;
use crate::arm::Nodes;
use crate::items::{Step, mapped, sorted};

impl Interfaces {
    pub fn connected(&self, port: &str) -> Result<Connected> {
        let _span = tracing::debug_span!("connected", port).entered();
        let mut search = Search::new(self, self.notes()?, Size::at_least(Size::ANSWER));
        let (starts, mut links, subjects) = match self.resolve_part(port) {
            Ok(node) => (
                search.required_ports_of(node)?,
                search.links_of(node)?,
                self.with_views(node)?,
            ),
            Err(error) if error.kind() == ErrorKind::NotFound && port.contains('.') => {
                (search.ports_named(port)?, Vec::new(), Nodes::new())
            }
            Err(error) => return Err(error),
        };
        let mut definitions = subjects.clone();
        definitions.extend(self.connectors_on(&subjects)?);
        definitions.extend(starts.iter().map(|start| start.connector));
        let general = self.definition_connections_at(&sorted(definitions))?;
        let what = "connections between definitions, which join no one place to another";
        search
            .notes
            .add_all(self.left_out(what, &general)?.as_slice());
        search.notes.add_all(&self.module_notes()?);
        let mut ports = Vec::new();
        for start in starts {
            let reach = search.reach(start)?;
            ports.push(search.routes(&reach)?);
            links.extend(reach.links);
        }
        links.sort_unstable_by_key(|link| (link.via, link.to));
        links.dedup();
        Ok(Connected {
            ports,
            links: mapped(links, |link| self.link(link))?,
            notes: search.notes.finish(),
        })
    }

    fn link(&self, Step { via, to }: Step) -> Result<Link> {
        let Item { id, name, .. } = self
            .label(self.structure.part_of(to)?.unwrap_or(to))?
            .clone();
        let places = self.structure.occurrence_names(to)?;
        Ok(Link {
            connection: self.id(via)?,
            instance: self.id(to)?,
            id,
            name,
            occurrence: (!places.is_empty()).then(|| places.join(", ").as_str().into()),
        })
    }
}

impl Search<'_> {
    /// The connections that have the item itself as an end, each with its far end.
    fn links_of(&mut self, node: Node) -> Result<Vec<Step>> {
        let (interfaces, t) = (self.interfaces, &self.interfaces.terms);
        let (mut links, mut notes) = (Vec::new(), Vec::new());
        let sides = [(t.connecting, t.connected), (t.connected, t.connecting)];
        if interfaces.is(t.connection, node)? && !self.wiring(node)?.portless.is_empty() {
            for (end, _) in sides {
                links.extend(Step::all(node, interfaces.arm.reference(end, node)?));
            }
        }
        for end in interfaces.carriers_of(node)? {
            for (near, far) in sides {
                interfaces.doubts(near, end, &mut notes)?;
                if !interfaces.is_port(end)? {
                    for via in interfaces.arm.inverse(near, end)? {
                        links.extend(Step::all(via, interfaces.the_one(far, via, &mut notes)?));
                    }
                }
            }
        }
        self.notes.add_all(&notes);
        Ok(links)
    }

    fn routes(&mut self, reach: &Reach) -> Result<PortRoutes> {
        let interfaces = self.interfaces;
        let mut reaches: Vec<Route> = Vec::new();
        for (&port, &(before, connection)) in reach.ports[1..].iter().zip(&reach.came_by) {
            let so_far = before
                .checked_sub(1)
                .map_or(&[][..], |before| &reaches[before].route);
            self.size.spend(interfaces, 0, so_far.len())?;
            let route = [so_far, &[interfaces.id(connection)?]].concat();
            reaches.push(Route {
                port: self.describe(port)?,
                route,
            });
        }
        Ok(PortRoutes {
            port: self.describe(reach.ports[0])?,
            reaches,
        })
    }
}
