use std::fmt;

use crate::arm::Mappings;
use crate::{InstanceId, Model, Record, Result, Snapshot, Value};

/// Changes that become durable together on [`commit`](Self::commit). Dropping it undoes them.
///
/// Each change names the model that it is for. One that is refused changes nothing.
///
/// ```
/// use stepgraph::{Database, Record};
///
/// let db = Database::in_memory()?;
/// let mut tx = db.write()?;
/// tx.create_model("rig", "AUTOMOTIVE_DESIGN")?;
/// let context = tx.insert("rig", [Record::new("application_context", ["design".into()])])?;
/// tx.set("rig", context, "application", "test")?;
/// tx.commit()?;
///
/// let model = db.read()?.model("rig")?;
/// assert_eq!(model.instance(context)?.text("application")?, Some("test"));
/// # Ok::<(), stepgraph::Error>(())
/// ```
#[must_use = "a transaction that is dropped without `commit` is undone"]
pub struct Transaction {
    stored: stepgraph_storage::Transaction,
    pub(crate) mappings: Option<Mappings>,
}

impl Transaction {
    pub(crate) fn new(stored: stepgraph_storage::Transaction) -> Self {
        Self {
            stored,
            mappings: None,
        }
    }

    pub(crate) fn stored(&mut self) -> &mut stepgraph_storage::Transaction {
        &mut self.stored
    }

    /// The database with the changes so far. Later ones do not show in it.
    pub fn read(&mut self) -> Result<Snapshot> {
        self.stored.snapshot().map(Snapshot::new)
    }

    /// One model with the changes so far. Later ones do not show in it.
    pub fn model(&mut self, name: &str) -> Result<Model> {
        let snapshot = self.read()?;
        let model = Model::new(self.stored.view(name)?, snapshot);
        Ok(self.configured(model))
    }

    /// Has its models, the objects that it writes and its validation use these mappings.
    pub fn set_mappings(&mut self, mappings: &Mappings) {
        self.mappings = Some(mappings.clone());
    }

    pub(crate) fn configured(&self, model: Model) -> Model {
        let mapped = self
            .mappings
            .as_ref()
            .map(|mappings| model.with_mappings(mappings));
        mapped.unwrap_or(model)
    }

    /// Adds an empty model whose header names `file_schema`.
    pub fn create_model(&mut self, name: &str, file_schema: &str) -> Result<()> {
        self.stored.create_model(name, file_schema)
    }

    /// Removes a model.
    pub fn drop_model(&mut self, name: &str) -> Result<()> {
        self.stored.drop_model(name)
    }

    /// Adds an instance, from one record or the parts of a complex one, and gives its new id.
    ///
    /// References have to lead to instances, and the schema's entities need their number of values.
    pub fn insert(
        &mut self,
        model: &str,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<InstanceId> {
        self.stored.insert(model, records.into_iter().collect())
    }

    /// Replaces all of an instance but its id.
    pub fn update(
        &mut self,
        model: &str,
        id: InstanceId,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<()> {
        self.stored.update(model, id, records.into_iter().collect())
    }

    /// Replaces one attribute, named as for [`Instance::get`](crate::Instance::get).
    pub fn set(
        &mut self,
        model: &str,
        id: InstanceId,
        attribute: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        let view = self.stored.view_of_instance(model, id)?;
        let slot = crate::instance::slot_of(view.get_lazily(id)?, attribute)?;
        self.stored.set(model, id, slot, value.into())
    }

    /// Deletes instances, which may refer to each other. If anything else refers to one, the
    /// error is [`Referenced`](crate::ErrorKind::Referenced) and lists the referrers.
    pub fn delete(&mut self, model: &str, ids: &[InstanceId]) -> Result<()> {
        self.stored.delete(model, ids)
    }

    /// Why a power cut could destroy this database, as on a file system that lies in memory.
    /// `None` if no such cause is known, or if it is a throwaway one.
    pub fn durability_warning(&self) -> Option<&str> {
        self.stored.durability_warning()
    }

    /// Makes the changes durable and visible to later snapshots.
    pub fn commit(self) -> Result<()> {
        self.stored.commit()
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
