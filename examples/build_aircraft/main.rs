//! Builds the example aircraft in ARM terms, and writes it as Part 21.
//!
//! `cargo run --example build_aircraft -- built.stp`

mod aircraft;
mod tables;

use stepgraph::{Database, Result};

fn main() -> Result<()> {
    let db = Database::in_memory()?;
    let mut tx = db.write()?;
    aircraft::build(&mut tx, "aircraft")?;
    tx.commit()?;

    let model = db.read()?.model("aircraft")?;
    match std::env::args_os().nth(1) {
        Some(file) => model.export_file(file, &[])?,
        None => model.export(std::io::stdout().lock(), &[])?,
    };
    Ok(())
}
