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
            process: std::process::id(),
            value: Some(T::default()),
            of_child: OnceLock::new(),
        }
    }
}

impl<T: Default> PerProcess<T> {
    pub fn get(&self) -> &T {
        match &self.value {
            Some(value) if self.process == std::process::id() => value,
            _ => self.of_child.get_or_init(Box::default).get(),
        }
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.value.take());
        }
    }
}
