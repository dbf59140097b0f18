//! Bills of materials, in one pass over the graph.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use stepgraph_model::Result;

use super::Assemblies;
use super::answer::{Bom, BomItem, BomOptions};
use super::lines::{Line, LineGraph};
use crate::answers::{Note, NoteKind, Notes, Quantity, Text, listed};
use crate::items::{Items, mapped};
use crate::occurrences::graph::{Graph, Survey, survey};
use crate::work::{in_batches, joined};

impl Assemblies {
    pub fn bom(&self, item: Option<&str>, options: &BomOptions) -> Result<Bom> {
        let _span = tracing::debug_span!("bom", item).entered();
        let (roots, notes) = self.linked.countable_starts(item)?;
        let graph = LineGraph::below(self, (&roots, item.is_none()), notes)?;
        let found = survey(self.linked.model(), &&graph, roots.iter().copied())?;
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
        let lines = lines.into_iter();
        counted.reserve(lines.size_hint().0 / 2);
        let (mut by_id, mut totals) = (FxHashMap::default(), Vec::<Line<'f>>::new());
        for line in lines {
            self.linked.model().checkpoint()?;
            let (next, id) = (totals.len() as u32, &line.view.item.id);
            let merges = merges_ids && !line.is_open && !id.trim().is_empty();
            let at = match (merges, line.unit) {
                (true, unit) => *by_id.entry((id, unit)).or_insert(next),
                (_, None) => *counted.entry(line.place).or_insert(next),
                (_, Some(unit)) => *measured.entry((line.place, unit)).or_insert(next),
            };
            let Some(total) = totals.get_mut(at as usize) else {
                totals.push(line);
                continue;
            };
            total.quantity = total.quantity.plus(line.quantity);
            if merges {
                notes.add_all(self.mixed_revisions([*total, line])?.as_slice());
            }
        }
        Ok(totals)
    }

    /// `asked` reads the model that was asked.
    fn particulars(&self, Line { place, .. }: Line<'_>, asked: &Items) -> Result<(Text, Text)> {
        match place.member {
            0 => asked.particulars(place.node),
            _ => self.linked.at(place).particulars(place.node),
        }
    }

    fn mixed_revisions(&self, lines: [Line<'_>; 2]) -> Result<Option<Note>> {
        let [shown, hidden] = lines.map(|line| self.particulars(line, self.linked.asked()));
        let (shown, hidden) = (shown?.1, hidden?.1);
        Ok((shown != hidden).then(|| {
            let id = &lines[0].view.item.id;
            let message =
                format!("the line of {id} adds revision `{hidden}` to revision `{shown}`");
            let instances = lines.map(|line| line.view.item.instance);
            Note::new(NoteKind::Finding, message, instances.into())
        }))
    }

    pub(super) fn item_of(&self, line: Line<'_>, asked: &Items) -> Result<BomItem> {
        let (item, (description, revision)) = (&line.view.item, self.particulars(line, asked)?);
        Ok(BomItem {
            instance: item.instance,
            id: item.id.clone(),
            name: item.name.clone(),
            description,
            revision,
            quantity: self.linked.finite(line.quantity, line.place)?,
            level: None,
            total: None,
            unit: line.unit.cloned(),
            model: self.linked.model_name(line.place),
        })
    }
}

/// The lines of all assemblies that are leaves, each as often as its assembly occurs.
fn leaves<'g, 'f>(
    graph: &'g LineGraph<'f>,
    tops: &'g [Line<'f>],
    found: &Survey<'g, &'g LineGraph<'f>>,
) -> Result<Vec<Line<'f>>> {
    let mut levels = Vec::with_capacity(found.order.len() + 1);
    for &place in &found.order {
        levels.push((graph.edges(place)?, Quantity::ZERO));
    }
    levels.push((tops, Quantity::ONE));
    for rank in (0..levels.len()).rev() {
        let (lines, count) = levels[rank];
        for line in lines.iter().filter(|line| !line.is_leaf) {
            let total = &mut levels[found.rank[&line.place] as usize].1;
            *total = total.plus(count.times(line.quantity));
        }
    }
    let mut leaves = Vec::with_capacity(levels.iter().map(|(lines, _)| lines.len()).sum());
    for (lines, count) in levels {
        leaves.extend((lines.iter().filter(|line| line.is_leaf)).map(|line| line.times(count)));
    }
    Ok(leaves)
}

/// The leaves down to `depth`, and all lines at that depth.
fn cut_at<'f>(graph: &LineGraph<'f>, tops: &[Line<'f>], depth: usize) -> Result<Vec<Line<'f>>> {
    let (mut kept, mut level) = (Vec::new(), vec![(tops, Quantity::ONE)]);
    for above in 0..=depth {
        let mut next = BTreeMap::new();
        for (lines, count) in level {
            for line in lines.iter().map(|line| line.times(count)) {
                if line.is_leaf || above == depth {
                    kept.push(line);
                } else {
                    let total = next.entry(line.place).or_insert(Quantity::ZERO);
                    *total = total.plus(line.quantity);
                }
            }
        }
        level = mapped(next, |(place, count)| Ok((graph.edges(place)?, count)))?;
    }
    Ok(kept)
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
