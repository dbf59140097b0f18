//! Nets, routes, and connections between definitions.

use std::collections::HashMap;

use stepgraph::answers::{Conformance, Connected, DefinitionConnections, Net, Nets, Port};

use super::{instances_of, sentences};
use crate::failure::Result;
use crate::output::{Answer, Cell, Labels, Table, cells};
use crate::picture::{Kind, Node, Picture};
use crate::text::joined;

impl Answer for Nets {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.nets.iter().enumerate().flat_map(|(index, net)| {
            net.ports.iter().map(move |port| {
                cells![
                    index + 1,
                    &port.name,
                    port.connector,
                    Cell::WordsOf(port.connector),
                    &port.path
                ]
            })
        });
        vec![Table::new(&["net", "port", "connector", "label", "path"], rows).if_empty("No nets.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for (index, net) in self.nets.iter().enumerate() {
            let name = format!("net {}", index + 1);
            let mut ports = Vec::new();
            for port in &net.ports {
                ports.push(picture.add(|labels| {
                    let mut node = port_node(port, Kind::PORT, labels)?;
                    node.group = Some(name.clone());
                    node.badge = name.clone();
                    Ok(node.detail("net", Some(index + 1)))
                })?);
            }
            draw_wires(net, &ports, picture);
        }
        Ok(())
    }
}

fn draw_wires(net: &Net, ports: &[Option<usize>], picture: &mut Picture<'_>) {
    for wire in &net.wires {
        picture.line(
            ports[wire.connecting],
            ports[wire.connected],
            &wire.connection.to_string(),
        );
    }
}

fn port_node(port: &Port, kind: Kind, labels: Labels<'_>) -> Result<Node> {
    let connector = labels.item(port.connector)?.map(|item| item.name);
    let node = Node::new(kind, &port.name, connector.as_deref().unwrap_or(""));
    let path = (!port.path.is_empty()).then(|| joined(&port.path, " "));
    Ok(node
        .detail("connector", Some(port.connector))
        .detail("root", Some(port.root))
        .detail("path", path))
}

impl Answer for Connected {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.ports.iter().flat_map(|from| {
            from.reaches
                .iter()
                .map(|to| cells![&from.port.name, &to.port.name, to.port.connector, &to.route])
        });
        let table = Table::new(&["port", "reaches", "connector", "route"], rows);
        vec![table.if_empty("Nothing is connected to it.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for from in &self.ports {
            let start = picture.add(|labels| port_node(&from.port, Kind::SUBJECT, labels))?;
            // Routes come nearest first, so the port before the last step has its box already.
            let mut by_route = HashMap::new();
            for to in &from.reaches {
                let end = picture.add(|labels| port_node(&to.port, Kind::PORT, labels))?;
                let last_step = to
                    .route
                    .split_last()
                    .and_then(|(last, before)| Some((*by_route.get(before)?, last)));
                match last_step {
                    Some((previous, connection)) => {
                        picture.line(previous, end, &joined([connection], ""))
                    }
                    None => picture.line(start, end, &joined(&to.route, " ")),
                }
                by_route.insert(&to.route[..], end);
            }
        }
        Ok(())
    }
}

impl Answer for DefinitionConnections {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.connections.iter().map(|it| {
            cells![
                &it.id,
                &it.connection_type,
                instances_of(&it.connecting),
                instances_of(&it.connected),
                it.instance
            ]
        });
        let table = Table::new(
            &[
                "id",
                "connection_type",
                "connecting",
                "connected",
                "instance",
            ],
            rows,
        );
        vec![table.if_empty("No connections between definitions.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for it in &self.connections {
            let mut ends = [None, None];
            for (end, item) in ends.iter_mut().zip([&it.connecting, &it.connected]) {
                if let Some(item) = item {
                    *end = picture.instance(item.instance, Kind::CONNECTOR)?;
                }
            }
            picture.arrow(
                ends[0],
                ends[1],
                &crate::text::both(&it.id, &it.connection_type),
            );
        }
        Ok(())
    }
}

impl Answer for Conformance {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.specifications.iter().flat_map(|it| {
            let components = it
                .components
                .iter()
                .map(|part| (1, cells![&part.id, &part.name, "", part.instance, part.via]));
            std::iter::once((0, cells![&it.id, &it.name, &it.version, it.instance, ""]))
                .chain(components)
        });
        let table = Table::tree(&["id", "name", "version", "instance", "via"], rows);
        vec![table.if_empty("No interface specifications.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for it in &self.specifications {
            let specification = picture.instance(it.instance, Kind::SPECIFICATION)?;
            for component in &it.components {
                let component = picture.instance(component.instance, Kind::ITEM)?;
                picture.arrow(component, specification, "");
            }
        }
        Ok(())
    }
}
