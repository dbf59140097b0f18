//! The binary, as users and scripts meet it. Expected values are read off `examples/aircraft.stp`.

#[cfg(unix)]
mod attach;
mod browser;
mod conventions;
mod folder;
mod history;
mod instances;
#[cfg(unix)]
mod manual;
mod pictures;
mod questions;
mod saved_texts;
mod scripts;
mod surprises;
mod tables;
#[cfg(unix)]
mod terminal;
mod upkeep;
mod vault;
