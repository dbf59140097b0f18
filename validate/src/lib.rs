//! Validation against a schema and the rules of the modules.
//!
//! [`structure`] checks what declarations alone demand, [`rules`] runs a schema's rules,
//! [`modules`] those of the five modules, and [`tally`] gathers what they find.

mod modules;
mod options;
mod report;
mod rules;
mod structure;
mod tally;

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_query::express::{compile::Program, eval::Evaluator};
use stepgraph_query::{arm::Arm, items::Source};
use stepgraph_storage::Shape;

pub use options::ValidateOptions;
pub use report::{BrokenRule, Evidence, Finding, RuleCounts, Severity, SkippedRule, Validation};
use rules::Checker;
use tally::Tally;

stepgraph_query::questions! {
    of dyn Source;
    /// Check the data against the schema and the modules' rules
    validate(; ValidateOptions) => |source: &dyn Source| source.arm().map(Validator);
}

struct Validator(Arc<Arm>);

impl Validator {
    fn validate(&self, options: &ValidateOptions) -> Result<Validation> {
        validate(&self.0, options)
    }
}

/// Checks the model's structure and runs the rules that `options` selects.
pub fn validate(arm: &Arm, options: &ValidateOptions) -> Result<Validation> {
    let given = arm.model();
    let _span = tracing::info_span!("validate", model = given.name()).entered();
    let names = rules::names(given.schema()).chain(structure::names());
    options.check_patterns(names.chain(modules::names(arm)))?;
    let shapes = given.shapes().iter().filter(|shape| shape.count() > 0);
    let unknown = shapes
        .flat_map(Shape::parts)
        .filter(|part| part.entity.is_none());
    let supplemented = given.schema().supplemented(unknown.map(|part| &*part.name));
    let model =
        supplemented.map_or_else(|| given.clone(), |schema| given.with_schema(schema.into()));

    let program = Program::of(model.schema());
    let mut tally = Tally::new(options, &model);
    let mut checker = Checker::new(Evaluator::new(&model, model.schema(), &program), &mut tally);
    structure::check(&mut checker, given)?;
    checker.run_all()?;
    if Arc::ptr_eq(model.schema(), given.schema()) {
        modules::check(arm, &mut tally)?;
    } else {
        let arm = Arm::with(&model, Arc::clone(arm.mappings()), arm.reading());
        modules::check(&arm, &mut tally)?;
    }
    Ok(tally.into_report())
}
