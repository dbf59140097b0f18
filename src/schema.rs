use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepgraph_model::schema::Schema as Compiled;
use stepgraph_model::{BuildError, limits};

use crate::{Result, Warning, saved};

/// A compiled EXPRESS long form, for [`ImportOptions::schema`](crate::ImportOptions::schema).
#[derive(Clone)]
pub struct Schema {
    pub(crate) text: Arc<str>,
    pub(crate) compiled: Arc<Compiled>,
}

impl Schema {
    /// Reads and compiles a `.exp` file, in any encoding that a Part 21 file may have.
    pub fn from_file(file: impl AsRef<Path>) -> Result<Self> {
        Self::read(file.as_ref(), None).map(saved::log_guess)
    }

    /// For the front ends, which can name the code page and show the warning about a detected one.
    #[doc(hidden)]
    pub fn read(file: &Path, encoding: Option<&str>) -> Result<(Self, Option<Warning>)> {
        let name = file.display().to_string();
        let limit = (limits::SCHEMA_BYTES, "bytes in a schema");
        let (text, guess) = saved::decode(&name, saved::open(file)?, encoding, limit)?;
        let schema = Self::from_text(&text).map_err(|error| error.in_file(&name))?;
        Ok((schema, guess))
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
