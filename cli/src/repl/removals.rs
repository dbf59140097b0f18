//! The statements that take instances away.

use stepgraph::{Dependents, ErrorKind, InstanceId, Model};

use super::session::Session;
use crate::actions::ensure_not_in_the_past;
use crate::args::Options;
use crate::failure::{Failure, Result};
use crate::present::{self, Done, Removed};
use crate::questions::find_all;
use crate::source::mappings;

impl Session {
    pub fn delete(&mut self, items: &[String], options: &Options) -> Result<()> {
        let model = self.model_to_edit("delete", options)?;
        let ids = find_all(&model, items)?;
        self.transaction()?.delete(model.name(), &ids)?;
        self.report(deleted(&ids))
    }

    pub fn remove_objects(&mut self, items: &[String], options: &Options) -> Result<()> {
        let model = self.model_to_edit("remove", options)?;
        let ids = find_all(&model, items)?;
        let ids = self.objects(model.name())?.remove(&ids)?;
        self.report(deleted(&ids))
    }

    pub fn cascade(&mut self, items: &[String], preview: bool, options: &Options) -> Result<()> {
        let model = match preview {
            true => self.model(options)?,
            false => self.model_to_edit("delete", options)?,
        };
        let ids = find_all(&model, items)?;
        // The edit goes by the stored schema, whatever --schema says.
        let stored = self.source.snapshot_for(options)?.model(model.name())?;
        let removal = stored.preview_cascade(&ids)?;
        if !preview {
            self.transaction()?.delete_cascading(model.name(), &ids)?;
        }
        self.printer(options)
            .print(&Removed { removal, preview }, None)
    }

    /// Outside a transaction it commits by itself, as `drop` does.
    pub fn remove_part(
        &mut self,
        item: &str,
        with_dependents: bool,
        preview: bool,
        options: &Options,
    ) -> Result<()> {
        let (model, mappings) = (self.model(options)?, mappings(options)?);
        let product = model.find(item)?;
        let removal = if preview {
            let stored = self.source.snapshot_for(options)?.model(model.name())?;
            stored
                .with_mappings(&mappings)
                .preview_part_removal(product)?
        } else {
            ensure_not_in_the_past("remove-part", options)?;
            let dependents = if with_dependents {
                Dependents::Remove
            } else {
                Dependents::Refuse
            };
            let message = self
                .source
                .transaction
                .is_none()
                .then(|| format!("Remove {item}"));
            let removal = self.source.change(message.as_deref(), |transaction| {
                transaction.set_mappings(&mappings);
                (transaction.remove_part(model.name(), product, dependents)).map_err(advised)
            })?;
            message.inspect(|_| self.remark_if_throwaway());
            removal
        };
        self.printer(options)
            .print(&Removed { removal, preview }, None)
    }

    fn model_to_edit(&mut self, command: &str, options: &Options) -> Result<Model> {
        self.transaction()?;
        ensure_not_in_the_past(command, options)?;
        self.model(options)
    }
}

fn advised(error: stepgraph::Error) -> Failure {
    match error.kind() {
        ErrorKind::Referenced => {
            Failure::from(error).help("change those first, or add --with-dependents")
        }
        _ => error.into(),
    }
}

fn deleted(ids: &[InstanceId]) -> Done {
    let listed = ids.iter().map(InstanceId::to_string).collect();
    Done::new(
        format!("Deleted {}", present::instances(ids)),
        [("deleted", listed)],
    )
}
