//! ARM objects: a model in the standard's own vocabulary of zones, connectors and requirements.
//!
//! ```
//! # use stepgraph::{Database, ImportOptions};
//! # let db = Database::in_memory()?;
//! # db.import_reader("aircraft", stepgraph::answers::AIRCRAFT.as_bytes(), &ImportOptions::new())?;
//! # let model = db.read()?.only_model()?;
//! for membership in model.objects("In_zone")?.objects {
//!     assert!(membership.findings.is_empty());
//!     assert!(membership.reference("zone").is_some());
//! }
//! # Ok::<(), stepgraph::Error>(())
//! ```

mod describe;
mod mappings;
mod objects;
mod writer;

use std::sync::Arc;

pub use describe::{AttributeDescription, ClauseDescription, TypeDescription};
pub use mappings::Mappings;
pub use objects::{Object, ObjectOptions, Objects};
use stepgraph_query::arm::{self as engine, Arm, Reading};
pub use stepgraph_query::arm::{Finding, FindingKind, MappingProblem};

pub use writer::ObjectWriter;

use crate::{Model, Result};

impl Model {
    /// The resolved reading, which is kept for as long as the model.
    pub(crate) fn arm(&self) -> Result<Arc<Arm>> {
        self.cached(|| Ok(self.new_arm(Reading::Resolved)))
    }

    /// Refuses what a model that was read from XML cannot do, such as "be exported".
    pub(crate) fn ensure_part21(&self, what: &str) -> Result<()> {
        let format = self.stored().schema().xml_format();
        format.map_or(Ok(()), |format| Err(format.refusal(self.name(), what)))
    }

    fn new_arm(&self, reading: Reading) -> Arm {
        let mappings = match self.setting::<Mappings>() {
            Some(mappings) => mappings.0.clone(),
            None => engine::Mappings::builtin_beside(|| _ = self.stored().schema()),
        };
        Arm::with(self.stored(), mappings, reading)
    }
}
