//! Fills the database: the instances and their references, then tables for the questions.

use std::path::Path;

use rusqlite::types::Value;
use rusqlite::{Connection, Transaction};
use stepgraph::{Model, ValueRef};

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

/// The attributes that `resolve.sql` reads: a table's name, an entity and its attribute.
const STAGED: &[(&str, &str, &str)] = &[
    ("product_id", "product", "id"),
    ("product_name", "product", "name"),
    ("serial", "product_definition_formation", "id"),
    ("of_product", "product_definition_formation", "of_product"),
    ("formation", "product_definition", "formation"),
    ("view_context", "product_definition", "frame_of_reference"),
    ("context_name", "product_definition_context", "name"),
    (
        "parent",
        "next_assembly_usage_occurrence",
        "relating_product_definition",
    ),
    (
        "child",
        "next_assembly_usage_occurrence",
        "related_product_definition",
    ),
    (
        "quantity",
        "quantified_assembly_component_usage",
        "quantity",
    ),
    ("measure", "measure_with_unit", "value_component"),
    (
        "parent_zone",
        "zone_element_usage",
        "relating_product_definition",
    ),
    (
        "child_zone",
        "zone_element_usage",
        "related_product_definition",
    ),
    ("in_zone", "in_zone", "name"),
    (
        "assigned_group",
        "applied_group_assignment",
        "assigned_group",
    ),
    ("assigned_item", "applied_group_assignment", "items"),
    ("connector", "interface_connector_definition", "formation"),
    ("occurrence_name", "interface_connector_occurrence", "name"),
    ("end_marker", "group_relationship", "description"),
    ("end_connection", "group_relationship", "relating_group"),
    ("end_occurrence", "group_relationship", "related_group"),
    ("design", "interface_connector_design", "id"),
    ("planned", "interface_connector_as_planned", "id"),
    ("realized", "interface_connector_as_realized", "id"),
    (
        "earlier",
        "product_definition_formation_relationship",
        "relating_product_definition_formation",
    ),
    (
        "later",
        "product_definition_formation_relationship",
        "related_product_definition_formation",
    ),
];

/// Not timed: resolves the standard's mappings once, into tables shaped for the questions.
pub fn prepare(database: &Path, model: &Model, may_dangle: bool) -> Result<()> {
    let mut connection = connect(database)?;
    let transaction = connection.transaction()?;
    if may_dangle {
        transaction
            .execute_batch("DELETE FROM edge WHERE target NOT IN (SELECT id FROM instance)")?;
    }
    for &(table, entity, attribute) in STAGED {
        stage(&transaction, model, table, entity, attribute)?;
    }
    transaction.execute_batch(include_str!("resolve.sql"))?;
    transaction.commit()?;
    Ok(connection
        .execute_batch("PRAGMA analysis_limit = 1000; ANALYZE main; PRAGMA journal_mode = WAL")?)
}

fn stage(
    transaction: &Transaction<'_>,
    model: &Model,
    table: &str,
    entity: &str,
    attribute: &str,
) -> Result<()> {
    transaction.execute_batch(&format!(
        "CREATE TEMP TABLE mim_{table}(id INTEGER, value, PRIMARY KEY (id, value)) WITHOUT ROWID"
    ))?;
    // A file of another schema has no such entity, and is asked no question.
    let Ok(attribute) = model.attribute(entity, attribute) else {
        return Ok(());
    };
    let mut insert =
        transaction.prepare(&format!("INSERT OR IGNORE INTO mim_{table} VALUES (?, ?)"))?;
    for instance in model.instances_of(entity)? {
        let instance = instance?;
        let mut pending: Vec<_> = attribute.of(instance)?.into_iter().collect();
        while let Some(value) = pending.pop() {
            let value = match value {
                ValueRef::List(members) => {
                    pending.extend(members.iter());
                    continue;
                }
                ValueRef::Ref(target) => Value::Integer(target.id()?.get() as i64),
                other => other.as_number().map_or_else(
                    || other.as_text().unwrap_or_default().to_owned().into(),
                    Value::Real,
                ),
            };
            insert.execute((instance.id().get(), value))?;
        }
    }
    Ok(())
}
