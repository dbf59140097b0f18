//! Walks over graphs that may be deep, shared and cyclic, without recursion.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::{Model, Node};

use crate::items::Step;

/// Naming every cycle of a dense graph would take longer than any answer.
const MOST_CYCLES: usize = 20;

/// The size of a tree beyond which it is refused, unless the caller allows more.
pub const MOST_NODES: usize = 2_000_000;

/// A directed graph whose edges can be borrowed for `'g`.
pub trait Graph<'g> {
    type Vertex: Copy + Eq + Hash;
    type Edge: 'g;

    fn edges(&self, vertex: Self::Vertex) -> Result<&'g [Self::Edge]>;

    /// `None` leaves the edge out.
    fn target(&self, from: Self::Vertex, edge: &Self::Edge) -> Option<Self::Vertex>;

    /// Saves asking for the edges of a target that is known to have none.
    fn ends_at(&self, _: &Self::Edge) -> bool {
        false
    }
}

/// The graph of a function from a node to its steps.
pub struct Steps<F>(pub F);

impl<'g, F: Fn(Node) -> Result<&'g [Step]>> Graph<'g> for Steps<F> {
    type Vertex = Node;
    type Edge = Step;

    fn edges(&self, node: Node) -> Result<&'g [Step]> {
        self.0(node)
    }

    fn target(&self, _: Node, step: &Step) -> Option<Node> {
        Some(step.to)
    }
}

/// Each vertex of a cycle with the edge that leaves it.
pub type Cycle<'g, G> = Vec<(<G as Graph<'g>>::Vertex, &'g <G as Graph<'g>>::Edge)>;

struct Frame<'g, G: Graph<'g>> {
    vertex: G::Vertex,
    edges: &'g [G::Edge],
    next: usize,
}

impl<'g, G: Graph<'g>> Frame<'g, G> {
    fn advance(&mut self) -> Option<(G::Vertex, &'g G::Edge)> {
        self.next += 1;
        Some((self.vertex, self.edges.get(self.next - 1)?))
    }
}

/// Each vertex that can be reached, once.
pub struct Survey<'g, G: Graph<'g>> {
    /// Every vertex after all those below it, cycles aside.
    pub order: Vec<G::Vertex>,
    /// Each vertex's position in `order`.
    pub rank: FxHashMap<G::Vertex, u32>,
    pub cycles: Vec<Cycle<'g, G>>,
}

pub fn survey<'g, G: Graph<'g>>(
    model: &Model,
    graph: &G,
    roots: impl IntoIterator<Item = G::Vertex>,
) -> Result<Survey<'g, G>> {
    const OPEN: u32 = u32::MAX;
    let (mut order, mut rank, mut cycles) = (Vec::new(), FxHashMap::default(), Vec::new());
    let mut stack: Vec<Frame<'g, G>> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let vertex = match stack.last_mut().map(Frame::advance) {
            None => match roots.next() {
                Some(root) => root,
                None => {
                    return Ok(Survey {
                        order,
                        rank,
                        cycles,
                    });
                }
            },
            Some(Some((from, edge))) => match graph.target(from, edge) {
                Some(target) => target,
                None => continue,
            },
            Some(None) => {
                if let Some(done) = stack.pop() {
                    rank.insert(done.vertex, order.len() as u32);
                    order.push(done.vertex);
                }
                continue;
            }
        };
        match rank.entry(vertex) {
            std::collections::hash_map::Entry::Vacant(unseen) => match graph.edges(vertex)? {
                [] => {
                    unseen.insert(order.len() as u32);
                    order.push(vertex);
                }
                edges => {
                    model.checkpoint()?;
                    unseen.insert(OPEN);
                    stack.push(Frame {
                        vertex,
                        edges,
                        next: 0,
                    });
                }
            },
            std::collections::hash_map::Entry::Occupied(seen) => {
                if *seen.get() == OPEN && cycles.len() < MOST_CYCLES {
                    let around = stack.iter().skip_while(|frame| frame.vertex != vertex);
                    let left_by =
                        |frame: &Frame<'g, G>| (frame.vertex, &frame.edges[frame.next - 1]);
                    cycles.push(around.map(left_by).collect());
                }
            }
        }
    }
}

/// One path from a root, known by its last step.
pub struct Occurrence<'g, G: Graph<'g>> {
    pub vertex: G::Vertex,
    /// The edge from the vertex above.
    pub from: Option<&'g G::Edge>,
    pub depth: u32,
    /// The vertex is also further up the path, which ends here.
    pub repeats: bool,
    /// The path could go on, but is as long as it may be.
    pub is_cut: bool,
}

/// Every path from the roots of up to `depth` edges, each before those that extend it.
pub fn unfold<'g, G: Graph<'g>>(
    model: &Model,
    graph: &G,
    roots: impl IntoIterator<Item = G::Vertex>,
    (depth, limit): (usize, usize),
    help: &str,
) -> Result<Vec<Occurrence<'g, G>>> {
    let (mut occurrences, mut open) = (Vec::new(), FxHashSet::default());
    let mut stack: Vec<Frame<'g, G>> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let (vertex, from) = match stack.last_mut().map(Frame::advance) {
            None => match roots.next() {
                Some(root) => (root, None),
                None => return Ok(occurrences),
            },
            Some(Some((above, edge))) => match graph.target(above, edge) {
                Some(target) => (target, Some(edge)),
                None => continue,
            },
            Some(None) => {
                stack.pop().map(|done| open.remove(&done.vertex));
                continue;
            }
        };
        if occurrences.len() >= limit {
            let message = format!("the tree has more than {limit} nodes, which is the limit");
            return Err(Error::new(ErrorKind::Limit, message).with_help(help.to_owned()));
        }
        let edges = match from {
            Some(edge) if graph.ends_at(edge) => &[],
            _ => graph.edges(vertex)?,
        };
        let is_cut = !edges.is_empty() && stack.len() >= depth;
        let descends = !edges.is_empty() && !is_cut;
        let repeats = descends && !open.insert(vertex);
        occurrences.push(Occurrence {
            vertex,
            from,
            depth: stack.len() as u32,
            repeats,
            is_cut,
        });
        if descends && !repeats {
            model.checkpoint()?;
            stack.push(Frame {
                vertex,
                edges,
                next: 0,
            });
        }
    }
}
