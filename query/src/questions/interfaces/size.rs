//! Keeps a search for nets within memory: it is counted first, and refused at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::Interfaces;
use super::ends::End;

pub const TOO_LARGE: &str = "ask for the nets of a subassembly";

/// What is counted, and how many are allowed for each end that is.
type Share = (&'static str, usize);
const ENDS: Share = ("ends of wires", 1);
const CHAINS: Share = ("places", 5);
const STEPS: Share = ("steps of paths", 50);

/// A model that is large in itself may have a large answer. Only reuse makes one explode.
const ENDS_PER_STATED_END: usize = 8;

/// What a search may still take.
#[derive(Clone)]
pub struct Size {
    most_ends: usize,
    grows_with_model: bool,
    ports: usize,
    steps: usize,
    /// Set where several searches make one answer.
    totals: Option<Arc<Totals>>,
}

/// The foreseen ends, places and steps, and then the spent ports and steps.
type Totals = [AtomicUsize; 5];

impl Size {
    pub const ANSWER: usize = 1_000_000;
    /// For nets that are only one part of an answer.
    pub const SECTION: usize = 200_000;

    pub fn exactly(most_ends: usize) -> Self {
        Self {
            most_ends,
            grows_with_model: false,
            ports: 0,
            steps: 0,
            totals: None,
        }
    }

    pub fn at_least(most_ends: usize) -> Self {
        Self {
            grows_with_model: true,
            ..Self::exactly(most_ends)
        }
    }

    /// One whose clones count together.
    pub fn for_shares(&self) -> Self {
        Self {
            totals: Some(Arc::default()),
            ..self.clone()
        }
    }

    fn total(&self, kind: usize, own: usize) -> usize {
        let add = |sum: usize| Some(sum.saturating_add(own));
        let others =
            (self.totals.as_ref()).and_then(|it| it[kind].fetch_update(Relaxed, Relaxed, add).ok());
        others.unwrap_or(0).saturating_add(own)
    }

    pub fn most_chains(&self) -> usize {
        self.most_ends
            .saturating_mul(CHAINS.1)
            .min(u32::MAX as usize)
    }

    /// Counts the places of `ends` on the graph. Each of `views` follows those above it.
    pub fn foresee(
        &mut self,
        interfaces: &Interfaces,
        views: &[Node],
        ends: &[(End, usize)],
        roots: Option<&[Node]>,
    ) -> Result<()> {
        // For each view, how many chains lead to it, and the sum of their lengths.
        let mut ways: FxHashMap<Node, (usize, usize)> = FxHashMap::default();
        let mut chains = 0_usize;
        for &view in views {
            let parents = interfaces.structure.parents(view)?;
            let is_root = roots.map_or(parents.is_empty(), |roots| roots.contains(&view));
            let (mut count, mut length) = (usize::from(is_root), 0_usize);
            for &(above, steps) in parents.iter().filter_map(|parent| ways.get(&parent.to)) {
                count = count.saturating_add(above);
                length = length.saturating_add(steps).saturating_add(above);
            }
            chains = chains.saturating_add(count);
            ways.insert(view, (count, length));
        }
        let (mut all_ends, mut steps) = (0_usize, 0_usize);
        for (end, weight) in ends {
            let (count, length) = ways[&end.place.top];
            all_ends = all_ends.saturating_add(count.saturating_mul(*weight));
            steps = steps.saturating_add(length);
        }
        self.check(interfaces, self.total(0, all_ends), ENDS)?;
        self.check(interfaces, self.total(1, chains), CHAINS)?;
        self.check(interfaces, self.total(2, steps), STEPS)
    }

    /// Adds what has been spent to that of the other shares.
    pub fn report(&mut self, interfaces: &Interfaces) -> Result<()> {
        self.check(interfaces, self.total(3, self.ports), ENDS)?;
        self.check(interfaces, self.total(4, self.steps), STEPS)
    }

    pub fn refund(&mut self, ports: usize) {
        (self.ports, self.steps) = (self.ports - ports, self.steps - ports);
    }

    /// For what cannot be counted ahead: how far a net spreads from its first port.
    #[inline]
    pub fn spend(&mut self, interfaces: &Interfaces, ports: usize, steps: usize) -> Result<()> {
        (self.ports, self.steps) = (self.ports + ports, self.steps + steps);
        self.check(interfaces, self.ports, ENDS)?;
        self.check(interfaces, self.steps, STEPS)?;
        interfaces.model().checkpoint()
    }

    #[inline]
    fn check(
        &mut self,
        interfaces: &Interfaces,
        count: usize,
        (what, per_end): Share,
    ) -> Result<()> {
        while count > self.most_ends.saturating_mul(per_end) {
            if !std::mem::take(&mut self.grows_with_model) {
                return Err(refusal(count, what, self.most_ends.saturating_mul(per_end)));
            }
            let (arm, t) = (&interfaces.arm, &interfaces.terms);
            let stated =
                2 * arm.object_slice(t.connection)?.len() + arm.object_slice(t.feature)?.len();
            self.most_ends = self.most_ends.max(ENDS_PER_STATED_END * stated);
        }
        Ok(())
    }
}

#[cold]
fn refusal(count: usize, what: &str, limit: usize) -> Error {
    let message =
        format!("the search for nets would meet {count} {what} or more, and the limit is {limit}");
    Error::new(ErrorKind::Limit, message).with_help(TOO_LARGE.to_owned())
}
