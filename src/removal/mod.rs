//! Deletions that take more than they are given: a cascade, and the removal of a part.

mod cascade;
mod dependents;
mod leftovers;
mod links;
mod part;

use std::collections::BTreeMap;

use serde::Serialize;
use stepgraph_model::{BuildError, listed};

use crate::{Error, ErrorKind, InstanceId, Model, Result, Transaction};
use cascade::Cascade;

/// What a cascade or the removal of a part takes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Removal {
    /// The instances that go, in id order.
    pub deleted: Vec<InstanceId>,
    /// How many of them have each [`type_name`](crate::Instance::type_name).
    pub kinds: BTreeMap<String, u64>,
    /// The instances that stay, but lose members of a list or an optional value.
    pub changed: Vec<InstanceId>,
    /// The names of the anchors that go.
    pub anchors: Vec<String>,
    /// The objects of the modules that name a removed part. A cascade lists none.
    pub dependents: Vec<Dependent>,
}

/// A zone membership, connection, requirement assignment or the like that names a part.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Dependent {
    /// Its instance.
    pub id: InstanceId,
    /// Such as `In_zone`.
    #[serde(rename = "type")]
    pub arm_type: String,
    /// What people know it by.
    pub label: String,
    /// Whether it goes. One that names other things too only loses the part.
    pub deleted: bool,
}

/// What [`Transaction::remove_part`] does if the part has [`Dependent`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependents {
    /// Nothing changes, and the error is [`Referenced`](ErrorKind::Referenced) and lists them.
    Refuse,
    /// They go too.
    Remove,
}

impl Model {
    /// What [`Transaction::delete_cascading`] would take.
    pub fn preview_cascade(&self, ids: &[InstanceId]) -> Result<Removal> {
        self.cascade(ids)?.report(Vec::new())
    }

    /// What [`Transaction::remove_part`] would take, with the part's dependents.
    pub fn preview_part_removal(&self, product: InstanceId) -> Result<Removal> {
        let (cascade, dependents) = part::removal(self, product)?;
        cascade.report(dependents)
    }

    fn cascade(&self, ids: &[InstanceId]) -> Result<Cascade<'_>> {
        let mut cascade = Cascade::new(self.stored());
        for &id in ids {
            cascade.delete(self.stored().get_lazily(id)?.node())?;
        }
        Ok(cascade)
    }
}

impl Transaction {
    /// Deletes instances with every referrer that cannot stand without them, and lists what went.
    ///
    /// A referrer stays if its schema lets it: a list or set loses the member while it remains
    /// long enough, and an optional attribute is unset.
    pub fn delete_cascading(&mut self, model: &str, ids: &[InstanceId]) -> Result<Vec<InstanceId>> {
        let model = self.model(model)?;
        let cascade = model.cascade(ids)?;
        let removal = cascade.report(Vec::new())?;
        self.carry_out(&cascade, &removal.deleted)?;
        Ok(removal.deleted)
    }

    /// Removes a product with its versions, views and usages, and with the shapes, styles,
    /// placements and properties that nothing else needs. The components of an assembly stay.
    pub fn remove_part(
        &mut self,
        model: &str,
        product: InstanceId,
        dependents: Dependents,
    ) -> Result<Removal> {
        let model = self.model(model)?;
        let (cascade, found) = part::removal(&model, product)?;
        if dependents == Dependents::Refuse && !found.is_empty() {
            return Err(refusal(&dependents::label(&model, product)?, &found));
        }
        let removal = cascade.report(found)?;
        self.carry_out(&cascade, &removal.deleted)?;
        Ok(removal)
    }

    fn carry_out(&mut self, cascade: &Cascade, deleted: &[InstanceId]) -> Result<()> {
        let (name, stored) = (cascade.model.name(), self.stored());
        let values = cascade.new_values()?;
        let write = || {
            for (id, slot, value) in values {
                stored.set(name, id, slot, value)?;
            }
            stored.remove_anchors(name, deleted)?;
            stored.delete(name, deleted)
        };
        write().inspect_err(|error| stored.poison(error))
    }
}

fn refusal(part: &str, dependents: &[Dependent]) -> Error {
    const SHOWN: usize = 20;
    let describe = |it: &Dependent| {
        format!("{} {} {}", it.arm_type, it.id, it.label)
            .trim_end()
            .to_owned()
    };
    let named: Vec<_> = dependents.iter().map(describe).collect();
    let message = format!(
        "cannot remove {part}: it is named by {}",
        listed(&named, SHOWN)
    );
    Error::new(ErrorKind::Referenced, message)
        .with_help("change those first, or have the dependents removed too".to_owned())
        .about(dependents.iter().map(|it| it.id))
}
