use std::time::Instant;

use crate::Result;

/// Takes medians. Work that is slow is repeated less often.
#[derive(Clone, Copy)]
pub struct Timer {
    pub samples: usize,
    /// The least that one sample takes, in seconds. Quick work is looped to fill it.
    pub sample_time: f64,
    /// No sample starts after this many seconds.
    pub patience: f64,
    /// Counts only the time that this process runs, which other programs disturb less.
    pub cpu_time: bool,
}

impl Timer {
    pub const CAREFUL: Self = Self {
        samples: 7,
        sample_time: 0.02,
        patience: 2.5,
        cpu_time: false,
    };
    pub const ONCE: Self = Self {
        samples: 1,
        sample_time: 0.0,
        patience: 0.0,
        cpu_time: false,
    };

    /// For work so short that a few samples would be mostly noise.
    pub fn thorough(self) -> Self {
        let samples = 3 * self.samples - 2;
        Self { samples, ..self }
    }

    /// For work that takes seconds, and still needs several samples.
    pub fn patient(self) -> Self {
        let patience = 4.0 * self.patience;
        Self { patience, ..self }
    }

    /// A clock that gives the seconds since now.
    pub fn start(self) -> impl Fn() -> f64 {
        let (wall, cpu) = (Instant::now(), cpu_time::ProcessTime::now());
        move || {
            if self.cpu_time {
                cpu.elapsed()
            } else {
                wall.elapsed()
            }
            .as_secs_f64()
        }
    }

    /// The seconds of one call.
    pub fn seconds(&self, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
        self.median(|| {
            let (elapsed, mut calls) = (self.start(), 0);
            loop {
                // Reading the clock after every call would show in the quickest workloads.
                let batch = calls / 4 + 1;
                (0..batch).try_for_each(|_| work())?;
                calls += batch;
                if elapsed() >= self.sample_time {
                    return Ok(elapsed() / f64::from(calls));
                }
            }
        })
    }

    /// For work that measures itself.
    pub fn median<T: PartialOrd>(&self, mut sample: impl FnMut() -> Result<T>) -> Result<T> {
        let (start, mut samples) = (Instant::now(), vec![sample()?]);
        while samples.len() < self.samples && start.elapsed().as_secs_f64() < self.patience {
            samples.push(sample()?);
        }
        samples.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        Ok(samples.swap_remove(samples.len() / 2))
    }
}
