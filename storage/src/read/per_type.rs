//! Room for values of types that this crate does not know.

use std::any::{Any, TypeId};

use once_cell::race::OnceBox;
use stepgraph_model::Result;

/// One value of each type, made on first use. Reading takes no lock and writes no shared
/// memory, so threads that query one model do not slow each other.
#[derive(Default)]
pub struct PerType(OnceBox<Entry>);

struct Entry {
    of: TypeId,
    value: Box<dyn Any + Send + Sync>,
    next: PerType,
}

impl PerType {
    #[inline]
    pub fn get_or_make<T: Any + Send + Sync>(
        &self,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<&T> {
        match self.find() {
            Ok(value) => Ok(value),
            Err(end) => Ok(end.append(make()?)),
        }
    }

    #[inline]
    pub fn get_or<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        self.find().unwrap_or_else(|end| end.append(make()))
    }

    /// The value, or else the end of the list.
    #[inline]
    fn find<T: Any>(&self) -> Result<&T, &Self> {
        let mut link = self;
        while let Some(entry) = link.0.get() {
            if entry.of == TypeId::of::<T>() {
                // SAFETY: `append` stores a value only beside the id of its type. A checked cast
                // would ask for that id again, through the box, for every object that is tested.
                return Ok(unsafe { &*(&raw const *entry.value).cast::<T>() });
            }
            link = &entry.next;
        }
        Err(link)
    }

    /// Other threads, and making the value, may have added entries: even one of this type.
    #[cold]
    fn append<T: Any + Send + Sync>(&self, value: T) -> &T {
        let mut entry = Some(Box::new(Entry {
            of: TypeId::of::<T>(),
            value: Box::new(value),
            next: Self::default(),
        }));
        loop {
            match self.find() {
                Ok(value) => return value,
                Err(end) => entry = entry.and_then(|entry| end.0.set(entry).err()),
            }
        }
    }
}
