//! Fills the database with the instances and their references.

use std::path::Path;

use rusqlite::Connection;

use super::connect;
use crate::Result;
use crate::contestants::{HUB_SLOT, records};

/// The timed import. A new database journals nothing, and is still atomic and durable.
pub fn import(file: &Path, database: &Path) -> Result<u64> {
    load(&mut connect(database)?, file, "")
}

/// A second copy beside the first, for reads during an import.
pub fn import_again(file: &Path, database: &Path) -> Result<u64> {
    load(&mut connect(database)?, file, "again_")
}

fn load(connection: &mut Connection, file: &Path, prefix: &str) -> Result<u64> {
    connection.execute_batch("PRAGMA threads = 2; PRAGMA temp_store = FILE")?;
    let transaction = connection.transaction()?;
    transaction.execute_batch(&format!(
        "CREATE TABLE {prefix}instance(id INTEGER PRIMARY KEY, layout INTEGER, label TEXT, body BLOB);
         CREATE TABLE {prefix}edge(source INTEGER, role INTEGER, target INTEGER,
             PRIMARY KEY (source, role, target)) WITHOUT ROWID;
         CREATE TABLE {prefix}hub(role INTEGER);"
    ))?;
    let mut instances = 0;
    let hub_layout = {
        let mut instance = transaction.prepare(&format!(
            "INSERT OR IGNORE INTO {prefix}instance VALUES (?, ?, ?, ?)"
        ))?;
        let mut edge = transaction.prepare(&format!(
            "INSERT OR IGNORE INTO {prefix}edge VALUES (?, ?, ?)"
        ))?;
        records::read(file, |parsed| {
            instances +=
                instance.execute((parsed.id, parsed.layout, parsed.first_text, parsed.rest))?
                    as u64;
            for &(slot, target) in parsed.references {
                edge.execute((parsed.id, records::role(parsed.layout, slot), target))?;
            }
            Ok(())
        })?
    };
    let hub_role = hub_layout.map(|layout| records::role(layout, HUB_SLOT));
    transaction.execute(&format!("INSERT INTO {prefix}hub VALUES (?)"), [hub_role])?;
    transaction.execute_batch(&format!(
        "CREATE INDEX {prefix}inverse ON {prefix}edge(target, role, source)"
    ))?;
    transaction.commit()?;
    Ok(instances)
}
