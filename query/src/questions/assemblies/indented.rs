//! The bill of materials that lists each assembly above its components.

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::Assemblies;
use super::answer::{BomItem, BomOptions};
use super::lines::{Line, LineGraph};
use crate::answers::Quantity;
use crate::occurrences::graph::{Graph, MOST_NODES};

impl Assemblies {
    /// The graph has no cycle.
    pub(super) fn indented<'f>(
        &self,
        graph: &LineGraph<'f>,
        tops: &[Line<'f>],
        options: &BomOptions,
    ) -> Result<Vec<BomItem>> {
        let siblings = |lines: &[Line<'f>], level: usize| {
            let lines = lines.iter().map(|&line| Line {
                is_open: !line.is_leaf && level < options.depth,
                ..line
            });
            let notes = &mut graph.notes.borrow_mut();
            (self.added_up(lines, options.merge_ids, notes)).map(Vec::into_iter)
        };
        let (mut items, mut stack) = (Vec::new(), vec![(siblings(tops, 0)?, Quantity::ONE)]);
        while let Some((lines, count)) = stack.last_mut() {
            let Some(line) = lines.next() else {
                stack.pop();
                continue;
            };
            if items.len() == MOST_NODES {
                let message =
                    format!("the bill has more than {MOST_NODES} lines, which is the limit");
                let help = "start at a subassembly, or cut its depth".to_owned();
                return Err(Error::new(ErrorKind::Limit, message).with_help(help));
            }
            let total = (self.linked).finite(count.times(line.quantity), line.place)?;
            items.push(BomItem {
                level: Some(stack.len() - 1),
                total: Some(total),
                ..self.item_of(line, self.linked.asked())?
            });
            if line.is_open {
                stack.push((siblings(graph.edges(line.place)?, stack.len())?, total));
            }
        }
        Ok(items)
    }
}
