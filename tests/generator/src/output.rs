//! Numbers the records and puts them in order.

use std::fmt;
use std::io::{self, Write};

use crate::{Id, Ids, Level, Recipe};

const WINDOW: usize = 500_000;
/// More than the last unit can add beyond the size that was asked for.
const OVERSHOOT: u64 = 10_000;
const FIRST_EXTRA: Id = 1 << 44;

pub struct Output<'a> {
    out: io::BufWriter<&'a mut dyn Write>,
    recipe: Recipe,
    order: fastrand::Rng,
    window: Vec<String>,
    failure: io::Result<()>,
    /// Ids handed out, whether or not this level writes a record for them.
    pub numbered: u64,
    written: u64,
}

impl<'a> Output<'a> {
    pub fn new(recipe: &Recipe, out: &'a mut dyn Write) -> io::Result<Self> {
        let schema = match recipe.level {
            Level::Mim => "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF",
            Level::Plcs => "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF",
            Level::LaterArm => "ASSEMBLY_PHYSICAL_REQUIREMENT_ALLOCATION_ARM",
        };
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        writeln!(
            out,
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('seed {}'),'2;1');\n\
             FILE_NAME('generated.stp','2026-01-01T00:00:00',(''),(''),'','','');\n\
             FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;",
            recipe.seed
        )?;
        Ok(Self {
            out,
            recipe: *recipe,
            order: fastrand::Rng::with_seed(!recipe.seed),
            window: Vec::new(),
            failure: Ok(()),
            numbered: 0,
            written: 0,
        })
    }

    pub fn next_id(&mut self) -> Id {
        let id = self.upcoming_id();
        self.numbered += 1;
        id
    }

    /// What [`next_id`](Self::next_id) will give.
    pub fn upcoming_id(&self) -> Id {
        let serial = self.numbered + 1;
        match self.recipe.ids {
            Ids::Dense => serial,
            Ids::Sparse => serial * 1024 + scramble(serial, 30) % 1024,
            Ids::Shuffled => {
                // The objects at single places come on top of the size.
                let bits = (self.recipe.instances + OVERSHOOT).ilog2() + 1;
                1 + scramble(serial, bits + u32::from(self.recipe.spelling.is_some()))
            }
        }
    }

    /// Writes a record that only some spellings have, so that it must not move the other ids.
    pub fn extra(&mut self, body: fmt::Arguments<'_>) -> Id {
        let id = FIRST_EXTRA + self.written;
        self.record(id, body);
        id
    }

    pub fn record(&mut self, id: Id, body: fmt::Arguments<'_>) {
        self.written += 1;
        if self.recipe.shuffled_records {
            self.window.push(format!("#{id}={body};\n"));
            if self.window.len() == WINDOW {
                self.flush_window();
            }
        } else if self.failure.is_ok() {
            self.failure = writeln!(self.out, "#{id}={body};");
        }
    }

    fn flush_window(&mut self) {
        self.order.shuffle(&mut self.window);
        for line in self.window.drain(..) {
            if self.failure.is_ok() {
                self.failure = self.out.write_all(line.as_bytes());
            }
        }
    }

    /// Ends the file and returns how many instances it has.
    pub fn finish(mut self) -> io::Result<u64> {
        self.flush_window();
        self.failure?;
        writeln!(self.out, "ENDSEC;\nEND-ISO-10303-21;")?;
        self.out.flush()?;
        Ok(self.written)
    }
}

/// A permutation of the numbers below `2^bits`: odd factors and shifted xors are both reversible.
fn scramble(mut number: u64, bits: u32) -> u64 {
    for factor in [0x9E37_79B9_7F4A_7C15_u64, 0xBF58_476D_1CE4_E5B9] {
        number = number.wrapping_mul(factor) & ((1 << bits) - 1);
        number ^= number >> (bits / 2);
    }
    number
}
