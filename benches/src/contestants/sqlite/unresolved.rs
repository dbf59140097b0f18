//! The standard's mappings in SQL, over the tables of instances and references: resolved once
//! ahead of the questions, or else for each question, as stepgraph does.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::Value;
use stepgraph::Model;
use stepgraph_model::part21::tape::{Cursor, Item};

use super::{Sqlite, connect};
use crate::contestants::{Contestant, SQLITE_UNRESOLVED, Task, records};
use crate::{Result, Tally};

const RESOLVE: &str = include_str!("resolve.sql");

/// The attributes that `resolve.sql` follows: a view's name, an entity and its attribute.
#[rustfmt::skip]
const REFERENCES: &[(&str, &str, &str)] = &[
    ("of_product", "product_definition_formation", "of_product"),
    ("formation", "product_definition", "formation"),
    ("view_context", "product_definition", "frame_of_reference"),
    ("parent", "next_assembly_usage_occurrence", "relating_product_definition"),
    ("child", "next_assembly_usage_occurrence", "related_product_definition"),
    ("quantity", "quantified_assembly_component_usage", "quantity"),
    ("parent_zone", "zone_element_usage", "relating_product_definition"),
    ("child_zone", "zone_element_usage", "related_product_definition"),
    ("assigned_group", "applied_group_assignment", "assigned_group"),
    ("assigned_item", "applied_group_assignment", "items"),
    ("connector", "interface_connector_definition", "formation"),
    ("end_connection", "group_relationship", "relating_group"),
    ("end_occurrence", "group_relationship", "related_group"),
    ("earlier", "product_definition_formation_relationship", "relating_product_definition_formation"),
    ("later", "product_definition_formation_relationship", "related_product_definition_formation"),
];

/// The same for the texts and numbers that it reads.
const VALUES: &[(&str, &str, &str)] = &[
    ("product_id", "product", "id"),
    ("product_name", "product", "name"),
    ("serial", "product_definition_formation", "id"),
    ("context_name", "product_definition_context", "name"),
    ("measure", "measure_with_unit", "value_component"),
    ("in_zone", "in_zone", "name"),
    ("occurrence_name", "interface_connector_occurrence", "name"),
    ("end_marker", "group_relationship", "description"),
    ("design", "interface_connector_design", "id"),
    ("planned", "interface_connector_as_planned", "id"),
    ("realized", "interface_connector_as_realized", "id"),
];

/// Not timed: indexes by type, and the tables that are shaped for the questions.
pub fn prepare(database: &Path, model: &Model, may_dangle: bool) -> Result<()> {
    let connection = connect(database)?;
    connection.execute_batch("PRAGMA threads = 2; BEGIN")?;
    if may_dangle {
        connection
            .execute_batch("DELETE FROM edge WHERE target NOT IN (SELECT id FROM instance)")?;
    }
    // A file with no products is asked no question.
    if model.instances_of("product").is_ok() {
        connection.execute_batch(
            "CREATE INDEX by_layout ON instance(layout);
             CREATE INDEX by_role ON edge(role, source, target);
             PRAGMA analysis_limit = 1000; ANALYZE main;",
        )?;
        add_views(&connection, model)?;
        connection.execute_batch(RESOLVE)?;
        connection.execute_batch("CREATE INDEX by_product_id ON view(product_id)")?;
    }
    Ok(connection.execute_batch(
        "COMMIT; PRAGMA analysis_limit = 1000; ANALYZE main; PRAGMA journal_mode = WAL",
    )?)
}

/// A view of `id` and `value` for each attribute. Only the schema is taken from `model`.
fn add_views(connection: &Connection, model: &Model) -> Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC;
    connection.create_scalar_function("attribute", 2, flags, attribute)?;
    let mut samples = connection.prepare("SELECT layout, min(id) FROM instance GROUP BY layout")?;
    let samples =
        samples.query_map((), |row| Ok((row.get::<_, u32>(0)?, row.get::<_, u64>(1)?)))?;
    let samples = samples.collect::<rusqlite::Result<Vec<_>>>()?;
    let slots = |entity: &str, attribute: &str| -> Result<Vec<(u32, u32)>> {
        let mut slots = Vec::new();
        for &(layout, id) in &samples {
            let instance = model.instance(id)?;
            let is_it = |name: &String| name.rsplit('.').next() == Some(attribute);
            let slot = instance.value_names().iter().position(is_it);
            slots.extend(
                slot.filter(|_| instance.is_a(entity))
                    .map(|slot| (layout, slot as u32)),
            );
        }
        Ok(slots)
    };
    let list = |numbers: Vec<u32>| format!("{numbers:?}").replace('[', "(").replace(']', ")");
    for &(view, entity, attribute) in REFERENCES {
        let roles = slots(entity, attribute)?.into_iter();
        let roles = list(
            roles
                .map(|(layout, slot)| records::role(layout, slot))
                .collect(),
        );
        connection.execute_batch(&format!(
            "CREATE TEMP VIEW mim_{view} AS
             SELECT source AS id, target AS value FROM edge WHERE role IN {roles}"
        ))?;
    }
    for &(view, entity, attribute) in VALUES {
        let slots = slots(entity, attribute)?;
        let cases = slots.iter().map(|(layout, slot)| {
            format!("WHEN {layout} THEN iif({slot} = 0 AND label NOTNULL, label, attribute(body, {slot} - (label NOTNULL))) ")
        });
        let cases: String = cases.collect();
        let layouts = list(slots.iter().map(|(layout, _)| *layout).collect());
        connection.execute_batch(&format!(
            "CREATE TEMP VIEW mim_{view} AS SELECT id, CASE layout {cases} WHEN -1 THEN NULL END AS value
             FROM instance WHERE layout IN {layouts}"
        ))?;
    }
    Ok(())
}

/// `attribute(body, n)` is the text or the number at that position.
fn attribute(call: &Context<'_>) -> rusqlite::Result<Value> {
    let mut cursor = Cursor(call.get_raw(0).as_blob()?);
    for _ in 0..call.get::<u32>(1)? {
        cursor.value();
    }
    loop {
        return Ok(match cursor.item() {
            Item::Typed(_) => continue,
            Item::Integer(number) => Value::Real(number as f64),
            Item::Real(number) => Value::Real(number),
            Item::Text(text) | Item::RawText(text) => {
                String::from_utf8_lossy(text).into_owned().into()
            }
            _ => String::new().into(),
        });
    }
}

pub struct Unresolved(Sqlite);

impl Unresolved {
    pub fn open(file: &Path, model: &Model) -> Result<Self> {
        let sqlite = Sqlite::open(file)?;
        add_views(&sqlite.0, model)?;
        Ok(Self(sqlite))
    }
}

impl Contestant for Unresolved {
    fn name(&self) -> &'static str {
        SQLITE_UNRESOLVED
    }

    /// Makes just the tables that the question reads, in memory, where they hide the stored ones.
    fn run(&self, task: &Task, tally: &mut Tally) -> Result<()> {
        let tables: &[&str] = match task {
            Task::Zones(_) => &["view", "subzone", "member", "location"],
            Task::Connectors => &["view", "usage", "root", "member", "placed", "occurrence"],
            Task::Nets => &["usage", "root", "member", "placed", "wire_end", "wire"],
            Task::Trace => &["words", "made", "origin", "step"],
            Task::Bom => &["view", "usage", "root"],
            _ => &[],
        };
        let connection = &self.0.0;
        connection.execute_batch("SAVEPOINT question")?;
        for statements in RESOLVE
            .replace("CREATE TABLE", "CREATE TEMP TABLE")
            .split("\n\n")
        {
            let makes = |table: &&str| {
                [format!("TABLE {table}("), format!("VIEW {table} ")]
                    .iter()
                    .any(|it| statements.contains(it))
            };
            if tables.iter().any(makes) {
                connection.execute_batch(statements)?;
            }
        }
        self.0.run(task, tally)?;
        Ok(connection.execute_batch("ROLLBACK TO question; RELEASE question")?)
    }
}
