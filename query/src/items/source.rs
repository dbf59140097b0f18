//! The state that is kept for each model, and where it comes from.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use stepgraph_model::Result;

use super::{Lazy, PerNode};
use crate::arm::Arm;

/// A model that questions are asked of.
pub trait Source: 'static {
    fn arm(&self) -> Result<Arc<Arm>>;

    fn cache(&self) -> &PerType;

    /// Another model of the same snapshot.
    fn sibling(&self, name: &str) -> Result<Box<dyn Source>>;
}

/// What a model has one of. It is made on first use, from those that it builds on.
pub trait PerModel: Sized + Send + Sync + 'static {
    fn new(source: &dyn Source) -> Result<Self>;

    #[inline]
    fn of(source: &dyn Source) -> Result<&Arc<Self>> {
        source.cache().get_or_make(|| Self::new(source))
    }
}

/// A field of a [`per_model!`](crate::per_model) struct: a lower layer, or room to remember in.
pub trait FromSource: Sized {
    fn make(source: &dyn Source) -> Result<Self>;
}

impl<T: PerModel> FromSource for Arc<T> {
    fn make(source: &dyn Source) -> Result<Self> {
        T::of(source).cloned()
    }
}

impl<T> FromSource for PerNode<T> {
    fn make(_: &dyn Source) -> Result<Self> {
        Ok(Self::default())
    }
}

impl<T> FromSource for Lazy<T> {
    fn make(_: &dyn Source) -> Result<Self> {
        Ok(Self::default())
    }
}

/// Declares a [`PerModel`] struct. It also borrows the model's `Items`, and dereferences to them.
#[macro_export]
macro_rules! per_model {
    (@field $source:ident) => { $crate::items::FromSource::make($source)? };
    (@field $source:ident $value:expr) => { $value };
    ($(#[$outer:meta])* pub struct $name:ident {
        $($(#[$inner:meta])* $vis:vis $field:ident: $type:ty $(= $value:expr)?,)*
    }) => {
        $(#[$outer])*
        pub struct $name {
            pub items: std::sync::Arc<$crate::items::Items>,
            $($(#[$inner])* $vis $field: $type,)*
        }

        impl $crate::items::PerModel for $name {
            fn new(source: &dyn $crate::items::Source) -> stepgraph_model::Result<Self> {
                let items = $crate::per_model!(@field source);
                Ok(Self { items, $($field: $crate::per_model!(@field source $($value)?),)* })
            }
        }

        impl std::ops::Deref for $name {
            type Target = $crate::items::Items;

            fn deref(&self) -> &Self::Target {
                &self.items
            }
        }
    };
}

/// One value of each type, made on first use. Reading takes no lock and writes no shared
/// memory, so threads that query one model do not slow each other.
#[derive(Default)]
pub struct PerType(OnceLock<Box<(Box<dyn Any + Send + Sync>, PerType)>>);

impl PerType {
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
