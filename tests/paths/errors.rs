//! Mistakes, limits and cancellation.

use stepgraph::path::{QueryOptions, check_syntax};
use stepgraph::{CancelToken, ErrorKind};

use crate::answer;
use crate::support::model_of;

const DATA: &str = "#1=GROUP('g',$); #2=GROUP_RELATIONSHIP('',$,#1,#1); #3=WIDGET(#1);";

#[test]
fn a_syntax_error_marks_its_place() {
    for (path, marked, words) in [
        ("", "", "empty"),
        ("product.of ->", "->", "has to follow"),
        ("product <- product", "<-", "an attribute such as"),
        ("product => => group", "=>", "has to follow"),
        ("product {product.id = 'a'", "{", "never closed"),
        ("product {product.id = 'a')", ")", "expected `}`"),
        ("product ]", "]", "closes nothing"),
        ("product ()", ")", "empty"),
        ("product.id = 'a", "'a", "never closed"),
        ("product.", ".", "has to follow the dot"),
        ("product.0", "0", "counted from 1"),
        ("a.b[0]", "[0]", "counted from 1"),
        ("a.b.c", "", "chained"),
        ("! product", "!", "needs a path"),
        ("'text'", "'text'", "compared"),
        ("/FOO(x)/", "/FOO(x", "template"),
        ("product; drop", ";", "no meaning"),
        ("a.x ~ nut", "~", "a string in quotes has to follow"),
        ("a.x ~ 2", "~", "a string in quotes has to follow"),
        ("a.x ~ a.y", "~", "a string in quotes has to follow"),
        ("a.x < a.y", "<", "never closed"),
        ("a.x > .T.", ">", "closes nothing"),
        ("(a ->) (b ->)", "->", "has to follow"),
    ] {
        let error = check_syntax(path).unwrap_err();
        let at = error.location().unwrap();
        assert_eq!(
            (error.kind(), &at.snippet()[at.span()]),
            (ErrorKind::Syntax, marked),
            "{error}"
        );
        assert!(error.message().contains(words), "{error}");
    }
    check_syntax("no_such_entity.x -> nor_this").unwrap();
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let model = model_of(DATA);
    for (path, words) in [
        ("group\n => in_zoen", "line 2, column 5"),
        ("prodcut", "did you mean `product`"),
        ("wigdet", "did you mean `widget`"),
        ("product.nmae", "did you mean `name`"),
        (
            "product_category.products",
            "`product_related_product_category.products`",
        ),
        (
            "requirement_assignment.name",
            "`characterized_object.name` or `group.name`",
        ),
        ("widget.name", "long form"),
        ("widget.2", "position 2"),
        ("/SUBTYPE(Sofware)/", "did you mean `Software`"),
        ("#9 group", "no instance #9"),
    ] {
        let error = model.query(path).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(
        model.query("group *> gruop").unwrap().notes[0]
            .message
            .contains("`gruop`")
    );
}

#[test]
fn paths_past_a_limit_are_refused() {
    let nested = |depth| format!("{}group{}", "{".repeat(depth), "}".repeat(depth));
    assert_eq!(answer(&model_of(DATA), &[], &nested(64)), "#1");
    let doubling = "[a.x ->] [a.y ->] a ".repeat(40);
    for path in [
        nested(65),
        nested(100_000),
        "group ".repeat(10_001),
        doubling,
        " ".repeat(2 << 20),
    ] {
        assert_eq!(check_syntax(&path).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let link = |n: u32| {
        format!(
            "#{}=GROUP('',$); #{}=GROUP_RELATIONSHIP('',$,#{},#{});\n",
            2 * n + 1,
            2 * n + 2,
            2 * n + 1,
            (2 * n + 3) % 40_000
        )
    };
    let model = model_of(&(0..20_000).map(link).collect::<String>());
    let closure =
        "#1 (group <- group_relationship.relating_group group_relationship.related_group)*";
    assert_eq!(model.query(closure).unwrap().count, 20_000);
}

#[test]
fn a_constraint_walks_a_shared_hub_once() {
    let spokes = (2..=200).map(|n| format!("#{n}=GROUP_RELATIONSHIP('',$,#1,#1);"));
    let model = model_of(&format!("#1=GROUP('g',$); {}", spokes.collect::<String>()));
    let round_trip = "{group_relationship.related_group <- group_relationship.relating_group ";
    let path = format!(
        "group_relationship {}{}",
        round_trip.repeat(8),
        "}".repeat(8)
    );
    let answer = model
        .query_with(&path, &QueryOptions::new().explain(true))
        .unwrap();
    assert_eq!(answer.count, 199);
    assert!(answer.plan.unwrap().iter().all(|step| step.count <= 199));
}

#[test]
fn a_cancelled_query_stops() {
    let token = CancelToken::new();
    let model = model_of(DATA).with_cancel(&token);
    token.cancel();
    for path in [
        "group.name",
        "#1 (group <- group_relationship.relating_group)*",
    ] {
        assert_eq!(model.query(path).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
