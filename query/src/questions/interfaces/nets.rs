//! Nets, and the routes within them.

use rustc_hash::FxHashSet;
use stepgraph_model::{ErrorKind, Result};
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Connected, Net, Nets, PortRoutes, Route};
use super::ports::{PortKey, Search};
use crate::answers::Notes;
use crate::items::{Step, filtered, mapped};

const HAS_PORTS: &str = "a part, a usage, a connector, an occurrence or a connection";

impl Interfaces {
    pub fn nets(&self, item: Option<&str>) -> Result<Nets> {
        let _span = tracing::debug_span!("nets", item).entered();
        let mut search = Search::new(self, self.notes()?);
        let ports = match item {
            None => search.ports_of_connections(&self.arm.objects(self.terms.connection)?, None)?,
            Some(item) => {
                let node = self.resolve_part(item)?;
                let assemblies = filtered(self.views_of(node)?, |view| {
                    Ok(!self.structure.view(view)?.usages.is_empty())
                })?;
                match assemblies.is_empty() {
                    true => self.ports_of(node, &mut search)?,
                    false => search.ports_inside(&assemblies)?,
                }
            }
        };
        let nets = mapped(search.nets(ports)?, |(net, _)| Ok(net))?;
        Ok(Nets {
            nets,
            notes: search.notes.finish(),
        })
    }

    /// The nets with a port on `node`, each with the occurrence and the connection at that port.
    pub fn nets_touching(&self, node: Node, notes: &mut Notes) -> Result<Vec<(Net, Step)>> {
        let mut search = Search::new(self, Notes::default());
        let ports = search.ports_of(node)?.unwrap_or_default();
        let nets = search.nets(ports)?;
        notes.add_all(&search.notes.finish());
        Ok(nets)
    }

    fn ports_of(&self, node: Node, search: &mut Search<'_>) -> Result<Vec<PortKey>> {
        match search.ports_of(node)? {
            Some(ports) => Ok(ports),
            None => Err(self.unfit(node, HAS_PORTS)?),
        }
    }

    pub fn connected(&self, port: &str) -> Result<Connected> {
        let _span = tracing::debug_span!("connected", port).entered();
        let mut search = Search::new(self, self.notes()?);
        let starts = match self.resolve_part(port) {
            Ok(node) => self.ports_of(node, &mut search)?,
            Err(error) if error.kind() == ErrorKind::NotFound && port.contains('.') => {
                search.ports_named(port)?
            }
            Err(error) => return Err(error),
        };
        let mut ports = Vec::new();
        for start in starts {
            let reach = search.reach(start)?;
            let mut reaches: Vec<Route> = Vec::new();
            for (&port, &(before, connection)) in reach.ports[1..].iter().zip(&reach.came_by) {
                let so_far = before
                    .checked_sub(1)
                    .map_or(&[][..], |before| &reaches[before].route);
                search.spend(so_far.len())?;
                let route = [so_far, &[self.id(connection)?]].concat();
                reaches.push(Route {
                    port: search.describe(port)?,
                    route,
                });
            }
            ports.push(PortRoutes {
                port: search.describe(start)?,
                reaches,
            });
        }
        Ok(Connected {
            ports,
            notes: search.notes.finish(),
        })
    }
}

impl Search<'_> {
    fn nets(&mut self, starts: Vec<PortKey>) -> Result<Vec<(Net, Step)>> {
        let (mut nets, mut seen) = (Vec::new(), FxHashSet::default());
        for start in starts {
            if seen.contains(&start) {
                continue;
            }
            let reach = self.reach(start)?;
            seen.extend(reach.ports.iter().copied());
            if let Some(entry) = reach.entry.filter(|_| reach.ports.len() > 1) {
                let ports = mapped(&reach.ports, |&port| self.describe(port))?;
                let wires = reach.wires;
                nets.push((Net { ports, wires }, entry));
            }
        }
        Ok(nets)
    }
}
