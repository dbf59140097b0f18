//! Assembly trees and connector trees.

use std::sync::Arc;

use stepgraph_model::{BuildError, ErrorKind, Remedy, Result};

use super::family::Family;
use super::rows::{Detail, Table};
use crate::questions::answers::{Forest, Tree, TreeNode, TreeOptions};
use crate::questions::graph::unfold;
use crate::questions::notes::Topic;

const TOO_LARGE: &str = "a bill of materials and where-used work at any size; \
                         for a tree, start at a subassembly, cut its depth or raise the limit";

impl Family {
    pub fn tree(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("tree", item).entered();
        self.grow(item, options, Detail::Plain)
    }

    pub fn connectors(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("connectors", item).entered();
        self.grow(item, options, Detail::Connectors)
    }

    fn grow(&self, item: Option<&str>, options: &TreeOptions, detail: Detail) -> Result<Tree> {
        let (roots, mut notes) = self.starts(item)?;
        if detail == Detail::Connectors {
            notes.add_all(&self.asked().notes_on(&[Topic::Interfaces])?.finish());
            if item.is_none() {
                notes.add_all(self.asked().unplaced_occurrences()?);
            }
        }
        let (table, bounds) = (
            Table::new(self, detail, notes),
            (options.depth, options.limit),
        );
        let occurrences = unfold(
            self.model(),
            &table,
            roots.iter().copied(),
            bounds,
            TOO_LARGE,
        )
        .map_err(|error| match error.kind() {
            ErrorKind::Limit => error.with_remedy(Remedy::Depth),
            _ => error,
        })?;
        let mut has_cycle = false;
        let forest = Forest::from_preorder(&occurrences, |found| {
            let mut node = match found.from {
                Some(row) => row.node.clone(),
                None => table.root(found.vertex)?.node,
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
        let mut notes = table.notes.into_inner();
        if has_cycle && item.is_some() {
            notes.add_all(&self.cycles_from(roots)?);
        }
        Ok(Tree {
            roots: forest,
            notes: notes.finish(),
        })
    }
}
