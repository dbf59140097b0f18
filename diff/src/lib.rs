//! Compares two models by content, so that renumbering alone is no difference.
//!
//! Each instance gets digests of what it holds, refers to and is referred to by. If both models
//! have the same digests they are equal. If not, instances are paired, and one counts as changed
//! only for its own values, not for those of the instances it refers to. Where nothing has been
//! renumbered, what kept its id and its content is paired first, which leaves little to do.

mod digests;
mod facts;
mod graph;
mod matching;
mod moves;
mod sides;
mod unmoved;

use std::fmt;

use serde::Serialize;
use stepgraph_model::{InstanceId, Result, Value};
use stepgraph_storage::{Instance, Model, Node, ValueRef};

pub use facts::{Change, ProductChange, Topic};
use graph::Graph;
use matching::Matching;
use stepgraph_query::items::Source;
use unmoved::Unmoved;

/// The differences between an old and a new model.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// Instances that only the new model has, by their ids there.
    pub added: Vec<DiffEntry>,
    /// Instances that only the old model has, by their ids there.
    pub removed: Vec<DiffEntry>,
    /// Instances that both have, with other values.
    pub changed: Vec<ChangedInstance>,
    /// The same in terms of parts, quantities, placements, zones and connections.
    pub summary: Vec<ProductChange>,
}

impl Diff {
    /// Whether the two models have the same content.
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }
}

/// An instance that was added or removed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DiffEntry {
    /// Its id.
    pub instance: InstanceId,
    /// Its entity, or the parts of a complex instance joined by `+`.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Its first string that is not blank, which is usually an id or a name.
    pub label: String,
}

/// An instance whose own values differ.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangedInstance {
    /// Its id in the new model.
    pub instance: InstanceId,
    /// Its id in the old model.
    pub old_instance: InstanceId,
    /// Its entity, or the parts of a complex instance joined by `+`.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Its first string that is not blank, in the new model.
    pub label: String,
    /// The attributes that differ.
    pub attributes: Vec<ChangedAttribute>,
}

/// One attribute before and after. References are ids of the model that each value is from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangedAttribute {
    /// Its name or, where the schema has none, its position counted from 1.
    pub name: String,
    /// The value in the old model.
    pub old: Value,
    /// The value in the new model.
    pub new: Value,
}

impl fmt::Display for ChangedAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:#} -> {:#}", self.name, self.old, self.new)
    }
}

pub fn diff(old: &dyn Source, new: &dyn Source) -> Result<Diff> {
    let _span = tracing::info_span!("diff").entered();
    let mut diff = instances(old.arm()?.model(), new.arm()?.model())?;
    if !diff.is_empty() {
        diff.summary = facts::compare(old, new)?;
    }
    Ok(diff)
}

fn instances(old: &Model, new: &Model) -> Result<Diff> {
    let graphs = Graph::both(old, new)?;
    let unmoved = Unmoved::find(&graphs)?;
    let digests = match &unmoved {
        Some(unmoved) if unmoved.others.iter().all(Vec::is_empty) => None,
        Some(_) => Some(digests::deep(&graphs)),
        None => digests::unless_equal(&graphs)?,
    };
    let Some(digests) = digests else {
        return Ok(Diff::default());
    };
    let matching = Matching::find(&graphs, &digests, unmoved.as_ref())?;
    // An instance is as it was if its values are, and its references lead to partners.
    let is_as_it_was = |[old, new]: [Node; 2]| {
        let (before, after) = (graphs[0].forward.of(old), graphs[1].forward.of(new));
        graphs[0].values(old) == graphs[1].values(new)
            && (before
                .iter()
                .map(|link| (link.place, matching.partner(0, link.node))))
            .eq(after.iter().map(|link| (link.place, Some(link.node))))
    };
    let mut diff = Diff::default();
    for node in graphs[0]
        .nodes()
        .filter(|&node| matching.partner(0, node).is_none())
    {
        diff.removed.push(entry(old.instance(node)?));
    }
    for node in graphs[1].nodes() {
        match matching.partner(1, node) {
            None => diff.added.push(entry(new.instance(node)?)),
            Some(partner) if is_as_it_was([partner, node]) => {}
            Some(partner) => diff
                .changed
                .extend(changes(&graphs, &matching, [partner, node])?),
        }
    }
    Ok(diff)
}

fn entry(instance: Instance<'_>) -> DiffEntry {
    DiffEntry {
        instance: instance.id(),
        type_name: instance.shape().name(),
        label: graph::label(instance).to_owned(),
    }
}

/// A slot with its value, if an instance has it.
type Held<'m> = Option<(usize, ValueRef<'m>)>;

fn changes(
    graphs: &[Graph<'_>; 2],
    matching: &Matching<'_>,
    nodes: [Node; 2],
) -> Result<Option<ChangedInstance>> {
    let old = graphs[0].model.instance(nodes[0])?;
    let new = graphs[1].model.instance(nodes[1])?;
    let mut attributes = Vec::new();
    // Each slot that counts, on either side, by its key.
    let mut slots: Vec<(u64, [Held<'_>; 2])> = Vec::new();
    for (side, instance) in [old, new].into_iter().enumerate() {
        for (slot, value) in instance.values().enumerate() {
            let Some(key) = graphs[side].slot_key(instance.shape_id(), slot, value) else {
                continue;
            };
            let same_slot = Some(slot).filter(|&at| slots.get(at).is_some_and(|it| it.0 == key));
            let found = same_slot.or_else(|| slots.iter().position(|it| it.0 == key));
            let at = found.unwrap_or_else(|| {
                slots.push((key, [None; 2]));
                slots.len() - 1
            });
            slots[at].1[side] = Some((slot, value));
        }
    }
    for (_, held) in slots {
        let [before, after] = [(0, old), (1, new)].map(|(side, instance)| {
            let (slot, value) = held[side]?;
            let name = &mut |target, _| matching.shared_name(side, target);
            Some(graphs[side].slot_digest(instance.shape_id(), slot, value, name))
        });
        let named = [(new, held[1]), (old, held[0])].into_iter();
        let mut named = named.filter_map(|(instance, held)| Some((instance, held?.0)));
        if let Some((instance, slot)) = named.next().filter(|_| before != after) {
            let value = |side: usize| held[side].map_or(ValueRef::Null, |(_, value)| value);
            attributes.push(ChangedAttribute {
                name: instance
                    .model()
                    .slot_names(instance.shape())
                    .swap_remove(slot),
                old: old.model().to_value(value(0))?,
                new: new.model().to_value(value(1))?,
            });
        }
    }
    Ok((!attributes.is_empty()).then(|| ChangedInstance {
        instance: new.id(),
        old_instance: old.id(),
        type_name: new.shape().name(),
        label: graph::label(new).to_owned(),
        attributes,
    }))
}
