//! Long calls that let other threads run and yield to Ctrl-C.

use std::convert::Infallible;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use stepgraph::CancelToken;

use crate::errors::Result;
use crate::session::lock;

const POLL: Duration = Duration::from_millis(20);
/// That of a main thread, which is what the command line runs on.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` without the GIL. If a signal handler raises, `tokens` are cancelled and the
/// exception is the outcome.
///
/// Python runs handlers only on its main thread and only when asked, so the caller's thread
/// has to stay free to ask, and another does the work.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    tokens: &[&CancelToken],
    work: impl FnOnce() -> stepgraph::Result<T> + Send,
) -> Result<T> {
    let (running, ended) = mpsc::channel::<Infallible>();
    let ended = Mutex::new(ended);
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, move || {
                let _running = running;
                work()
            })
            .map_err(PyErr::from)?;
        let mut signals = Ok(());
        while signals.is_ok()
            && py.detach(|| lock(&ended).recv_timeout(POLL)) == Err(RecvTimeoutError::Timeout)
        {
            signals = py.check_signals();
        }
        if signals.is_err() {
            tokens.iter().for_each(|token| token.cancel());
        }
        let outcome = py.detach(|| worker.join());
        tokens.iter().for_each(|token| token.reset());
        signals?;
        Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
    })
}

/// Does the same for a loop that builds Python objects, and so needs the GIL.
#[derive(Default)]
pub struct Pace(u32);

impl Pace {
    const STEPS_BETWEEN_PAUSES: u32 = 1 << 15;

    pub fn step(&mut self, py: Python<'_>) -> PyResult<()> {
        self.0 += 1;
        if self.0 < Self::STEPS_BETWEEN_PAUSES {
            return Ok(());
        }
        self.0 = 0;
        py.detach(thread::yield_now);
        py.check_signals()
    }
}
