//! Assembly trees, with or without connectors, and what is above an item.

use std::collections::HashMap;

use stepgraph::answers::{
    Branch, Connector, ConnectorDefinition, Forest, Tree, TreeNode, WhereUsed,
};

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

/// A larger tree is drawn without its repetitions.
const DRAWN_IN_FULL: usize = 100;

impl Draw for Tree {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let places = match self.roots.len() > DRAWN_IN_FULL && !picture.can_fold() {
            true => condensed(&self.roots),
            false => self.roots.iter().map(Place::of).collect(),
        };
        let nodes = places.iter().flat_map(|place| {
            let depth = place.branch.depth();
            let (node, mut shown) = (place.branch.node(), vec![(depth, Shown::Component(place))]);
            let connectors = node.connectors.as_deref().unwrap_or_default();
            let definitions = node.definitions.as_deref().unwrap_or_default();
            add_connectors(connectors, definitions, depth + 1, &mut shown);
            shown
        });
        picture.trees(nodes, |shown| match shown {
            Shown::Component(place) => component(place),
            Shown::Connector(it) => Node::new(Kind::CONNECTOR, &it.name, "")
                .detail("occurrence", Some(it.occurrence))
                .detail("connector", it.connector),
            Shown::Definition(it) => Node::new(Kind::CONNECTOR, &it.id, "no occurrence")
                .detail("version", Some(&it.version))
                .detail("connector", Some(it.instance)),
        });
        Ok(())
    }
}

#[derive(Clone)]
enum Shown<'a> {
    Component(&'a Place<'a>),
    Connector(&'a Connector),
    Definition(&'a ConnectorDefinition),
}

/// Each before its pins.
fn add_connectors<'a>(
    connectors: &'a [Connector],
    definitions: &'a [ConnectorDefinition],
    depth: usize,
    shown: &mut Vec<(usize, Shown<'a>)>,
) {
    for it in connectors {
        shown.push((depth, Shown::Connector(it)));
        add_connectors(&it.connectors, &it.definitions, depth + 1, shown);
    }
    for it in definitions {
        shown.push((depth, Shown::Definition(it)));
        add_connectors(&it.connectors, &it.definitions, depth + 1, shown);
    }
}

/// An occurrence to draw, and what it stands for besides.
struct Place<'a> {
    branch: Branch<'a, TreeNode>,
    /// Itself, and its siblings that are the same again.
    copies: usize,
    is_drawn_above: bool,
}

impl<'a> Place<'a> {
    fn of(branch: Branch<'a, TreeNode>) -> Self {
        Self {
            branch,
            copies: 1,
            is_drawn_above: false,
        }
    }
}

/// The trees with equal siblings as one, and the inside of each subassembly only once.
fn condensed(roots: &Forest<TreeNode>) -> Vec<Place<'_>> {
    let mut places: Vec<Place<'_>> = Vec::new();
    let (mut ancestors, mut siblings, mut opened) = (Vec::new(), HashMap::new(), HashMap::new());
    let mut branches = roots.iter();
    while let Some(branch) = branches.next() {
        let (node, inside) = (branch.node(), branch.descendants());
        let view = (node.instance, &node.model);
        ancestors.truncate(branch.depth());
        let is_anonymous = node.designator.is_none() && node.connectors.iter().all(Vec::is_empty);
        let likeness = (ancestors.last().copied(), view, amount(node));
        let at = match is_anonymous {
            true => *siblings.entry(likeness).or_insert(places.len()),
            false => places.len(),
        };
        // A depth limit may have cut it shorter in one place than in another.
        let is_drawn_above = inside > 0 && opened.insert(view, inside) == Some(inside);
        match places.get_mut(at) {
            Some(twin) => twin.copies += 1,
            None => places.push(Place {
                is_drawn_above,
                ..Place::of(branch)
            }),
        }
        match is_drawn_above || places[at].copies > 1 {
            true => branches.by_ref().take(inside).for_each(drop),
            false => ancestors.push(at),
        }
    }
    places
}

fn amount(node: &TreeNode) -> String {
    let unit = node.unit.as_deref().unwrap_or("");
    both(&node.quantity.to_string(), unit)
}

fn component(place: &Place<'_>) -> Node {
    let branch = place.branch;
    let kind = match (branch.cycle, branch.truncated || branch.descendants() > 0) {
        (true, _) => Kind::CYCLE,
        (_, true) => Kind::ASSEMBLY,
        _ => Kind::PART,
    };
    let amount = match (place.copies, amount(&branch)) {
        (1, amount) => amount,
        (copies, amount) if amount == "1" => copies.to_string(),
        (copies, amount) => format!("{copies} × {amount}"),
    };
    let remarks = [
        branch.designator.as_ref().map(|it| it.to_string()),
        (amount != "1").then(|| format!("× {amount}")),
        place.is_drawn_above.then(|| "as above".to_owned()),
        branch.truncated.then(|| "…".to_owned()),
    ];
    let mut node = Node::new(kind, &branch.id, &branch.name);
    node.badge = joined(remarks.iter().flatten(), " ");
    node.detail("instance", Some(branch.instance))
        .detail("usage", branch.usage)
        .detail("quantity", Some(amount))
        .detail("model", branch.model.as_ref())
        .detail("note", branch.truncated.then_some("has more below"))
}

impl Draw for WhereUsed {
    fn draw(&self, subject: &str, picture: &mut Picture<'_>) -> Result<()> {
        let subject = picture.add(|_| Ok(Node::new(Kind::SUBJECT, subject, "")))?;
        for it in &self.assemblies {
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
