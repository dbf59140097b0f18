//! Items by a test of their ids and names.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{Items, mapped};
use crate::answers::Text;
use crate::work::in_batches;

impl Items {
    /// In id order, each with the first of its ids and names that passes.
    pub fn with_name(&self, passes: impl Fn(&str) -> bool + Sync) -> Result<Vec<(Node, Text)>> {
        let (t, mut found) = (&self.terms, Vec::new());
        for (ty, attribute) in [
            (t.product, t.product_id),
            (t.product, t.product_name),
            (t.version, t.version_id),
            (t.occurrence, t.occurrence_id),
            (t.occurrence, t.occurrence_name),
            (t.connection, t.connection_id),
            (t.assignment, t.assignment_id),
            (t.product_occurrence, t.product_occurrence_id),
            (t.network, t.network_name),
        ] {
            let read = |items: &Self, nodes: &[Node]| {
                mapped(nodes, |&node| {
                    let texts = match items.arm.text(attribute, node)? {
                        Some(only) => vec![only],
                        None => items.arm.rival_texts(attribute, node)?,
                    };
                    let text = texts.into_iter().find(|text| passes(text));
                    Ok(text.map(|text| (node, Text::from(text))))
                })
            };
            let batches = in_batches(self, self.arm.object_slice(ty)?, read)?;
            found.extend(batches.into_iter().flatten().flatten());
        }
        found.sort_by_key(|(node, _)| *node);
        found.dedup_by_key(|(node, _)| *node);
        Ok(found)
    }
}
