//! What belongs to the process as a whole: panics, tracing, Ctrl-C and standard input.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use stepgraph::CancelToken;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, format::FmtSpan, time};
use tracing_subscriber::prelude::*;

use crate::failure::warn;
use crate::text::printable_but;

/// Cancelled by Ctrl-C, once [`catch_interrupts`] has been called.
pub static INTERRUPT: LazyLock<CancelToken> = LazyLock::new(CancelToken::new);

/// What Ctrl-C does when the one before it has had no effect yet.
#[derive(Clone, Copy, PartialEq)]
pub enum SecondInterrupt {
    /// The way out of a wait for a pipe. A database survives it as it does a crash.
    Exits,
    Cancels,
}

/// Makes Ctrl-C cancel [`INTERRUPT`] where it would have ended the process.
pub fn catch_interrupts(second: SecondInterrupt) {
    // This fails when it is done already, or else Ctrl-C keeps its usual effect.
    let _ = ctrlc::set_handler(move || {
        if second == SecondInterrupt::Exits && INTERRUPT.check().is_err() {
            std::process::exit(crate::FAILED.into());
        }
        INTERRUPT.cancel();
    });
}

/// sled may panic on a damaged file. The library turns that into an error, which says enough.
pub fn silence_sled_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let folders = panic.location().map(|at| Path::new(at.file()).iter());
        let is_in_sled = folders.into_iter().flatten().any(|folder| {
            let folder = folder.to_string_lossy();
            folder == "sled" || folder.starts_with("sled-0.")
        });
        if !is_in_sled {
            report(panic);
        }
    }));
}

/// Prints the library's spans, each with its duration, as `-v` or else RUST_LOG asks.
pub fn start_tracing(verbosity: u8) {
    let ours = |level| Targets::new().with_target("stepgraph", level);
    let targets = match (verbosity, std::env::var("RUST_LOG")) {
        (0, Ok(filter)) if !filter.is_empty() => match filter.parse() {
            Ok(targets) => targets,
            Err(error) => return warn(format!("RUST_LOG is ignored: {error}")),
        },
        (0, _) => return,
        (1, _) => ours(Level::DEBUG),
        _ => ours(Level::TRACE),
    };
    let lines = fmt::layer()
        .with_timer(time::uptime())
        .with_span_events(FmtSpan::CLOSE)
        .with_writer(|| Log);
    tracing_subscriber::registry()
        .with(lines)
        .with(targets)
        .init();
}

/// Standard error for log lines, whose fields may hold users' text.
struct Log;

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(line);
        let _ = io::stderr().write_all(printable_but(&text, &['\n']).as_bytes());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input, read on a thread of its own so that Ctrl-C ends the wait for it.
pub struct Input {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Input {
    pub fn new() -> Self {
        let (sender, chunks) = mpsc::sync_channel(16);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 256 << 10];
            loop {
                let chunk = match io::stdin().read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        let chunk = Cursor::default();
        Self { chunks, chunk }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            INTERRUPT.check().map_err(io::Error::other)?;
            match self.chunks.recv_timeout(Duration::from_millis(50)) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.chunk.read(buffer)
    }
}
