//! What usages and connectors are called in the name of a port.

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use crate::answers::Text;
use crate::items::{mapped, unless_blank};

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
            if let Some(name) = self.name_by_occurrences(connector)? {
                return Ok(name);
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

    /// In XML a connector's view often has no id. If its occurrences are `A.out` and `B.out`, it is `out`.
    fn name_by_occurrences(&self, connector: Node) -> Result<Option<Text>> {
        let t = &self.terms;
        if self.joints.is_none() || self.product_of_view(connector)?.is_none() {
            return Ok(None);
        }
        let ending = |connector| -> Result<Option<Text>> {
            let occurrences = self.arm.inverse(t.occurrence_of, connector)?;
            let ids = mapped(occurrences, |it| self.text(t.occurrence_id, it))?;
            let mut endings = ids.iter().map(|id| Some(id.rsplit_once('.')?.1));
            let first = endings.next().flatten();
            Ok(first
                .filter(|_| endings.all(|other| other == first))
                .map(Text::from))
        };
        let own = ending(connector)?.and_then(unless_blank);
        let owner = self.arm.references(t.connector_owner, connector)?;
        for other in self.referring(t.connector_owner, &owner)? {
            if own.is_none() || (other != connector && ending(other)? == own) {
                return Ok(None);
            }
        }
        Ok(own)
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
        let item = self.read_item(view)?;
        let name = unless_blank(item.id).or(unless_blank(item.name));
        Ok(name.unwrap_or_else(|| item.instance.to_string().as_str().into()))
    }
}
