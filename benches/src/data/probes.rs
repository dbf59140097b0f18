//! Picks, by a fixed seed, the instances that the workloads start from.

use stepgraph::answers::{Note, NoteKind};
use stepgraph::{Model, ValueRef};
use stepgraph_generator::{Product, Zone};

use crate::Result;
use crate::contestants::{Direction, HUB_STEPS, Task};

const LOOKUPS: usize = 100_000;
const CLOSURES: usize = 200;
/// Enough for every sample to have its own.
const ITEMS: usize = 1000;

pub struct Probes {
    /// Each workload with its name, and how many operations one run of it is.
    pub tasks: Vec<(&'static str, Task, usize)>,
    /// An instance whose first value is a text, with the name of that attribute.
    pub editable: Option<(u64, &'static str)>,
    pub first: u64,
    /// The product id of a zone.
    pub zone: Option<String>,
}

impl Probes {
    pub const POINT: &str = "point lookup";
    pub const ONE_ZONE: &str = "members of one zone";
    pub const ONE_TRACE: &str = "trace of one item";

    pub fn pick(model: &Model, product: Option<&Product>) -> Result<Self> {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut sample = rng.choose_multiple(model.instances()?, LOOKUPS);
        rng.shuffle(&mut sample);
        let (mut ids, mut editable) = (Vec::new(), None);
        for instance in sample {
            let instance = instance?;
            let first = instance.values().get(0);
            let text = first.and_then(|value| value.as_text());
            // The other contestants neither decode code pages nor unwrap typed values.
            if text.is_none_or(str::is_ascii) && !matches!(first, Some(ValueRef::Typed(_))) {
                ids.push(instance.id().get());
                if editable.is_none() && text.is_some() {
                    let is_first =
                        |name: &&str| instance.text(name).is_ok_and(|found| found == text);
                    editable = ["name", "1"]
                        .into_iter()
                        .find(is_first)
                        .map(|name| (instance.id().get(), name));
                }
            }
        }
        let first = *ids.first().ok_or("the file has no instances")?;
        let starts = ids[..ids.len().min(CLOSURES)].to_vec();
        let mut tasks = vec![
            (Self::POINT, Task::Lookup(ids.clone()), ids.len()),
            ("inverse lookup", Task::Referrers(ids.clone()), ids.len()),
            (
                "forward closure",
                Task::Closure(Direction::Forward, tops(model, &mut rng)?),
                1,
            ),
            (
                "inverse closure",
                Task::Closure(Direction::Inverse, bottoms(model, &starts)?),
                1,
            ),
        ];
        if let Some(product) = product {
            tasks.extend(questions(product, &mut rng));
        }
        if has_plain_assembly(model) {
            tasks.extend([
                ("bill of materials", Task::Bom, 1),
                ("connector tree", Task::Connectors, 1),
                ("reference path of five steps", Task::Path, 1),
            ]);
        }
        Ok(Self {
            tasks,
            editable,
            first,
            zone: product.and_then(|it| Some(unit_zones(it).last()?.id.clone())),
        })
    }

    pub fn task(&self, name: &str) -> Option<(&Task, usize)> {
        let found = self.tasks.iter().find(|(known, ..)| *known == name);
        found.map(|(_, task, operations)| (task, *operations))
    }
}

/// The SQL does not deal with cycles, broken usages or entities that the schema lacks.
fn has_plain_assembly(model: &Model) -> bool {
    let is_harmless = |note: &Note| matches!(note.kind, NoteKind::External | NoteKind::RepeatedIds);
    let usages = model.instances_of("next_assembly_usage_occurrence");
    usages.is_ok_and(|usages| usages.len() > 0)
        && model
            .bom(None)
            .is_ok_and(|bom| bom.notes.iter().all(is_harmless))
}

/// Instances that nothing refers to, so that their closures are whole parts or shapes.
fn tops(model: &Model, rng: &mut fastrand::Rng) -> Result<Vec<u64>> {
    let mut tops = Vec::new();
    for instance in rng.choose_multiple(model.instances()?, 50 * CLOSURES) {
        let (instance, mut is_top) = (instance?, true);
        instance.reference().for_each_referrer(|_| is_top = false)?;
        tops.extend(is_top.then_some(instance.id().get()));
    }
    tops.truncate(10 * CLOSURES);
    Ok(tops)
}

/// Goes down from each start to an instance that refers to nothing, such as a point or a context.
fn bottoms(model: &Model, starts: &[u64]) -> Result<Vec<u64>> {
    let mut bottoms = Vec::new();
    for &start in starts {
        let mut instance = model.instance(start)?;
        for _ in 0..CLOSURES {
            let mut next = None;
            instance.for_each_reference(|reference| next = next.or(Some(reference)));
            let Some(next) = next else { break };
            instance = next.get()?;
        }
        bottoms.push(instance.id().get());
    }
    bottoms.sort_unstable();
    bottoms.dedup();
    Ok(bottoms)
}

/// A unit's zone lies three levels below the root's, and has about fifteen members at any size.
fn unit_zones(product: &Product) -> Vec<&Zone> {
    let mut depths = rustc_hash::FxHashMap::default();
    for zone in &product.zones {
        let depth = zone.parent.map_or(0, |parent| depths[&parent] + 1);
        depths.insert(zone.view, depth);
    }
    let zones = product.zones.iter();
    zones.filter(|zone| depths[&zone.view] == 3).collect()
}

fn questions(product: &Product, rng: &mut fastrand::Rng) -> Vec<(&'static str, Task, usize)> {
    let item = |id: u64| (id, format!("#{id}"));
    let mut some = |all: Vec<u64>| {
        let mut items = rng.choose_multiple(all.into_iter().map(item), ITEMS);
        rng.shuffle(&mut items);
        items
    };
    let zones = some(unit_zones(product).iter().map(|zone| zone.view).collect());
    let made = some(product.connector_stages.made.clone());
    vec![
        (
            "filtered inverse step on a hub",
            Task::Hub(product.hub.instance),
            HUB_STEPS,
        ),
        (
            "members of all zones",
            Task::Zones(vec![item(product.root_zone)]),
            1,
        ),
        ("trace of everything", Task::Trace, 1),
        ("nets", Task::Nets, 1),
        (Probes::ONE_ZONE, Task::Zones(zones.clone()), zones.len()),
        (Probes::ONE_TRACE, Task::Traces(made.clone()), made.len()),
    ]
}
