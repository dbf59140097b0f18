//! The edits to one model that wait to become pages.

use std::collections::BTreeMap;

use stepgraph_model::limits::{self, INSTANCES};
use stepgraph_model::part21::Names;
use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Record, Result, Value};

use super::encode::{Encoded, encode};
use crate::catalog::ModelRoot;
use crate::read::{LazyInstance, Model, Node};

pub struct Draft {
    /// The model without the queued edits.
    pub view: Model,
    pub root: ModelRoot,
    pub names: Names,
    /// By node: its id, and its new content or `None` for a delete.
    pub queued: BTreeMap<Node, (u64, Option<Encoded>)>,
    /// All that the transaction has edited, with whether it is still there.
    pub touched: BTreeMap<Node, bool>,
    /// The position of the first instance that it inserts.
    pub first_new: u32,
    /// Whether `view` lags behind.
    pub is_stale: bool,
}

impl Draft {
    pub fn new(view: Model) -> Result<Self> {
        Ok(Self {
            root: view.root().clone(),
            names: view.root().to_names()?,
            touched: BTreeMap::new(),
            first_new: view.root().node_bound,
            view,
            queued: BTreeMap::new(),
            is_stale: false,
        })
    }

    /// Ids only grow, which keeps positions in id order.
    pub fn insert(&mut self, records: Vec<Record>) -> Result<InstanceId> {
        if self.root.node_bound as usize == INSTANCES {
            return Err(limits::exceeded(INSTANCES, "instances in one model"));
        }
        let no_ids = || {
            Error::new(
                ErrorKind::Limit,
                "the model already uses the highest instance id",
            )
        };
        let id = self.root.highest_id.checked_add(1).ok_or_else(no_ids)?;
        let encoded = self.prepare(records, None)?;
        self.queue(Node(self.root.node_bound), id, Some(encoded));
        self.root.node_bound += 1;
        (self.root.highest_id, self.root.last_id) = (id, id);
        Ok(id.into())
    }

    pub fn update(&mut self, id: InstanceId, records: Vec<Record>) -> Result<()> {
        let node = self
            .node(id.get())?
            .ok_or_else(|| self.view.no_instance(id))?;
        let encoded = self.prepare(records, Some(node))?;
        self.queue(node, id.get(), Some(encoded));
        Ok(())
    }

    /// `old` has no queued edit.
    pub fn set(&mut self, old: LazyInstance<'_>, slot: usize, mut value: Value) -> Result<()> {
        let is_kept = |other: &usize| *other != slot && old.large(*other).is_some();
        let records = old.records_with(|other| match old.small_value(other) {
            _ if other == slot => Ok(std::mem::replace(&mut value, Value::Null)),
            Some(small) => old.model().to_value(small),
            None => Ok(Value::Null),
        })?;
        let mut encoded = self.prepare(records, Some(old.node()))?;
        encoded.kept = (0..old.width()).filter(is_kept).collect();
        self.queue(old.node(), old.id().get(), Some(encoded));
        Ok(())
    }

    pub fn queue(&mut self, node: Node, id: u64, content: Option<Encoded>) {
        self.touched.insert(node, content.is_some());
        self.queued.insert(node, (id, content));
        self.is_stale = true;
    }

    fn node(&self, id: u64) -> Result<Option<Node>> {
        let stored = self.view.root();
        let node = match id.checked_sub(stored.highest_id) {
            Some(later @ 1..) => {
                (id <= self.root.highest_id).then(|| Node(stored.node_bound + later as u32 - 1))
            }
            _ => self.view.node(id.into())?,
        };
        Ok(node.filter(|node| !matches!(self.queued.get(node), Some((_, None)))))
    }

    fn prepare(&mut self, records: Vec<Record>, replaced: Option<Node>) -> Result<Encoded> {
        let old = match replaced.filter(|node| node.index() < self.view.node_bound()) {
            Some(node) => self.view.live_lazily(node)?,
            None => None,
        };
        super::strict::check(&records, old)?;
        let mut encoded = encode(
            records,
            old.map(|old| old.shape()),
            self.view.schema(),
            &mut self.names,
        )?;
        for &id in &encoded.references {
            let node = self.node(id)?;
            if node.is_none() && !self.may_dangle(id.into(), old)? {
                let message = format!(
                    "the reference #{id} leads to no instance of `{}`",
                    self.view.name()
                );
                return Err(Error::new(ErrorKind::NotFound, message).about([id.into()]));
            }
            encoded.targets.push(node);
        }
        Ok(encoded)
    }

    /// An edit may keep a dangling reference that the file came with, or point into another file.
    fn may_dangle(&self, id: InstanceId, old: Option<LazyInstance<'_>>) -> Result<bool> {
        use crate::ValueRef::{Dangling, List, Typed};
        let old = old.map(LazyInstance::load).transpose()?;
        let mut values: Vec<_> = old.iter().flat_map(|old| old.values()).collect();
        while let Some(value) = values.pop() {
            match value {
                Dangling(found) if found == id => return Ok(true),
                List(members) => values.extend(members),
                Typed(typed) => values.push(typed.value()),
                _ => {}
            }
        }
        Ok(self
            .view
            .preamble()?
            .references
            .iter()
            .any(|external| external.instance() == Some(id)))
    }
}
