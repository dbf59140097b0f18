//! Runs EXPRESS expressions and functions.
//!
//! [`compile`] turns EXPRESS code into a tree with its names resolved, and [`eval`] runs that.

pub mod compile;
pub mod eval;
pub mod value;

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{BuildError, Error, Result, Value};
use stepgraph_storage::{Model, Node};

use compile::Program;
pub use compile::compile_all;
use eval::{Evaluator, is_fatal};

/// Computes a derived attribute of one instance, or reads an attribute of any other kind.
///
/// `Null` is `?`. A constructed instance is a typed value that lists its attributes.
pub fn derived_value(model: &Model, node: Node, attribute: AttributeId) -> Result<Value> {
    let schema = model.schema();
    let program = Program::of(schema);
    let mut evaluator = Evaluator::new(model, schema, &program);
    let steps = default_steps(model);
    evaluator.allow_steps(steps, steps);
    let instance = model.instance_lazily(node)?;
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

pub fn default_steps(model: &Model) -> u64 {
    50_000_000 + 500 * model.len()
}
