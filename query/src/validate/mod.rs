//! Validation against a schema and the rules of the modules.
//!
//! [`compile`] turns EXPRESS code into a tree with its names resolved, and [`eval`] runs that.
//! [`structure`] checks what declarations alone demand, [`rules`] runs a schema's rules,
//! [`modules`] those of the five modules, and [`tally`] gathers what they find.

mod compile;
mod eval;
mod modules;
mod options;
mod report;
mod rules;
mod structure;
mod tally;
mod value;

use std::sync::Arc;

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{BuildError, Error, Result, Value};
use stepgraph_storage::{Model, Node, Shape};

use crate::arm::Arm;
use compile::Program;
pub use compile::compile_all;
use eval::{Evaluator, is_fatal};
pub use options::ValidateOptions;
pub use report::{BrokenRule, Evidence, Finding, RuleCounts, Severity, SkippedRule, Validation};
use rules::Checker;
use tally::Tally;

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
