use super::answer::{Conformance, Connected, DefinitionConnections, Nets};
use crate::answers::{Answer, Request, Table, WordsOf};
use crate::table;

impl Answer for Nets {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let nets = self.nets.iter().zip(1_usize..);
        let ports = nets.flat_map(|(net, number)| net.ports.iter().map(move |port| (number, port)));
        let rows = table!((number, port) in ports =>
            net: number, port: &port.name, connector: port.connector,
            label: WordsOf(port.connector), path: &port.path);
        vec![rows.if_empty("No nets.")]
    }
}

impl Answer for Connected {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let starts = self.ports.iter();
        let routes = starts.flat_map(|from| from.reaches.iter().map(move |to| (from, to)));
        let rows = table!((from, to) in routes =>
            port: &from.port.name, reaches: &to.port.name, connector: to.port.connector,
            route: &to.route);
        vec![rows.if_empty("Nothing is connected to it.")]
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
