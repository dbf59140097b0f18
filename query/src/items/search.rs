//! Items by a test of their ids and names.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Items;
use crate::answers::Text;

impl Items {
    /// In id order, each with the first of its ids and names that passes.
    pub fn with_name(&self, passes: impl Fn(&str) -> bool) -> Result<Vec<(Node, Text)>> {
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
            for &node in self.arm.object_slice(ty)? {
                self.model().checkpoint()?;
                let texts = match self.arm.text(attribute, node)? {
                    Some(only) => vec![only],
                    None => self.arm.rival_texts(attribute, node)?,
                };
                let text = texts.into_iter().find(|text| passes(text));
                found.extend(text.map(|text| (node, Text::from(text))));
            }
        }
        found.sort_by_key(|(node, _)| *node);
        found.dedup_by_key(|(node, _)| *node);
        Ok(found)
    }
}
