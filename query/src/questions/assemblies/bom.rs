//! Bills of materials, in one pass over the graph.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use stepgraph_model::Result;

use super::answer::{Bom, BomItem, BomOptions};
use super::rows::RowGraph;
use super::{Assemblies, Detail, Line, Row};
use crate::answers::{Note, NoteKind, Notes, Quantity, Text, listed};
use crate::items::{Items, mapped};
use crate::occurrences::LinkedNode;
use crate::occurrences::graph::{Graph, Survey, survey};
use crate::work::{in_batches, joined};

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
    pub fn bom(&self, item: Option<&str>, options: &BomOptions) -> Result<Bom> {
        let _span = tracing::debug_span!("bom", item).entered();
        let (roots, notes) = self.linked.countable_starts(item)?;
        let graph = RowGraph::new(self, Detail::Plain, notes);
        graph.prepare(&roots, item.is_none(), usize::MAX)?;
        let model = self.linked.model();
        let found = survey(model, &Branches(&graph), roots.iter().copied())?;
        if !found.cycles.is_empty() {
            self.linked.refuse_cycles_from(&roots)?;
        }
        let tops = mapped(&roots, |&root| graph.root(root))?;
        let items = if options.indented {
            self.indented(&graph, &tops, options)?
        } else {
            let lines = if options.depth < found.order.len() {
                cut_at(&graph, &tops, options.depth)?
            } else {
                leaves(&graph, &tops, &found)?
            };
            let lines = self.added_up(lines, options.merge_ids, &mut graph.notes.borrow_mut())?;
            joined(in_batches(
                &*self.linked.asked().items,
                &lines,
                |asked, lines| mapped(lines, |&line| self.item_of(line, asked)),
            )?)
        };
        let mut notes = graph.notes.into_inner();
        if !options.merge_ids {
            notes.add_all(repeated_ids(&items).as_slice());
        }
        let notes = notes.finish();
        Ok(Bom { items, notes })
    }

    /// One line for each view, or else for each id, and for each unit.
    pub(super) fn added_up<'f>(
        &self,
        lines: impl IntoIterator<Item = Line<'f>>,
        merges_ids: bool,
        notes: &mut Notes,
    ) -> Result<Vec<Line<'f>>> {
        let (mut counted, mut measured) = (FxHashMap::default(), FxHashMap::default());
        let (mut by_id, mut totals) = (FxHashMap::default(), Vec::<Line<'f>>::new());
        for line @ Line { row, .. } in lines {
            self.linked.model().checkpoint()?;
            let next = totals.len() as u32;
            let merges = merges_ids && !line.is_open && !row.node.id.trim().is_empty();
            let at = match (merges, row.has_unit) {
                (true, _) => *by_id.entry((&row.node.id, &row.node.unit)).or_insert(next),
                (_, false) => *counted.entry(row.place).or_insert(next),
                (_, true) => *measured.entry((row.place, &row.node.unit)).or_insert(next),
            };
            let Some(total) = totals.get_mut(at as usize) else {
                totals.push(line);
                continue;
            };
            total.quantity = total.quantity.plus(line.quantity);
            if merges {
                notes.add_all(self.mixed_revisions([total.row, row])?.as_slice());
            }
        }
        Ok(totals)
    }

    /// `asked` reads the model that was asked.
    fn particulars(&self, row: &Row, asked: &Items) -> Result<(Text, Text)> {
        match row.place.member {
            0 => asked.particulars(row.place.node),
            _ => self.linked.at(row.place).particulars(row.place.node),
        }
    }

    fn mixed_revisions(&self, [first, other]: [&Row; 2]) -> Result<Option<Note>> {
        let revision = |row| self.particulars(row, self.linked.asked()).map(|it| it.1);
        let (shown, hidden) = (revision(first)?, revision(other)?);
        Ok((shown != hidden).then(|| {
            let id = &first.node.id;
            let message =
                format!("the line of {id} adds revision `{hidden}` to revision `{shown}`");
            Note::new(
                NoteKind::Finding,
                message,
                vec![first.node.instance, other.node.instance],
            )
        }))
    }

    pub(super) fn item_of(&self, line: Line<'_>, asked: &Items) -> Result<BomItem> {
        let Line { row, quantity, .. } = line;
        let (node, (description, revision)) = (&row.node, self.particulars(row, asked)?);
        Ok(BomItem {
            instance: node.instance,
            id: node.id.clone(),
            name: node.name.clone(),
            description,
            revision,
            quantity: self.linked.finite(quantity, row.place)?,
            level: None,
            total: None,
            unit: node.unit.clone(),
            model: node.model.clone(),
        })
    }
}

/// The rows of all assemblies that are leaves, each as often as its assembly occurs.
fn leaves<'f>(
    graph: &RowGraph<'f>,
    tops: &'f [Row],
    found: &Survey<'f, Branches<'_, 'f>>,
) -> Result<Vec<Line<'f>>> {
    let mut levels = Vec::with_capacity(found.order.len() + 1);
    for &place in &found.order {
        levels.push((graph.edges(place)?, Quantity::ZERO));
    }
    levels.push((tops, Quantity::ONE));
    for rank in (0..levels.len()).rev() {
        let (rows, count) = levels[rank];
        for row in rows.iter().filter(|row| !row.is_leaf) {
            let total = &mut levels[found.rank[&row.place] as usize].1;
            *total = total.plus(count.times(row.quantity));
        }
    }
    let lines = levels.into_iter().flat_map(|(rows, count)| {
        let leaves = rows.iter().filter(|row| row.is_leaf);
        leaves.map(move |row| Line::closed(row, count))
    });
    Ok(lines.collect())
}

/// The leaves down to `depth`, and all rows at that depth.
fn cut_at<'f>(graph: &RowGraph<'f>, tops: &'f [Row], depth: usize) -> Result<Vec<Line<'f>>> {
    let (mut lines, mut level) = (Vec::new(), vec![(tops, Quantity::ONE)]);
    for above in 0..=depth {
        let mut next = BTreeMap::new();
        for (rows, count) in level {
            for row in rows {
                if row.is_leaf || above == depth {
                    lines.push(Line::closed(row, count));
                } else {
                    let total = next.entry(row.place).or_insert(Quantity::ZERO);
                    *total = total.plus(count.times(row.quantity));
                }
            }
        }
        level = mapped(next, |(place, count)| Ok((graph.edges(place)?, count)))?;
    }
    Ok(lines)
}

fn repeated_ids(items: &[BomItem]) -> Option<Note> {
    let mut firsts = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let mut repeated = BTreeMap::<_, BTreeSet<_>>::new();
    for item in items.iter().filter(|item| !item.id.trim().is_empty()) {
        let first = *firsts.entry(&item.id).or_insert(item);
        if (first.instance, &first.model) != (item.instance, &item.model) {
            let own = [first, item].into_iter().filter(|it| it.model.is_none());
            (repeated.entry(&item.id).or_default()).extend(own.map(|it| it.instance));
        }
    }
    (!repeated.is_empty()).then(|| {
        let ids = listed(&Vec::from_iter(repeated.keys()));
        let message = format!("ids repeat, as several products or versions have one id: {ids}");
        let instances = repeated.into_values().flatten().collect();
        Note::new(NoteKind::RepeatedIds, message, instances)
    })
}
