//! A path evaluator with no plan and no index, over a small schema of its own.

use std::collections::BTreeSet;

pub const SCHEMA: &str = "SCHEMA s;
TYPE either = SELECT (left, other); END_TYPE;
ENTITY thing; name : OPTIONAL STRING; next : OPTIONAL thing; size : OPTIONAL NUMBER; DERIVE id : STRING := get_id_value(SELF); END_ENTITY;
ENTITY other; name : OPTIONAL STRING; parts : LIST OF either; END_ENTITY;
ENTITY left SUBTYPE OF (thing); END_ENTITY;
ENTITY right SUBTYPE OF (thing); END_ENTITY;
ENTITY both SUBTYPE OF (other, left); END_ENTITY;
ENTITY mirror SUBTYPE OF (right); DERIVE SELF\\thing.next : thing := SELF; END_ENTITY;
ENTITY absent SUBTYPE OF (thing); END_ENTITY;
ENTITY id_attribute; attribute_value : STRING; identified_item : thing; END_ENTITY;
FUNCTION get_id_value(owner : thing) : STRING; RETURN (?); END_FUNCTION;
END_SCHEMA;";

pub struct Instance {
    /// Its entities, their supertypes, and the SELECTs that offer them.
    pub types: &'static [&'static str],
    pub thing_name: Option<&'static str>,
    pub other_name: Option<&'static str>,
    pub next: Option<usize>,
    pub size: Option<f64>,
    pub parts: Vec<usize>,
    /// Of an `id_attribute`: its value and its owner.
    pub carries: Option<(&'static str, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Link {
    Next(&'static str),
    Parts(&'static str, Option<usize>),
}

#[derive(Clone, Debug)]
pub enum Step {
    Is(&'static str),
    Forward(Link),
    Backward(Link),
    /// An attribute such as `thing.name`, an operator, and the string.
    Compare(&'static str, &'static str, &'static str),
    /// An operator, and the number that `thing.size` is compared with.
    Size(&'static str, f64),
    Where(bool, Vec<Step>),
    All(Vec<Vec<Step>>),
    Any(Vec<Vec<Step>>),
    Repeat(Vec<Step>),
}

type Set = BTreeSet<usize>;

fn targets(instance: &Instance, link: Link) -> Vec<usize> {
    match link {
        Link::Next(entity) | Link::Parts(entity, _) if !instance.types.contains(&entity) => {
            Vec::new()
        }
        Link::Next(_) => instance.next.into_iter().collect(),
        Link::Parts(_, None) => instance.parts.clone(),
        Link::Parts(_, Some(position)) => instance
            .parts
            .get(position - 1)
            .copied()
            .into_iter()
            .collect(),
    }
}

fn text(data: &[Instance], at: usize, attribute: &str) -> Option<&'static str> {
    let carried: Vec<_> = data
        .iter()
        .filter_map(|it| it.carries)
        .filter(|it| it.1 == at)
        .collect();
    match attribute {
        "thing.name" => data[at].thing_name,
        "other.name" => data[at].other_name,
        _ => (carried.len() == 1 && data[at].types.contains(&"thing")).then(|| carried[0].0),
    }
}

fn compare<T: PartialOrd>(left: T, operator: &str, right: T) -> bool {
    match operator {
        "=" => left == right,
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    }
}

pub fn evaluate(data: &[Instance], steps: &[Step], start: usize) -> Set {
    let through = |set: Set, step| {
        set.into_iter()
            .flat_map(|at| apply(data, step, at))
            .collect()
    };
    steps.iter().fold(Set::from([start]), through)
}

fn apply(data: &[Instance], step: &Step, at: usize) -> Set {
    let keep = |kept: bool| kept.then_some(at).into_iter().collect();
    match step {
        Step::Is(name) => keep(data[at].types.contains(name)),
        Step::Forward(link) => targets(&data[at], *link).into_iter().collect(),
        Step::Backward(link) => (0..data.len())
            .filter(|&it| targets(&data[it], *link).contains(&at))
            .collect(),
        Step::Compare(attribute, "~", part) => keep(
            text(data, at, attribute)
                .is_some_and(|it| it.to_uppercase().contains(&part.to_uppercase())),
        ),
        Step::Compare(attribute, operator, wanted) => {
            keep(text(data, at, attribute).is_some_and(|it| compare(it, operator, wanted)))
        }
        Step::Size(operator, wanted) => keep(
            data[at]
                .size
                .is_some_and(|it| compare(it, operator, *wanted)),
        ),
        Step::Where(holds, steps) => keep(evaluate(data, steps, at).is_empty() != *holds),
        Step::All(sections) if sections.iter().any(|it| evaluate(data, it, at).is_empty()) => {
            Set::new()
        }
        Step::All(sections) => evaluate(data, &sections[0], at),
        Step::Any(sections) => sections
            .iter()
            .flat_map(|it| evaluate(data, it, at))
            .collect(),
        Step::Repeat(steps) => {
            let (mut reached, mut pending) = (Set::from([at]), vec![at]);
            while let Some(from) = pending.pop() {
                pending.extend(
                    evaluate(data, steps, from)
                        .into_iter()
                        .filter(|it| reached.insert(*it)),
                );
            }
            reached
        }
    }
}
