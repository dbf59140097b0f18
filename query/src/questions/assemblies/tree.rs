//! Assembly trees and connector trees.

use std::sync::Arc;

use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result};

use super::answer::{Tree, TreeNode, TreeOptions};
use super::placing::Placer;
use super::rows::RowGraph;
use super::{Assemblies, Detail};
use crate::answers::Forest;
use crate::items::sorted;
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
        let (roots, notes) = self.linked.starts(item)?;
        let (model, graph) = (self.linked.model(), RowGraph::new(self, detail, notes));
        let accounts_for_all = detail == Detail::Connectors && item.is_none();
        let depth = if accounts_for_all {
            usize::MAX
        } else {
            options.depth
        };
        graph.prepare((&roots, item.is_none()), depth)?;
        if detail == Detail::Connectors {
            let (interfaces, mut notes) = (self.interfaces(0), graph.notes.borrow_mut());
            notes.add_all(&interfaces.notes()?.finish());
            if accounts_for_all {
                let shown = graph.count_occurrences(&roots)?;
                notes.add_all(interfaces.occurrences_in_no_tree(shown)?);
            }
        }
        let bounds = (options.depth, options.limit.min(u32::MAX as usize));
        let advise = |error: Error| match error.kind() {
            ErrorKind::Limit => error.with_remedy(Remedy::Depth),
            _ => error,
        };
        let occurrences =
            unfold(model, &graph, roots.clone(), bounds, TOO_LARGE).map_err(advise)?;
        let (mut has_cycle, mut beyond) = (false, Vec::new());
        // The usages that lead to the node at hand, and the models of the views on the way.
        let (mut usages, mut members) = (Vec::new(), Vec::new());
        if options.placements {
            let parents = occurrences
                .windows(2)
                .filter(|pair| pair[1].depth > pair[0].depth);
            let own = parents
                .map(|pair| pair[0].vertex)
                .filter(|it| it.member == 0);
            self.placements[0].prepare(&sorted(own.map(|it| it.node).collect()))?;
        }
        let mut placer = options.placements.then(|| Placer::new(self));
        let forest = Forest::from_preorder(&occurrences, |found| {
            if detail == Detail::Connectors {
                let depth = found.depth as usize;
                usages.truncate(depth.saturating_sub(1));
                usages.extend(found.from.and_then(|row| row.node.usage));
                members.truncate(depth);
                members.push(found.vertex.member);
            }
            let mut node = match found.from {
                Some(row) if row.confined.is_empty() => row.node.clone(),
                Some(row) => {
                    self.confined_node(row, (members[usages.len() - 1], &usages), &mut beyond)?
                }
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
            if let Some(placer) = &mut placer {
                let placed = placer.next(found, &mut graph.notes.borrow_mut())?;
                Arc::make_mut(&mut node).placed = Some(Box::new(placed));
            }
            Ok((found.depth, node))
        })?;
        let mut notes = graph.notes.into_inner();
        if item.is_some() {
            notes.add_all(self.beyond_the_top(beyond)?.as_slice());
        }
        if has_cycle && item.is_some() {
            notes.add_all(&self.linked.cycles_from(roots)?);
        }
        Ok(Tree {
            roots: forest,
            notes: notes.finish(),
        })
    }
}
