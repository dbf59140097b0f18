//! A model together with those that its external references join it to.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result, Value};
use stepgraph_storage::{Model, Node};

use super::external::{ExternalFile, Holder, external_files};
use super::graph::{Graph, survey};
use super::structure::{Structure, Usage, View};
use crate::answers::{Note, NoteKind, Notes, Quantity, Text, listed};
use crate::arm::Nodes;
use crate::items::{Lazy, PerModel, Source, filtered, mapped};
use crate::work::in_batches;

/// Starts the key of a link back to a model that refers to this one. No path contains it.
pub const USED_BY: &str = "\0used by ";

pub struct LinkedModels {
    /// The model that was asked comes first.
    pub members: Vec<Arc<Structure>>,
    /// From a view that stands in for another, or a usage of an anchor, to the real view.
    leads_to: FxHashMap<LinkedNode, LinkedNode>,
    led_from: FxHashMap<LinkedNode, Vec<LinkedNode>>,
    /// The references that lead nowhere.
    loose: FxHashMap<LinkedNode, Note>,
    cycles: Lazy<Vec<Note>>,
}

/// An instance of one of the members.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkedNode {
    pub member: u32,
    pub node: Node,
}

impl LinkedNode {
    /// Another instance of the same model.
    pub fn with(self, node: Node) -> Self {
        Self { node, ..self }
    }
}

pub type LinkedNodes = SmallVec<[LinkedNode; 2]>;

impl PerModel for LinkedModels {
    fn new(source: &dyn Source) -> Result<Self> {
        let asked = Structure::of(source)?.clone();
        let mut numbers = FxHashMap::from_iter([(asked.model().name().to_owned(), 0)]);
        let mut members = vec![asked];
        let mut next = 0;
        while let Some(member) = members.get(next).cloned() {
            for name in member.model().links().values() {
                if !numbers.contains_key(name) {
                    match source
                        .sibling(name)
                        .and_then(|other| Structure::of(&*other).cloned())
                    {
                        Ok(linked) => members.push(linked),
                        Err(error) if error.kind() == ErrorKind::NotFound => continue,
                        Err(error) => return Err(error),
                    }
                    numbers.insert(name.clone(), members.len() as u32 - 1);
                }
            }
            next += 1;
        }
        let mut linked = Self {
            members,
            leads_to: FxHashMap::default(),
            led_from: FxHashMap::default(),
            loose: FxHashMap::default(),
            cycles: Lazy::default(),
        };
        for member in 0..linked.members.len() as u32 {
            let arm = linked.members[member as usize].arm.clone();
            for file in external_files(&arm)? {
                let name = arm.model().links().get(&file.reference);
                let target = name.and_then(|name| numbers.get(name));
                linked.join(member, &file, target.copied())?;
            }
        }
        linked.shorten();
        Ok(linked)
    }
}

impl LinkedModels {
    fn join(&mut self, member: u32, file: &ExternalFile, target: Option<u32>) -> Result<()> {
        let (Holder::View(node) | Holder::Usage(node, _)) = file.holder else {
            return Ok(());
        };
        let (place, source) = (LinkedNode { member, node }, &self.members[member as usize]);
        // An assembly that is spelt out here refers to its file only for the geometry.
        if !source.view(node)?.usages.is_empty() || target == Some(member) {
            return Ok(());
        }
        let problem = match target {
            None => "which is not in the database; an import can follow such references",
            Some(member) => {
                let linked = &self.members[member as usize];
                let views = match &file.holder {
                    Holder::Usage(_, anchor) => anchored(linked, anchor)?,
                    _ => counterparts(source, node, linked)?,
                };
                match views[..] {
                    [node]
                        if *self
                            .leads_to
                            .entry(place)
                            .or_insert(LinkedNode { member, node })
                            == (LinkedNode { member, node }) =>
                    {
                        return Ok(());
                    }
                    [_] => "and also in another file, which is the one that is shown",
                    [] => "which has no such view",
                    _ => "where several views could be the one",
                }
            }
        };
        let (label, file) = (source.label(node)?, &file.reference);
        let (part, model) = (label.describe(), source.model().name());
        let message = format!("{part} of {model} is in {file}, {problem}");
        let mut note = Note::new(NoteKind::External, message, vec![label.instance]);
        note.remedy = target.is_none().then_some(Remedy::Follow);
        self.loose.insert(place, note);
        Ok(())
    }

    /// Makes each reference lead to its end in one step. Those that go round in a circle have none.
    fn shorten(&mut self) {
        let steps = std::mem::take(&mut self.leads_to);
        for &start in steps.keys() {
            let way = std::iter::successors(Some(start), |place| steps.get(place).copied());
            let end = way
                .take(self.members.len() + 2)
                .find(|place| !steps.contains_key(place));
            if let Some(end) = end {
                self.leads_to.insert(start, end);
                self.led_from.entry(end).or_default().push(start);
            }
        }
        self.led_from
            .values_mut()
            .for_each(|starts| starts.sort_unstable());
    }

    #[inline]
    pub fn asked(&self) -> &Structure {
        &self.members[0]
    }

    #[inline]
    pub fn model(&self) -> &Model {
        self.asked().model()
    }

    #[inline]
    pub fn at(&self, place: LinkedNode) -> &Structure {
        &self.members[place.member as usize]
    }

    #[inline]
    pub fn view(&self, place: LinkedNode) -> Result<&View> {
        self.at(place).view(place.node)
    }

    #[inline]
    pub fn model_name(&self, place: LinkedNode) -> Option<Text> {
        (place.member != 0).then(|| self.at(place).model().name().into())
    }

    #[inline]
    pub fn real(&self, place: LinkedNode) -> LinkedNode {
        self.leads_to.get(&place).copied().unwrap_or(place)
    }

    /// The views and usages in other models that lead to `place`.
    pub fn stand_ins(&self, place: LinkedNode) -> &[LinkedNode] {
        self.led_from.get(&place).map_or(&[], Vec::as_slice)
    }

    /// Looks in the other members when the model that was asked has no such product.
    pub fn resolve(&self, item: &str) -> Result<LinkedNode> {
        let missing = match self.asked().resolve_part(item) {
            Err(error) if error.kind() == ErrorKind::NotFound && !item.starts_with('#') => error,
            found => {
                return Ok(LinkedNode {
                    member: 0,
                    node: found?,
                });
            }
        };
        let mut found: Vec<(LinkedNodes, LinkedNode)> = Vec::new();
        for (member, structure) in (0..).zip(&self.members).skip(1) {
            let place = match structure.resolve_part(item) {
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                node => LinkedNode {
                    member,
                    node: node?,
                },
            };
            let views = self.tops_of(place)?;
            if found.iter().all(|(known, _)| *known != views) {
                found.push((views, place));
            }
        }
        match found[..] {
            [] => Err(missing),
            [(_, place)] => Ok(place),
            _ => {
                let models = mapped(&found, |(_, place)| Ok(self.at(*place).model().name()))?;
                let message = format!("`{item}` names different products in {}", listed(&models));
                Err(Error::new(ErrorKind::Ambiguous, message)
                    .with_help("choose one model".to_owned())
                    .with_remedy(Remedy::Model))
            }
        }
    }

    fn tops_of(&self, place: LinkedNode) -> Result<LinkedNodes> {
        let views = self.at(place).tops_of(place.node)?;
        let real = |view| self.real(place.with(view));
        Ok(views.into_iter().map(real).collect())
    }

    /// The views at which a question about `item`, or about the whole model, starts.
    pub fn starts(&self, item: Option<&str>) -> Result<(LinkedNodes, Notes)> {
        let mut notes = self.asked().notes_on(&[&self.asked().topic])?;
        if let Some(item) = item {
            let place = self.resolve(item)?;
            let views = self.tops_of(place)?;
            if views.is_empty() {
                return Err(self
                    .at(place)
                    .unfit(place.node, "a product with a view, a view or a usage")?);
            }
            return Ok((views, notes));
        }
        let outline = self.asked().outline()?;
        notes.add_all(&outline.notes);
        notes.add_all(self.all_cycles()?);
        let real = |&node| self.real(LinkedNode { member: 0, node });
        Ok((outline.roots.iter().map(real).collect(), notes))
    }

    /// As [`starts`](Self::starts), for a question that adds up quantities.
    pub fn countable_starts(&self, item: Option<&str>) -> Result<(LinkedNodes, Notes)> {
        let (roots, notes) = self.starts(item)?;
        match (item, &roots[..]) {
            (None, _) => refuse_cycles(self.all_cycles()?)?,
            // Adding up two versions of one product would describe neither.
            (Some(item), [_, _, ..]) => {
                let place = self.resolve(item)?;
                let views = self.at(place).tops_of(place.node)?;
                return Err(
                    (self.at(place)).ambiguous(&format!("the views of `{item}` are"), &views)?
                );
            }
            _ => {}
        }
        Ok((roots, notes))
    }

    pub fn refuse_cycles_from(&self, tops: &[LinkedNode]) -> Result<()> {
        refuse_cycles(&self.cycles_from(tops.iter().copied())?)
    }

    /// One of `T` for each member.
    pub fn each<T: PerModel>(&self, source: &dyn Source) -> Result<Vec<Arc<T>>> {
        let mut all = vec![T::of(source)?.clone()];
        for member in &self.members[1..] {
            all.push(T::of(&*source.sibling(member.model().name())?)?.clone());
        }
        Ok(all)
    }

    /// The views at and below `tops`, each after those below it, and the notes of the way there.
    pub fn below(&self, tops: &[LinkedNode], notes: &mut Notes) -> Result<Vec<LinkedNode>> {
        let found = survey(self.model(), &self, tops.iter().copied())?;
        for &place in &found.order {
            let view = self.view(place)?;
            notes.add_all(&view.notes);
            let usages = view.usages.iter().map(|usage| place.with(usage.node));
            for end in usages.chain([place]).filter_map(|it| self.loose_end(it)) {
                notes.add(end.clone());
            }
        }
        Ok(found.order)
    }

    /// The views of the model that was asked which have no place in its trees.
    pub fn loose_parts(&self) -> Result<LinkedNodes> {
        let (asked, mut loose) = (self.asked(), LinkedNodes::new());
        let outline = asked.outline()?;
        if !outline.assemblies.is_empty() {
            let unused = in_batches(asked, &asked.lone_parts()?, |worker, views| {
                filtered(views.iter().copied(), |view| {
                    Ok(outline.assemblies.binary_search(&view).is_err()
                        && worker.parents(view)?.is_empty())
                })
            })?;
            let real = |node| self.real(LinkedNode { member: 0, node });
            loose.extend(unused.into_iter().flatten().map(real));
        }
        Ok(loose)
    }

    /// Those that no root leads to are among them.
    pub fn all_cycles(&self) -> Result<&[Note]> {
        Ok(self.cycles.get(|| {
            let outline = self.asked().outline()?;
            let views = outline.roots.iter().chain(&outline.assemblies);
            let tops = views.map(|&node| LinkedNode { member: 0, node });
            let assemblies = outline.assemblies.iter().copied().collect();
            let found = survey(self.model(), &Above(self, assemblies), tops)?;
            mapped(&found.cycles, |cycle| self.cycle_note(cycle))
        })?)
    }

    /// The cycles at and below `tops`.
    pub fn cycles_from(&self, tops: impl IntoIterator<Item = LinkedNode>) -> Result<Vec<Note>> {
        let found = survey(self.model(), &self, tops)?;
        mapped(&found.cycles, |cycle| self.cycle_note(cycle))
    }

    fn cycle_note(&self, cycle: &[(LinkedNode, &Usage)]) -> Result<Note> {
        let views = cycle.iter().map(|&(place, _)| Ok(&self.view(place)?.item));
        let usages = cycle.iter().map(|(_, usage)| usage.instance).collect();
        let views = views.collect::<Result<Vec<_>>>()?;
        Ok(Note::cycle("assembly", &views, usages))
    }

    /// `quantity` of the view at `place`, unless it has overflowed.
    pub fn finite(&self, quantity: Quantity, place: LinkedNode) -> Result<Quantity> {
        if quantity.as_f64().is_finite() {
            return Ok(quantity);
        }
        let item = &self.view(place)?.item;
        let message = format!(
            "the quantity of {} is too large for a number",
            item.describe()
        );
        Err(Error::new(ErrorKind::Limit, message).about([item.instance]))
    }

    /// Why the reference at `place` leads nowhere.
    pub fn loose_end(&self, place: LinkedNode) -> Option<&Note> {
        self.loose.get(&place)
    }
}

impl<'f> Graph<'f> for &'f LinkedModels {
    type Vertex = LinkedNode;
    type Edge = Usage;

    #[inline]
    fn edges(&self, place: LinkedNode) -> Result<&'f [Usage]> {
        Ok(&LinkedModels::view(self, place)?.usages)
    }

    #[inline]
    fn target(&self, parent: LinkedNode, usage: &Usage) -> Option<LinkedNode> {
        match usage.child {
            Some(child) => Some(self.real(parent.with(child))),
            None => self.leads_to.get(&parent.with(usage.node)).copied(),
        }
    }
}

/// The graph without the leaves of the model that was asked, which are all but these views.
struct Above<'f>(&'f LinkedModels, FxHashSet<Node>);

impl<'f> Graph<'f> for Above<'f> {
    type Vertex = LinkedNode;
    type Edge = Usage;

    fn edges(&self, place: LinkedNode) -> Result<&'f [Usage]> {
        self.0.edges(place)
    }

    fn target(&self, parent: LinkedNode, usage: &Usage) -> Option<LinkedNode> {
        (self.0.target(parent, usage)).filter(|it| it.member != 0 || self.1.contains(&it.node))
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

fn anchored(linked: &Structure, anchor: &str) -> Result<Nodes> {
    let anchors = linked.model().preamble()?.anchors;
    let found = anchors.iter().find(|found| found.name == anchor);
    let id = match found.map(|found| &found.value) {
        Some(Value::Ref(id)) => Some(*id),
        // A file with no anchors can still be pointed into by instance number.
        _ => format!("#{anchor}").parse().ok(),
    };
    match id.map(|id| linked.model().node(id)).transpose()?.flatten() {
        Some(node) => linked.tops_of(node),
        None => Ok(Nodes::new()),
    }
}

/// The views of `linked` that `stub` could stand for: those of the same product, else its roots.
fn counterparts(source: &Structure, stub: Node, linked: &Structure) -> Result<Nodes> {
    let wanted = source.label(stub)?;
    let is_same = |view| Ok(linked.label(view)?.id == wanted.id);
    let roots = &linked.outline()?.roots;
    let mut views = filtered(roots.iter().copied(), is_same)?;
    if views.is_empty() {
        views = filtered(linked.arm.objects(linked.terms.view)?, is_same)?;
    }
    Ok(if views.is_empty() {
        roots[..].into()
    } else {
        views
    })
}
