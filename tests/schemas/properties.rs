//! Seeded properties of the parser.

use fastrand::Rng;
use stepgraph_model::express::Source;
use stepgraph_model::express::ast::{Expr, ExprKind};
use stepgraph_model::schema::Schema;

use crate::{compile, layout};

const WORKSHOP: &str = include_str!("../../fuzz/seeds/express/workshop.exp");

/// ISO 10303-11 table 8, from the loosest to the tightest, with the parser's name for each.
const OPERATORS: [&[(&str, &str)]; 4] = [
    &[
        ("=", "Equal"),
        ("<>", "NotEqual"),
        (":<>:", "NotSame"),
        ("<=", "LessOrEqual"),
        ("in", "In"),
    ],
    &[
        ("+", "Add"),
        ("-", "Subtract"),
        ("Or", "Or"),
        ("XOR", "Xor"),
    ],
    &[
        ("*", "Multiply"),
        ("/", "Divide"),
        ("MOD", "Mod"),
        ("and", "And"),
        ("||", "Join"),
    ],
    &[("**", "Power")],
];

fn blank(rng: &mut Rng) -> &'static str {
    [" ", "\t", "\r\n", " (* ; ' (* -- *) *) ", " -- (* ' \n"][rng.usize(..5)]
}

/// Text that has only the parentheses that it needs, and its structure in full.
fn expression(rng: &mut Rng, depth: usize, loosest: usize) -> (String, String) {
    if depth == 0 || rng.u8(..5) == 0 {
        let number = rng.u8(..);
        return match rng.bool() {
            true => (number.to_string(), number.to_string()),
            false => (
                format!("NOT{}{number}", blank(rng)),
                format!("Not({number})"),
            ),
        };
    }
    let level = rng.usize(..OPERATORS.len());
    let (symbol, name) = OPERATORS[level][rng.usize(..OPERATORS[level].len())];
    let (left, right) = (
        expression(rng, depth - 1, level),
        expression(rng, depth - 1, level + 1),
    );
    let text = format!("{}{}{symbol}{}{}", left.0, blank(rng), blank(rng), right.0);
    let text = if level < loosest {
        format!("({text})")
    } else {
        text
    };
    (text, format!("{name}({},{})", left.1, right.1))
}

fn structure(parsed: &Expr) -> String {
    match &parsed.kind {
        ExprKind::Integer(number) => number.to_string(),
        ExprKind::Not(operand) => format!("Not({})", structure(operand)),
        ExprKind::Chain(first, rest) => rest
            .iter()
            .fold(structure(first), |left, (operator, right)| {
                format!("{operator:?}({left},{})", structure(right))
            }),
        other => panic!("{other:?} was not generated"),
    }
}

#[test]
fn operators_bind_as_the_standard_says() {
    for seed in 0..2000 {
        let (text, expected) = expression(&mut Rng::with_seed(seed), 5, 0);
        let source = Source::new(&text).unwrap();
        assert_eq!(
            structure(&source.expression(source.all()).unwrap()),
            expected,
            "seed {seed}: {text}"
        );
    }
}

/// Part 21 order by its definition: supertypes depth first from the left, each once.
fn naive_layout(supertypes: &[Vec<usize>], entity: usize, slots: &mut Vec<String>) {
    for &supertype in &supertypes[entity] {
        naive_layout(supertypes, supertype, slots);
    }
    let own = (0..entity % 3).map(|attribute| format!("e{entity}.a{attribute}"));
    let new: Vec<_> = own.filter(|slot| !slots.contains(slot)).collect();
    slots.extend(new);
}

#[test]
fn any_inheritance_graph_gets_the_order_of_part_21() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (mut supertypes, mut declarations) = (Vec::new(), Vec::new());
        for entity in 0..10 {
            let mut chosen: Vec<usize> = (0..entity).collect();
            rng.shuffle(&mut chosen);
            chosen.truncate(rng.usize(..4));
            let names: Vec<_> = chosen.iter().map(|n| format!("E{n}")).collect();
            let head = format!("SUBTYPE OF ({})", names.join(","));
            let head = if names.is_empty() { "" } else { &head };
            let own: String = (0..entity % 3)
                .map(|n| ["a", &n.to_string(), ":REAL;"].concat())
                .collect();
            declarations.push(format!(
                "entity e{entity} {head}{};{own}End_Entity;",
                blank(&mut rng)
            ));
            supertypes.push(chosen);
        }
        rng.shuffle(&mut declarations);
        let schema = compile(&declarations.concat()).unwrap();
        for entity in 0..10 {
            let mut expected = Vec::new();
            naive_layout(&supertypes, entity, &mut expected);
            assert_eq!(
                layout(&schema, &format!("e{entity}")),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_mangled_schema_is_refused_with_a_place_or_validates() {
    let file = include_str!("../../fuzz/seeds/part21/workshop.stp");
    let (model, _) = crate::support::import(file, &stepgraph::ImportOptions::new()).unwrap();
    let options = stepgraph::validation::ValidateOptions::new().steps_per_rule(2000);
    let words: Vec<&str> = WORKSHOP
        .split_inclusive([' ', '(', ')', ';', '[', '.'])
        .collect();
    let (mut refused, mut validated) = (0, 0);
    for seed in 0..600 {
        let (mut rng, mut mangled) = (Rng::with_seed(seed), words.clone());
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..4) {
            0 => mangled[at] = "",
            1 => mangled[at] = words[other],
            2 => mangled.insert(at, words[other]),
            _ => mangled.swap(at, other),
        }
        let text = mangled.concat();
        match Schema::compile(&text).and_then(|schema| schema.check_bodies()) {
            Ok(()) => {
                let schema = stepgraph::Schema::from_text(&text).unwrap();
                model.with_schema(&schema).validate(&options).unwrap();
                validated += 1;
            }
            Err(error) => {
                assert!(error.location().unwrap().line() <= text.lines().count() as u64 + 1);
                refused += 1;
            }
        }
    }
    assert!(
        refused > 100 && validated > 30,
        "{refused} refused, {validated} validated"
    );
}
