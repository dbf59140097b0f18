use std::fmt;
use stepgraph_model::{BuildError, Remedy};

use crate::{CancelToken, Error, ErrorKind, Model, Result};

/// A database at one moment. Later commits do not show in it.
#[derive(Clone)]
pub struct Snapshot {
    stored: stepgraph_storage::Snapshot,
}

/// What is known of a model without opening it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ModelInfo {
    /// Its name in the database.
    pub name: String,
    /// The names in its file's FILE_SCHEMA.
    pub schemas: Vec<String>,
    /// How many instances it has.
    pub instances: u64,
}

impl Snapshot {
    pub(crate) fn new(stored: stepgraph_storage::Snapshot) -> Self {
        Self { stored }
    }

    pub(crate) fn stored(&self) -> &stepgraph_storage::Snapshot {
        &self.stored
    }

    /// The same snapshot, whose check, backup and queries stop once `token` is cancelled.
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        Self::new(self.stored.with_cancel(token.clone()))
    }

    /// The names of the models, sorted.
    pub fn model_names(&self) -> Vec<&str> {
        self.stored.model_names().collect()
    }

    /// A summary of each model, sorted by name.
    pub fn models(&self) -> Result<Vec<ModelInfo>> {
        let describe = |name| {
            self.stored.summary(name).map(|summary| ModelInfo {
                name: summary.name,
                schemas: summary.schemas,
                instances: summary.instances,
            })
        };
        self.stored.model_names().map(describe).collect()
    }

    /// The model with this name. It keeps the pages that it has read, until it is dropped.
    pub fn model(&self, name: &str) -> Result<Model> {
        Ok(Model::new(self.stored.model(name)?, self.clone()))
    }

    /// The one model. With several, the error lists them.
    pub fn only_model(&self) -> Result<Model> {
        const LISTED: usize = 50;
        match &self.model_names()[..] {
            [only] => self.model(only),
            [] => Err(Error::new(
                ErrorKind::NotFound,
                "the database has no models",
            )),
            names => {
                let listed = names[..names.len().min(LISTED)].join(", ");
                let more = if names.len() > LISTED { ", ..." } else { "" };
                let message = format!("the database has {} models: {listed}{more}", names.len());
                let help = "choose one".to_owned();
                Err(Error::new(ErrorKind::Ambiguous, message)
                    .with_help(help)
                    .with_remedy(Remedy::Model))
            }
        }
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Snapshot")
            .field(&self.model_names())
            .finish()
    }
}
