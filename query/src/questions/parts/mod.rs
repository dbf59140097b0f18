//! One table of a product's parts, with their materials, masses, colours and bodies.

pub mod answer;
mod appearance;
mod matter;
mod tables;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Model;

use super::properties::{Level, LinkedProperties};
use crate::answers::{Note, NoteKind, Notes, Quantity, Text};
use crate::items::{PerModel, Scales, Source, another, mapped, rounded};
use crate::occurrences::graph::Graph;
use crate::occurrences::{LinkedModels, LinkedNode};
use crate::work::{Worker, in_parts};
use answer::{Mass, MassSource, Part, Parts};
use appearance::Appearances;
use matter::{KILOGRAM, Matter};

const TOP: [&str; 2] = ["item", "A part or an assembly; by default every one"];

/// Each part has bodies and styles to read.
const BATCH: usize = 64;

crate::questions! {
    of dyn Source;
    /// List the parts with their materials, masses, colours, layers and bodies
    parts(takes TOP = "WING") spans_files => Inventory::of;
}

pub struct Inventory {
    linked: Arc<LinkedModels>,
    properties: Arc<LinkedProperties>,
    appearances: Vec<Arc<Appearances>>,
    scales: Vec<Arc<Scales>>,
}

/// How much there is of a part, in each unit.
type Amounts = SmallVec<[(Option<Text>, Quantity); 1]>;

impl PerModel for Inventory {
    fn new(source: &dyn Source) -> Result<Self> {
        let linked = LinkedModels::of(source)?.clone();
        Ok(Self {
            properties: LinkedProperties::of(source)?.clone(),
            appearances: linked.each(source)?,
            scales: linked.each(source)?,
            linked,
        })
    }
}

impl Worker for Inventory {
    fn stored(&self) -> &Model {
        self.linked.model()
    }

    fn another(&self) -> Result<Self> {
        another(&self.linked.asked().arm)
    }
}

impl Inventory {
    pub fn parts(&self, item: Option<&str>) -> Result<Parts> {
        let _span = tracing::debug_span!("parts", item).entered();
        let linked = &*self.linked;
        let (mut tops, mut notes) = linked.countable_starts(item)?;
        linked.refuse_cycles_from(&tops)?;
        if item.is_none() {
            for loose in linked.loose_parts()? {
                let is_stock =
                    self.properties.readers[loose.member as usize].is_stock(loose.node)?;
                tops.extend((!is_stock).then_some(loose));
            }
        }
        let upwards = linked.below(&tops, &mut notes)?;
        let mut amounts = self.amounts(&tops, &upwards)?;
        let mut described = FxHashMap::default();
        // A worker knows no other model.
        let size = if linked.members.len() == 1 {
            BATCH
        } else {
            usize::MAX
        };
        let found = in_parts(self, &upwards, size, |worker, places| {
            mapped(places, |&place| {
                let mut notes = Notes::default();
                Ok((worker.part(place, &mut notes)?, notes))
            })
        })?;
        for (&place, (mut part, own)) in upwards.iter().zip(found.into_iter().flatten()) {
            notes.absorb(own);
            if part.is_assembly && part.mass.is_none() {
                part.mass = self.rolled_up(place, &part, &described, &mut notes)?;
            }
            described.insert(place, part);
        }
        let mut parts = Vec::with_capacity(upwards.len());
        for place in self.reading_order(&tops)? {
            let (Some(part), Some(amounts)) = (described.remove(&place), amounts.remove(&place))
            else {
                continue;
            };
            for (part, (unit, quantity)) in std::iter::repeat_n(part, amounts.len()).zip(amounts) {
                let quantity = linked.finite(quantity, place)?;
                parts.push(Part {
                    unit,
                    quantity,
                    ..part
                });
            }
        }
        let notes = notes.finish();
        Ok(Parts { parts, notes })
    }

    /// As a tree first shows them.
    fn reading_order(&self, tops: &[LinkedNode]) -> Result<Vec<LinkedNode>> {
        let (linked, mut seen, mut order) = (&*self.linked, FxHashSet::default(), Vec::new());
        let mut open: Vec<_> = tops.iter().rev().copied().collect();
        while let Some(place) = open.pop() {
            if seen.insert(place) {
                order.push(place);
                let usages = linked.view(place)?.usages.iter().rev();
                open.extend(usages.filter_map(|usage| linked.target(place, usage)));
            }
        }
        Ok(order)
    }

    fn amounts(
        &self,
        tops: &[LinkedNode],
        upwards: &[LinkedNode],
    ) -> Result<FxHashMap<LinkedNode, Amounts>> {
        let (linked, mut all) = (&*self.linked, FxHashMap::<_, Amounts>::default());
        for &top in tops {
            all.insert(top, smallvec::smallvec![(None, Quantity::ONE)]);
        }
        for &place in upwards.iter().rev() {
            let own = all.get(&place).into_iter().flatten();
            let count = own.fold(Quantity::ZERO, |sum, (_, amount)| sum.plus(*amount));
            for usage in &linked.view(place)?.usages {
                let Some(child) = linked.target(place, usage) else {
                    continue;
                };
                let (amounts, more) = (all.entry(child).or_default(), count.times(usage.quantity));
                match amounts.iter_mut().find(|(unit, _)| *unit == usage.unit) {
                    Some((_, amount)) => *amount = amount.plus(more),
                    None => amounts.push((usage.unit.clone(), more)),
                }
            }
        }
        Ok(all)
    }

    fn part(&self, place: LinkedNode, notes: &mut Notes) -> Result<Part> {
        let (structure, member) = (self.linked.at(place), place.member as usize);
        let (view, model) = (structure.view(place.node)?, self.linked.model_name(place));
        let (description, revision) = structure.particulars(place.node)?;
        let looks = self.appearances[member].of_view(place.node, notes)?;
        let stated = self.properties.of_all(vec![place], false, notes)?;
        let matter = Matter {
            part: &view.item,
            model: structure.model(),
            scales: &self.scales[member],
            stated: stated.iter().filter(|(_, it)| it.model == model).collect(),
        };
        let density = matter.density(notes)?;
        Ok(Part {
            instance: view.item.instance,
            id: view.item.id.clone(),
            name: view.item.name.clone(),
            description,
            revision,
            is_assembly: !view.usages.is_empty(),
            quantity: Quantity::ONE,
            unit: None,
            material: matter::material(&stated),
            mass: match matter.stated_mass(notes)? {
                None if view.usages.is_empty() => {
                    matter.computed_mass(density.as_ref(), looks.bodies.len(), notes)?
                }
                stated => stated,
            },
            density: density.map(|density| density.stated),
            colours: looks.colours,
            layers: looks.layers,
            bodies: looks.bodies,
            properties: (stated.into_iter())
                .filter_map(|(level, property)| (level != Level::Stock).then_some(property))
                .collect(),
            model,
        })
    }

    /// The sum of its components' masses, if each is counted and has one.
    fn rolled_up(
        &self,
        place: LinkedNode,
        assembly: &Part,
        described: &FxHashMap<LinkedNode, Part>,
        notes: &mut Notes,
    ) -> Result<Option<Mass>> {
        let (linked, mut sum) = (&*self.linked, 0.0);
        let (view, mut lacking, mut has_some) = (linked.view(place)?, None, false);
        for usage in &view.usages {
            let part = (linked.target(place, usage)).and_then(|child| described.get(&child));
            let mass = part.and_then(|part| part.mass.as_ref());
            has_some |= mass.is_some();
            match mass.filter(|mass| usage.unit.is_none() && mass.unit.as_deref() == Some(KILOGRAM))
            {
                Some(mass) => sum += mass.value * usage.quantity.as_f64(),
                None => lacking = lacking.or(Some(usage.instance)),
            }
        }
        let why = match (lacking, assembly.bodies.first()) {
            (None, None) => {
                return Ok(sum.is_finite().then(|| Mass {
                    value: rounded(sum),
                    unit: Some(KILOGRAM.into()),
                    source: MassSource::Components,
                }));
            }
            (Some(usage), _) => format!("that of its usage {usage} is not known"),
            (_, Some(body)) => format!("that of its own body {} is not known", body.instance),
        };
        if has_some {
            let message = format!("no mass is added up for {}: {why}", view.item.describe());
            notes.add(Note::new(
                NoteKind::Finding,
                message,
                vec![assembly.instance],
            ));
        }
        Ok(None)
    }
}
