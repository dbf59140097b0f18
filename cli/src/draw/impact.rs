//! What a change touches, and why.

use std::collections::HashMap;

use stepgraph::answers::{Impact, Touched};

use super::Draw;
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
                if kind == Kind::CONNECTION && boxes.contains_key(&it.instance) {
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
                boxes.entry(it.instance).or_insert(node);
                drawn.push((it, node));
            }
        }
        for (it, node) in drawn {
            let mut before = it.chain.iter().rev().filter(|&&id| id != it.instance);
            let cause = before.find_map(|id| boxes.get(id)).copied();
            picture.arrow(cause.unwrap_or(subject), node, "");
        }
        Ok(())
    }
}
