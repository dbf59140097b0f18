//! Creates, changes and removes ARM objects by following the mappings' paths.
//!
//! `request` checks what is asked for, `sketch` turns paths into instances to be, `store` finds
//! or inserts them, and `unlink` takes apart what an old value needed. Every change is read back,
//! and `journal` undoes it if it does not read as asked.

mod decisions;
mod journal;
mod records;
mod remove;
mod request;
mod route;
mod sketch;
mod store;
mod unlink;

use std::sync::Arc;

use stepgraph_model::{BuildError, InstanceId, Result, Value};
use stepgraph_storage::Transaction;

use super::{Arm, ArmType, Mappings, Reading};
use journal::Journal;
use request::Request;
use route::invalid;
use sketch::Sketch;
use unlink::Unlinking;

/// Edits the objects of one model. A call that fails has changed nothing.
pub struct Writer<'t> {
    pub transaction: &'t mut Transaction,
    pub model: String,
    pub mappings: Arc<Mappings>,
}

impl Writer<'_> {
    pub fn create(&mut self, arm_type: &str, values: &[(&str, Value)]) -> Result<InstanceId> {
        self.atomically(|arm, journal| {
            let ty = arm.type_named(arm_type)?;
            let request = Request::creating(arm, ty, values)?;
            let mut sketch = Sketch::new(arm);
            sketch.describe(ty, &request)?;
            let id = store::store(&sketch, journal)?;
            let read_back = request.verify(&journal.view()?, &[ty], id);
            read_back.map_err(|error| sketch.unclaimed.unwrap_or(error))?;
            Ok(id)
        })
    }

    pub fn update(
        &mut self,
        arm_type: &str,
        id: InstanceId,
        values: &[(&str, Value)],
    ) -> Result<()> {
        self.atomically(|arm, journal| {
            let (ty, object) = (arm.type_named(arm_type)?, arm.model().get(id)?.node());
            let types: Vec<ArmType> = arm.most_specific_under(ty, object)?;
            if types.is_empty() {
                return Err(invalid(format!("{id} is no {}", arm.type_name(ty))).about([id]));
            }
            let request = Request::changing(arm, &types, object, values)?;
            let mut unlinking = Unlinking::new(arm);
            for (attribute, _) in &request.values {
                unlinking.attribute(*attribute, object)?;
            }
            let mut sketch = Sketch::over(arm, object)?;
            sketch.change(&types, &request)?;
            let doomed = unlinking.detach(journal)?;
            store::store(&sketch, journal)?;
            let read_back = request.verify(&journal.view()?, &types, id);
            read_back.map_err(|error| sketch.unclaimed.unwrap_or(error))?;
            journal.finish(&doomed).map(drop)
        })
    }

    /// The objects may refer to each other. Gives every instance that went.
    pub fn remove(&mut self, ids: &[InstanceId]) -> Result<Vec<InstanceId>> {
        self.atomically(|arm, journal| remove::remove(arm, ids, journal))
    }

    fn atomically<T>(&mut self, edit: impl FnOnce(&Arm, &mut Journal) -> Result<T>) -> Result<T> {
        let view = self.transaction.view(&self.model)?;
        if let Some(format) = view.schema().xml_format() {
            return Err(format.refusal(&self.model, "be edited in ARM terms"));
        }
        let arm = Arm::with(&view, Arc::clone(&self.mappings), Reading::Resolved);
        let mut journal = Journal::new(self.transaction, &arm);
        edit(&arm, &mut journal).inspect_err(|_| journal.undo())
    }
}
