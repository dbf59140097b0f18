//! SQLite, set up for these workloads: clustered tables, covering indexes, prepared statements,
//! recursive CTEs, mmap, and one transaction around all reads.

mod load;
mod questions;
mod unresolved;

use std::path::Path;

use rusqlite::{Connection, Params, Row};

use super::{Contestant, Direction, HUB_STEPS, SQLITE, Task};
use crate::{Result, Tally};
pub use load::{import, import_again};
pub use unresolved::{Unresolved, prepare};

/// So much of the file may be mapped, which is all of it.
pub const MAPPED_BYTES: u64 = 64 << 30;

pub struct Sqlite(Connection);

fn connect(file: &Path) -> Result<Connection> {
    let connection = Connection::open(file)?;
    connection.execute_batch(&format!(
        "PRAGMA page_size = 8192; PRAGMA cache_size = -262144; PRAGMA mmap_size = {MAPPED_BYTES};
         PRAGMA temp_store = MEMORY; PRAGMA synchronous = FULL;"
    ))?;
    Ok(connection)
}

impl Sqlite {
    pub fn open(file: &Path) -> Result<Self> {
        let connection = connect(file)?;
        connection.execute_batch("BEGIN")?;
        Ok(Self(connection))
    }

    /// Moves on to the latest commit.
    pub fn renew(&self) -> Result<()> {
        Ok(self.0.execute_batch("COMMIT; BEGIN")?)
    }

    /// Writes each pair of a source and a target once, as CSV.
    pub fn write_edges(&self, out: &mut impl std::io::Write) -> Result<()> {
        self.each("SELECT DISTINCT source, target FROM edge", (), |row| {
            Ok(writeln!(out, "{},{}", number(row, 0)?, number(row, 1)?)?)
        })
    }

    pub fn edit(&self, id: u64, text: &str) -> Result<()> {
        self.0
            .prepare_cached("UPDATE instance SET label = ?2 WHERE id = ?1")?
            .execute((id, text))?;
        self.renew()
    }

    #[inline]
    fn each(
        &self,
        sql: &str,
        parameters: impl Params,
        mut visit: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        let mut rows = statement.query(parameters)?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    /// As [`each`](Self::each), with one statement for many ids.
    #[inline]
    fn each_of(
        &self,
        sql: &str,
        ids: impl Iterator<Item = u64>,
        mut visit: impl FnMut(u64, &Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        for id in ids {
            let mut rows = statement.query([id])?;
            while let Some(row) = rows.next()? {
                visit(id, row)?;
            }
        }
        Ok(())
    }
}

/// NULL counts as 0.
#[inline]
fn number(row: &Row<'_>, column: usize) -> Result<u64> {
    Ok(row.get_ref(column)?.as_i64_or_null()?.unwrap_or(0) as u64)
}

#[inline]
fn text(row: &Row<'_>, column: usize, tally: &Tally) -> Result<u64> {
    Ok(tally.text(row.get_ref(column)?.as_str()?))
}

impl Contestant for Sqlite {
    fn name(&self) -> &'static str {
        SQLITE
    }

    fn run(&self, task: &Task, tally: &mut Tally) -> Result<()> {
        let mut id_row = |row: &Row<'_>| number(row, 0).map(|id| tally.row([id]));
        match task {
            Task::Lookup(ids) => self.each_of(
                "SELECT label FROM instance WHERE id = ?1",
                ids.iter().copied(),
                |id, row| {
                    let label = row.get_ref(0)?.as_str_or_null()?;
                    tally.row([id, label.map_or(u64::MAX, |label| tally.text(label))]);
                    Ok(())
                },
            ),
            Task::Referrers(ids) => self.each_of(
                "SELECT source FROM edge WHERE target = ?1",
                ids.iter().copied(),
                |_, row| id_row(row),
            ),
            Task::Hub(hub) => {
                let role: u64 = self
                    .0
                    .query_row("SELECT role FROM hub", (), |row| row.get(0))?;
                let sql = format!("SELECT source FROM edge WHERE target = ?1 AND role = {role}");
                self.each_of(&sql, std::iter::repeat_n(*hub, HUB_STEPS), |_, row| {
                    id_row(row)
                })
            }
            Task::Closure(direction, starts) => {
                let (near, far) = match direction {
                    Direction::Forward => ("source", "target"),
                    Direction::Inverse => ("target", "source"),
                };
                let sql = format!(
                    "WITH RECURSIVE reached(id) AS (
                         SELECT value FROM json_each(?1)
                         UNION SELECT {far} FROM reached CROSS JOIN edge ON {near} = reached.id)
                     SELECT id FROM reached"
                );
                self.each(&sql, [format!("{starts:?}")], id_row)
            }
            Task::Zones(zones) => self.zones(zones, tally),
            Task::Connectors => self.connectors(tally),
            Task::Nets => self.nets(tally),
            Task::Trace => self.trace(tally),
            Task::Traces(items) => self.traces(items, tally),
            Task::Bom => self.bom(tally),
            Task::Path => self.each(questions::FIVE_STEPS, (), id_row),
        }
    }
}
