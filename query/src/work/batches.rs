//! Work on a whole model: on all cores, in the order of its pages, and within the memory budget.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use stepgraph_model::Result;
use stepgraph_storage::Model;

/// Each takes an eighth of the memory budget.
const MOST_THREADS: usize = 4;
/// Starting a thread takes as long as reading some hundred objects.
const BATCH: usize = 512;

/// What reads a model.
pub trait Worker: Sync + Sized {
    fn stored(&self) -> &Model;

    /// One for another thread. It keeps no pages once the model [is full](Model::is_full).
    fn another(&self) -> Result<Self>;
}

impl Worker for Model {
    fn stored(&self) -> &Model {
        self
    }

    fn another(&self) -> Result<Self> {
        Ok(self.within_budget())
    }
}

fn threads() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));
    MOST_THREADS.min(*CORES)
}

/// What `work` gives for each batch of `all`, in order. Only a single batch is left to `main`.
pub fn in_batches<W: Worker, T: Sync, R: Send>(
    main: &W,
    all: &[T],
    work: impl Fn(&W, &[T]) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    in_parts(main, all, BATCH, work)
}

/// As [`in_batches`], for batches of another size.
pub fn in_parts<W: Worker, T: Sync, R: Send>(
    main: &W,
    all: &[T],
    size: usize,
    work: impl Fn(&W, &[T]) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    if all.len() <= size {
        return Ok(vec![work(main, all)?]);
    }
    let (batches, next): (Vec<_>, _) = (all.chunks(size).collect(), AtomicUsize::new(0));
    let run = || {
        let (mut shift, mut done) = (Shift::default(), Vec::new());
        loop {
            let number = next.fetch_add(1, Relaxed);
            let Some(batch) = batches.get(number) else {
                return done;
            };
            let outcome =
                (main.stored().checkpoint()).and_then(|()| work(shift.worker(main)?, batch));
            if outcome.is_err() {
                next.store(batches.len(), Relaxed);
            }
            done.push((number, outcome));
        }
    };
    let mut done = thread::scope(|scope| {
        // If the system has no thread to spare, this one does it all.
        let start = |_| thread::Builder::new().spawn_scoped(scope, run).ok();
        let others: Vec<_> = (1..threads()).filter_map(start).collect();
        let mut done = run();
        for other in others {
            let joined = other.join();
            done.extend(joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(number, _)| *number);
    done.into_iter().map(|(_, outcome)| outcome).collect()
}

/// The worker of one thread, which is replaced once it is full.
struct Shift<W> {
    worker: Option<W>,
    batches_done: usize,
    /// A batch that alone reads more than the budget has met something that all batches share,
    /// and each new worker would read it again. So the shifts then get ever longer.
    least_batches: usize,
}

impl<W> Default for Shift<W> {
    fn default() -> Self {
        Self {
            worker: None,
            batches_done: 0,
            least_batches: 1,
        }
    }
}

impl<W: Worker> Shift<W> {
    fn worker(&mut self, main: &W) -> Result<&W> {
        if let Some(worker) = self.worker.as_ref().filter(|_| self.batches_done == 1) {
            self.least_batches = match worker.stored().is_over_budget() {
                true => self.least_batches * 2,
                false => 1,
            };
        }
        let is_spent =
            |worker: &W| self.batches_done >= self.least_batches && worker.stored().is_full();
        let worker = match self.worker.take().filter(|worker| !is_spent(worker)) {
            Some(worker) => worker,
            None => {
                self.batches_done = 0;
                main.another()?
            }
        };
        self.batches_done += 1;
        Ok(self.worker.insert(worker))
    }
}

/// The results of all batches as one list.
pub fn joined<T>(batches: Vec<Vec<T>>) -> Vec<T> {
    let length: usize = batches.iter().map(Vec::len).sum();
    let mut batches = batches.into_iter();
    let mut all = batches.next().unwrap_or_default();
    all.reserve_exact(length - all.len());
    batches.for_each(|mut batch| all.append(&mut batch));
    all
}
