//! Routes, and connections between definitions.

use std::collections::HashMap;

use stepgraph::answers::{Conformance, Connected, DefinitionConnections, Port};

use super::Draw;
use crate::failure::Result;
use crate::output::Labels;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

pub fn port_node(port: &Port, kind: Kind, labels: Labels<'_>) -> Result<Node> {
    let connector = labels.item(port.connector)?.map(|item| item.name);
    let node = Node::new(kind, &port.name, connector.as_deref().unwrap_or(""));
    let path = (!port.path.is_empty()).then(|| joined(&port.path, " "));
    Ok(node
        .detail("connector", Some(port.connector))
        .detail("root", Some(port.root))
        .detail("path", path))
}

impl Draw for Connected {
    fn draw(&self, subject: &str, picture: &mut Picture<'_>) -> Result<()> {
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
        if !self.links.is_empty() {
            let start = picture.add(|_| Ok(Node::new(Kind::SUBJECT, subject, "")))?;
            for link in &self.links {
                let end = picture.once(link.instance, |_| {
                    let node = Node::new(Kind::ITEM, &link.id, &link.name);
                    Ok(node.detail("occurrence", link.occurrence.as_ref()))
                })?;
                picture.line(start, end, &link.connection.to_string());
            }
        }
        Ok(())
    }
}

impl Draw for DefinitionConnections {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        for it in &self.connections {
            let mut ends = [None, None];
            for (end, item) in ends.iter_mut().zip([&it.connecting, &it.connected]) {
                if let Some(item) = item {
                    *end = picture.instance(item.instance, Kind::CONNECTOR)?;
                }
            }
            picture.arrow(ends[0], ends[1], &both(&it.id, &it.connection_type));
        }
        Ok(())
    }
}

impl Draw for Conformance {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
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
