//! Assembly trees and connector trees.

use std::sync::Arc;

use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result};

use super::answer::{Tree, TreeNode, TreeOptions};
use super::rows::RowGraph;
use super::{Assemblies, Detail};
use crate::answers::Forest;
use crate::occurrences::graph::unfold;

const TOO_LARGE: &str = "a bill of materials and where-used work at any size; \
                         for a tree, start at a subassembly, cut its depth or raise the limit";

impl Assemblies {
    pub fn tree(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("tree", item).entered();
        self.grow(item, options, Detail::Plain)
    }

    pub fn connectors(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("connectors", item).entered();
        self.grow(item, options, Detail::Connectors)
    }

    fn grow(&self, item: Option<&str>, options: &TreeOptions, detail: Detail) -> Result<Tree> {
        let (roots, mut notes) = self.linked.starts(item)?;
        if detail == Detail::Connectors {
            let interfaces = &self.members[0].0;
            notes.add_all(&interfaces.notes()?.finish());
            if item.is_none() {
                notes.add_all(interfaces.unplaced_occurrences()?);
            }
        }
        let (model, graph) = (self.linked.model(), RowGraph::new(self, detail, notes));
        let bounds = (options.depth, options.limit.min(u32::MAX as usize));
        let advise = |error: Error| match error.kind() {
            ErrorKind::Limit => error.with_remedy(Remedy::Depth),
            _ => error,
        };
        let occurrences =
            unfold(model, &graph, roots.clone(), bounds, TOO_LARGE).map_err(advise)?;
        let mut has_cycle = false;
        let forest = Forest::from_preorder(&occurrences, |found| {
            let mut node = match found.from {
                Some(row) => row.node.clone(),
                None => graph.root(found.vertex)?.node,
            };
            if found.repeats || found.is_cut {
                has_cycle |= found.repeats;
                node = Arc::new(TreeNode {
                    cycle: found.repeats,
                    truncated: found.is_cut,
                    ..(*node).clone()
                });
            }
            Ok((found.depth, node))
        })?;
        let mut notes = graph.notes.into_inner();
        if has_cycle && item.is_some() {
            notes.add_all(&self.linked.cycles_from(roots)?);
        }
        Ok(Tree {
            roots: forest,
            notes: notes.finish(),
        })
    }
}
