//! What usages and connectors are called in the name of a port.

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use crate::answers::Text;
use crate::items::unless_blank;

impl Interfaces {
    /// Its view's id where that tells it from its owner's other connectors, else its product's.
    pub fn connector_name(&self, connector: Node) -> Result<&str> {
        let t = &self.terms;
        Ok(self.names.get(connector, || {
            let own = self.text(t.view_id, connector)?;
            let is_telling = match self.arm.reference(t.connector_owner, connector)? {
                Some(owner) => {
                    let counts = self.view_ids.get(owner, || self.connector_ids(owner))?;
                    counts.get(&own) == Some(&1)
                }
                None => false,
            };
            let is_filler = ["", "design", "none"]
                .iter()
                .any(|word| own.trim().eq_ignore_ascii_case(word));
            if is_telling && !is_filler {
                return Ok(own);
            }
            let name = self.short_name(connector)?;
            let group = self
                .joints
                .as_ref()
                .map(|it| self.text(it.group_name, connector));
            Ok(match group.transpose()?.and_then(unless_blank) {
                Some(group) => format!("{group}.{name}").as_str().into(),
                None => name,
            })
        })?)
    }

    fn connector_ids(&self, owner: Node) -> Result<FxHashMap<Text, usize>> {
        let mut counts = FxHashMap::default();
        for connector in self.arm.inverse(self.terms.connector_owner, owner)? {
            *counts
                .entry(self.text(self.terms.view_id, connector)?)
                .or_default() += 1;
        }
        Ok(counts)
    }

    pub fn port_step(&self, usage: Node) -> Result<&str> {
        Ok(self.names.get(usage, || self.usage_name(usage))?)
    }

    pub fn root_name(&self, view: Node) -> Result<&str> {
        Ok(self.root_names.get(view, || self.short_name(view))?)
    }

    fn short_name(&self, view: Node) -> Result<Text> {
        let item = self.item(self.id(view)?)?;
        let name = unless_blank(item.id).or(unless_blank(item.name));
        Ok(name.unwrap_or_else(|| item.instance.to_string().as_str().into()))
    }
}
