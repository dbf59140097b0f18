//! The usual case of an edit: the ids stay, and so do nearly all instances.

use std::collections::HashMap;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::graph::{Graph, Link};

/// Beyond this share of differences, equal ids may well be chance.
const MOST_DIFFERENT: f64 = 0.1;

/// The instances that have the same id, values and references in both models.
pub struct Unmoved {
    pub partners: [Vec<Option<Node>>; 2],
    /// All the others.
    pub others: [Vec<Node>; 2],
}

impl Unmoved {
    /// `None` at any sign of renumbering, as then an id says nothing.
    pub fn find(graphs: &[Graph<'_>; 2]) -> Result<Option<Self>> {
        let [old, new] = graphs;
        let (mut same_id, mut later) = (vec![None; old.own.len()], new.nodes().peekable());
        for node in old.nodes() {
            let id = old.ids[node.index()];
            while later.next_if(|other| new.ids[other.index()] < id).is_some() {}
            same_id[node.index()] = later.next_if(|other| new.ids[other.index()] == id);
        }
        old.model.checkpoint()?;
        let mut partners = graphs.each_ref().map(|graph| vec![None; graph.own.len()]);
        for node in old.nodes() {
            let Some(other) = same_id[node.index()] else {
                continue;
            };
            let (before, after) = (old.forward.of(node), new.forward.of(other));
            let is_kept = |(a, b): &(&Link, &Link)| {
                a.place == b.place && same_id[a.node.index()] == Some(b.node)
            };
            let mut moved = before
                .iter()
                .zip(after)
                .filter(|pair| !is_kept(pair))
                .peekable();
            if moved.peek().is_none() && old.values(node) == new.values(other) {
                (partners[0][node.index()], partners[1][other.index()]) = (Some(other), Some(node));
            } else if moved.any(|(a, b)| old.values(a.node) == new.values(b.node)) {
                // It may be the same instance under another id, or its twin.
                return Ok(None);
            }
        }
        let others = [0, 1].map(|side| {
            let is_other = |node: &Node| partners[side][node.index()].is_none();
            Vec::from_iter(graphs[side].nodes().filter(is_other))
        });
        let are_few = others[0].len() as f64 <= MOST_DIFFERENT * old.own.len() as f64;
        Ok((are_few && !trade_values(graphs, &others)).then_some(Self { partners, others }))
    }
}

/// Whether values that one id had are now those of another.
fn trade_values([old, new]: &[Graph<'_>; 2], [before, after]: &[Vec<Node>; 2]) -> bool {
    let mut holders = HashMap::new();
    for &node in before {
        let id = Some(old.ids[node.index()]);
        (holders
            .entry(old.values(node))
            .and_modify(|only| *only = None))
        .or_insert(id);
    }
    after.iter().any(|&node| {
        let holder = holders.get(&new.values(node));
        holder.is_some_and(|only| *only != Some(new.ids[node.index()]))
    })
}
