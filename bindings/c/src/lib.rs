//! The C interface. `include/stepgraph.h` is generated from it; `cbindgen.toml` has the rules
//! that every caller agrees to, which the safety comments call "the contract".
//!
//! Pointers arrive as `Option<&T>`, `Option<Box<T>>` and the like, which have the same layout, so
//! null cannot be overlooked. `unsafe(no_mangle)` is sound as only this library's symbols start
//! with `stepgraph_`.

#![allow(clippy::missing_safety_doc, reason = "the contract heads the header")]

mod arguments;
mod database;
mod history;
mod model;
mod status;
mod transaction;
mod value;
mod vault;
