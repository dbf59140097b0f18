//! Items by a test of their ids and names.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{Items, mapped};
use crate::answers::Text;
use crate::work::in_batches;

impl Items {
    /// In id order, each with the first of its ids and names that passes.
    pub fn with_name(&self, passes: impl Fn(&str) -> bool + Sync) -> Result<Vec<(Node, Text)>> {
        let mut found = Vec::new();
        let (of_products, of_others) = self.naming_attributes();
        for attribute in of_products.into_iter().chain(of_others) {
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
            let batches = in_batches(self, self.arm.object_slice(attribute.owner())?, read)?;
            found.extend(batches.into_iter().flatten().flatten());
        }
        found.sort_by_key(|(node, _)| *node);
        found.dedup_by_key(|(node, _)| *node);
        Ok(found)
    }
}
