//! The paths that writing follows, reduced to straight runs of explicit attributes.

use stepgraph_model::schema::{AttributeId, EntityId, Schema, Type};
use stepgraph_model::{Error, ErrorKind, Result, Value};
use stepgraph_storage::Node;

use crate::arm::{Arm, ArmAttribute, ArmType, Clause, Purpose};
use crate::path::ast::{AttributeRef, Field, Name, Step};
use crate::path::{Derivation, Plan, derivation};

/// More alternatives than this in one clause are not tried.
const MOST_ROUTES: usize = 64;

/// A path with no alternatives or repetitions outside its constraints, and no derived attributes.
pub type Route = Vec<Step>;

pub fn is_hop(step: &Step) -> bool {
    matches!(step, Step::Forward(_) | Step::Backward(_))
}

pub fn routes(schema: &Schema, steps: &[Step]) -> Vec<Route> {
    let mut found = vec![Route::new()];
    for step in steps {
        let tails = match step {
            Step::Any(sections) => sections.iter().flat_map(|it| routes(schema, it)).collect(),
            Step::Repeat(_) => continue,
            Step::Forward(attribute) => vec![explicit_hops(schema, attribute)],
            Step::ForwardEquals(attribute, _) => vec![explicit_hops(schema, attribute)],
            step => vec![vec![step.clone()]],
        };
        let joined = found.iter().flat_map(|head| {
            tails
                .iter()
                .map(move |tail: &Route| [&head[..], tail].concat())
        });
        found = joined.take(MOST_ROUTES).collect();
    }
    found
}

fn attribute_ref(entity: &str, name: &str) -> AttributeRef {
    let named = |text: &str| Name {
        text: text.to_owned(),
        span: 0..0,
    };
    AttributeRef {
        entity: named(entity),
        field: Field::Named(named(name)),
        indices: Vec::new(),
    }
}

fn explicit_hops(schema: &Schema, attribute: &AttributeRef) -> Route {
    match bind(schema, attribute)
        .ok()
        .and_then(|(_, it)| derivation(schema, it))
    {
        Some(Derivation::Carried(carrier)) => vec![
            Step::Backward(attribute_ref(carrier.entity, carrier.owner)),
            Step::Forward(attribute_ref(carrier.entity, carrier.value)),
        ],
        Some(Derivation::Alias(explicit)) => {
            vec![Step::Forward(attribute_ref(
                &attribute.entity.text,
                schema.attribute_name(explicit),
            ))]
        }
        _ => vec![Step::Forward(attribute.clone())],
    }
}

pub fn entity(schema: &Schema, name: &str) -> Result<EntityId> {
    schema
        .entity_id(name)
        .ok_or_else(|| invalid(format!("the model's schema has no entity `{name}`")))
}

pub fn bind(schema: &Schema, attribute: &AttributeRef) -> Result<(EntityId, AttributeId)> {
    let owner = entity(schema, &attribute.entity.text)?;
    let id = match &attribute.field {
        Field::Named(name) => schema.attribute_id(owner, &name.text),
        Field::Position(position) => schema.slots(owner).get(position - 1).copied(),
    };
    Ok((
        owner,
        id.ok_or_else(|| invalid(format!("the model's schema has no attribute `{attribute}`")))?,
    ))
}

pub fn is_aggregate(schema: &Schema, attribute: AttributeId) -> bool {
    matches!(
        schema.resolved(&schema.attribute(attribute).ty),
        Type::Aggregate(_)
    )
}

/// The entity that a route demands before its first hop, or reads there.
pub fn opening_entity(schema: &Schema, route: &[Step]) -> Option<EntityId> {
    match route.first()? {
        Step::Is(name, _) => schema.entity_id(&name.text),
        Step::Forward(attribute) => schema.entity_id(&attribute.entity.text),
        _ => None,
    }
}

fn is_written(arm: &Arm, clause: &Clause) -> bool {
    let names = |word: &String| {
        arm.model
            .file_schemas()
            .iter()
            .any(|it| it.to_ascii_lowercase().contains(word))
    };
    matches!(&clause.purpose, Purpose::Written(only) if only.as_ref().is_none_or(names))
        && clause.suits(&arm.model)
}

pub fn of_type(arm: &Arm, ty: ArmType) -> Result<Route> {
    let written = arm
        .type_def(ty)
        .clauses
        .iter()
        .filter(|it| is_written(arm, it));
    let read = arm.entity_clauses(ty.0);
    let steps = written.chain(&read).find_map(Clause::steps);
    let route = steps.and_then(|it| routes(arm.model.schema(), it).into_iter().next());
    route.ok_or_else(|| {
        invalid(format!(
            "{} has no mapping for this model's schema",
            arm.type_name(ty)
        ))
    })
}

/// One of the routes of an attribute.
pub struct Way {
    pub route: Route,
    pub target: Option<String>,
    pub otherwise: bool,
}

/// The written ones come first, and the fallbacks last.
pub fn of_attribute(arm: &Arm, attribute: ArmAttribute) -> Vec<Way> {
    let written = arm
        .attribute_clauses(attribute)
        .iter()
        .filter(|it| is_written(arm, it));
    let (mut read, _) = arm.read_clauses(attribute.definition);
    read.sort_by_key(|it| it.otherwise);
    let routes_of = |clause: &Clause| {
        let routes = clause
            .steps()
            .map(|steps| routes(arm.model.schema(), steps));
        routes
            .into_iter()
            .flatten()
            .map(|route| Way {
                route,
                target: clause.target.clone(),
                otherwise: clause.otherwise,
            })
            .collect::<Vec<_>>()
    };
    written
        .chain(read.iter().map(AsRef::as_ref))
        .flat_map(routes_of)
        .collect()
}

/// Whether a route can end at `value`.
pub fn admits(arm: &Arm, Way { route, target, .. }: &Way, value: &Value) -> Result<bool> {
    let Value::Ref(id) = value else {
        return Ok(true);
    };
    let node = arm.model.get(*id)?.node();
    let tail = route
        .iter()
        .rposition(is_hop)
        .map_or(&route[..], |last| &route[last + 1..]);
    let mut steps = tail.to_vec();
    steps.extend(target.as_ref().and_then(|it| arm.scope().type_test(it)));
    Ok(!follow(arm, &steps, node)?.is_empty())
}

pub fn follow(arm: &Arm, steps: &[Step], from: Node) -> Result<crate::arm::Nodes> {
    Plan::from_ops(arm.scope().ops(steps)).nodes_from(&arm.model, from)
}

/// Whether writing one attribute disturbs the other, so that both have to be written.
pub fn are_stored_together(arm: &Arm, a: ArmAttribute, b: ArmAttribute) -> bool {
    let splits = |it: ArmAttribute| arm.resolver(it.definition).is_some_and(|it| it.splits());
    let through = |it| {
        let route = of_attribute(arm, it).into_iter().next()?.route;
        let mut hops = route.into_iter().filter(is_hop);
        hops.next()
            .filter(|first| matches!(first, Step::Forward(_)) && hops.next().is_some())
    };
    // I7: the slot that a component leaves free is filled from `interface`.
    let conforms = |it| {
        arm.type_name(a.ty) == "Interface_definition_for"
            && arm.attribute_name(it).starts_with("interface")
    };
    (splits(a) && splits(b))
        || (conforms(a) && conforms(b))
        || through(a).is_some_and(|hop| through(b) == Some(hop))
}

pub fn invalid(message: String) -> Error {
    Error::new(ErrorKind::Invalid, message)
}
