//! What has been found out about one model at one snapshot, for all that read it.

use std::hash::Hash;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::{Model, Node};

use super::Nodes;
use crate::work::{Lazy, PerNumber};

const MOST_COSTLY: usize = 1 << 20;
const MOST_BEYOND_A_HUB: usize = 64;

#[derive(Default)]
pub struct Known {
    tests: PerNumber<OfTest>,
    /// The answers that were beyond a walk. Without them, each of a hub's referrers would go
    /// through all the others.
    costly: Mutex<FxHashMap<(Subject, Node), u32>>,
    /// The few that a plan finds among the many referrers of a hub. Without them, each worker
    /// would read all those again.
    beyond_hubs: Mutex<FxHashMap<(PlanId, Node), Nodes>>,
}

#[derive(Default)]
pub struct OfTest {
    pub members: Lazy<Members>,
    /// For each condition, whether the text index leaves it a chance.
    pub chances: Lazy<Vec<bool>>,
    pub evaluations: AtomicU32,
}

impl OfTest {
    /// Whether the text index has been asked, and rules out every condition.
    #[inline]
    pub fn has_no_chance(&self) -> bool {
        (self.chances.known()).is_some_and(|chances| !chances.contains(&true))
    }
}

/// All that pass a test.
pub struct Members {
    pub nodes: Vec<Node>,
    bits: Vec<u64>,
}

impl Members {
    /// Where the shape decides, there is no need to tell members by `bits`.
    pub fn new(nodes: Vec<Node>, with_bits: bool) -> Self {
        let last = nodes.last().filter(|_| with_bits);
        let mut bits = vec![0; last.map_or(0, |last| last.index() / 64 + 1)];
        for node in nodes.iter().filter(|_| with_bits) {
            bits[node.index() / 64] |= 1 << (node.index() % 64);
        }
        Self { nodes, bits }
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        (self.bits.get(node.index() / 64)).is_some_and(|word| word >> (node.index() % 64) & 1 == 1)
    }
}

/// Names a test or an attribute, among those compiled for the shapes of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subject(usize);

impl Subject {
    pub fn new(model: &Model) -> Self {
        #[derive(Default)]
        struct Count(AtomicUsize);
        Self(
            model
                .compiled()
                .get_or(Count::default)
                .0
                .fetch_add(1, Relaxed),
        )
    }
}

/// Names a plan and its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlanId(u64);

impl PlanId {
    pub fn unique() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Relaxed))
    }
}

impl Known {
    #[inline]
    pub fn of(model: &Model) -> &Self {
        model.findings().get_or(Self::default)
    }

    #[inline]
    pub fn test(&self, test: Subject) -> &OfTest {
        self.tests.at(test.0)
    }

    pub fn costly(&self, key: (Subject, Node), work: impl FnOnce() -> Result<u32>) -> Result<u32> {
        remembered(&self.costly, key, work, |_| true)
    }

    pub fn beyond_hub(
        &self,
        key: (PlanId, Node),
        work: impl FnOnce() -> Result<Nodes>,
    ) -> Result<Nodes> {
        remembered(&self.beyond_hubs, key, work, |nodes| {
            nodes.len() <= MOST_BEYOND_A_HUB
        })
    }
}

/// It never waits for the lock, whose holder a forked child may not have.
fn remembered<K: Hash + Eq, V: Clone>(
    memory: &Mutex<FxHashMap<K, V>>,
    key: K,
    work: impl FnOnce() -> Result<V>,
    is_worth_it: impl FnOnce(&V) -> bool,
) -> Result<V> {
    if let Some(answer) = memory
        .try_lock()
        .ok()
        .and_then(|all| all.get(&key).cloned())
    {
        return Ok(answer);
    }
    let answer = work()?;
    if is_worth_it(&answer)
        && let Ok(mut all) = memory.try_lock()
    {
        if all.len() == MOST_COSTLY {
            all.clear();
        }
        all.insert(key, answer.clone());
    }
    Ok(answer)
}
