//! stepgraph, through its public API only.

use stepgraph::answers::{Lineage, TreeOptions, ZoneOptions};
use stepgraph::{InstanceId, Model, Reference};

use super::{Contestant, Direction, FIVE_STEPS, HUB_ENTITY, OURS, Seen, Task};
use crate::tally::mix;
use crate::{Result, Tally};

pub struct Ours(pub Model);

impl Ours {
    fn closure(&self, direction: Direction, starts: &[u64], tally: &mut Tally) -> Result<()> {
        // Nothing was deleted, so every index is below the number of instances.
        let (mut seen, mut pending) = (Seen::new(self.0.len() as usize), Vec::new());
        for &start in starts {
            pending.extend(
                Some(self.0.instance(start)?.reference()).filter(|node| seen.insert(node.index())),
            );
        }
        while let Some(node) = pending.pop() {
            tally.row([node.id()?.get()]);
            let visit = |next| {
                if seen.insert(Reference::index(&next)) {
                    pending.push(next);
                }
            };
            match direction {
                Direction::Forward => node.get()?.for_each_reference(visit),
                Direction::Inverse => node.for_each_referrer(visit)?,
            }
        }
        Ok(())
    }

    fn connectors(&self, tally: &mut Tally) -> Result<()> {
        for node in self
            .0
            .connectors(None, &TreeOptions::new().limit(usize::MAX))?
            .roots
            .iter()
        {
            let usage = node.usage.map_or(0, InstanceId::get);
            let texts = [tally.text(&node.id), tally.text(&node.name)];
            let own = mix([
                node.depth() as u64,
                node.instance.get(),
                usage,
                texts[0],
                texts[1],
            ]);
            let connectors = node.connectors.as_deref().unwrap_or_default();
            if connectors.is_empty() {
                tally.row([own]);
            }
            for found in connectors {
                let connector = found.connector.map_or(0, InstanceId::get);
                tally.row([
                    own,
                    found.occurrence.get(),
                    connector,
                    tally.text(&found.name),
                ]);
            }
        }
        Ok(())
    }
}

fn lineage(lineage: &Lineage, tally: &mut Tally) {
    for made in &lineage.realized {
        tally.row([
            made.instance.get(),
            tally.text(&made.id),
            tally.text(&made.product),
        ]);
        for origin in made.planned.iter().chain(&made.designs) {
            tally.row([made.instance.get(), origin.get()]);
        }
    }
    for open in &lineage.unrealized {
        tally.row([
            open.instance.get(),
            tally.text(&open.id),
            tally.text(&open.product),
        ]);
    }
}

/// A page that cannot be read gives 0, and so fails the comparison.
#[inline]
fn referrer(source: Reference<'_>, tally: &mut Tally) {
    tally.row([source.id().map_or(0, InstanceId::get)]);
}

impl Contestant for Ours {
    fn name(&self) -> &'static str {
        OURS
    }

    fn run(&self, task: &Task, tally: &mut Tally) -> Result<()> {
        let model = &self.0;
        match task {
            Task::Lookup(ids) => {
                for &id in ids {
                    let text = model
                        .instance(id)?
                        .values()
                        .get(0)
                        .and_then(|value| value.as_text());
                    tally.row([id, text.map_or(u64::MAX, |text| tally.text(text))]);
                }
            }
            Task::Referrers(ids) => {
                for &id in ids {
                    model
                        .reference(id)?
                        .for_each_referrer(|source| referrer(source, tally))?;
                }
            }
            Task::Hub(hub) => {
                let step = model.attribute(HUB_ENTITY, "context_of_items")?;
                let hub = model.instance(*hub)?.reference();
                for _ in 0..super::HUB_STEPS {
                    step.for_each_referrer(std::hint::black_box(hub), |source| {
                        referrer(source, tally)
                    })?;
                }
            }
            Task::Closure(direction, starts) => self.closure(*direction, starts, tally)?,
            Task::Zones(zones) => {
                for (_, zone) in zones {
                    for item in &model.zone(zone, &ZoneOptions::new())?.items {
                        tally.row([
                            item.instance.get(),
                            tally.text(&item.id),
                            tally.text(&item.name),
                            item.zone.get(),
                        ]);
                    }
                }
            }
            Task::Connectors => self.connectors(tally)?,
            Task::Nets => {
                for net in &model.nets(None)?.nets {
                    let ports = net.ports.iter();
                    let ports = ports.map(|port| {
                        mix([
                            port.path.iter().map(|usage| usage.get()).sum(),
                            port.connector.get(),
                        ])
                    });
                    tally.row([ports.fold(0, u64::wrapping_add)]);
                }
            }
            Task::Trace => lineage(&model.trace(None)?.connectors, tally),
            Task::Traces(items) => {
                for (_, item) in items {
                    lineage(&model.trace(Some(item))?.connectors, tally);
                }
            }
            Task::Path => {
                for id in model.query(FIVE_STEPS)?.instances() {
                    tally.row([id.get()]);
                }
            }
            Task::Bom => {
                for item in &model.bom(None)?.items {
                    let quantity = item.quantity.as_f64().round() as u64;
                    tally.row([
                        item.instance.get(),
                        tally.text(&item.id),
                        tally.text(&item.name),
                        quantity,
                    ]);
                }
            }
        }
        Ok(())
    }
}
