//! Seeded properties of the parser, on random sequences of its tokens.

use stepgraph::path::{QueryOptions, check_syntax};

use crate::support::model_of;

const TOKENS: [&str; 48] = [
    "group",
    "group",
    "in_zone",
    "groupable_item",
    "group.name",
    "group.id",
    "group.1",
    "group_relationship.related_group",
    "applied_group_assignment.items[i]",
    "applied_group_assignment.items[2]",
    "applied_group_assignment.assigned_group",
    "->",
    "<-",
    "=>",
    "<=",
    "*>",
    "<*",
    "=",
    "!=",
    ">=",
    "~",
    "< 2",
    "~ ''",
    "{",
    "}",
    "!{",
    "*{",
    "(",
    ")",
    ")*",
    "[",
    "]",
    "<",
    ">",
    "|group|",
    "'g'",
    ".T.",
    "1",
    "-2.5e1",
    "#1",
    "#1:",
    "/SUBTYPE(In_zone)/",
    "\\",
    "é",
    "'",
    ".",
    "#",
    "/",
];

/// Mostly balanced, so that a good share parses.
fn soup(random: &mut fastrand::Rng) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    for _ in 0..random.usize(1..8) {
        let reach = if random.bool() { 11 } else { TOKENS.len() };
        tokens.push(TOKENS[random.usize(..reach)]);
        if random.u8(..4) == 0 {
            let (open, close) = *random
                .choice(&[("{", "}"), ("!{", "}"), ("(", ")"), ("[", "]"), ("(", ")*")])
                .unwrap();
            tokens.insert(random.usize(..tokens.len()), open);
            tokens.push(close);
        }
    }
    tokens
}

#[test]
fn any_text_gives_results_or_a_located_error() {
    let model = model_of(
        "#1=IN_ZONE('g',$); #2=GROUP_RELATIONSHIP('',$,#1,#1); #3=APPLIED_GROUP_ASSIGNMENT(#1,(#2,#3));",
    );
    let mut random = fastrand::Rng::with_seed(10303);
    let (mut parsed, mut refused) = (0, 0);
    for _ in 0..6000 {
        let text = soup(&mut random).join(if random.bool() { " " } else { "" });
        match check_syntax(&text) {
            Ok(()) => {
                parsed += usize::from(
                    model
                        .query_with(&text, &QueryOptions::new().explain(true))
                        .is_ok(),
                )
            }
            Err(error) => {
                let at = error.location().unwrap_or_else(|| panic!("{text}"));
                assert!(
                    at.column() as usize <= text.chars().count() + 1
                        && !error.to_string().is_empty(),
                    "{text}"
                );
                refused += 1;
            }
        }
    }
    assert!(parsed > 1000 && refused > 1000, "{parsed} {refused}");
}

#[test]
fn line_breaks_comments_and_letter_case_mean_nothing() {
    let model = model_of(
        "#1=IN_ZONE('x',$); #2=GROUP_RELATIONSHIP('',$,#1,#1); #3=APPLIED_GROUP_ASSIGNMENT(#1,(#2,#3));",
    );
    let mut random = fastrand::Rng::with_seed(1251);
    for _ in 0..2000 {
        let mut tokens = soup(&mut random);
        tokens.retain(|it| !matches!(*it, "'" | "'g'" | "/" | "[" | "]"));
        let run = |text: String| {
            model
                .query(&text)
                .map(|it| it.results)
                .map_err(|it| it.kind())
        };
        let plain = run(tokens.join(" "));
        assert_eq!(
            run(tokens.join(" -- a ( comment\r\n\t")),
            plain,
            "{tokens:?}"
        );
        assert_eq!(
            run(tokens.join("\u{a0}").to_ascii_uppercase()),
            plain,
            "{tokens:?}"
        );
    }
}
