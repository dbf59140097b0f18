//! Work on many models or files, spread over the cores.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use crossbeam::channel;
use stepgraph_model::BuildError;

use crate::{Error, Result};

/// That of a main thread, which the limits on nesting are made for.
const STACK_BYTES: usize = 8 << 20;
const WAITING_RESULTS: usize = 1024;

/// Has other threads `work` on the items, while this one takes what they give, in no order.
/// At most `waiting` results wait for it. An error of `take` ends it all.
pub fn for_each<'i, T: Sync, R: Send>(
    items: &'i [T],
    waiting: usize,
    work: impl Fn(&'i T) -> Option<R> + Sync,
    mut take: impl FnMut(usize, R) -> Result<()>,
) -> Result<()> {
    let threads = (thread::available_parallelism().map_or(1, usize::from)).min(items.len());
    let outcome = |index: usize| Some((index, work(&items[index])?));
    if threads < 2 {
        let mut outcomes = (0..items.len()).filter_map(outcome);
        return outcomes.try_for_each(|(index, outcome)| take(index, outcome));
    }
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, outcomes) = channel::bounded(waiting.max(threads));
        for sender in std::iter::repeat_n(sender, threads) {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let mut outcomes =
                (indices.take_while(|&index| index < items.len())).filter_map(outcome);
            let run = move || outcomes.try_for_each(|outcome| sender.send(outcome).ok());
            let spawned = (thread::Builder::new().stack_size(STACK_BYTES)).spawn_scoped(scope, run);
            spawned.map_err(|cause| Error::io("cannot start a thread", &cause))?;
        }
        (outcomes.into_iter()).try_for_each(|(index, outcome)| take(index, outcome))
    })
}

/// What `work` gives, in the order of the items.
pub fn filter_map<'i, T: Sync, R: Send>(
    items: &'i [T],
    work: impl Fn(&'i T) -> Result<Option<R>> + Sync,
) -> Result<Vec<R>> {
    let mut all = Vec::new();
    let keep = |index, outcome: Result<R>| outcome.map(|outcome| all.push((index, outcome)));
    for_each(items, WAITING_RESULTS, |item| work(item).transpose(), keep)?;
    all.sort_unstable_by_key(|(index, _)| *index);
    Ok(all.into_iter().map(|(_, outcome)| outcome).collect())
}
