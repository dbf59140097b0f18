//! Puts joined blocks into columns, by their distance from a first one, with few crossings.
//! A wire then joins one column to itself or to the next, and passes behind no block.

use std::collections::HashMap;

/// Trying several first blocks takes time in the square of the wires.
const MOST_WIRES_TO_COMPARE: usize = 400;
const MOST_TRIES: usize = 12;
const SWEEPS: usize = 4;

/// A wire as one of its blocks sees it. Each end is a fraction of its block's height.
#[derive(Clone, Copy)]
pub struct Link {
    pub own_end: f64,
    pub block: usize,
    pub far_end: f64,
}

/// The blocks of each column, from the top.
pub type Columns = Vec<Vec<usize>>;

/// The columns of each set of joined blocks. `links` has those of each block to other blocks.
pub fn arrange(links: &[Vec<Link>]) -> Vec<Columns> {
    let (mut is_placed, mut all) = (vec![false; links.len()], Vec::new());
    for first in 0..links.len() {
        if is_placed[first] {
            continue;
        }
        let columns = spread_from(first, links);
        let mut blocks = columns.concat();
        blocks.iter().for_each(|&block| is_placed[block] = true);
        let ends: usize = blocks.iter().map(|&block| links[block].len()).sum();
        blocks.sort_by_key(|&block| std::cmp::Reverse(links[block].len()));
        if ends > 2 * MOST_WIRES_TO_COMPARE {
            all.push(spread_from(blocks[0], links));
            continue;
        }
        let others = blocks
            .iter()
            .take(MOST_TRIES)
            .map(|&it| spread_from(it, links));
        let tries = std::iter::once(columns).chain(others);
        all.extend(tries.min_by_key(|columns| tangles(columns, links)));
    }
    all
}

fn spread_from(first: usize, links: &[Vec<Link>]) -> Columns {
    let (mut columns, mut places) = (vec![vec![first]], HashMap::from([(first, (0, 0))]));
    loop {
        let (column, mut next) = (columns.len(), Vec::new());
        for link in columns[column - 1].iter().flat_map(|&block| &links[block]) {
            places.entry(link.block).or_insert_with(|| {
                next.push(link.block);
                (column, next.len() - 1)
            });
        }
        if next.is_empty() {
            break;
        }
        columns.push(next);
    }
    // Each block moves to the mean height of the ends that it has in the column before, or after.
    for sweep in 0..=SWEEPS {
        let mut order: Vec<_> = (1..columns.len()).map(|it| (it, it - 1)).collect();
        if sweep % 2 == 1 {
            order = order
                .into_iter()
                .rev()
                .map(|(it, before)| (before, it))
                .collect();
        }
        for (column, fixed) in order {
            let mean = |block: usize| {
                let ends = links[block]
                    .iter()
                    .filter(|it| places[&it.block].0 == fixed);
                let heights =
                    Vec::from_iter(ends.map(|it| places[&it.block].1 as f64 + it.far_end));
                (!heights.is_empty()).then(|| heights.iter().sum::<f64>() / heights.len() as f64)
            };
            // A block with no such end keeps its row.
            let rows = columns[column].iter().enumerate();
            let (rows, mut keyed): (Vec<_>, Vec<_>) =
                (rows.filter_map(|(row, &it)| Some((row, (mean(it)?, it))))).unzip();
            keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (row, (_, block)) in rows.into_iter().zip(keyed) {
                columns[column][row] = block;
                places.insert(block, (column, row));
            }
        }
    }
    columns
}

/// Counts the crossings, and the wires within a column, which read about as badly.
fn tangles(columns: &Columns, links: &[Vec<Link>]) -> usize {
    let rows = |column: &Vec<usize>| -> HashMap<usize, f64> {
        (column
            .iter()
            .enumerate()
            .map(|(row, &block)| (block, row as f64)))
        .collect()
    };
    let mut count = 0;
    for (at, column) in columns.iter().enumerate() {
        let (own, next) = (
            rows(column),
            columns.get(at + 1).map(rows).unwrap_or_default(),
        );
        let mut wires = Vec::new();
        for block in column {
            for link in &links[*block] {
                count += usize::from(own.contains_key(&link.block));
                let far = next.get(&link.block);
                wires.extend(far.map(|row| (own[block] + link.own_end, row + link.far_end)));
            }
        }
        for (index, a) in wires.iter().enumerate() {
            count += (wires[..index]
                .iter()
                .filter(|b| (a.0 - b.0) * (a.1 - b.1) < 0.0))
            .count();
        }
    }
    count
}
