use super::answer::{Bom, Tree, TreeNode, WhereUsed};
use crate::answers::{Answer, Audience, Request, Table, Tone, words};
use crate::questions::interfaces::answer::{Connector, ConnectorDefinition};
use crate::table;

impl Tree {
    fn table(&self) -> Table<'_> {
        let nodes = self.roots.with_depths();
        let rows = table!(tree: node in nodes =>
            id, name, designator: node.designator.as_ref(), quantity, unit: node.unit.as_ref(),
            instance: (node.instance, &node.model), usage: Some((node.usage?, &node.model)),
            model: node.model.as_ref(), connectors: connectors(node.connectors.as_deref().unwrap_or_default()), note: remark(node),
            definitions: definitions(node.definitions.as_deref().unwrap_or_default()),
            occurrence_name: node.occurrence_name.as_ref(),
            x: origin(node, 0), y: origin(node, 1), z: origin(node, 2), rotation: rotation(node));
        let has_connectors = self.roots.roots().any(|root| root.connectors.is_some());
        let is_placed = self.roots.roots().any(|root| root.placed.is_some());
        rows.only_if(has_connectors, &["definitions"])
            .only_if(is_placed, &["x", "y", "z", "rotation"])
            .if_empty("No parts or assemblies.")
    }
}

impl Answer for Tree {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        if (self.roots.iter()).any(|node| node.occurrence_name != node.designator) {
            return vec![self.table()];
        }
        // People need not read each designator twice.
        let short = self.table().only_if(false, &["occurrence_name"]);
        vec![
            short.only_for(Audience::People),
            self.table().only_for(Audience::Programs),
        ]
    }

    fn depth(&self) -> usize {
        self.roots.depth()
    }
}

fn origin(node: &TreeNode, axis: usize) -> Option<f64> {
    Some(micro(node.placed.as_ref()?.placement?[axis][3]))
}

/// Its rows, unless it turns nothing.
fn rotation(node: &TreeNode) -> Option<String> {
    let rows = node.placed.as_ref()?.placement?;
    let rows = rows.map(|[x, y, z, _]| format!("{} {} {}", micro(x), micro(y), micro(z)));
    (rows != ["1 0 0", "0 1 0", "0 0 1"]).then(|| rows.join("; "))
}

fn micro(number: f64) -> f64 {
    format!("{number:.6}").parse().unwrap_or(number) + 0.0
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
        match found.version.is_empty() {
            true => format!("{} {}{pins}", found.id, found.instance),
            false => format!("{}/{} {}{pins}", found.id, found.version, found.instance),
        }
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
        let lines = self
            .items
            .iter()
            .map(|part| (part.level.unwrap_or(0), part));
        let mut rows = table!(tree: part in lines =>
            id, name, quantity, unit: part.unit.as_ref(), instance: (part.instance, &part.model),
            model: part.model.as_ref(), description, revision, level: part.level, total: part.total.as_ref());
        let is_indented = self.items.iter().any(|part| part.level.is_some());
        rows.is_tree = is_indented;
        let rows = rows.only_if(is_indented, &["level", "total"]);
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
