//! Which entities one instance may combine (ISO 10303-11 annex B).

use stepgraph_model::schema::{EntityId, Schema, Subtypes};
use stepgraph_storage::Shape;

use super::Fault;
use crate::rules::explain::listed;

/// The faults of a shape whose parts the schema all has.
pub(super) fn faults(schema: &Schema, shape: &Shape) -> Vec<(Fault, String)> {
    let names = |entities: &[EntityId]| {
        let names = entities.iter().map(|&entity| schema.entity_name(entity));
        listed(&names.collect::<Vec<_>>())
    };
    let mut faults = Vec::new();
    for &id in shape.ancestors() {
        let (entity, name) = (schema.entity(id), schema.entity_name(id));
        if entity.is_abstract && !entity.subtypes.iter().any(|&subtype| shape.is_a(subtype)) {
            let message = format!("{name} is abstract, and none of its subtypes is present");
            faults.push((Fault::AbstractEntity, message));
        }
        for constraint in entity.constraints.iter().filter(|c| !allows(c, shape)) {
            let present = present(constraint, shape);
            let how = if present.len() == 1 {
                "alone"
            } else {
                "together"
            };
            let message = format!("{name} does not allow {} {how}", names(&present));
            faults.push((Fault::Combination, message));
        }
        let is_unmet = |all: &&Vec<_>| !all.iter().any(|&kind| shape.is_a(kind));
        for needed in entity.total_over.iter().filter(is_unmet) {
            let message = format!("every {name} is also one of {}", names(needed));
            faults.push((Fault::Combination, message));
        }
    }
    let parts = Vec::from_iter(shape.parts().iter().filter_map(|part| part.entity));
    if parts.len() > 1 {
        let is_unlisted = |entity: &EntityId| !parts.contains(entity);
        let ancestors = shape.ancestors().iter().copied();
        let unlisted: Vec<_> = ancestors.filter(is_unlisted).collect();
        // Later editions add supertypes with no attributes, such as `founded_item`.
        let is_excused =
            |&entity: &EntityId| schema.is_builtin() && schema.own_slots(entity).is_empty();
        let message = if !unlisted.iter().all(is_excused) {
            Some(format!("the instance has no part for {}", names(&unlisted)))
        } else if let Some(twice) = parts.windows(2).find(|pair| pair[0] == pair[1]) {
            let entity = names(&twice[..1]);
            Some(format!("the instance has two parts for {entity}"))
        } else {
            unrelated(schema, &parts)
                .map(|pair| format!("{} have no supertype in common", names(&pair)))
        };
        faults.extend(message.map(|message| (Fault::Combination, message)));
    }
    faults
}

/// Two parts that no chain of shared supertypes joins.
fn unrelated(schema: &Schema, parts: &[EntityId]) -> Option<[EntityId; 2]> {
    let mut joined = schema.ancestors(parts[0]).to_vec();
    let mut apart = parts[1..].to_vec();
    while let Some(position) =
        (apart.iter()).position(|&part| schema.ancestors(part).iter().any(|e| joined.contains(e)))
    {
        joined.extend(schema.ancestors(apart.remove(position)));
    }
    apart.first().map(|&stray| [parts[0], stray])
}

/// The entities of the expression that the shape has.
fn present(expression: &Subtypes, shape: &Shape) -> Vec<EntityId> {
    match expression {
        Subtypes::Entity(entity) => shape.is_a(*entity).then_some(*entity).into_iter().collect(),
        Subtypes::OneOf(operands) | Subtypes::And(operands) | Subtypes::AndOr(operands) => {
            let mut all: Vec<_> = operands.iter().flat_map(|o| present(o, shape)).collect();
            all.sort_unstable();
            all.dedup();
            all
        }
    }
}

fn allows(expression: &Subtypes, shape: &Shape) -> bool {
    let count = present(expression, shape).len();
    let count_in = |operand| present(operand, shape).len();
    match expression {
        _ if count == 0 => true,
        Subtypes::Entity(_) => true,
        // An entity may stand in several operands, as in `ONEOF (a AND b, a AND c)`.
        Subtypes::OneOf(operands) => operands
            .iter()
            .any(|o| count_in(o) == count && allows(o, shape)),
        Subtypes::And(operands) => operands.iter().all(|o| count_in(o) > 0 && allows(o, shape)),
        Subtypes::AndOr(operands) => operands.iter().all(|o| allows(o, shape)),
    }
}
