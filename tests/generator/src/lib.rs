//! Seeded products with known answers, for tests and benchmarks.
