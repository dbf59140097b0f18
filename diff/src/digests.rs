//! Colour refinement: digests that do not depend on ids, and that tell instances apart
//! by all that surrounds them.

use stepgraph_model::{Result, mix};
use stepgraph_storage::Node;

use super::graph::{Graph, Links};
use super::sides::both;

/// Real models settle in two or three. More are needed only around long cycles of look-alikes.
const MOST_ROUNDS: usize = 64;

pub struct Digests {
    /// Of an instance and all that it refers to.
    pub deep: Vec<u64>,
    /// Every instance after those that it refers to. Those that reach a cycle come last.
    pub order: Vec<Node>,
}

struct Colouring<'g> {
    graph: &'g Graph<'g>,
    order: Vec<Node>,
    /// How many of `order` reach no cycle.
    acyclic: usize,
    colours: Vec<u64>,
}

/// `None` if the graphs cannot be told apart.
pub fn unless_equal(graphs: &[Graph<'_>; 2]) -> Result<Option<[Digests; 2]>> {
    let mut sides = deep_colourings(graphs);
    let deep = sides.each_ref().map(|side| side.colours.clone());
    let mut classes = 0;
    for _ in 0..MOST_ROUNDS {
        graphs[0].model.checkpoint()?;
        let [mut old, new] = both(graphs[0].own.len(), |side| sides[side].sorted());
        if old != new {
            let mut digests = deep.into_iter().zip(sides).map(|(deep, side)| Digests {
                deep,
                order: side.order,
            });
            return Ok(digests.next().zip(digests.next()).map(Into::into));
        }
        old.dedup();
        if std::mem::replace(&mut classes, old.len()) == old.len() {
            break;
        }
        for side in &mut sides {
            side.look_back();
            side.look_forward();
        }
    }
    Ok(None)
}

/// For graphs that are known to differ.
pub fn deep(graphs: &[Graph<'_>; 2]) -> [Digests; 2] {
    deep_colourings(graphs).map(|side| Digests {
        deep: side.colours,
        order: side.order,
    })
}

fn deep_colourings<'g>(graphs: &'g [Graph<'g>; 2]) -> [Colouring<'g>; 2] {
    both(graphs[0].own.len(), |side| {
        let mut colouring = Colouring::new(&graphs[side]);
        colouring.look_forward();
        colouring
    })
}

impl<'g> Colouring<'g> {
    fn new(graph: &'g Graph<'g>) -> Self {
        let all = (0..graph.own.len()).map(Node::from_index);
        let mut waiting: Vec<_> = all.map(|node| graph.forward.of(node).len()).collect();
        let mut order = Vec::from_iter(graph.nodes().filter(|node| waiting[node.index()] == 0));
        let mut acyclic = 0;
        while let Some(&node) = order.get(acyclic) {
            acyclic += 1;
            for referrer in graph.backward.of(node) {
                waiting[referrer.node.index()] -= 1;
                order.extend((waiting[referrer.node.index()] == 0).then_some(referrer.node));
            }
        }
        order.extend(graph.nodes().filter(|node| waiting[node.index()] > 0));
        Self {
            graph,
            order,
            acyclic,
            colours: graph
                .own
                .iter()
                .map(|own| own.map_or(0, |own| own.values))
                .collect(),
        }
    }

    fn refined(&self, node: Node, links: &Links) -> u64 {
        let around = links.digest(node, &self.colours);
        mix(self.colours[node.index()], around)
    }

    /// Instances around cycles have no order but that of their ids, so they change all at once.
    fn refine_cyclic(&mut self, links: &Links) {
        let cyclic = &self.order[self.acyclic..];
        let colours = Vec::from_iter(cyclic.iter().map(|&node| self.refined(node, links)));
        cyclic
            .iter()
            .zip(colours)
            .for_each(|(node, colour)| self.colours[node.index()] = colour);
    }

    fn look_forward(&mut self) {
        for &node in &self.order[..self.acyclic] {
            self.colours[node.index()] = self.refined(node, &self.graph.forward);
        }
        self.refine_cyclic(&self.graph.forward);
    }

    fn look_back(&mut self) {
        self.refine_cyclic(&self.graph.backward);
        for &node in self.order[..self.acyclic].iter().rev() {
            self.colours[node.index()] = self.refined(node, &self.graph.backward);
        }
    }

    fn sorted(&self) -> Vec<u64> {
        let mut colours = Vec::from_iter(self.order.iter().map(|node| self.colours[node.index()]));
        colours.sort_unstable();
        colours
    }
}
