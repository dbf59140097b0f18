//! Binds the names of a path to the shapes and slots of one model.

use std::ops::Range;

use stepgraph_model::schema::{EntityId, Named, Schema, Type, TypeId};
use stepgraph_model::{BuildError, BuildLocation, Error, Location, Result, Value};
use stepgraph_storage::{Model, TypeSet};

use super::ast::{Index, Name, NameUse, Step, Template, TemplateKind};
use super::datum::abbreviated;
use super::names;
use super::op::Op;
use super::reverse::reverse;

/// What a path may name besides the schema.
pub trait Scope {
    /// The entities that the modules' own listings give a SELECT extension (G4).
    fn select_extension(&self, name: &str) -> Option<&[String]>;

    /// What keeps the objects that the template stands for.
    fn template(&self, template: &Template) -> Result<Vec<Op>>;

    /// What keeps the objects of an ARM type, where a path may name one as it would an entity.
    fn arm_type(&self, _name: &str) -> Option<Vec<Op>> {
        None
    }

    /// What reads an attribute of such a type.
    fn arm_attribute(&self, _ty: &str, _name: &str, _: &[Index]) -> Option<Result<Vec<Op>>> {
        None
    }
}

pub struct Compiler<'a> {
    pub(super) model: &'a Model,
    pub(super) schema: &'a Schema,
    pub(super) scope: &'a dyn Scope,
    /// The text to point into when an unknown name is an error. Without it, it matches nothing.
    checked: Option<&'a str>,
    /// When explaining, a line for each step that is counted.
    pub lines: Option<Vec<ExplainedStep>>,
    pub notes: Vec<String>,
    depth: usize,
}

impl<'a> Compiler<'a> {
    /// For mappings, which name the entities of many schemas.
    pub fn lenient(model: &'a Model, scope: &'a dyn Scope) -> Self {
        Self {
            model,
            schema: model.schema(),
            scope,
            checked: None,
            lines: None,
            notes: Vec::new(),
            depth: 0,
        }
    }

    pub fn checking(model: &'a Model, scope: &'a dyn Scope, text: &'a str) -> Self {
        let checked = Some(text);
        Self {
            checked,
            ..Self::lenient(model, scope)
        }
    }

    pub fn compile(&mut self, steps: &[Step]) -> Result<Vec<Op>> {
        let mut ops = Vec::with_capacity(steps.len());
        let mut previous: Option<&Step> = None;
        for step in steps {
            let is_restated =
                matches!((previous, step), (Some(Step::Is(a, _)), Step::Is(b, _)) if a == b);
            if !is_restated {
                let line = self.add_line(step);
                self.step(step, previous, &mut ops)?;
                ops.extend(line.map(Op::Count));
            }
            previous = Some(step);
        }
        Ok(ops)
    }

    fn add_line(&mut self, step: &dyn std::fmt::Display) -> Option<usize> {
        let lines = self.lines.as_mut()?;
        lines.push(ExplainedStep {
            step: step.to_string(),
            depth: self.depth,
            count: 0,
        });
        Some(lines.len() - 1)
    }

    fn nested(&mut self, steps: &[Step]) -> Result<Vec<Op>> {
        self.depth += 1;
        let ops = self.compile(steps);
        self.depth -= 1;
        ops
    }

    fn section(&mut self, steps: &[Step]) -> Result<Vec<Op>> {
        self.depth += 1;
        let line = self.add_line(&"( )");
        let mut ops = self.nested(steps)?;
        ops.extend(line.map(Op::Count));
        self.depth -= 1;
        Ok(ops)
    }

    fn step(&mut self, step: &Step, previous: Option<&Step>, ops: &mut Vec<Op>) -> Result<()> {
        match step {
            Step::Is(name, name_use) => ops.extend(self.type_test(name, *name_use)?),
            Step::Instance(id) => ops.push(Op::Only(self.model.get(*id)?.node())),
            Step::Template(Template {
                kind: TemplateKind::Exactly,
                name,
            }) => {
                ops.extend(self.type_test(name, NameUse::Plain)?);
                ops.push(Op::Keep(self.without_subtypes(name)));
            }
            Step::Template(template) => match self.scope.template(template) {
                Ok(test) => ops.extend(test),
                Err(error) => ops.push(self.unknown(&template.name.span, false, || error)?),
            },
            Step::Forward(attribute) => ops.extend(self.attribute(attribute)?),
            Step::Backward(attribute) => ops.extend(reverse(&self.attribute(attribute)?)),
            Step::Equals { value, negated } => {
                let (value, negated) = (value.clone(), *negated);
                ops.push(self.on_value_or_name(Op::Equals { value, negated }, previous));
            }
            Step::Compare(comparison) => {
                if let Some(Step::Forward(attribute)) = previous
                    && let Some(held) = self.mismatch(attribute, comparison.is_of_numbers())
                {
                    self.note(format!(
                        "`{attribute}` holds {held}, so `{step}` matches nothing"
                    ));
                }
                ops.push(self.on_value_or_name(Op::Compare(comparison.clone()), previous));
            }
            Step::ForwardEquals(attribute, name) => {
                let read = self.attribute(attribute)?;
                if self.is_enumeration_item(attribute, name) {
                    let value = Value::Enum(name.text.to_ascii_uppercase());
                    ops.push(Op::holds(
                        [
                            read,
                            vec![Op::Equals {
                                value,
                                negated: false,
                            }],
                        ]
                        .concat(),
                    ));
                } else {
                    ops.extend(read);
                    ops.extend(self.type_test(name, NameUse::Plain)?);
                }
            }
            Step::Where { steps, negated } => ops.push(Op::Where {
                ops: self.nested(steps)?,
                negated: *negated,
            }),
            Step::Any(sections) => {
                let sections = sections.iter().map(|steps| self.section(steps));
                ops.push(Op::Any(sections.collect::<Result<_>>()?));
            }
            Step::Repeat(steps) => ops.push(Op::Repeat(self.nested(steps)?)),
            Step::Constant(Value::Enum(item)) => {
                ops.push(Op::Constant(Value::Enum(abbreviated(item).to_owned())));
            }
            Step::Constant(value) => ops.push(Op::Constant(value.clone())),
        }
        Ok(())
    }

    fn on_value_or_name(&self, test: Op, previous: Option<&Step>) -> Op {
        match previous.and_then(|step| self.name_reader(step)) {
            Some(read_name) => Op::holds([read_name, vec![test]].concat()),
            None => test,
        }
    }

    /// A name that this model's schema lacks matches nothing if it is `real` in other schemas.
    pub(super) fn unknown(
        &mut self,
        span: &Range<usize>,
        real: bool,
        error: impl FnOnce() -> Error,
    ) -> Result<Op> {
        match self.checked {
            Some(_) if real => self.note(format!("{} in this model's schema", error().message())),
            Some(text) => return Err(error().at(Location::in_text(text, span.clone()))),
            None => {}
        }
        Ok(Op::nothing())
    }

    pub(super) fn unknown_type(&mut self, name: &Name) -> Result<Op> {
        let real = self.elsewhere(|schema| schema.named(&name.text).is_some());
        let model = self.model;
        self.unknown(&name.span, real, || names::unknown_type(model, &name.text))
    }

    /// Whether a path for another application protocol could rightly say this.
    pub(super) fn elsewhere(&self, test: impl FnOnce(&Schema) -> bool) -> bool {
        let is_mim =
            !self.schema.is_arm_level() && self.schema.entity_id("product_definition").is_some();
        self.checked.is_some() && is_mim && test(&Schema::builtin_mim())
    }

    fn note(&mut self, note: String) {
        if self.checked.is_some() && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// `None` lets everything pass.
    fn type_test(&mut self, name: &Name, name_use: NameUse) -> Result<Option<Op>> {
        let shapes = match self.schema.named(&name.text) {
            Some(Named::Entity(_)) => return Ok(Some(Op::Keep(self.model.types(&name.text)))),
            Some(Named::Defined(_)) if name_use == NameUse::Base => return Ok(None),
            Some(Named::Defined(ty)) => return Ok(self.defined_type_test(ty)),
            None => self.model.types(&name.text),
        };
        match self.scope.select_extension(&name.text) {
            _ if !shapes.is_empty() => Ok(Some(Op::Keep(shapes))),
            Some(_) if name_use == NameUse::Base => Ok(None),
            Some(members) => {
                let add = |all: TypeSet, member: &String| all.union(&self.model.types(member));
                Ok(Some(Op::Keep(members.iter().fold(shapes, add))))
            }
            None if name_use == NameUse::Plain
                || Schema::builtin_mim().entity_id(&name.text).is_some() =>
            {
                let is_foreign = self.elsewhere(|schema| schema.named(&name.text).is_some());
                match self.scope.arm_type(&name.text).filter(|_| !is_foreign) {
                    Some(objects) => Ok(Some(Op::holds(objects))),
                    None => self.unknown_type(name).map(Some),
                }
            }
            None => {
                self.note(format!(
                    "`{}` is taken for a SELECT that lets everything pass",
                    name.text
                ));
                Ok(None)
            }
        }
    }

    fn without_subtypes(&self, name: &Name) -> TypeSet {
        let ancestors = self
            .schema
            .entity_id(&name.text)
            .map(|it| self.schema.ancestors(it));
        self.model.types_where(|shape| {
            shape
                .parts()
                .iter()
                .all(|part| match part.entity.zip(ancestors) {
                    Some((entity, ancestors)) => ancestors.contains(&entity),
                    None => part.name.eq_ignore_ascii_case(&name.text),
                })
        })
    }

    fn defined_type_test(&self, ty: TypeId) -> Option<Op> {
        let schema = self.schema;
        let members = schema.select_members(ty)?;
        let (mut entities, mut values) = (Vec::new(), Vec::new());
        for member in members {
            match member {
                Named::Entity(entity) => entities.push(entity),
                Named::Defined(defined) => values.push(defined),
            }
        }
        let is_aggregate = |&it: &TypeId| {
            matches!(
                schema.resolved(&Type::Named(Named::Defined(it))),
                Type::Aggregate(_)
            )
        };
        // Aggregates are read member by member, and the members do not carry its name.
        if values.iter().any(is_aggregate) {
            return None;
        }
        entities.sort_unstable();
        let is_member = |entity: &EntityId| entities.binary_search(entity).is_ok();
        // An entity that the schema lacks may well be a member.
        let shapes = self.model.types_where(|shape| {
            let is_foreign = || !entities.is_empty() && shape.ancestors().is_empty();
            shape.ancestors().iter().any(is_member) || is_foreign()
        });
        if values.is_empty() {
            return Some(Op::Keep(shapes));
        }
        let specializes = |it: &TypeId| schema.alias_chain(*it).any(|base| values.contains(&base));
        let typed = schema
            .type_ids()
            .filter(specializes)
            .map(|it| schema.type_name(it).to_owned());
        Some(Op::KeepValues {
            shapes,
            typed: typed.collect(),
            untyped: true,
        })
    }
}

/// One step of a path, and how many results there were after it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ExplainedStep {
    /// The step in the notation of paths. Brackets are shown empty, and their steps follow.
    pub step: String,
    /// How many brackets the step lies in.
    pub depth: usize,
    /// Where the step runs more than once, as in a repetition, the sum over all runs.
    pub count: u64,
}
