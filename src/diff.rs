//! What differs between two models.

pub use stepgraph_diff::{
    Change, ChangedAttribute, ChangedInstance, Diff, DiffEntry, ProductChange, Topic,
};

use crate::{Model, Result};

impl Model {
    /// What `new` has, lacks or says otherwise. Ids, the order of instances and of the members
    /// of sets, and the header do not count.
    pub fn diff(&self, new: &Model) -> Result<Diff> {
        stepgraph_diff::diff(self, new)
    }
}
