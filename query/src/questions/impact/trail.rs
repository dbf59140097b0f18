//! The chains that show why a change touches something.

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::arm::Nodes;
use crate::items::Step;

/// How each instance was reached from the item: by the first way found, which is a shortest.
#[derive(Clone)]
pub struct Trail {
    pub item: Node,
    pub before: FxHashMap<Node, Node>,
}

impl Trail {
    /// Whether `to` is new.
    pub fn step(&mut self, from: Node, to: Node) -> bool {
        let is_new = to != self.item && !self.before.contains_key(&to);
        if is_new {
            self.before.insert(to, from);
        }
        is_new
    }

    /// The new ones among `nodes`.
    pub fn steps(&mut self, from: Node, mut nodes: Nodes) -> Nodes {
        nodes.retain(|to| self.step(from, *to));
        nodes
    }

    pub fn cross(&mut self, from: Node, step: Step) -> bool {
        if step.via != from {
            self.step(from, step.via);
        }
        self.step(step.via, step.to)
    }

    /// All that `next` leads to from `starts`, at any distance, nearest first.
    pub fn spread(
        &mut self,
        starts: &[Node],
        mut next: impl FnMut(Node) -> Result<Vec<Step>>,
    ) -> Result<Vec<Node>> {
        let (mut found, mut at) = (starts.to_vec(), 0);
        while let Some(&node) = found.get(at) {
            for step in next(node)? {
                found.extend(self.cross(node, step).then_some(step.to));
            }
            at += 1;
        }
        Ok(found.split_off(starts.len()))
    }
}
