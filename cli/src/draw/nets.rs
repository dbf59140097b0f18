//! Nets as a wiring diagram.

use std::collections::HashMap;

use stepgraph::answers::{Measure, Net, Nets, Port, Text, Wire};
use stepgraph::path::PreparedPath;
use stepgraph::{InstanceId, Value};

use super::Draw;
use super::interfaces::port_node;
use crate::failure::Result;
use crate::output::Labels;
use crate::picture::{Block, Kind, Picture, Pin};
use crate::text::both;

const PART_OF_USAGE: &str = "Next_assembly_usage.related_view";
const PLUG_OF_PIN: &str =
    "Interface_connector_definition.connector_on /SUBTYPE(Interface_connector_definition)/";
/// Some tools make a connection's id of all that it joins. The wire's own id is then enough.
const LONGEST_SECOND_ID: usize = 12;

impl Draw for Nets {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let labels = picture.labels;
        let mut parts = Parts::new(labels);
        for (index, net) in self.nets.iter().enumerate() {
            let (name, mut ports) = (name_of(net, index, labels)?, Vec::new());
            for port in &net.ports {
                let mut new_block = None;
                ports.push(picture.add(|labels| {
                    let mut node = port_node(port, Kind::port_of(index), labels)?;
                    let pin = parts.pin(port, index, &mut new_block)?;
                    if port.name.ends_with(&node.subtitle) {
                        node.subtitle.clear();
                    }
                    (node.group, node.pin) = (Some(name.clone()), Some(pin));
                    Ok(node.detail("net", Some(index + 1)))
                })?);
                picture.wiring.blocks.extend(new_block);
            }
            for wire in &net.wires {
                if let [Some(from), Some(to)] = [ports[wire.connecting], ports[wire.connected]] {
                    let (label, tooltip) = words_for(wire, net, labels)?;
                    picture.wire([from, to], label, tooltip);
                }
            }
            picture.wiring.nets.push(name);
        }
        Ok(())
    }
}

/// Its network's name, or its number with the signal or type that all its connections have.
fn name_of(net: &Net, index: usize, labels: Labels<'_>) -> Result<String> {
    if let Some(network) = &net.network {
        return Ok(network.id.to_string());
    }
    let (number, mut shared) = (index + 1, None);
    for wire in &net.wires {
        let (_, kind) = id_and_name(labels, wire.connection)?;
        if kind.is_empty() || *shared.get_or_insert_with(|| kind.clone()) != kind {
            return Ok(format!("net {number}"));
        }
    }
    Ok(format!("net {number}: {}", shared.unwrap_or_default()))
}

/// What stands on a wire, and all that is known of it.
fn words_for(wire: &Wire, net: &Net, labels: Labels<'_>) -> Result<(String, String)> {
    let (id, name) = id_and_name(labels, wire.connection)?;
    let label = match &wire.conductor {
        Some(conductor) => {
            let is_short = id.len() <= LONGEST_SECOND_ID || conductor.id.is_empty();
            let ids = both(if is_short { &id } else { "" }, &conductor.id);
            match &conductor.length {
                Some(length) => format!("{ids} ({})", brief(length)),
                None => ids,
            }
        }
        // A link inside a part needs no number, nor each line of a network its name.
        None if net.network.is_some() => String::new(),
        None if id.is_empty()
            && net.ports[wire.connecting].path == net.ports[wire.connected].path =>
        {
            String::new()
        }
        None if id.is_empty() => wire.connection.to_string(),
        None => id.to_string(),
    };
    let tooltip = both(&wire.connection.to_string(), &both(&id, &name));
    Ok((label, tooltip))
}

fn id_and_name(labels: Labels<'_>, instance: InstanceId) -> Result<(Text, Text)> {
    let item = labels.item(instance)?;
    Ok(item.map(|item| (item.id, item.name)).unwrap_or_default())
}

fn brief(length: &Measure) -> String {
    let unit = match length.unit.as_deref().unwrap_or_default() {
        "millimetre" => "mm",
        "centimetre" => "cm",
        "metre" => "m",
        other => other,
    };
    both(&((length.value * 1e3).round() / 1e3).to_string(), unit)
}

/// Finds the part and the connector that a port belongs to.
struct Parts<'m> {
    labels: Labels<'m>,
    part_of_usage: Option<PreparedPath>,
    plug_of_pin: Option<PreparedPath>,
    /// The number of each block, by its root, its path and its title.
    blocks: HashMap<(InstanceId, Vec<InstanceId>, String), usize>,
}

impl<'m> Parts<'m> {
    /// A schema with an entity of such a name may refuse a path. The blocks then say less.
    fn new(labels: Labels<'m>) -> Self {
        let prepared = |path| labels.0?.prepare(path).ok();
        Self {
            labels,
            part_of_usage: prepared(PART_OF_USAGE),
            plug_of_pin: prepared(PLUG_OF_PIN),
            blocks: HashMap::new(),
        }
    }

    /// Sets `new_block` if the port is the first of its part.
    fn pin(&mut self, port: &Port, net: usize, new_block: &mut Option<Block>) -> Result<Pin> {
        let (mut title, own) = (port.place(), &port.name[port.place().len() + 1..]);
        let own_id = id_and_name(self.labels, port.connector)?.0;
        let (mut connector, name) = match own.rsplit_once('.') {
            Some(_) if own_id == own => ("", own),
            divided => divided.unwrap_or(("", own)),
        };
        // The terminals of a circuit board name their component, which has no usage.
        let is_component = port.path.is_empty() && !connector.is_empty();
        if is_component {
            title = std::mem::take(&mut connector);
        }
        let key = (port.root, port.path.clone(), title.to_owned());
        let next = self.blocks.len();
        let block = *self.blocks.entry(key).or_insert(next);
        if block == next {
            let subtitle = match port.path.last() {
                Some(&usage) => self.words_at(&self.part_of_usage, usage)?,
                None if is_component => String::new(),
                None => id_and_name(self.labels, port.root)?.1.to_string(),
            };
            let title = title.to_owned();
            *new_block = Some(Block { title, subtitle });
        }
        Ok(Pin {
            block,
            connector: both(
                connector,
                &self.words_at(&self.plug_of_pin, port.connector)?,
            ),
            name: name.to_owned(),
            net,
        })
    }

    fn words_at(&self, path: &Option<PreparedPath>, start: InstanceId) -> Result<String> {
        let found = path.as_ref().map(|path| path.run_from(start)).transpose()?;
        match found.as_deref() {
            Some([Value::Ref(only)]) => Ok(self.labels.words(*only)?),
            _ => Ok(String::new()),
        }
    }
}
