//! All connections of a large model, read once, with the ports that each may end at.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::ends::{End, Reading};
use crate::items::mapped;
use crate::work::in_batches;

pub struct Row {
    pub connection: Node,
    pub reading: Reading,
    /// Its place in the table.
    pub number: u32,
}

pub struct WiringTable<'r> {
    pub rows: Vec<&'r Row>,
    /// By connector, and by the last usage of the end's place or else its top.
    by_end: FxHashMap<(Node, Node), SmallVec<[u32; 4]>>,
}

impl Interfaces {
    pub fn read_wirings(&self, connections: &[Node]) -> Result<Vec<Vec<Row>>> {
        let mut batches = in_batches(self, connections, |worker, connections| {
            mapped(worker.model().swept(connections), |connection| {
                let reading = worker.read_wiring(connection)?;
                Ok(Row {
                    connection,
                    reading,
                    number: 0,
                })
            })
        })?;
        (batches.iter_mut().flatten().zip(0..)).for_each(|(row, number)| row.number = number);
        Ok(batches)
    }
}

fn anchor(
    End {
        place, connector, ..
    }: &End,
) -> (Node, Node) {
    (
        *connector,
        place.path.last().map_or(place.top, |step| step.via),
    )
}

impl<'r> WiringTable<'r> {
    pub fn new(batches: &'r [Vec<Row>]) -> Self {
        let rows: Vec<_> = batches.iter().flatten().collect();
        let mut by_end = FxHashMap::<_, SmallVec<_>>::default();
        by_end.reserve(2 * rows.len());
        for row in &rows {
            for end in row.reading.joins.iter().flatten() {
                by_end.entry(anchor(end)).or_default().push(row.number);
            }
        }
        Self { rows, by_end }
    }

    /// Those with an end at `connector` on one of `carriers`, which are a view and its usage.
    pub fn at(
        &self,
        connector: Node,
        carriers: impl Iterator<Item = Node>,
    ) -> impl Iterator<Item = &'r Row> {
        let lists = carriers.filter_map(move |on| self.by_end.get(&(connector, on)));
        lists.flatten().map(|&number| self.rows[number as usize])
    }
}
