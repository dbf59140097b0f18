//! What the declarations demand without any rule: entities, attributes, types and counts.

mod combinations;
mod sizes;
mod values;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use stepgraph_model::schema::{Attribute, AttributeId, AttributeKind, Bound, Schema, Type, TypeId};
use stepgraph_model::{Result, did_you_mean};
use stepgraph_query::items::mapped;
use stepgraph_query::work::{in_batches, joined};
use stepgraph_storage::{Instance, Model, Shape, ShapeId, Slots};

use super::Severity;
use super::rules::explain::listed;
use super::rules::{Checker, Condition};
use super::scope::{Scope, edit::live};
use super::tally::{Breach, RuleId};

macro_rules! faults {
    ($($variant:ident $name:literal $text:literal,)*) => {
        #[derive(Clone, Copy)]
        enum Fault { $($variant,)* }

        const FAULTS: &[(&str, &str)] = &[$((concat!("structure.", $name), $text),)*];
    };
}

faults! {
    UnknownEntity "unknown_entity" "The schema declares every entity.",
    AbstractEntity "abstract_entity" "An abstract entity is instantiated only through a subtype.",
    Combination "complex_entity" "An instance combines entities as their supertypes allow.",
    AttributeCount "attribute_count" "An instance has one value for each explicit attribute.",
    MissingValue "missing_value" "Only what is OPTIONAL may be `$`.",
    DerivedValue "derived_value" "An attribute is `*` exactly when a subtype derives it.",
    AttributeType "attribute_type" "A value is of its attribute's type.",
    SelectMember "select_member" "A value of a SELECT is of one of the types that it lists.",
    Width "string_width" "A string or a binary keeps to its declared width.",
    AggregateSize "aggregate_size" "The size of an aggregate is within its bounds.",
    AggregateUnique "aggregate_unique" "A SET, or a UNIQUE list or array, has no member twice.",
    Dangling "dangling_reference" "A reference leads to an instance.",
    InverseCount "inverse_count" "The instances that refer to one are as many as its INVERSE attributes allow.",
}

/// Entities whose supertypes or attributes differ between application protocols, so that the
/// built-in schema cannot tell a wrong instance from one of another edition.
const UNSETTLED: [&str; 5] = [
    "APPLIED_NAME_ASSIGNMENT",
    "AREA_UNIT",
    "EXTERNALLY_DEFINED_DIMENSION_DEFINITION",
    "VECTOR_STYLE",
    "VOLUME_UNIT",
];

pub fn names() -> impl Iterator<Item = String> {
    FAULTS.iter().map(|(name, _)| (*name).to_owned())
}

/// What is demanded of the instances of one shape.
#[derive(Default)]
struct Plan<'a> {
    /// For each slot, the declarations that no subtype in the shape narrows further.
    slots: Vec<Vec<&'a Attribute>>,
    inverses: Vec<(&'a Attribute, Slots)>,
}

struct Structure<'c, 'a, 't, 'o> {
    checker: &'c mut Checker<'a, 't, 'o>,
    schema: &'a Schema,
    /// The model under its own schema, before that was supplemented for the sake of the rules.
    given: &'c Model,
    rules: Vec<Option<RuleId>>,
    conditions: Vec<Option<Vec<Condition>>>,
    /// All computed bounds share the budget of one rule.
    steps_for_bounds: u64,
    admitted: FxHashMap<(TypeId, values::Choice), bool>,
}

/// Also runs the `WHERE` rules of defined types, which apply to values as they are met.
pub fn check(checker: &mut Checker<'_, '_, '_>, given: &Model) -> Result<()> {
    let _span = tracing::debug_span!("structure").entered();
    let (model, schema) = (checker.evaluator.model, checker.evaluator.schema);
    let register = |(position, &(name, text)): (usize, &(&str, &str))| {
        let is_excused = position == Fault::UnknownEntity as usize && schema.is_builtin();
        let severity = if is_excused {
            Severity::Warning
        } else {
            Severity::Error
        };
        checker.tally.rule(name, severity, text)
    };
    let mut structure = Structure {
        rules: FAULTS.iter().enumerate().map(register).collect(),
        steps_for_bounds: checker.tally.steps_per_rule,
        checker,
        schema,
        given,
        conditions: vec![None; schema.type_ids().len()],
        admitted: FxHashMap::default(),
    };
    if let Some(scope) = structure.checker.scope {
        return structure.check_within(scope);
    }
    let mut plans = Vec::new();
    for shape in model.shapes() {
        plans.push(match shape.is_used() {
            false => Plan::default(),
            true => structure.check_shape(shape)?,
        });
    }
    model.scan(|instance| structure.check_instance(instance, &plans[instance.shape_id().index()]))
}

/// Whether the schema says all that there is to say of the shape.
fn is_settled(given: &Model, shape: ShapeId) -> bool {
    let schema = given.schema();
    given.shape(shape).parts().iter().all(|part| {
        part.entity.is_some() && !(schema.is_builtin() && UNSETTLED.contains(&&*part.name))
    })
}

impl<'a> Structure<'_, 'a, '_, '_> {
    fn check_within(&mut self, scope: &Scope) -> Result<()> {
        let (model, mut plans) = (self.checker.evaluator.model, FxHashMap::default());
        for &node in scope.instances.union(&scope.targets) {
            let Some(instance) = live(model, node)? else {
                continue;
            };
            let plan = match plans.entry(instance.shape_id()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(unknown) => unknown.insert(self.check_shape(instance.shape())?),
            };
            if scope.instances.contains(&node) {
                self.check_instance(instance.load()?, plan)?;
            } else if !plan.inverses.is_empty() {
                self.check_inverses(instance.load()?, plan)?;
            }
        }
        Ok(())
    }

    fn check_shape(&mut self, shape: &Shape) -> Result<Plan<'a>> {
        let schema = self.schema;
        let is_settled = is_settled(self.given, shape.id());
        for part in self.given.shape(shape.id()).parts() {
            match part.expected {
                None => self.report_shape(
                    Fault::UnknownEntity,
                    shape.id(),
                    &unknown(self.given.schema(), &part.name),
                )?,
                Some(expected) if expected != part.count && is_settled => {
                    let (name, count) = (&part.name, part.count);
                    let message =
                        format!("{name} has {count} values, but the schema gives it {expected}");
                    self.report_shape(Fault::AttributeCount, shape.id(), &message)?;
                }
                Some(_) => {}
            }
        }
        if !is_settled {
            return Ok(Plan::default());
        }
        for (fault, message) in combinations::faults(schema, shape) {
            self.report_shape(fault, shape.id(), &message)?;
        }
        let declarations: Vec<&Attribute> = (shape.ancestors().iter())
            .flat_map(|&entity| schema.own_declarations(entity))
            .collect();
        let narrowest = |id: AttributeId| {
            let all = || declarations.iter().copied().filter(move |d| d.id == id);
            let is_narrowed = |outer: &Attribute| {
                all().any(|inner| {
                    inner.entity != outer.entity && schema.is_a(inner.entity, outer.entity)
                })
            };
            all()
                .filter(|declared| !is_narrowed(declared))
                .collect::<Vec<_>>()
        };
        let model = self.checker.evaluator.model;
        let bounded_inverse = |declared: &&'a Attribute| {
            let AttributeKind::Inverse { entity, attribute } = declared.kind else {
                return None;
            };
            let is_free = matches!(&declared.ty, Type::Aggregate(aggregate)
                if matches!((aggregate.lower, aggregate.upper), (Bound::Open | Bound::Fixed(0), Bound::Open)));
            let referrers =
                || model.slots(&model.types_where(|shape| shape.is_a(entity)), attribute);
            (!is_free).then(|| (*declared, referrers()))
        };
        Ok(Plan {
            slots: (shape.attributes().iter())
                .map(|id| id.map_or(Vec::new(), narrowest))
                .collect(),
            inverses: declarations.iter().filter_map(bounded_inverse).collect(),
        })
    }

    /// One finding for all the instances of a shape.
    fn report_shape(&mut self, fault: Fault, shape: ShapeId, message: &str) -> Result<()> {
        let model = self.checker.evaluator.model;
        let nodes = |scope: Option<&Scope>| -> Result<Vec<_>> {
            let Some(scope) = scope else {
                return model.extent(&[shape].into_iter().collect());
            };
            let all = scope
                .instances
                .union(&scope.targets)
                .map(|&node| live(model, node));
            let all = all.collect::<Result<Vec<_>>>()?.into_iter().flatten();
            Ok(all
                .filter(|it| it.shape_id() == shape)
                .map(|it| it.node())
                .collect())
        };
        let scope = self.checker.scope;
        self.checker.tally.report(self.rules[fault as usize], || {
            let nodes = nodes(scope)?;
            let read = |model: &Model, nodes: &[_]| mapped(nodes, |&node| model.id(node));
            let ids = joined(in_batches(model, &nodes, read)?);
            let message = format!("{}: {message}", listed(&ids));
            Ok(Breach::new(ids, message))
        })
    }

    fn check_instance(&mut self, instance: Instance<'_>, plan: &Plan<'a>) -> Result<()> {
        for (slot, value) in instance.values().enumerate() {
            let declarations = plan.slots.get(slot).map_or(&[][..], Vec::as_slice);
            self.check_slot(instance, slot, value, declarations)?;
        }
        self.check_inverses(instance, plan)
    }

    fn check_inverses(&mut self, instance: Instance<'_>, plan: &Plan<'a>) -> Result<()> {
        (plan.inverses.iter())
            .try_for_each(|(inverse, via)| self.check_inverse(instance, inverse, via))
    }
}

fn unknown(schema: &Schema, name: &str) -> String {
    if schema.is_builtin() {
        return format!("{name} is not in the built-in schema; it takes a long form to check it");
    }
    let known = schema.entity_ids().map(|entity| schema.entity_name(entity));
    let help = did_you_mean(name, known).map_or(String::new(), |help| format!("; {help}"));
    format!("the schema {} has no entity {name}{help}", schema.name())
}
