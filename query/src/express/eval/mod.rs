//! Runs compiled EXPRESS against a model.
//!
//! An error for which [`is_fatal`] is false means only that this evaluation has no result.

mod attributes;
mod builtins;
mod comparison;
mod expressions;
mod instances;
mod operators;
mod output;
mod shortcuts;
mod state;
mod statements;
mod text;
mod types;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::express::Span;
use stepgraph_model::schema::{AttributeId, EntityId, Schema};
use stepgraph_model::{Error, ErrorKind, Result, limits};
use stepgraph_storage::{Model, Slots};

use super::compile::ir::{Callee, Function, Observation, Unit, Variable};
use super::compile::{Program, Snippet};
use super::value::{Data, Logic, UNSET, Val};
pub use attributes::bits;
use state::{Access, Flow, Layout, Layouts, Remembered};

/// Function calls and derivations inside one another.
pub const CALL_DEPTH: usize = 1000;
/// Members that the remembered results may hold before they are forgotten.
const REMEMBERED: usize = 1 << 22;

/// Whether an error has to end the whole validation.
pub fn is_fatal(error: &Error) -> bool {
    !matches!(
        error.kind(),
        ErrorKind::Invalid | ErrorKind::Limit | ErrorKind::Syntax
    )
}

pub struct Evaluator<'a> {
    pub model: &'a Model,
    /// The same, for reading instances. It is replaced when it has too many pages.
    pub pages: Rc<Model>,
    charges: u32,
    /// The model's own schema, or else one whose instances are all [`Built`](super::value::Built).
    pub schema: &'a Schema,
    program: &'a Program,
    /// The populations, when they are not the model's.
    objects: Option<Vec<Val>>,
    /// While a finding is being explained, the values of the parts of its rule.
    pub observed: Option<Vec<(Observation, Val)>>,
    pub use_shortcuts: bool,
    stack: Vec<Val>,
    /// For each level of nested functions, where its running frame starts in `stack`.
    frames: Vec<usize>,
    depth: usize,
    steps_allowed: u64,
    steps_left: u64,
    layouts: Layouts,
    accesses: FxHashMap<(Span, Layout), Access<'a>>,
    roles: FxHashMap<(EntityId, AttributeId), Slots>,
    snippets: FxHashMap<Span, Arc<Unit>>,
    memory: FxHashMap<Remembered, Val>,
    memory_weight: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, schema: &'a Schema, program: &'a Program) -> Self {
        Self {
            model,
            pages: Rc::new(model.clone()),
            charges: 0,
            schema,
            program,
            objects: None,
            observed: None,
            use_shortcuts: true,
            stack: Vec::new(),
            frames: Vec::new(),
            depth: 0,
            steps_allowed: 0,
            steps_left: 0,
            layouts: Layouts::default(),
            accesses: FxHashMap::default(),
            roles: FxHashMap::default(),
            snippets: FxHashMap::default(),
            memory: FxHashMap::default(),
            memory_weight: 0,
        }
    }

    /// Sets the budget. A step is a statement, a call, or one member of an aggregate.
    pub fn allow_steps(&mut self, left: u64, of: u64) {
        (self.steps_left, self.steps_allowed) = (left, of);
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    #[inline]
    fn charge(&mut self, steps: usize) -> Result<()> {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
        if self.steps_left == 0 {
            return Err(limits::exceeded(self.steps_allowed as usize, "steps"));
        }
        self.charges = self.charges.wrapping_add(1);
        if self.charges.is_multiple_of(64) && self.pages.is_full() {
            self.pages = Rc::new(self.model.unpinned());
        }
        self.model.checkpoint()
    }

    /// Every recursion that the code or the data can prolong goes through here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.charge(1)?;
        if self.depth == CALL_DEPTH {
            return Err(limits::exceeded(CALL_DEPTH, "calls inside one another"));
        }
        self.depth += 1;
        let result = stacker::maybe_grow(512 << 10, 4 << 20, || inner(self));
        self.depth -= 1;
        result
    }

    fn remembered(
        &mut self,
        key: Remembered,
        compute: impl FnOnce(&mut Self) -> Result<Val>,
    ) -> Result<Val> {
        if let Some(value) = self.memory.get(&key) {
            return Ok(value.clone());
        }
        let value = compute(self)?;
        self.memory_weight += match &value.data {
            Data::Many(many) if Arc::strong_count(many) == 1 => 8 + many.weight(),
            _ => 2,
        };
        if self.memory_weight > REMEMBERED {
            self.memory.retain(|key, _| {
                matches!(key, Remembered::Population(_) | Remembered::Constant(_))
            });
            self.memory_weight = 0;
        }
        self.memory.insert(key, value.clone());
        Ok(value)
    }

    /// Evaluates a free-standing expression with `subject` as `SELF`.
    pub fn snippet(&mut self, snippet: Snippet<'_>, subject: &Val) -> Result<Val> {
        let unit = match self.snippets.get(&snippet.text) {
            Some(unit) => Arc::clone(unit),
            None => {
                let unit = self.program.snippet(self.schema, snippet)?;
                self.snippets.insert(snippet.text, Arc::clone(&unit));
                unit
            }
        };
        self.run(&unit.functions[0], [subject.clone()], |_, result| {
            Ok(result)
        })
    }

    /// Runs the statements of a global rule, then its `WHERE` rule at `position`.
    pub fn global_rule(&mut self, algorithm: usize, position: usize) -> Result<Logic> {
        let rule = &self.program.algorithm(self.schema, algorithm)?.functions[0];
        self.run(rule, [], |this, _| {
            this.condition(&rule.conditions[position])
        })
    }

    fn function(&self, callee: Callee, arguments: usize) -> Result<&'a Function> {
        let unit = self.program.algorithm(self.schema, callee.algorithm)?;
        let function = &unit.functions[callee.function];
        if function.parameters.len() != arguments {
            let name = self.schema.algorithms()[callee.algorithm].name;
            let (name, count) = (self.schema.source().word(name), function.parameters.len());
            return Err(invalid(format!(
                "`{name}` takes {count} arguments, not {arguments}"
            )));
        }
        Ok(function)
    }

    fn call(&mut self, callee: Callee, arguments: SmallVec<[Val; 4]>) -> Result<Val> {
        let function = self.function(callee, arguments.len())?;
        let stored = |argument: &Val| match argument.data {
            Data::Stored(node) => Some(node),
            _ => None,
        };
        // A nested function may read the variables around it, so its result is not remembered.
        let nodes: Option<SmallVec<_>> = arguments.iter().map(stored).collect();
        let Some(nodes) = nodes.filter(|_| function.level == 0) else {
            return self.run(function, arguments, |_, result| Ok(result));
        };
        if let Some(result) = self.call_shortcut(callee, &nodes)? {
            return Ok(result);
        }
        self.remembered(Remembered::Call(callee, nodes), |this| {
            this.run(function, arguments, |_, result| Ok(result))
        })
    }

    /// Runs a function's body, then `finish` while its variables still stand.
    fn run<T>(
        &mut self,
        function: &Function,
        arguments: impl IntoIterator<Item = Val>,
        finish: impl FnOnce(&mut Self, Val) -> Result<T>,
    ) -> Result<T> {
        let base = self.stack.len();
        self.stack.extend(arguments);
        self.stack.resize(base + function.slots, UNSET);
        if self.frames.len() <= function.level {
            self.frames.resize(function.level + 1, 0);
        }
        let outer = std::mem::replace(&mut self.frames[function.level], base);
        let result = self.nested(|this| {
            for (slot, parameter) in function.parameters.iter().enumerate() {
                if parameter.coercion.is_some() {
                    let argument = this.stack[base + slot].clone();
                    this.stack[base + slot] = this.coerce(argument, &parameter.coercion)?;
                }
            }
            let result = match this.block(&function.body)? {
                Flow::Return(result) => this.coerce(result, &function.result)?,
                _ => UNSET,
            };
            finish(this, result)
        });
        self.frames[function.level] = outer;
        self.stack.truncate(base);
        result
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> &mut Val {
        &mut self.stack[self.frames[variable.level] + variable.slot]
    }
}

#[cold]
fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

#[cold]
fn misuse(what: &str, value: &Val) -> Error {
    invalid(format!("{what} is applied to {}", value.kind_name()))
}

/// A condition's value. `?` counts as `UNKNOWN`.
pub fn truth(value: &Val) -> Result<Logic> {
    match value.data {
        Data::Logical(truth) => Ok(truth),
        Data::Unset => Ok(Logic::Unknown),
        _ => Err(invalid(format!("a condition is {}", value.kind_name()))),
    }
}
