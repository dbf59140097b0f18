use stepgraph::{ErrorKind, ImportOptions, InstanceId, Value, WarningKind};

use crate::support::{import, model_of};
use crate::{assert_names, file, probe, refusal};

#[test]
fn every_kind_of_value_is_read() {
    let model = model_of(
        "#1=!OWN($,*,-7,+2.5E1,'a',.t.,\"2ff\",#1,((1),()),Len(Pos(2.)),@3,#Pi,9223372036854775807);",
    );
    let typed = |name: &str, value| Value::Typed(name.to_owned(), Box::new(value));
    let record = &model.instance(1).unwrap().records().unwrap()[0];
    assert_eq!(record.entity, "!OWN");
    let expected = [
        Value::Null,
        Value::Derived,
        Value::Integer(-7),
        Value::Real(25.0),
        "a".into(),
        true.into(),
        Value::Binary("2FF".into()),
        InstanceId::new(1).into(),
        vec![vec![1], vec![]].into(),
        typed("LEN", typed("POS", 2.0.into())),
        Value::External("@3".into()),
        Value::External("#PI".into()),
        i64::MAX.into(),
    ];
    assert_eq!(record.values, expected);
}

#[test]
fn an_error_names_file_line_column_instance_and_cause() {
    for line_end in ["\n", "\r\n", "\r"] {
        let error = refusal(file("#1=A();\n\n#20=B('é',\n  1 2);").replace('\n', line_end));
        let location = error.location().unwrap();
        assert_eq!(
            (location.file(), location.line(), location.column()),
            ("test.stp", 11, 5)
        );
        assert_eq!(&location.snippet()[location.span()], "2");
        assert_eq!(
            (error.kind(), error.instances()),
            (ErrorKind::Syntax, &[20.into()][..])
        );
        assert_names(error, &["#20", "expected `,` or `)`", "  1 2);"]);
    }
}

#[test]
fn positions_stay_right_far_into_a_file() {
    let many: String = (1..=60_000)
        .map(|id| format!("#{id}=A('x');\r\n"))
        .collect();
    assert_eq!(
        refusal(file(&format!("{many}#0=A(?);")))
            .location()
            .unwrap()
            .line(),
        60_008
    );
    let one_line = many.replace("\r\n", "");
    let error = refusal(file(&format!("{one_line}#0=A(?);")));
    assert_eq!(
        error.location().unwrap().column(),
        one_line.len() as u64 + 6
    );
}

#[test]
fn ambiguous_text_is_refused() {
    for (data, cause) in [
        ("#1=A(1.2-3.4);", "not a number"),
        ("#1=A(1.E);", "not a number"),
        ("#1=A(1,,2);", "expected a value"),
        ("#1=A(1,);", "expected a value"),
        ("#1=A('it's');", "doubled"),
        ("#1=A(#1#1);", "expected `,`"),
        ("#1=A(1)\n#2=A(2);", "expected `;`"),
        ("#1=A(99999999999999999999);", "64 bits"),
        ("#18446744073709551617=A();", "64 bits"),
        ("#1=A(B(1,2));", "2 values"),
        ("#1=A(\"text\");", "apostrophes"),
        ("A(1);", "instance id"),
        ("#1=A(); /* open", "comment"),
    ] {
        assert_names(refusal(file(data)), &[cause]);
    }
}

#[test]
fn a_file_cut_anywhere_is_refused_or_flagged() {
    let whole = file("#1=A('x',(1.5,#1));\n#2=(A()B(.T.));");
    for length in 0..whole.trim_end().len() {
        match import(&whole[..length], &ImportOptions::new()) {
            Err(error) => assert!(length < whole.rfind("END-ISO").unwrap(), "{error}"),
            Ok((model, report)) => {
                assert_eq!(model.len(), 2);
                assert_names(&report.warnings[0], &["truncated"]);
            }
        }
    }
}

#[test]
fn nothing_after_the_end_is_dropped_in_silence() {
    let text = file("#1=APPLICATION_CONTEXT('');");
    let warnings = |trailer: &str| {
        import(format!("{text}{trailer}"), &ImportOptions::new())
            .unwrap()
            .1
            .warnings
    };
    assert_eq!(warnings("\0\0\x1a /* done */"), []);
    assert_names(&warnings("sent by mail")[0], &["ignored"]);
    assert_names(
        &warnings("SIGNATURE\nTUlN+/==\nENDSEC;\n")[0],
        &["SIGNATURE"],
    );
    assert_names(refusal(text.repeat(2)), &["joined"]);
}

#[test]
fn an_exact_repeat_is_kept_once_and_repeated_warnings_are_summarised() {
    let (model, report) = import(
        file(&"#1=APPLICATION_CONTEXT('a');\n".repeat(101)),
        &ImportOptions::new(),
    )
    .unwrap();
    assert_eq!(model.len(), 1);
    assert_eq!(report.warnings.len(), 6);
    assert_eq!(
        report
            .warnings
            .iter()
            .map(|warning| warning.count)
            .sum::<u64>(),
        100
    );
}

#[test]
fn non_finite_reals_keep_their_meaning() {
    let model = model_of("#1=A(-1.#IND00E+000,nan,-nan(ind),1.#QNAN,-1.#INF,Infinity,1.E999);");
    let reals = (1..=7).map(|position| format!("{:?}", probe(&model, 1, position)));
    let expected =
        ["NaN", "NaN", "NaN", "NaN", "-inf", "inf", "inf"].map(|real| format!("Real({real})"));
    assert!(reals.eq(expected));
}

#[test]
fn scopes_of_edition_1_are_flattened() {
    let model =
        model_of("#1=&SCOPE #2=A(); #3=&SCOPE #4=A(); ENDSCOPE B(#4); ENDSCOPE /#2,#3/ C(#2);");
    let types: Vec<_> = model
        .instances()
        .unwrap()
        .map(|instance| instance.unwrap().type_name())
        .collect();
    assert_eq!(types, ["C", "A", "B", "A"]);
}

#[test]
fn short_entity_names_read_as_long_ones() {
    let model = model_of("#1=INZN('a',$); #2=IN_ZONE('b',$); #3=A(.INZN.);");
    assert_eq!(model.instances_of("in_zone").unwrap().len(), 2);
    assert_eq!(probe(&model, 3, 1), Value::Enum("INZN".into()));
}

#[test]
fn a_wrong_number_of_attributes_is_reported_and_never_named() {
    let (model, report) = import(file("#1=PRODUCT('a','b',());"), &ImportOptions::new()).unwrap();
    assert_eq!(report.warnings[0].kind, WarningKind::AttributeCount);
    assert_names(&report.warnings[0], &["#1", "PRODUCT has 3", "declares 4"]);
    assert_eq!(
        model.instance(1).unwrap().get("name").unwrap_err().kind(),
        ErrorKind::NotFound
    );
    assert_eq!(probe(&model, 1, 2), "b".into());
}

#[test]
fn a_large_file_in_falling_order_comes_out_sorted_and_linked() {
    const COUNT: u64 = 30_000;
    let padding = "p".repeat(900);
    let data: String = (1..=COUNT)
        .rev()
        .map(|n| format!("#{}=A(#{},'{padding}');\n", n * 7, (n % COUNT + 1) * 7))
        .collect();
    let model = model_of(&data);
    assert_eq!(model.len(), COUNT);
    for (n, instance) in (1..).zip(model.instances().unwrap()) {
        assert_eq!(instance.unwrap().id().get(), n * 7);
        assert_eq!(
            probe(&model, n * 7, 1),
            InstanceId::new((n % COUNT + 1) * 7).into()
        );
    }
    assert_names(
        refusal(file(&format!("{data}#{}=B();", COUNT * 7))),
        &["twice", "line 8"],
    );
}

#[test]
fn fragments_parse_on_their_own() {
    assert_eq!(
        "('é', 2)".parse::<Value>().unwrap(),
        Value::List(vec!["é".into(), 2.into()])
    );
    let parts = stepgraph::Record::parse_instance("(b(.T.) A());").unwrap();
    assert_eq!(
        parts,
        [
            stepgraph::Record::new("A", []),
            stepgraph::Record::new("B", [true.into()])
        ]
    );
    for broken in ["", "'open", "1 2", "1;2", "(1"] {
        assert!(
            broken.parse::<Value>().unwrap_err().location().is_some(),
            "{broken}"
        );
    }
}

#[test]
fn a_non_finite_real_may_have_the_point_that_a_writer_adds_to_reals() {
    let data = "#1=A(nan.,-nan(ind).,inf.,-INF.,NaN.0,nan(0x8000).,(nan(snan).),B(-nan(ind).));";
    let (model, report) = import(file(data), &ImportOptions::new()).unwrap();
    let reals = (1..=6).map(|position| format!("{:?}", probe(&model, 1, position)));
    assert!(reals.eq(["NaN", "NaN", "inf", "-inf", "NaN", "NaN"].map(|it| format!("Real({it})"))));
    let warnings = report
        .warnings
        .iter()
        .filter(|it| it.kind == WarningKind::NonFinite);
    assert_eq!(warnings.map(|it| it.count).sum::<u64>(), 8);
    assert_names(refusal(file("#1=A(nan(ind)5);")), &["#1"]);
}
