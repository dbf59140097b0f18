//! Bills of materials, in one pass over the graph.

use rustc_hash::FxHashMap;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::family::{Family, Place};
use super::rows::{Detail, Row, Table};
use crate::questions::answers::{Bom, BomItem, Note, Quantity};
use crate::questions::graph::{Graph, survey};

/// The table without its leaves.
struct Assemblies<'t, 'f>(&'t Table<'f>);

impl<'f> Graph<'f> for Assemblies<'_, 'f> {
    type Vertex = Place;
    type Edge = Row;

    #[inline]
    fn edges(&self, place: Place) -> Result<&'f [Row]> {
        self.0.edges(place)
    }

    #[inline]
    fn target(&self, _: Place, row: &Row) -> Option<Place> {
        (!row.is_leaf).then_some(row.place)
    }
}

impl Family {
    pub fn bom(&self, item: Option<&str>) -> Result<Bom> {
        let _span = tracing::debug_span!("bom", item).entered();
        let (roots, notes) = self.starts(item)?;
        match (item, &roots[..]) {
            (None, _) => refuse_cycles(self.all_cycles()?)?,
            // Adding up two versions of one product would describe neither.
            (Some(item), [_, _, ..]) => return Err(self.several_views(item)?),
            _ => {}
        }
        let table = Table::new(self, Detail::Plain, notes);
        let found = survey(self.model(), &Assemblies(&table), roots.iter().copied())?;
        if !found.cycles.is_empty() {
            refuse_cycles(&self.cycles_from(roots.iter().copied())?)?;
        }
        let tops = roots
            .iter()
            .map(|&root| table.root(root))
            .collect::<Result<Vec<_>>>()?;
        let mut levels = Vec::with_capacity(found.order.len() + 1);
        for &place in &found.order {
            levels.push((table.edges(place)?, Quantity::ZERO));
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
            notes: table.notes.into_inner().finish(),
        })
    }

    /// `levels` are the rows of each assembly, with how many of it there are.
    fn leaves(&self, levels: &[(&[Row], Quantity)]) -> Result<Vec<BomItem>> {
        let mut counted = FxHashMap::with_capacity_and_hasher(levels.len(), Default::default());
        let mut measured = FxHashMap::default();
        let mut totals: Vec<(&Row, Quantity)> = Vec::new();
        for &(rows, count) in levels {
            self.model().checkpoint()?;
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
            let item = &self.view(row.place)?.item;
            let message = format!(
                "the quantity of {} is too large for a number",
                item.describe()
            );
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
        let place = self.resolve(item)?;
        let questions = self.at(place);
        questions.ambiguous(
            &format!("the views of `{item}` are"),
            &questions.tops_of(place.node)?,
        )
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
