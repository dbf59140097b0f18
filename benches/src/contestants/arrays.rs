//! The limit: only what the primitives need, in flat arrays in memory, with nothing durable.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::records::{self, role};
use super::{ARRAYS, Contestant, Direction, HUB_SLOT, Seen, Task};
use crate::{Result, Tally};

/// The list of each node, one after another.
struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Keeps the order of `pairs` within each list.
    fn group(nodes: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 2];
        pairs
            .clone()
            .for_each(|(node, _)| starts[node as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items = vec![T::default(); starts[nodes + 1] as usize];
        for (node, item) in pairs {
            let next = &mut starts[node as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }

    #[inline]
    fn of(&self, node: u32) -> &[T] {
        &self.items[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

enum Positions {
    /// The ids count up from this one.
    From(u64),
    Hashed(FxHashMap<u64, u32>),
}

pub struct Arrays {
    ids: Vec<u64>,
    positions: Positions,
    text: String,
    /// Where the first value is in `text`, if it is one.
    labels: Vec<Option<(u32, u32)>>,
    forward: Lists<u32>,
    /// The layout and slot of each referrer, and the referrer; sorted.
    inverse: Lists<(u32, u32)>,
    hub_role: Option<u32>,
}

impl Arrays {
    pub fn load(file: &Path) -> Result<Self> {
        let (mut ids, mut labels, mut text, mut edges) =
            (Vec::new(), Vec::new(), String::new(), Vec::new());
        let hub_layout = records::read(file, |parsed| {
            let source = ids.len() as u32;
            ids.push(parsed.id);
            labels.push(parsed.first_text.map(|label| {
                text.push_str(label);
                ((text.len() - label.len()) as u32, text.len() as u32)
            }));
            edges.extend(
                parsed
                    .references
                    .iter()
                    .map(|&(slot, target)| (source, role(parsed.layout, slot), target)),
            );
            Ok(())
        })?;
        let positions = match ids.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            true => Positions::From(ids.first().copied().unwrap_or(0)),
            false => Positions::Hashed(ids.iter().copied().zip(0..).collect()),
        };
        let resolve =
            |(source, role, target)| Some((source, role, positions.of(target, ids.len())?));
        let edges: Vec<(u32, u32, u32)> = edges.into_iter().filter_map(resolve).collect();
        let forward = Lists::group(
            ids.len(),
            edges.iter().map(|&(source, _, target)| (source, target)),
        );
        let mut inverse = Lists::group(
            ids.len(),
            edges
                .iter()
                .map(|&(source, role, target)| (target, (role, source))),
        );
        for bounds in inverse.starts.windows(2).take(ids.len()) {
            inverse.items[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        let hub_role = hub_layout.map(|layout| role(layout, HUB_SLOT));
        Ok(Self {
            ids,
            positions,
            text,
            labels,
            forward,
            inverse,
            hub_role,
        })
    }

    pub fn instances(&self) -> u64 {
        self.ids.len() as u64
    }

    #[inline]
    fn node(&self, id: u64) -> Result<u32> {
        self.positions
            .of(id, self.ids.len())
            .ok_or_else(|| format!("no #{id}").into())
    }

    #[inline]
    fn id(&self, node: u32) -> u64 {
        match self.positions {
            Positions::From(first) => first + u64::from(node),
            Positions::Hashed(_) => self.ids[node as usize],
        }
    }

    fn closure(&self, direction: Direction, starts: &[u64], tally: &mut Tally) -> Result<()> {
        let (mut seen, mut pending) = (Seen::new(self.ids.len()), Vec::new());
        for &start in starts {
            pending.extend(Some(self.node(start)?).filter(|&node| seen.insert(node as usize)));
        }
        while let Some(node) = pending.pop() {
            tally.row([self.id(node)]);
            let mut visit = |next: u32| {
                if seen.insert(next as usize) {
                    pending.push(next);
                }
            };
            match direction {
                Direction::Forward => self.forward.of(node).iter().for_each(|&next| visit(next)),
                Direction::Inverse => self
                    .inverse
                    .of(node)
                    .iter()
                    .for_each(|&(_, next)| visit(next)),
            }
        }
        Ok(())
    }
}

impl Positions {
    #[inline]
    fn of(&self, id: u64, count: usize) -> Option<u32> {
        match self {
            Self::From(first) => Some(id.wrapping_sub(*first))
                .filter(|&at| at < count as u64)
                .map(|at| at as u32),
            Self::Hashed(positions) => positions.get(&id).copied(),
        }
    }
}

impl Contestant for Arrays {
    fn name(&self) -> &'static str {
        ARRAYS
    }

    fn run(&self, task: &Task, tally: &mut Tally) -> Result<()> {
        match task {
            Task::Lookup(ids) => {
                for &id in ids {
                    let label = self.labels[self.node(id)? as usize];
                    let text =
                        label.map(|(from, to)| tally.text(&self.text[from as usize..to as usize]));
                    tally.row([id, text.unwrap_or(u64::MAX)]);
                }
            }
            Task::Referrers(ids) => {
                for &id in ids {
                    for &(_, source) in self.inverse.of(self.node(id)?) {
                        tally.row([self.id(source)]);
                    }
                }
            }
            Task::Hub(hub) => {
                let (all, wanted) = (
                    self.inverse.of(self.node(*hub)?),
                    self.hub_role.ok_or("no hub")?,
                );
                for _ in 0..super::HUB_STEPS {
                    let from =
                        std::hint::black_box(all).partition_point(|&(role, _)| role < wanted);
                    for &(_, source) in all[from..].iter().take_while(|(role, _)| *role == wanted) {
                        tally.row([self.id(source)]);
                    }
                }
            }
            Task::Closure(direction, starts) => self.closure(*direction, starts, tally)?,
            _ => return Err("arrays answer no domain question".into()),
        }
        Ok(())
    }
}
