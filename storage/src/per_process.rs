use std::sync::OnceLock;

/// A value that a forked child does not inherit, but makes anew. The parent's may be behind
/// a lock, or half changed, in a thread that the child does not have.
pub struct PerProcess<T> {
    process: u32,
    /// `None` only while it is dropped.
    value: Option<T>,
    of_child: OnceLock<Box<Self>>,
}

impl<T: Default> Default for PerProcess<T> {
    fn default() -> Self {
        Self {
            process: process(),
            value: Some(T::default()),
            of_child: OnceLock::new(),
        }
    }
}

impl<T: Default> PerProcess<T> {
    pub fn get(&self) -> &T {
        match &self.value {
            Some(value) if self.process == process() => value,
            _ => self.of_child.get_or_init(Box::default).get(),
        }
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        if self.process != process() {
            std::mem::forget(self.value.take());
        }
    }
}

/// The process id, without a system call on every look into the cache.
#[cfg(any(target_os = "linux", target_os = "android", target_os = "macos"))]
fn process() -> u32 {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
    static KNOWN: AtomicU32 = AtomicU32::new(0);
    extern "C" fn renew() {
        KNOWN.store(std::process::id(), Relaxed);
    }
    // SAFETY: the handler only asks for the id and stores it, as a forked child may.
    if KNOWN.load(Relaxed) == 0 && unsafe { libc::pthread_atfork(None, None, Some(renew)) } == 0 {
        renew();
    }
    match KNOWN.load(Relaxed) {
        0 => std::process::id(),
        known => known,
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_os = "macos")))]
use std::process::id as process;
