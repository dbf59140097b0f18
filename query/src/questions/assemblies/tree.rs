//! Assembly trees and connector trees.

use stepgraph_model::Result;

use super::family::{Family, Place};
use crate::questions::answers::{Connector, Forest, Quantity, Tree, TreeNode, TreeOptions};
use crate::questions::graph::{Occurrence, survey, unfold};
use crate::questions::notes::{Notes, Topic};

const TOO_LARGE: &str = "cut it with --depth, start at a subassembly or raise --limit; \
                         `bom` and `where-used` work at any size";

impl Family {
    pub fn tree(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("tree", item).entered();
        self.grow(item, options, false)
    }

    pub fn connectors(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        let _span = tracing::debug_span!("connectors", item).entered();
        self.grow(item, options, true)
    }

    fn grow(
        &self,
        item: Option<&str>,
        options: &TreeOptions,
        with_connectors: bool,
    ) -> Result<Tree> {
        let (roots, mut notes) = self.starts(item)?;
        let bounds = (options.depth, options.limit);
        let occurrences = unfold(
            self.model(),
            &self,
            roots.iter().copied(),
            bounds,
            TOO_LARGE,
        )?;
        if item.is_some() && occurrences.iter().any(|found| found.repeats) {
            for cycle in survey(self.model(), &self, roots)?.cycles {
                notes.add(self.cycle_note(&cycle)?);
            }
        }
        if with_connectors {
            notes.add_all(&self.asked().notes_on(&[Topic::Interfaces])?.finish());
            if item.is_none() {
                notes.add_all(self.asked().unplaced_occurrences()?);
            }
        }
        let roots = Forest::from_preorder(&occurrences, |found| {
            Ok((
                found.depth,
                self.tree_node(found, with_connectors, &mut notes)?,
            ))
        })?;
        Ok(Tree {
            roots,
            notes: notes.finish(),
        })
    }

    #[inline]
    fn tree_node<'f>(
        &'f self,
        found: &Occurrence<'f, &'f Self>,
        with_connectors: bool,
        notes: &mut Notes,
    ) -> Result<TreeNode> {
        self.model().checkpoint()?;
        let view = self.view(found.vertex)?;
        self.remark(found.vertex, view, notes)?;
        let usage = found.from.map(|(_, usage)| usage);
        let connectors = with_connectors
            .then(|| self.connectors_at(found, notes))
            .transpose()?;
        Ok(TreeNode {
            instance: view.item.instance,
            id: view.item.id.clone(),
            name: view.item.name.clone(),
            usage: usage.map(|usage| usage.instance),
            quantity: usage.map_or(Quantity::ONE, |usage| usage.quantity),
            unit: usage.and_then(|usage| usage.unit.clone()),
            designator: usage.and_then(|usage| usage.designator.clone()),
            model: self.model_name(found.vertex),
            cycle: found.repeats,
            truncated: found.is_cut,
            connectors,
        })
    }

    fn connectors_at<'f>(
        &'f self,
        found: &Occurrence<'f, &'f Self>,
        notes: &mut Notes,
    ) -> Result<Vec<Connector>> {
        let mut carried = |place: Place| -> Result<&[Connector]> {
            let carrier = self.at(place).carrier(place.node)?;
            notes.add_all(&carrier.notes);
            Ok(&carrier.connectors)
        };
        let on_usage = match found.from {
            Some((parent, usage)) => carried(parent.with(usage.node))?,
            None => &[],
        };
        Ok([on_usage, carried(found.vertex)?].concat())
    }
}
