//! The id and name by which people know an instance.

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::Node;

use super::{Items, mapped};
use crate::answers::{Item, Text};
use crate::arm::is_placeholder;

/// What Creo and AP210 call every usage.
const MARKERS: [&str; 2] = ["Next assembly relationship", "assembly composition"];

pub fn unless_blank(text: Text) -> Option<Text> {
    (!text.trim_start().is_empty()).then_some(text)
}

impl Items {
    pub fn item(&self, id: InstanceId) -> Result<Item> {
        self.read_item(self.model().get_lazily(id)?.node())
    }

    pub fn read_item(&self, node: Node) -> Result<Item> {
        let mut item = self.read_label(node)?;
        // Many components share a product, and their own ids tell them apart.
        if self.is(self.terms.product_occurrence, node)? {
            item.name = unless_blank(item.name).unwrap_or(item.id.clone());
            item.id =
                unless_blank(self.text(self.terms.product_occurrence_id, node)?).unwrap_or(item.id);
        }
        Ok(item)
    }

    #[inline]
    pub fn label(&self, node: Node) -> Result<&Item> {
        self.labels.get(node, || self.read_label(node))
    }

    pub fn labelled(&self, nodes: impl IntoIterator<Item = Node>) -> Result<Vec<Item>> {
        mapped(nodes, |node| self.label(node).cloned())
    }

    pub fn read_label(&self, node: Node) -> Result<Item> {
        let (id, name) = self.words(node)?;
        Ok(Item {
            instance: self.id(node)?,
            id,
            name,
        })
    }

    pub fn product_words(&self, product: Option<Node>) -> Result<(Text, Text)> {
        let Some(product) = product else {
            return Ok(Default::default());
        };
        let id = self.text(self.terms.product_id, product)?;
        Ok((id, self.text(self.terms.product_name, product)?))
    }

    fn words(&self, node: Node) -> Result<(Text, Text)> {
        let t = &self.terms;
        if self.is(t.view, node)? {
            return match self.product_of_view(node)? {
                // A terminal is part of its owner's view, and no product.
                None if self.is(t.connector, node)? => {
                    Ok((self.text(t.view_id, node)?, self.text(t.view_name, node)?))
                }
                product => self.product_words(product),
            };
        }
        if self.is(t.product_occurrence, node)?
            && let Some(view) = self.arm.reference(t.derived_from, node)?
        {
            return self.product_words(self.product_of_view(view)?);
        }
        if self.is(t.version, node)? {
            let (product_id, name) = self.product_words(self.arm.reference(t.of_product, node)?)?;
            let name = unless_blank(name).unwrap_or(product_id);
            return Ok((self.text(t.version_id, node)?, name));
        }
        if self.is(t.usage, node)? {
            return Ok((self.text(t.relationship_id, node)?, self.usage_name(node)?));
        }
        if self.is(t.assignment, node)? {
            let product = match self.arm.reference(t.assigned_requirement, node)? {
                Some(requirement) => self.product_of_view(requirement)?,
                None => None,
            };
            let name = self.product_words(product)?.1;
            return Ok((self.text(t.assignment_id, node)?, name));
        }
        for (ty, id, name) in [
            (t.product, t.product_id, t.product_name),
            (t.occurrence, t.occurrence_id, t.occurrence_name),
            (t.connection, t.connection_id, t.connection_type),
            (t.in_zone, t.in_zone_id, t.in_zone_name),
            (t.joint, t.joint_name, t.joint_name),
            (t.feature, t.feature_name, t.feature_name),
            (t.network, t.network_name, t.network_name),
            (t.connectivity, t.connectivity_name, t.connectivity_name),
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

    /// Its designator, or else its name, its id, its occurrence's id or its instance id.
    pub fn usage_name(&self, usage: Node) -> Result<Text> {
        let t = &self.terms;
        for attribute in [t.designator, t.relation_type, t.relationship_id] {
            if let Some(name) = unless_blank(self.text(attribute, usage)?) {
                return Ok(name);
            }
        }
        if let [occurrence] = self.arm.inverse(t.occurrence_usages, usage)?[..]
            && let Some(name) = unless_blank(self.text(t.product_occurrence_id, occurrence)?)
        {
            return Ok(name);
        }
        Ok(self.id(usage)?.to_string().as_str().into())
    }

    /// What the writer calls a usage. Each puts that in another attribute.
    pub fn occurrence_name(&self, usage: Node, designator: Option<Text>) -> Result<Option<Text>> {
        let (t, is_telling) = (&self.terms, |name: &Text| !MARKERS.contains(&&**name));
        let mut name = designator.filter(is_telling);
        for attribute in [
            t.relationship_description,
            t.relation_type,
            t.relationship_id,
        ] {
            if name.is_none() {
                name = unless_blank(self.text(attribute, usage)?).filter(is_telling);
            }
        }
        Ok(name)
    }

    /// The description of a view's product, and the id of its version.
    pub fn particulars(&self, view: Node) -> Result<(Text, Text)> {
        let t = &self.terms;
        let Some(version) = self.arm.reference(t.defined_version, view)? else {
            return Ok(Default::default());
        };
        let description = match self.arm.reference(t.of_product, version)? {
            Some(product) => self.text(t.product_description, product)?,
            None => Text::default(),
        };
        let texts = [description, self.text(t.version_id, version)?];
        Ok((texts.map(|text| unless_blank(text).unwrap_or_default())).into())
    }

    pub fn first_text(&self, node: Node) -> Result<Text> {
        let instance = self.model().instance_lazily(node)?;
        let values = (0..instance.width()).filter_map(|slot| instance.small_value(slot));
        let mut texts = values.filter_map(|value| value.as_text());
        let first = texts.find(|text| !text.trim().is_empty() && !is_placeholder(text));
        Ok(first.unwrap_or_default().into())
    }
}
