use serde_json::json;
use stepgraph::validation::ValidateOptions;
use stepgraph::{CancelToken, ErrorKind, Model};

use crate::{found, model_under, validate};

fn model() -> Model {
    let schema = "
        ENTITY Pipe; bore, outside : REAL;
        WHERE
          wr1 : bore < -- the wall has a thickness
                outside;
          Thin : outside - bore < 5;
        END_ENTITY;
        ENTITY valve; WHERE FALSE; END_ENTITY;
        ENTITY unused; WHERE FALSE; END_ENTITY;";
    model_under(
        schema,
        "#1=PIPE(3.,2.); #2=PIPE(4.,2.); #3=PIPE(1.,9.); #4=VALVE(); #5=PIPE($,1.);",
    )
}

#[test]
fn a_finding_has_the_rule_its_text_the_instance_and_the_values() {
    let report = model()
        .validate(&ValidateOptions::new().only("pipe.wr1").findings_per_rule(1))
        .unwrap();
    let expected = json!({
        "findings": [{
            "severity": "error",
            "rule": "Pipe.WR1",
            "instances": ["#1"],
            "message": "#1 PIPE breaks the rule: bore is 3.; outside is 2.",
            "values": [{"expression": "bore", "value": 3.0}, {"expression": "outside", "value": 2.0}],
            "text": "bore < outside",
        }],
        "rules": {"evaluated": 1, "skipped": 0},
        "broken": [{"severity": "error", "rule": "Pipe.WR1", "text": "bore < outside", "count": 2}],
        "skipped": [],
    });
    assert_eq!(serde_json::to_value(&report).unwrap(), expected);
    assert_eq!(report.errors(), 2);
}

#[test]
fn findings_are_grouped_by_rule_with_structure_first() {
    let report = validate(&model());
    let groups: Vec<_> = report
        .by_rule()
        .map(|(rule, findings)| (&*rule.rule, findings.len()))
        .collect();
    assert_eq!(
        groups,
        [
            ("structure.missing_value", 1),
            ("Pipe.Thin", 1),
            ("Pipe.WR1", 2),
            ("valve.WR1", 1)
        ]
    );
}

#[test]
fn rules_can_be_selected_and_left_out() {
    let run = |options: ValidateOptions| found(&model().validate(&options).unwrap());
    let all = ValidateOptions::new;
    assert_eq!(run(all().only("PIPE").skip("*.wr*")), ["Pipe.Thin #3"]);
    assert_eq!(
        run(all().only("structure").only("v*e")),
        ["structure.missing_value #5", "valve.WR1 #4"]
    );
    assert_eq!(
        run(all().skip("pipe").skip("structure.*").skip("in_no_schema")),
        ["valve.WR1 #4"]
    );

    let slip = model().validate(&all().only("pipe.thim")).unwrap_err();
    assert_eq!(slip.kind(), ErrorKind::NotFound);
    assert!(slip.help().unwrap().contains("Pipe.Thin"), "{slip}");
}

#[test]
fn validation_can_be_cancelled() {
    let token = CancelToken::new();
    let model = model().with_cancel(&token);
    token.cancel();
    assert_eq!(
        model.validate(&ValidateOptions::new()).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}
