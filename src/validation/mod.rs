//! What is wrong with a model, where, and why.
//!
//! [`Model::validate`] checks the structure of every instance against the schema, and runs the
//! schema's `WHERE`, `UNIQUE` and global rules and those of the five modules.
//! [`Transaction::commit_if_valid`](crate::Transaction::commit_if_valid) keeps an edit from
//! adding errors.
//!
//! # Skipped rules
//!
//! `rules.evaluated` and `rules.skipped` count the distinct rules that apply: all global ones, and
//! those of entities and types that occur. A rule is **skipped** if even one of its evaluations
//! fails, and `skipped` says where and why. Its findings on other instances still count. An
//! evaluation fails when it:
//!
//! - reads a dangling reference, an unknown entity, or an instance with the wrong count of values;
//! - applies an operator to the wrong type, or uses a name that the schema lacks;
//! - passes 1,000 calls inside one another, or builds a value of 128 levels or 16 million members;
//! - runs out of steps. A rule has 50 million over all its instances, and 500 more for each
//!   instance in the model (`steps_per_rule`).
//!
//! Where the evaluator goes beyond the letter of the standard:
//!
//! - The schema name in `'SCHEMA.ENTITY' IN TYPEOF(x)` and in `USEDIN` is ignored.
//! - An entity that a MIM long form lacks and the built-in schema has, such as `STYLED_ITEM` in an
//!   AP203 file, is reported as unknown. Rules then see it with its built-in supertypes, so they
//!   are not skipped on its account.
//! - The rules of a SELECT apply to attributes declared with it, and not through another SELECT
//!   that lists it.
//! - `QUERY` over an array drops the members that fail, as the published schemas expect.
//! - `using_representations` and `item_in_context` run as linear-time equivalents when their text
//!   is that of ISO 10303-43.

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
