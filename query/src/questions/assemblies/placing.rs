//! Multiplies the placements of a tree from its root down.

use glam::DAffine3;
use stepgraph_model::Result;

use super::Assemblies;
use super::answer::Placed;
use super::rows::RowGraph;
use crate::answers::Notes;
use crate::occurrences::graph::Occurrence;
use crate::occurrences::{LinkedNode, rows_of};

pub(super) struct Placer<'f> {
    assemblies: &'f Assemblies,
    /// The views above the next node, each with its placement in the root.
    above: Vec<(LinkedNode, Option<DAffine3>)>,
}

impl<'f> Placer<'f> {
    pub fn new(assemblies: &'f Assemblies) -> Self {
        let above = Vec::new();
        Self { assemblies, above }
    }

    /// Takes the nodes in the tree's order.
    pub fn next(
        &mut self,
        found: &Occurrence<'f, RowGraph<'f>>,
        notes: &mut Notes,
    ) -> Result<Placed> {
        self.above.truncate(found.depth as usize);
        let (local, whole) = match self.above.last().zip(found.from) {
            None => (None, Some(DAffine3::IDENTITY)),
            Some((&(parent, outer), row)) => {
                let placements = &self.assemblies.placements[parent.member as usize];
                let placed = &placements.within(parent.node)?[row.position as usize];
                if let Some(fault) = &placed.fault {
                    notes.add((**fault).clone());
                }
                let whole = outer.zip(placed.matrix).map(|(outer, local)| outer * local);
                (placed.matrix, whole)
            }
        };
        self.above.push((found.vertex, whole));
        Ok(Placed {
            placement: whole.map(rows_of),
            local_placement: local.map(rows_of),
        })
    }
}
