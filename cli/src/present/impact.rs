//! What a change touches, and why.

use std::collections::HashMap;

use stepgraph::answers::{Impact, Touched};

use super::sentences;
use crate::failure::Result;
use crate::output::{Answer, Cell, Table, Tone, cells};
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

fn sections(impact: &Impact) -> [(&'static str, Kind, &[Touched]); 6] {
    [
        ("Assemblies", Kind::ASSEMBLY, &impact.assemblies),
        ("Zones", Kind::ZONE, &impact.zones),
        ("Nets", Kind::NET, &impact.nets),
        ("Requirements", Kind::REQUIREMENT, &impact.requirements),
        ("Software", Kind::SOFTWARE, &impact.software),
        ("Made", Kind::MADE, &impact.made),
    ]
}

impl Answer for Impact {
    fn tables(&self) -> Vec<Table<'_>> {
        let mut tables = Vec::new();
        for (title, _, touched) in sections(self) {
            let rows = touched.iter().map(|it| {
                cells![
                    &it.id,
                    &it.name,
                    it.instance,
                    &it.chain,
                    Cell::flag(it.abridged, "abridged", Tone::Doubtful)
                ]
            });
            tables
                .push(Table::new(&["id", "name", "instance", "chain", "note"], rows).titled(title));
        }
        if sections(self)
            .iter()
            .all(|(.., touched)| touched.is_empty())
        {
            let item = both(&self.item.id, &self.item.name);
            tables.push(Table::lines([format!(
                "A change to {item} touches nothing else."
            )]));
        }
        tables
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    /// Each touched thing hangs on the last one in its chain, so the links between are not boxes.
    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let subject = picture.instance(self.item.instance, Kind::SUBJECT)?;
        let (mut drawn, mut boxes) = (Vec::new(), HashMap::new());
        for (_, kind, touched) in sections(self) {
            for it in touched {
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
