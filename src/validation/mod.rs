//! What is wrong with a model, where, and why.
//!
//! [`Model::validate`] checks the structure of every instance against the schema, and runs the
//! schema's `WHERE`, `UNIQUE` and global rules and those of the five modules.
//! [`Transaction::commit_if_valid`](crate::Transaction::commit_if_valid) keeps an edit from
//! adding errors.

mod commit;

pub use stepgraph_validate::{
    BrokenRule, Evidence, Finding, RuleCounts, Severity, SkippedRule, ValidateOptions, Validation,
};

use crate::{Model, Result};

impl Model {
    /// Checks the model against its schema and the modules' rules.
    ///
    /// What is wrong with the data is in the answer. The call fails only if it is cancelled, if
    /// the database cannot be read, or if `options` selects a rule that does not exist.
    pub fn validate(&self, options: &ValidateOptions) -> Result<Validation> {
        stepgraph_validate::validate(&*self.arm()?, options)
    }
}
