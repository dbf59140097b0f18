//! The state that is kept for each model, and where it comes from.

use std::sync::Arc;

use stepgraph_model::{Error, ErrorKind, Result};

use crate::arm::Arm;
use crate::work::{Lazy, PerNode, PerType};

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
        source
            .cache()
            .get_or_make(|| Self::new(source).map(Arc::new))
    }
}

/// One model, with nothing remembered.
struct Fresh(Arc<Arm>, PerType);

impl Source for Fresh {
    fn arm(&self) -> Result<Arc<Arm>> {
        Ok(self.0.clone())
    }

    fn cache(&self) -> &PerType {
        &self.1
    }

    fn sibling(&self, name: &str) -> Result<Box<dyn Source>> {
        let message = format!("work on one model cannot read `{name}`");
        Err(Error::new(ErrorKind::NotFound, message))
    }
}

/// A second one for the model of `arm`, which is its own to remember in and to drop.
pub fn another<T: PerModel>(arm: &Arm) -> Result<T> {
    T::new(&Fresh(Arc::new(arm.within_budget()), PerType::default()))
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

        impl $crate::work::Worker for $name {
            fn stored(&self) -> &stepgraph_storage::Model {
                self.items.model()
            }

            fn another(&self) -> stepgraph_model::Result<Self> {
                $crate::items::another(&self.items.arm)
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
