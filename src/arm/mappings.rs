use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use stepgraph_query::arm as engine;

use super::MappingProblem;
use crate::{Model, Result, Warning, saved};

const MAX_FILE_BYTES: usize = 16 << 20;

/// The built-in modules, and any mapping files added to them.
#[derive(Clone)]
pub struct Mappings(pub(super) Arc<engine::Mappings>);

impl Mappings {
    /// The five modules and what they import.
    pub fn builtin() -> Self {
        Self(engine::Mappings::builtin())
    }

    /// Adds a mapping file, in any encoding that a Part 21 file may have.
    ///
    /// A faulty statement is left out and listed by [`problems`](Self::problems); the rest loads.
    pub fn with_file(&self, path: impl AsRef<Path>) -> Result<Self> {
        self.read(path.as_ref(), None).map(saved::log_guess)
    }

    /// Adds the content of a mapping file. Problems are reported under `name`.
    pub fn with_text(&self, name: &str, text: impl AsRef<[u8]>) -> Result<Self> {
        self.add(name, text.as_ref(), None).map(saved::log_guess)
    }

    /// For the front ends, which can name the code page and show the warning about a detected one.
    #[doc(hidden)]
    pub fn read(&self, file: &Path, encoding: Option<&str>) -> Result<(Self, Option<Warning>)> {
        self.add(&file.display().to_string(), saved::open(file)?, encoding)
    }

    fn add(
        &self,
        name: &str,
        input: impl Read,
        encoding: Option<&str>,
    ) -> Result<(Self, Option<Warning>)> {
        let limit = (MAX_FILE_BYTES, "bytes in a mapping file");
        let (text, guess) = saved::decode(name, input, encoding, limit)?;
        Ok((Self(Arc::new(self.0.with_file(name, text)?)), guess))
    }

    /// The statements that were left out. [`Model::mapping_problems`] also checks the names.
    pub fn problems(&self) -> &[MappingProblem] {
        self.0.problems()
    }

    /// The names of all ARM types.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.0.type_names()
    }
}

impl Default for Mappings {
    fn default() -> Self {
        Self::builtin()
    }
}

impl fmt::Debug for Mappings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mappings")
            .field("types", &self.type_names().count())
            .finish()
    }
}

impl Model {
    /// The same model, whose objects, templates and questions go by `mappings`.
    pub fn with_mappings(&self, mappings: &Mappings) -> Self {
        self.with_setting(mappings.clone())
    }

    /// What is wrong with the added mapping files, names that this model's schema lacks included.
    pub fn mapping_problems(&self) -> Vec<MappingProblem> {
        self.new_arm(engine::Reading::Resolved).mapping_problems()
    }
}
