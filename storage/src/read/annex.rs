use std::any::{Any, TypeId};
use std::sync::OnceLock;

/// Room for values of types that this crate does not know, one of each.
#[derive(Default)]
pub struct Annex(OnceLock<(TypeId, Box<dyn Any + Send + Sync>, Box<Annex>)>);

impl Annex {
    #[inline]
    pub fn get<T: Any + Send + Sync + Default>(&self) -> &T {
        let make = || (TypeId::of::<T>(), Box::<T>::default() as _, Box::default());
        let mut annex = self;
        loop {
            let (of, value, next) = annex.0.get_or_init(make);
            if *of == TypeId::of::<T>() {
                // SAFETY: `make` stores a value only beside the id of its type. A checked cast
                // would ask for that id again, through the box, for every object that is tested.
                return unsafe { &*(&raw const **value).cast::<T>() };
            }
            annex = next;
        }
    }
}
