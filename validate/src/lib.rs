//! Validation against a schema and the rules of the modules.
//!
//! [`structure`] checks what declarations alone demand, [`rules`] runs a schema's rules,
//! [`modules`] those of the five modules, and [`tally`] gathers what they find.
//! [`scope`] narrows all that to what an edit can have changed.

mod modules;
mod options;
mod report;
mod rules;
mod scope;
mod structure;
mod tally;

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_model::schema::Schema;
use stepgraph_query::express::{compile::Program, eval::Evaluator};
use stepgraph_query::{arm::Arm, items::Source};
use stepgraph_storage::{Node, Shape};

pub use options::ValidateOptions;
pub use report::{BrokenRule, Evidence, Finding, RuleCounts, Severity, SkippedRule, Validation};
use rules::Checker;
use scope::{Scope, edit::Edit};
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
    let _span = tracing::info_span!("validate", model = arm.model().name()).entered();
    run(
        arm,
        supplemented(arm).as_ref().unwrap_or(arm),
        options,
        None,
    )
}

/// Runs the checks that an edit of the `touched` instances can have changed. It gives what they
/// find after the edit and, if that has errors, what they found before. Warnings may be missing.
pub fn validate_edit(
    before: &Arm,
    after: &Arm,
    touched: &[Node],
    options: &ValidateOptions,
) -> Result<(Validation, Option<Validation>)> {
    let _span = tracing::info_span!("validate edit", model = after.model().name()).entered();
    let new = supplemented(after);
    let old = new
        .as_ref()
        .map(|new| under(before, new.model().schema().clone()));
    let (old, new) = (
        old.as_ref().unwrap_or(before),
        new.as_ref().unwrap_or(after),
    );
    let edit = Edit::between(old.model(), new.model(), touched)?;
    let scope = Scope::of(old.model(), new.model(), &edit)?;
    let objects = modules::affected(old, new, &edit)?;
    let now = run(after, new, options, Some((&scope, &objects)))?;
    let earlier = (!now.is_valid()).then(|| run(before, old, options, Some((&scope, &objects))));
    Ok((now, earlier.transpose()?))
}

fn under(arm: &Arm, schema: Arc<Schema>) -> Arm {
    let model = arm.model().with_schema(schema);
    Arm::with(&model, Arc::clone(arm.mappings()), arm.reading())
}

/// The model under a schema that also has the built-in entities which its long form lacks.
fn supplemented(arm: &Arm) -> Option<Arm> {
    let shapes = arm.model().shapes().iter().filter(|shape| shape.is_used());
    let unknown = shapes
        .flat_map(Shape::parts)
        .filter(|part| part.entity.is_none());
    let schema = (arm.model().schema()).supplemented(unknown.map(|part| &*part.name))?;
    Some(under(arm, schema.into()))
}

fn run(
    given: &Arm,
    supplemented: &Arm,
    options: &ValidateOptions,
    only: Option<(&Scope, &modules::Affected)>,
) -> Result<Validation> {
    let names = rules::names(given.model().schema()).chain(structure::names());
    options.check_patterns(names.chain(modules::names(given)))?;
    let ((scope, objects), model) = (only.unzip(), supplemented.model());
    let program = Program::of(model.schema());
    let mut tally = Tally::new(options, model);
    let mut checker = Checker::new(Evaluator::new(model, model.schema(), &program), &mut tally);
    checker.scope = scope;
    structure::check(&mut checker, given.model())?;
    checker.run_all()?;
    modules::check(supplemented, &mut tally, objects)?;
    Ok(tally.into_report())
}
