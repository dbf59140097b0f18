//! Validation against a schema and the rules of the modules.
//!
//! [`compile`] turns EXPRESS code into a tree with its names resolved, and [`eval`] runs that.
//! [`structure`] checks what declarations alone demand, [`rules`] runs the schema's rules, and
//! [`tally`] gathers what they find.

mod compile;
mod eval;
mod options;
mod report;
mod rules;
mod structure;
mod tally;
mod value;

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{Error, Result, Value};
use stepgraph_storage::{Model, Node};

use compile::Program;
pub use compile::compile_all;
use eval::{Evaluator, is_fatal};
pub use options::ValidateOptions;
pub use report::{BrokenRule, Evidence, Finding, RuleCounts, Severity, SkippedRule, Validation};
use rules::Checker;
use tally::Tally;

/// Checks the model's structure and runs the rules that `options` selects.
pub fn validate(model: &Model, options: &ValidateOptions) -> Result<Validation> {
    let _span = tracing::info_span!("validate", model = model.name()).entered();
    let schema = model.schema();
    options.check_patterns(rules::names(schema).chain(structure::names()))?;
    let program = Program::of(schema);
    let mut tally = Tally::new(options, model);
    let mut checker = Checker::new(Evaluator::new(model, schema, &program), &mut tally);
    structure::check(&mut checker)?;
    checker.run_all()?;
    Ok(tally.into_report())
}

/// Computes a derived attribute of one instance, or reads an attribute of any other kind.
///
/// `Null` is `?`. A constructed instance is a typed value that lists its attributes.
pub fn derived_value(model: &Model, node: Node, attribute: AttributeId) -> Result<Value> {
    let schema = model.schema();
    let program = Program::of(schema);
    let mut evaluator = Evaluator::new(model, schema, &program);
    let steps = options::default_steps(model);
    evaluator.allow_steps(steps, steps);
    let instance = model.instance(node)?;
    let Some(declared) = schema.narrowed(instance.shape().ancestors(), attribute) else {
        return Ok(Value::Null);
    };
    let value = evaluator
        .attribute_by_id(&node.into(), attribute)
        .map_err(|error| {
            if is_fatal(&error) {
                return error;
            }
            let (name, id) = (schema.attribute_name(attribute), instance.id());
            let message = format!("cannot derive `{name}` of {id}: {}", error.message());
            Error::new(error.kind(), message).about([id])
        })?;
    evaluator.to_value(&value, &declared.ty, usize::MAX)
}
