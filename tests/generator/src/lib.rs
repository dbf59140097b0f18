//! Seeded products with known answers, for tests and benchmarks.
//!
//! [`Recipe::write`] streams a product as Part 21 and returns it as plain lists. The methods of
//! [`Product`] answer the questions from those lists in the most naive way. Nothing here uses
//! `stepgraph`.

mod answers;
mod build;
mod encode;
mod output;
mod product;

use std::io::{self, Write};

pub use answers::{Port, Row};
pub use product::*;

/// What to generate. The seed, the size and whether there is a spelling decide the product; the
/// rest only how it is written.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub seed: u64,
    /// The least number of instances at MIM level. A PLCS file needs fewer for the same product.
    pub instances: u64,
    pub ids: Ids,
    /// Writes the records in random order, within windows of half a million.
    pub shuffled_records: bool,
    /// Writes the role names that tell a zone from its item and a connector from its place.
    pub roles: bool,
    pub level: Level,
    /// Adds objects at single places, and with this seed picks a spelling for each place and id.
    pub spelling: Option<u64>,
}

/// How instances are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ids {
    /// 1, 2, 3 and so on.
    Dense,
    /// Rising, with uneven gaps of about a thousand.
    Sparse,
    /// In no order.
    Shuffled,
}

/// The vocabulary of the file. An object has the same instance id at every level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Mim,
    /// AP239 at ARM level, which has no software and none of the allocations of 1648.
    Plcs,
    /// The same in the later ARM, where a usage has no id and may end at an occurrence.
    LaterArm,
}

impl Recipe {
    /// Dense ids in order, with role names, at MIM level.
    pub fn new(seed: u64, instances: u64) -> Self {
        Self {
            seed,
            instances,
            ids: Ids::Dense,
            shuffled_records: false,
            roles: true,
            level: Level::Mim,
            spelling: None,
        }
    }

    /// Streams the file to `out`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<Product> {
        build::product(self, out)
    }

    /// The whole file in memory.
    pub fn text(&self) -> (String, Product) {
        let mut bytes = Vec::new();
        let product = self.write(&mut bytes).expect("memory takes any write");
        (String::from_utf8(bytes).expect("it is ASCII"), product)
    }
}
