//! The sets of ports that connections join.

use rustc_hash::FxHashSet;
use stepgraph_model::{BuildError, ErrorKind, InstanceId, Remedy, Result};
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Net, NetOptions, Nets};
use super::ports::{PortKey, Search};
use super::size::Size;
use super::wiring_table::WiringTable;
use crate::answers::Notes;
use crate::items::{Step, filtered, mapped};
use crate::work::{in_parts, joined};

/// How many connections one thread takes at a time.
const SHARE: usize = 256;

const HAS_PORTS: &str = "a part, a usage, a connector, an occurrence or a connection";

#[derive(Default)]
struct Found {
    /// Each with the occurrence and the connection at its first port.
    nets: Vec<(Net, Step)>,
    unjoined: Vec<InstanceId>,
}

impl Interfaces {
    pub fn nets(&self, item: Option<&str>, options: &NetOptions) -> Result<Nets> {
        let _span = tracing::debug_span!("nets", item).entered();
        let size = options
            .limit
            .map_or(Size::at_least(Size::ANSWER), Size::exactly);
        let mut search = Search::new(self, self.notes()?, size);
        (search.notes_portless, search.through) = (true, options.through);
        let found = match item {
            None => search.all_nets(),
            Some(item) => match self.resolve_part(item) {
                Err(error) if error.kind() == ErrorKind::NotFound && item.contains('.') => search
                    .ports_named(item)
                    .and_then(|ports| search.nets(ports)),
                node => search.nets_of(node?),
            },
        };
        let Found { nets, mut unjoined } = found.map_err(|error| match error.kind() {
            ErrorKind::Limit => error.with_remedy(Remedy::Limit),
            _ => error,
        })?;
        if search.only.is_none() {
            search.notes.add_all(&self.module_notes()?);
        }
        unjoined.sort_unstable();
        unjoined.dedup();
        Ok(Nets {
            nets: nets.into_iter().map(|(net, _)| net).collect(),
            unjoined: mapped(unjoined, |connection| self.item(connection))?,
            notes: search.notes.finish(),
        })
    }

    /// The nets with a port on `node`, each with the occurrence and the connection at that port.
    pub fn nets_touching(&self, node: Node, notes: &mut Notes) -> Result<Vec<(Net, Step)>> {
        let mut search = Search::new(self, Notes::default(), Size::at_least(Size::SECTION));
        let ports = search.ports_of(node)?.unwrap_or_default();
        let found = search.nets(ports)?;
        notes.add_all(&search.notes.finish());
        Ok(found.nets)
    }
}

impl Search<'_> {
    /// As [`ports_of`](Self::ports_of), where an item that can have none is an error.
    pub fn required_ports_of(&mut self, node: Node) -> Result<Vec<PortKey>> {
        match self.ports_of(node)? {
            Some(ports) => Ok(ports),
            None => Err(self.interfaces.unfit(node, HAS_PORTS)?),
        }
    }

    fn all_nets(&mut self) -> Result<Found> {
        let interfaces = self.interfaces;
        let mut connections = interfaces.arm.objects(interfaces.terms.connection)?;
        connections.extend(interfaces.all_networks(&mut self.notes)?);
        if !self.through
            && connections.len() > SHARE
            && let Some(found) = self.nets_in_shares(&connections)?
        {
            return Ok(found);
        }
        let mut ports = self.ports_of_connections(&connections, None)?;
        if self.through {
            ports.extend(self.ports_of_connections(&interfaces.all_conductors()?, None)?);
        }
        let found = self.nets(ports)?;
        let mut shown: FxHashSet<InstanceId> = found.unjoined.iter().copied().collect();
        for (net, _) in &found.nets {
            shown.extend(net.wires.iter().map(|wire| wire.connection));
        }
        for connection in connections {
            let joins = &interfaces.wiring(connection)?.joins;
            if joins.iter().any(|join| join.len() > 1)
                && !shown.contains(&interfaces.id(connection)?)
            {
                let why = "an assembly cycle leaves it no place";
                self.notes.add(interfaces.in_no_net(connection, why)?);
            }
        }
        Ok(found)
    }

    /// Each share of the connections finds the nets whose first connection it has. `None` where
    /// a cycle may leave that one without a place.
    fn nets_in_shares(&mut self, connections: &[Node]) -> Result<Option<Found>> {
        let (size, batches) = (
            self.size.for_shares(),
            self.interfaces.read_wirings(connections)?,
        );
        let table = WiringTable::new(&batches);
        let shares = in_parts(self.interfaces, &table.rows, SHARE, |interfaces, rows| {
            let mut search = Search::new(interfaces, Notes::default(), size.clone());
            (search.notes_portless, search.share) = (true, Some((&table, rows[0].number)));
            let ports = search.ports_of_readings(rows.iter().map(|row| &row.reading), None)?;
            let found = (!search.met_cycle).then(|| search.nets(ports));
            Ok(found.transpose()?.map(|found| (found, search.notes)))
        })?;
        let Some(shares) = shares.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let (mut nets, mut unjoined) = (Vec::new(), Vec::new());
        for (mut found, notes) in shares {
            nets.push(found.nets);
            unjoined.append(&mut found.unjoined);
            self.notes.absorb(notes);
        }
        let nets = joined(nets);
        Ok(Some(Found { nets, unjoined }))
    }

    fn nets_of(&mut self, node: Node) -> Result<Found> {
        let interfaces = self.interfaces;
        if let Some(modules) = &interfaces.structure.modules
            && interfaces.is(modules.module, node)?
        {
            let own = interfaces.arm.references(modules.connections, node)?;
            let is_connection = |it| interfaces.is(interfaces.terms.connection, it);
            let connections = filtered(own.iter().copied(), is_connection)?;
            self.only = Some(own);
            let ports = self.ports_of_connections(&connections, None)?;
            return self.nets(ports);
        }
        let assemblies = filtered(interfaces.views_of(node)?, |view| {
            let mut owns = !interfaces.structure.view(view)?.usages.is_empty();
            for kind in interfaces.network_kinds() {
                owns |= !interfaces.arm.inverse(kind.owner, view)?.is_empty();
            }
            Ok(owns)
        })?;
        let ports = match assemblies.is_empty() {
            true => {
                for carrier in interfaces.carriers_of(node)? {
                    for &connection in interfaces.connections_at(carrier)? {
                        self.wiring(connection)?;
                    }
                }
                self.required_ports_of(node)?
            }
            false => self.ports_inside(&assemblies)?,
        };
        self.nets(ports)
    }

    fn nets(&mut self, starts: Vec<PortKey>) -> Result<Found> {
        let (mut found, mut seen) = (Found::default(), FxHashSet::default());
        seen.reserve(2 * starts.len());
        for start in starts {
            if seen.contains(&start) {
                continue;
            }
            let reach = self.reach_unless(start, |port| seen.contains(port))?;
            seen.extend(reach.ports.iter().copied());
            if reach.is_anothers {
                continue;
            }
            match reach
                .entry
                .filter(|_| reach.ports.len() > 1 || reach.network.is_some())
            {
                Some(entry) => {
                    let network = self.interfaces.labelled(reach.network)?.pop().map(Box::new);
                    let ports = mapped(&reach.ports, |&port| self.describe(port))?;
                    found.nets.push((
                        Net {
                            ports,
                            wires: reach.wires,
                            network,
                        },
                        entry,
                    ));
                }
                None => found
                    .unjoined
                    .extend(reach.wires.iter().map(|wire| wire.connection)),
            }
        }
        self.size.report(self.interfaces)?;
        Ok(found)
    }
}
