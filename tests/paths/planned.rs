//! The planned engine equals the naive evaluator, on seeded random models and paths.

use std::collections::BTreeSet;

use fastrand::Rng;
use stepgraph::path::QueryOptions;
use stepgraph::{ImportOptions, Schema, Value};

use crate::naive::{Instance, Link, SCHEMA, Step, evaluate};
use crate::support::{file_of, import};

const SIZE: usize = 24;
const WORDS: [&str; 5] = ["a", "b", "Ab", "bÄ", "ä"];
const SIZES: [&str; 5] = ["-2", "-0.5", "1", "1.", "2.5E0"];
const OPERATORS: [&str; 7] = ["=", "!=", "<", "<=", ">", ">=", "~"];

/// Sparse, and in another order than the instances.
fn id_of(index: usize) -> u64 {
    (index as u64 * 37 + 5) % 101 + 1
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn instance(random: &mut Rng, at: usize) -> (Instance, String) {
    let mut name = || (random.u8(..4) > 0).then(|| pick(random, &WORDS));
    let (thing_name, other_name) = (name(), name());
    let (next, owner) = (
        (random.u8(..5) > 0).then(|| random.usize(..SIZE)),
        random.usize(..SIZE),
    );
    let parts: Vec<_> = (0..random.usize(..4))
        .map(|_| random.usize(..SIZE))
        .collect();
    let quoted = |name: Option<&str>| name.map_or("$".to_owned(), |it| format!("'{it}'"));
    let reference = |index: usize| format!("#{}", id_of(index));
    let size = (random.u8(..5) > 0).then(|| pick(random, &SIZES));
    let written_size = size.unwrap_or("$");
    let thing = format!(
        "{},{},{written_size}",
        quoted(thing_name),
        next.map_or("$".to_owned(), reference)
    );
    let other = format!(
        "{},({})",
        quoted(other_name),
        parts
            .iter()
            .copied()
            .map(reference)
            .collect::<Vec<_>>()
            .join(",")
    );
    let (types, text): (&[&str], _) = match random.u8(..9) {
        0 => (&["thing"], format!("THING({thing})")),
        1 => (&["other", "either"], format!("OTHER({other})")),
        2 => (&["thing", "left", "either"], format!("LEFT({thing})")),
        3 => (&["thing", "right"], format!("RIGHT({thing})")),
        4 => (
            &["thing", "left", "other", "both", "either"],
            format!("BOTH({other},{thing})"),
        ),
        5 => (
            &["thing", "left", "right", "other", "either"],
            format!("(LEFT()OTHER({other})RIGHT()THING({thing}))"),
        ),
        6 => (
            &["thing", "right", "mirror"],
            format!("MIRROR({},*,{written_size})", quoted(thing_name)),
        ),
        _ => (
            &[],
            format!("ID_ATTRIBUTE('{}',{})", WORDS[at % 2], reference(owner)),
        ),
    };
    let instance = Instance {
        types,
        thing_name: thing_name.filter(|_| types.contains(&"thing")),
        other_name: other_name.filter(|_| types.contains(&"other")),
        next: if types.contains(&"mirror") {
            Some(at)
        } else {
            next
        },
        size: (size.filter(|_| types.contains(&"thing"))).map(|it| it.parse().unwrap()),
        parts,
        carries: types.is_empty().then_some((WORDS[at % 2], owner)),
    };
    (instance, format!("#{}={text};\n", id_of(at)))
}

fn steps(random: &mut Rng, depth: u8) -> Vec<Step> {
    (0..random.usize(1..4))
        .map(|_| step(random, depth))
        .collect()
}

fn step(random: &mut Rng, depth: u8) -> Step {
    let link = match random.bool() {
        true => Link::Next(pick(random, &["thing", "thing", "left", "right", "both"])),
        false => Link::Parts(
            pick(random, &["other", "other", "both"]),
            pick(random, &[None, None, Some(1), Some(2)]),
        ),
    };
    let sections = |random: &mut Rng| {
        (0..random.usize(1..4))
            .map(|_| steps(random, depth - 1))
            .collect()
    };
    match random.u8(..if depth == 0 { 6 } else { 12 }) {
        0 => Step::Is(pick(
            random,
            &[
                "thing", "thing", "other", "left", "right", "both", "either", "absent",
            ],
        )),
        1 | 2 => Step::Forward(link),
        3 | 4 => Step::Backward(link),
        5 if random.u8(..3) == 0 => Step::Size(
            pick(random, &OPERATORS[..6]),
            pick(random, &SIZES).parse().unwrap(),
        ),
        5 => Step::Compare(
            pick(random, &["thing.name", "other.name", "thing.id"]),
            pick(random, &OPERATORS),
            pick(random, &WORDS),
        ),
        6 | 7 => Step::Where(random.bool(), steps(random, depth - 1)),
        8 => Step::All(sections(random)),
        9 | 10 => Step::Any(sections(random)),
        _ => Step::Repeat(steps(random, depth - 1)),
    }
}

fn written(steps: &[Step]) -> String {
    let link = |link: &Link| match link {
        Link::Next(entity) => format!("{entity}.next"),
        Link::Parts(entity, None) => format!("{entity}.parts[i]"),
        Link::Parts(entity, Some(position)) => format!("{entity}.parts[{position}]"),
    };
    // A test that always holds keeps neighbours from reading as one group, or as a restatement.
    let apart = "!{absent}";
    let group = |sections: &[Vec<Step>], open, close| {
        sections
            .iter()
            .map(|it| format!("{open}{} {close}", written(it)))
            .collect::<String>()
    };
    let one = |step: &Step| match step {
        Step::Is(name) => (*name).to_owned(),
        Step::Forward(it) => format!("{} {apart}", link(it)),
        Step::Backward(it) => format!("<- {}", link(it)),
        Step::Compare(attribute, operator, text) => format!("{attribute} {operator} '{text}'"),
        Step::Size(operator, number) => format!("thing.size{operator}{number}"),
        Step::Where(holds, steps) => {
            format!("{}{{{}}}", if *holds { "" } else { "!" }, written(steps))
        }
        Step::All(sections) if sections.len() == 2 => {
            format!("{} {apart}", group(sections, '<', '>'))
        }
        Step::All(sections) => format!("{} {apart}", group(sections, '[', ']')),
        Step::Any(sections) => format!("{} {apart}", group(sections, '(', ')')),
        Step::Repeat(steps) => format!("({})*", written(steps)),
    };
    steps.iter().map(one).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_planned_engine_equals_the_naive_evaluator() {
    let options = ImportOptions::new().schema(&Schema::from_text(SCHEMA).unwrap());
    let mut with_results = 0;
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let (data, text): (Vec<_>, String) = (0..SIZE).map(|at| instance(&mut random, at)).unzip();
        let model = import(file_of("S", &text), &options).unwrap().0;
        for _ in 0..150 {
            let steps = steps(&mut random, 2);
            let path = written(&steps);
            let some: Vec<_> = (0..3).map(|_| random.usize(..SIZE)).collect();
            // From one instance, a path is walked and not run on sets.
            let (prepared, start) = (model.prepare(&path).unwrap(), some[0]);
            let naive = BTreeSet::from_iter(evaluate(&data, &steps, start).into_iter().map(id_of));
            assert_eq!(
                prepared.run_from(id_of(start)).unwrap(),
                Vec::from_iter(naive.into_iter().map(|id| Value::Ref(id.into()))),
                "seed {seed}: {path} from {start}"
            );
            let from_some =
                QueryOptions::new().starting_at(some.iter().map(|&it| id_of(it).into()));
            for (starts, options) in [
                ((0..SIZE).collect(), QueryOptions::new()),
                (some, from_some),
            ] {
                let naive: BTreeSet<_> = starts
                    .iter()
                    .flat_map(|&it| evaluate(&data, &steps, it))
                    .map(id_of)
                    .collect();
                let answer = model
                    .query_with(&path, &options.explain(true))
                    .unwrap_or_else(|error| panic!("{error}"));
                let planned: Vec<_> = answer.instances().map(|it| it.get()).collect();
                assert_eq!(
                    planned,
                    Vec::from_iter(naive),
                    "seed {seed}: {path}\n{text}"
                );
                let last = answer
                    .plan
                    .unwrap()
                    .into_iter()
                    .rfind(|it| it.depth == 0)
                    .unwrap();
                assert_eq!(last.count, answer.count, "seed {seed}: {path}");
                with_results += usize::from(answer.count > 0);
            }
        }
    }
    assert!(with_results > 2000, "{with_results}");
}
