use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepgraph_model::BuildError;
use stepgraph_model::schema::Schema as Compiled;

use crate::{Error, Result};

/// A compiled EXPRESS long form, for [`ImportOptions::schema`](crate::ImportOptions::schema).
#[derive(Clone)]
pub struct Schema {
    pub(crate) text: Arc<str>,
    pub(crate) compiled: Arc<Compiled>,
}

impl Schema {
    /// Reads and compiles a `.exp` file.
    pub fn from_file(file: impl AsRef<Path>) -> Result<Self> {
        let (file, shown) = (file.as_ref(), file.as_ref().display().to_string());
        let bytes = std::fs::read(file)
            .map_err(|cause| Error::io(format!("cannot read {shown}"), &cause))?;
        Self::from_text(&Compiled::decode(&bytes)).map_err(|error| error.in_file(&shown))
    }

    /// Compiles EXPRESS text.
    pub fn from_text(text: &str) -> Result<Self> {
        let compiled = Compiled::compile(text)?;
        compiled.check_bodies()?;
        Ok(Self {
            compiled: Arc::new(compiled),
            text: text.into(),
        })
    }

    /// The name after SCHEMA.
    pub fn name(&self) -> &str {
        self.compiled.name()
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.name()).finish()
    }
}
