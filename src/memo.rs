use std::any::Any;
use std::sync::{Arc, OnceLock};

use crate::Result;

/// One value of each type, made on first use. Reading takes no lock and writes no shared
/// memory, so threads that query one model do not slow each other.
#[derive(Default)]
pub struct Memo(OnceLock<Box<(Box<dyn Any + Send + Sync>, Memo)>>);

impl Memo {
    pub fn get_or_make<T: Send + Sync + 'static>(
        &self,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<&Arc<T>> {
        let mut link = self;
        while let Some(entry) = link.0.get() {
            match entry.0.downcast_ref() {
                Some(value) => return Ok(value),
                None => link = &entry.1,
            }
        }
        // `make` and other threads may add entries meanwhile, even one of this type.
        let value = Arc::new(make()?);
        loop {
            let entry = link
                .0
                .get_or_init(|| Box::new((Box::new(value.clone()), Self::default())));
            match entry.0.downcast_ref() {
                Some(value) => return Ok(value),
                None => link = &entry.1,
            }
        }
    }
}
