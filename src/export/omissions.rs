//! What the export of some items leaves out.

use std::collections::BTreeMap;

use stepgraph_query::answers::{Answer, ITEM, Request, Table};
use stepgraph_query::table;

use super::subset::Subset;
use crate::{InstanceId, Model, Result};

stepgraph_query::questions! {
    of Model;
    /// List what refers to an item's export and is left out of it
    omissions(needs ITEM = "SPAR") => OneItem::of;
}

stepgraph_query::answers! {
    /// The instances that refer to a subset, and are not in it as they also belong to other products.
    pub answer Omissions {
        /// By entity.
        pub left_out: Vec<Omitted>,
    }

    /// The omitted instances of one entity.
    pub struct Omitted {
        /// The entity, or the parts of a complex instance joined by `+`.
        #[serde(rename = "type")]
        pub type_name: String,
        /// The instances, in id order.
        pub instances: Vec<InstanceId>,
    }
}

impl Model {
    /// What refers to the parts, shapes and tolerances in the [export](Self::export) of `items`,
    /// and is left out of it.
    pub fn omissions(&self, items: &[InstanceId]) -> Result<Omissions> {
        self.ensure_part21("be exported as Part 21")?;
        let (model, mut by_type) = (self.stored().unpinned(), BTreeMap::<_, Vec<_>>::new());
        for node in Subset::around(self, items)?.left_out() {
            let instance = model.instance_lazily(node)?;
            (by_type.entry(instance.shape().name()).or_default()).push(instance.id());
        }
        let groups = by_type.into_iter();
        Ok(Omissions {
            left_out: groups
                .map(|(type_name, instances)| Omitted {
                    type_name,
                    instances,
                })
                .collect(),
            notes: Vec::new(),
        })
    }
}

struct OneItem<'m>(&'m Model);

impl<'m> OneItem<'m> {
    fn of(model: &'m Model) -> Result<Self> {
        Ok(Self(model))
    }

    fn omissions(&self, item: &str) -> Result<Omissions> {
        self.0.omissions(&[self.0.find(item)?])
    }
}

impl Answer for Omissions {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(group in &self.left_out =>
            entity: &group.type_name, count: group.instances.len(), instances);
        vec![rows.if_empty("Nothing that refers to it is left out.")]
    }
}
