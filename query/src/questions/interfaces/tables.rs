use stepgraph_model::InstanceId;

use super::answer::{Conformance, Connected, DefinitionConnections, Link, Nets, Port};
use crate::answers::{Answer, Audience, Request, Table, WordsOf, words};
use crate::table;

impl Answer for Nets {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let nets = self.nets.iter().zip(1_usize..);
        let ports =
            nets.flat_map(|(net, number)| net.ports.iter().map(move |port| (number, net, port)));
        let rows = table!((number, net, port) in ports =>
            net: number, port: &port.name, connector: port.connector,
            label: WordsOf(port.connector), path: &port.path,
            network: net.network.as_ref().map(|network| &network.id));
        let unjoined = table!(found in &self.unjoined => id, name, instance);
        let unjoined = unjoined.titled("Connections from a port to itself");
        let nets = self.nets.iter().zip(1_usize..);
        let wires = nets.flat_map(|(net, number)| {
            let wires = net.wires.iter();
            wires.filter_map(move |wire| Some((number, net, wire, wire.conductor.as_deref()?)))
        });
        let wires = table!((number, net, wire, conductor) in wires =>
            net: number, wire: &conductor.id, from: &net.ports[wire.connecting].name,
            to: &net.ports[wire.connected].name,
            length: conductor.length.as_ref().map(|length| length.value),
            unit: conductor.length.as_ref().and_then(|length| length.unit.as_ref()),
            instance: conductor.instance);
        vec![
            rows.if_empty("No nets."),
            wires.titled("Wires").only_for(Audience::People),
            unjoined.only_for(Audience::People),
        ]
    }
}

/// What a route or a link leads to.
#[derive(Clone, Copy)]
enum Far<'a> {
    Port(&'a Port),
    Part(&'a Link),
}

impl Far<'_> {
    fn name(self) -> String {
        match self {
            Self::Port(port) => port.name.clone(),
            Self::Part(link) => match &link.occurrence {
                Some(place) => format!("{} as {place}", words(&link.id, &link.name)),
                None => words(&link.id, &link.name),
            },
        }
    }

    fn instance(self) -> InstanceId {
        match self {
            Self::Port(port) => port.connector,
            Self::Part(link) => link.instance,
        }
    }
}

impl Answer for Connected {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>> {
        let routes = self.ports.iter().flat_map(|from| {
            let ends = from.reaches.iter();
            ends.map(|to| (&*from.port.name, Far::Port(&to.port), &to.route[..]))
        });
        let links = self.links.iter().map(|link| {
            (
                request.subject(),
                Far::Part(link),
                std::slice::from_ref(&link.connection),
            )
        });
        let rows = table!((from, to, route) in routes.chain(links) =>
            port: from, reaches: to.name(), connector: to.instance(), route: route);
        vec![rows.if_empty(match self.notes.is_empty() {
            true => "Nothing is connected to it.",
            false => "No route leads from it, but see the warnings.",
        })]
    }
}

impl Answer for DefinitionConnections {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(link in &self.connections =>
            id, connection_type, connecting: link.connecting.as_slice(),
            connected: link.connected.as_slice(), instance);
        vec![rows.if_empty("No connections between definitions.")]
    }
}

impl Answer for Conformance {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let entries = self.specifications.iter().flat_map(|view| {
            let parts = view.components.iter();
            let parts = parts.map(move |part| (1, (view, Some(part))));
            std::iter::once((0, (view, None))).chain(parts)
        });
        let rows = table!(tree: (view, part) in entries =>
            id: part.map_or(&view.id, |part| &part.id),
            name: part.map_or(&view.name, |part| &part.name),
            version: part.is_none().then_some(&view.version),
            instance: part.map_or(view.instance, |part| part.instance),
            via: part.map(|part| part.via));
        vec![rows.if_empty("No interface specifications.")]
    }
}
