//! The id and name by which people know an instance.

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::Node;

use super::Questions;
use super::answers::{Item, Text};

impl Item {
    /// For messages: `#12 P-10 (Gearbox)`.
    pub(super) fn describe(&self) -> String {
        match (self.instance, self.id.trim(), self.name.trim()) {
            (instance, "", "") => instance.to_string(),
            (instance, word, "") | (instance, "", word) => format!("{instance} {word}"),
            (instance, id, name) if id == name => format!("{instance} {id}"),
            (instance, id, name) => format!("{instance} {id} ({name})"),
        }
    }
}

pub(super) fn unless_blank(text: Text) -> Option<Text> {
    (!text.trim().is_empty()).then_some(text)
}

impl Questions {
    pub fn item(&self, id: InstanceId) -> Result<Item> {
        let node = self.model().get(id)?.node();
        let mut item = self.label(node)?.clone();
        // Many components share a product, and their own ids tell them apart.
        if self.is(self.terms.component, node)? {
            item.name = unless_blank(item.name).unwrap_or(item.id.clone());
            item.id = unless_blank(self.text(self.terms.view_id, node)?).unwrap_or(item.id);
        }
        Ok(item)
    }

    #[inline]
    pub(super) fn label(&self, node: Node) -> Result<&Item> {
        self.labels.get(node, || self.read_label(node))
    }

    pub(super) fn labelled(&self, nodes: impl IntoIterator<Item = Node>) -> Result<Vec<Item>> {
        nodes
            .into_iter()
            .map(|node| self.label(node).cloned())
            .collect()
    }

    pub(super) fn read_label(&self, node: Node) -> Result<Item> {
        let (id, name) = self.words(node)?;
        Ok(Item {
            instance: self.id(node)?,
            id,
            name,
        })
    }

    pub(super) fn product_words(&self, product: Option<Node>) -> Result<(Text, Text)> {
        let Some(product) = product else {
            return Ok(Default::default());
        };
        Ok((
            self.text(self.terms.product_id, product)?,
            self.text(self.terms.product_name, product)?,
        ))
    }

    fn words(&self, node: Node) -> Result<(Text, Text)> {
        let t = &self.terms;
        if self.is(t.view, node)? {
            return self.product_words(self.product_of_view(node)?);
        }
        if self.is(t.version, node)? {
            let (product_id, name) = self.product_words(self.arm.reference(t.of_product, node)?)?;
            return Ok((
                self.text(t.version_id, node)?,
                unless_blank(name).unwrap_or(product_id),
            ));
        }
        if self.is(t.usage, node)? {
            return Ok((self.text(t.relationship_id, node)?, self.usage_name(node)?));
        }
        if self.is(t.assignment, node)? {
            let product = match self.arm.reference(t.assigned_requirement, node)? {
                Some(requirement) => self.product_of_view(requirement)?,
                None => None,
            };
            return Ok((
                self.text(t.assignment_id, node)?,
                self.product_words(product)?.1,
            ));
        }
        for (ty, id, name) in [
            (t.product, t.product_id, t.product_name),
            (t.occurrence, t.occurrence_id, t.occurrence_name),
            (t.connection, t.connection_id, t.connection_type),
            (t.in_zone, t.in_zone_id, t.in_zone_name),
            (t.joint, t.joint_name, t.joint_name),
            (t.feature, t.feature_name, t.feature_name),
            (
                t.definition_connection,
                t.definition_connection_id,
                t.definition_connection_type,
            ),
            (t.relationship, t.relationship_id, t.relation_type),
        ] {
            if self.is(ty, node)? {
                return Ok((self.text(id, node)?, self.text(name, node)?));
            }
        }
        Ok((Text::default(), self.first_text(node)?))
    }

    /// Its designator, or else its name, its id or its instance id.
    pub(super) fn usage_name(&self, usage: Node) -> Result<Text> {
        let t = &self.terms;
        for attribute in [t.designator, t.relation_type, t.relationship_id] {
            if let Some(name) = unless_blank(self.text(attribute, usage)?) {
                return Ok(name);
            }
        }
        Ok(self.id(usage)?.to_string().as_str().into())
    }

    pub(super) fn first_text(&self, node: Node) -> Result<Text> {
        let mut texts = self
            .model()
            .instance(node)?
            .values()
            .filter_map(|value| value.as_text());
        Ok(texts
            .find(|text| !text.trim().is_empty())
            .unwrap_or_default()
            .into())
    }
}
