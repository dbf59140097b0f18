//! What a change touches, and why.

use std::collections::HashMap;

use stepgraph::InstanceId;
use stepgraph::answers::{Impact, Touched, TreeOptions};

use super::{Draw, zones};
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};
use crate::text::joined;

fn sections(impact: &Impact) -> [(Kind, &[Touched]); 7] {
    [
        (Kind::ASSEMBLY, &impact.assemblies),
        (Kind::ZONE, &impact.zones),
        (Kind::NET, &impact.nets),
        (Kind::CONNECTION, &impact.connections),
        (Kind::REQUIREMENT, &impact.requirements),
        (Kind::SOFTWARE, &impact.software),
        (Kind::MADE, &impact.made),
    ]
}

impl Draw for Impact {
    /// Each touched thing hangs on the last one in its chain, so the links between are not boxes.
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let subject = picture.instance(self.item.instance, Kind::SUBJECT)?;
        let (mut drawn, mut boxes) = (Vec::new(), HashMap::new());
        for (kind, touched) in sections(self) {
            for it in touched {
                // A net's box is that of one of its connections.
                if kind == Kind::CONNECTION && boxes.contains_key(&(&it.model, it.instance)) {
                    continue;
                }
                // A net is named by its ports, which is too much for a box.
                let (name, ports) = match kind {
                    Kind::NET => ("and its net", Some(&it.name)),
                    _ => (&*it.name, None),
                };
                let node = Node::new(kind, &it.id, name)
                    .detail("instance", Some(it.instance))
                    .detail("ports", ports);
                let node =
                    picture.add(|_| Ok(node.detail("chain", Some(joined(&it.chain, " ")))))?;
                boxes.entry((&it.model, it.instance)).or_insert(node);
                drawn.push((it, node));
            }
        }
        for (it, node) in drawn {
            let mut before = it.chain.iter().rev().filter(|&&id| id != it.instance);
            let cause = before.find_map(|&id| boxes.get(&(&it.model, id))).copied();
            picture.arrow(cause.unwrap_or(subject), node, "");
        }
        let own = |instance| boxes.get(&(&None, instance)).copied().flatten();
        for (inner, outer) in containments(self, picture, |instance| own(instance).is_some())? {
            picture.arrow(own(inner), own(outer), "");
        }
        Ok(())
    }
}

/// What lies directly in each touched assembly and zone. A chain shows only one way to them.
fn containments(
    impact: &Impact,
    picture: &Picture<'_>,
    is_drawn: impl Fn(InstanceId) -> bool,
) -> Result<Vec<(InstanceId, InstanceId)>> {
    let (Some(model), mut pairs) = (picture.labels.0, Vec::new()) else {
        return Ok(Vec::new());
    };
    let drawn = |touched: &[Touched]| {
        let own = touched.iter().filter(|it| it.model.is_none());
        Vec::from_iter(own.map(|it| it.instance).filter(|&it| is_drawn(it)))
    };
    for assembly in drawn(&impact.assemblies) {
        let tree = model.tree(Some(&assembly.to_string()), &TreeOptions::new().depth(1))?;
        let components = tree
            .roots
            .iter()
            .filter(|it| it.depth() == 1 && it.model.is_none());
        pairs.extend(components.map(|component| (component.instance, assembly)));
    }
    let zones = drawn(&impact.zones);
    for &zone in &zones {
        let members = zones::members_of(zone, picture)?;
        pairs.extend(members.iter().map(|member| (member.instance, zone)));
    }
    if zones.len() > 1 {
        pairs.extend(
            zones::nesting(picture)?
                .into_iter()
                .map(|(outer, inner)| (inner, outer)),
        );
    }
    Ok(pairs)
}
