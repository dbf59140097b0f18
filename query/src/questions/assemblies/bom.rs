//! Bills of materials, in one pass over the graph.

use crate::items::mapped;
use rustc_hash::FxHashMap;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::answer::{Bom, BomItem};
use super::rows::RowGraph;
use super::{Assemblies, Detail, Row};
use crate::answers::{Note, Quantity};
use crate::occurrences::LinkedNode;
use crate::occurrences::graph::{Graph, survey};

/// The graph without its leaves.
struct Branches<'t, 'f>(&'t RowGraph<'f>);

impl<'f> Graph<'f> for Branches<'_, 'f> {
    type Vertex = LinkedNode;
    type Edge = Row;

    #[inline]
    fn edges(&self, place: LinkedNode) -> Result<&'f [Row]> {
        self.0.edges(place)
    }

    #[inline]
    fn target(&self, _: LinkedNode, row: &Row) -> Option<LinkedNode> {
        (!row.is_leaf).then_some(row.place)
    }
}

impl Assemblies {
    pub fn bom(&self, item: Option<&str>) -> Result<Bom> {
        let _span = tracing::debug_span!("bom", item).entered();
        let (roots, notes) = self.linked.starts(item)?;
        match (item, &roots[..]) {
            (None, _) => refuse_cycles(self.linked.all_cycles()?)?,
            // Adding up two versions of one product would describe neither.
            (Some(item), [_, _, ..]) => return Err(self.several_views(item)?),
            _ => {}
        }
        let graph = RowGraph::new(self, Detail::Plain, notes);
        let model = self.linked.model();
        let found = survey(model, &Branches(&graph), roots.iter().copied())?;
        if !found.cycles.is_empty() {
            refuse_cycles(&self.linked.cycles_from(roots.iter().copied())?)?;
        }
        let tops = mapped(&roots, |&root| graph.root(root))?;
        let mut levels = Vec::with_capacity(found.order.len() + 1);
        for &place in &found.order {
            levels.push((graph.edges(place)?, Quantity::ZERO));
        }
        levels.push((&tops, Quantity::ONE));
        for rank in (0..levels.len()).rev() {
            let (rows, count) = levels[rank];
            for row in rows.iter().filter(|row| !row.is_leaf) {
                let total = &mut levels[found.rank[&row.place] as usize].1;
                *total = total.plus(count.times(row.quantity));
            }
        }
        Ok(Bom {
            items: self.leaves(&levels)?,
            notes: graph.notes.into_inner().finish(),
        })
    }

    /// `levels` are the rows of each assembly, with how many of it there are.
    fn leaves(&self, levels: &[(&[Row], Quantity)]) -> Result<Vec<BomItem>> {
        let mut counted = FxHashMap::with_capacity_and_hasher(levels.len(), Default::default());
        let mut measured = FxHashMap::default();
        let mut totals: Vec<(&Row, Quantity)> = Vec::new();
        for &(rows, count) in levels {
            self.linked.model().checkpoint()?;
            for row in rows.iter().filter(|row| row.is_leaf) {
                let next = totals.len() as u32;
                let line = match row.has_unit {
                    false => *counted.entry(row.place).or_insert(next),
                    true => *measured.entry((row.place, &row.node.unit)).or_insert(next),
                } as usize;
                if line == totals.len() {
                    totals.push((row, Quantity::ZERO));
                }
                totals[line].1 = totals[line].1.plus(count.times(row.quantity));
            }
        }
        if let Some((row, _)) = totals.iter().find(|(_, total)| !total.as_f64().is_finite()) {
            let item = &self.linked.view(row.place)?.item;
            let part = item.describe();
            let message = format!("the quantity of {part} is too large for a number");
            return Err(Error::new(ErrorKind::Limit, message).about([item.instance]));
        }
        let line = |(Row { node, .. }, quantity): (&Row, _)| BomItem {
            instance: node.instance,
            id: node.id.clone(),
            name: node.name.clone(),
            quantity,
            unit: node.unit.clone(),
            model: node.model.clone(),
        };
        Ok(totals.into_iter().map(line).collect())
    }

    fn several_views(&self, item: &str) -> Result<Error> {
        let place = self.linked.resolve(item)?;
        let structure = self.linked.at(place);
        let views = structure.tops_of(place.node)?;
        structure.ambiguous(&format!("the views of `{item}` are"), &views)
    }
}

fn refuse_cycles(cycles: &[Note]) -> Result<()> {
    let Some(cycle) = cycles.first() else {
        return Ok(());
    };
    let message = format!("there is no bill of materials, because of an {cycle}");
    let help = "remove one of those usages, or ask for a subassembly outside the cycle";
    Err(Error::new(ErrorKind::Invalid, message)
        .with_help(help.to_owned())
        .about(cycle.instances.iter().copied()))
}
