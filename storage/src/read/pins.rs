use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

const GROUP: usize = 16;

/// A slot for each page of a model, filled at most once. Clones share them. Slots are made a
/// group at a time, so that opening a large model costs no more than opening a small one.
pub struct Pins<T> {
    groups: Arc<[OnceLock<Box<Group<T>>>]>,
    weight: Arc<[AtomicUsize; 2]>,
}

type Group<T> = [OnceLock<T>; GROUP];

impl<T> Pins<T> {
    pub fn new(pages: usize) -> Self {
        let groups = (0..pages.div_ceil(GROUP)).map(|_| OnceLock::new());
        Self {
            groups: groups.collect(),
            weight: Arc::default(),
        }
    }

    /// The size and the number of the pages that have been [charged](Self::charge).
    pub fn weight(&self) -> (usize, usize) {
        self.weight.each_ref().map(|sum| sum.load(Relaxed)).into()
    }

    pub fn charge(&self, bytes: u32) {
        self.weight[0].fetch_add(bytes as usize, Relaxed);
        self.weight[1].fetch_add(1, Relaxed);
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Option<&T> {
        self.groups.get(number / GROUP)?.get()?[number % GROUP].get()
    }

    /// `None` while a clone shares the slots.
    pub fn get_mut(&mut self, number: usize) -> Option<&mut T> {
        let group = Arc::get_mut(&mut self.groups)?.get_mut(number / GROUP)?;
        group.get_mut()?[number % GROUP].get_mut()
    }

    pub fn slot(&self, number: usize) -> Option<&OnceLock<T>> {
        let empty = || Box::new(std::array::from_fn(|_| OnceLock::new()));
        Some(&self.groups.get(number / GROUP)?.get_or_init(empty)[number % GROUP])
    }
}

impl<T> Clone for Pins<T> {
    fn clone(&self) -> Self {
        Self {
            groups: self.groups.clone(),
            weight: self.weight.clone(),
        }
    }
}
