use super::answer::{Bom, Tree, TreeNode, WhereUsed};
use crate::answers::{Answer, Request, Table, Tone, words};
use crate::questions::interfaces::answer::{Connector, ConnectorDefinition};
use crate::table;

impl Answer for Tree {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let nodes = self.roots.with_depths();
        let rows = table!(tree: node in nodes =>
            id, name, designator: node.designator.as_ref(), quantity, unit: node.unit.as_ref(),
            instance: (node.instance, &node.model), usage: Some((node.usage?, &node.model)),
            model: node.model.as_ref(), connectors: connectors(node.connectors.as_deref().unwrap_or_default()), note: remark(node),
            definitions: definitions(node.definitions.as_deref().unwrap_or_default()));
        let has_connectors = self.roots.roots().any(|root| root.connectors.is_some());
        let rows = if has_connectors {
            rows
        } else {
            rows.without_last_column()
        };
        vec![rows.if_empty("No parts or assemblies.")]
    }

    fn depth(&self) -> usize {
        self.roots.depth()
    }
}

fn connectors(all: &[Connector]) -> String {
    let names = all.iter().map(|found| {
        words(&found.name, &found.occurrence.to_string())
            + &pins(&found.connectors, &found.definitions)
    });
    names.collect::<Vec<_>>().join(", ")
}

fn definitions(all: &[ConnectorDefinition]) -> String {
    let names = all.iter().map(|found| {
        let pins = pins(&found.connectors, &found.definitions);
        format!("{}/{} {}{pins}", found.id, found.version, found.instance)
    });
    names.collect::<Vec<_>>().join(", ")
}

fn pins(placed: &[Connector], unplaced: &[ConnectorDefinition]) -> String {
    match (connectors(placed), definitions(unplaced)) {
        (placed, unplaced) if placed.is_empty() && unplaced.is_empty() => String::new(),
        (placed, unplaced) if placed.is_empty() || unplaced.is_empty() => {
            format!(" ({placed}{unplaced})")
        }
        (placed, unplaced) => format!(" ({placed}, {unplaced})"),
    }
}

fn remark(node: &TreeNode) -> Option<(&str, Tone)> {
    let cut = node.truncated.then_some(("has more below", Tone::Doubtful));
    node.cycle.then_some(("cycle", Tone::Bad)).or(cut)
}

impl Answer for Bom {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(part in &self.items =>
            id, name, quantity, unit: part.unit.as_ref(), instance: (part.instance, &part.model),
            model: part.model.as_ref());
        vec![rows.if_empty("No parts.")]
    }
}

impl Answer for WhereUsed {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(user in &self.assemblies =>
            id, name, level, instance: (user.instance, &user.model), model: user.model.as_ref());
        let unused = format!("No assembly uses {}.", request.subject());
        vec![rows.if_empty(unused)]
    }
}
