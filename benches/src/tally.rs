//! Consumes an answer row by row, so that answers in any order can be compared.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub rows: u64,
    sum: u64,
    /// Texts count with all their bytes, as when answers are checked; else with their length.
    thorough: bool,
}

impl Tally {
    pub fn thorough() -> Self {
        Self {
            thorough: true,
            ..Self::default()
        }
    }

    #[inline]
    pub fn text(&self, text: &str) -> u64 {
        if self.thorough {
            FxBuildHasher.hash_one(text)
        } else {
            text.len() as u64
        }
    }

    #[inline]
    pub fn row<const N: usize>(&mut self, fields: [u64; N]) {
        self.rows += 1;
        self.sum = self.sum.wrapping_add(mix(fields));
    }
}

#[inline]
pub fn mix<const N: usize>(fields: [u64; N]) -> u64 {
    let step = |state: u64, field: u64| {
        (state ^ field)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
    };
    fields.into_iter().fold(1, step)
}
