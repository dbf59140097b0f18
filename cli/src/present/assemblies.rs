//! Assembly trees, with or without connectors, and the lists that come from them.

use stepgraph::answers::{Bom, Branch, Connector, Tree, TreeNode, WhereUsed};

use super::{About, sentences};
use crate::failure::Result;
use crate::output::{Answer, Cell, Table, Tone, cells};
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

impl Answer for Tree {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.roots.iter().map(|branch| {
            let node = branch.node();
            let connectors = node.connectors.iter().flatten();
            let connectors = connectors.map(|it| both(&it.name, &it.occurrence.to_string()));
            let row = cells![
                &node.id,
                &node.name,
                node.designator.as_ref(),
                node.quantity,
                node.unit.as_ref(),
                node.instance,
                node.usage,
                node.model.as_ref(),
                joined(connectors, ", "),
                remark(node),
            ];
            (branch.depth(), row)
        });
        let columns = [
            "id",
            "name",
            "designator",
            "quantity",
            "unit",
            "instance",
            "usage",
            "model",
            "connectors",
            "note",
        ];
        vec![Table::tree(&columns, rows).if_empty("No parts or assemblies.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn depth(&self) -> usize {
        self.roots.depth()
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let nodes = self.roots.iter().flat_map(|branch| {
            let connectors = branch.node().connectors.iter().flatten();
            let connectors = connectors.map(move |it| (branch.depth() + 1, Shown::Connector(it)));
            std::iter::once((branch.depth(), Shown::Component(branch))).chain(connectors)
        });
        picture.trees(nodes, |shown| match shown {
            Shown::Component(branch) => component(branch),
            Shown::Connector(it) => Node::new(Kind::CONNECTOR, &it.name, "")
                .detail("occurrence", Some(it.occurrence))
                .detail("connector", it.connector),
        });
        Ok(())
    }
}

#[derive(Clone)]
enum Shown<'a> {
    Component(Branch<'a, TreeNode>),
    Connector(&'a Connector),
}

fn remark(node: &TreeNode) -> Cell<'static> {
    match node.cycle {
        true => Cell::flag(true, "cycle", Tone::Bad),
        false => Cell::flag(node.truncated, "has more below", Tone::Doubtful),
    }
}

fn component(branch: Branch<'_, TreeNode>) -> Node {
    let kind = match (branch.cycle, branch.truncated || branch.descendants() > 0) {
        (true, _) => Kind::CYCLE,
        (_, true) => Kind::ASSEMBLY,
        _ => Kind::PART,
    };
    let amount = both(
        &branch.quantity.to_string(),
        branch.unit.as_deref().unwrap_or(""),
    );
    let mut node = Node::new(kind, &branch.id, &branch.name);
    let times = if amount == "1" {
        String::new()
    } else {
        format!("× {amount}")
    };
    node.badge = both(branch.designator.as_deref().unwrap_or(""), &times);
    node.detail("instance", Some(branch.instance))
        .detail("usage", branch.usage)
        .detail("quantity", Some(amount))
        .detail("model", branch.model.as_ref())
        .detail("note", branch.truncated.then_some("has more below"))
}

impl Answer for Bom {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = (self.items.iter()).map(|it| {
            cells![
                &it.id,
                &it.name,
                it.quantity,
                it.unit.as_ref(),
                it.instance,
                it.model.as_ref()
            ]
        });
        let columns = ["id", "name", "quantity", "unit", "instance", "model"];
        vec![Table::new(&columns, rows).if_empty("No parts.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }
}

impl Answer for About<'_, WhereUsed> {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = (self.1.assemblies.iter())
            .map(|it| cells![&it.id, &it.name, it.level, it.instance, it.model.as_ref()]);
        let table = Table::new(&["id", "name", "level", "instance", "model"], rows);
        vec![table.if_empty(format!("No assembly uses {}.", self.0))]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.1.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let subject = self.draw_subject(picture)?;
        for it in &self.1.assemblies {
            let node =
                Node::new(Kind::ASSEMBLY, &it.id, &it.name).detail("instance", Some(it.instance));
            let assembly = picture.add(|_| Ok(node.detail("model", it.model.as_ref())))?;
            let way = match it.level {
                1 => "directly in".to_owned(),
                level => format!("{level} levels down in"),
            };
            picture.arrow(subject, assembly, &way);
        }
        Ok(())
    }
}
