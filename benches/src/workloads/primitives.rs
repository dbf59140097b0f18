//! Lookups and closures.

use std::fs::File;
use std::io::{BufWriter, Write};

use stepgraph::Database;

use super::{Bench, agree, perform};
use crate::Result;
use crate::child::{self, MODEL};
use crate::contestants::sqlite::Sqlite;
use crate::contestants::{Arrays, Contestant, DUCKDB, Direction, LADYBUG, Ours, Task};
use crate::data::Probes;
use crate::report::Kind;

/// Loading more into them would only make the run longer.
const GRAPH_PEERS_UP_TO: u64 = 80_000_000;

impl Bench<'_> {
    pub(super) fn primitives(&mut self, database: &Database, probes: &Probes) -> Result<()> {
        let mut tasks = probes.tasks.iter().collect::<Vec<_>>();
        tasks.retain(|(name, task, _)| !task.is_question() && self.wants(name));
        if tasks.is_empty() {
            return Ok(());
        }
        let ours = Ours(database.read()?.model(MODEL)?);
        let (sqlite, arrays) = (Sqlite::open(&self.sqlite)?, Arrays::load(&self.data.file)?);
        let contestants: [&dyn Contestant; 3] = [&ours, &sqlite, &arrays];
        for (name, task, operations) in tasks {
            let rows = agree(name, task, &contestants)?;
            let mut seconds = Vec::new();
            for contestant in contestants {
                let taken = self.settings.timer.seconds(|| perform(contestant, task))?;
                seconds.push((contestant.name(), taken));
            }
            let (name, kind, operations) = match task {
                Task::Closure(direction, starts) => {
                    seconds.extend(self.graph_peers(&sqlite, (*direction, starts), rows)?);
                    (format!("{name}, per instance"), Kind::Closure, rows as f64)
                }
                _ => ((*name).to_owned(), Kind::Lookup, *operations as f64),
            };
            let each = seconds
                .into_iter()
                .map(|(name, all)| (name, all / operations));
            self.add(&name, kind, each);
        }
        Ok(())
    }

    /// The seconds of a closure that has to reach `rows` instances.
    fn graph_peers(
        &self,
        sqlite: &Sqlite,
        (direction, starts): (Direction, &[u64]),
        rows: u64,
    ) -> Result<Vec<(&'static str, f64)>> {
        let python = self.settings.python.as_ref();
        let Some(python) = python.filter(|_| self.data.bytes <= GRAPH_PEERS_UP_TO) else {
            return Ok(Vec::new());
        };
        let edges = self.ours.with_file_name("edges.csv");
        if !edges.exists() {
            let mut out = BufWriter::new(File::create(&edges)?);
            sqlite.write_edges(&mut out)?;
            out.flush()?;
        }
        let way = if direction == Direction::Forward {
            "forward"
        } else {
            "inverse"
        };
        let starts = format!("{starts:?}");
        let mut seconds = Vec::new();
        for peer in [DUCKDB, LADYBUG] {
            let took = child::peer(python, peer, &edges, &[way, &starts])?;
            if took.instances != rows {
                return Err(
                    format!("{peer} reached {} instances, not {rows}", took.instances).into(),
                );
            }
            seconds.push((peer, took.seconds));
        }
        Ok(seconds)
    }
}
