//! Traces, on the facts of Annex F of ISO/TS 10303-1294 and on individuals.

use serde_json::json;
use stepgraph::answers::{NoteKind, Stage, TraceStatus};

use crate::sketch::Sketch;
use crate::{assert_note, numbers, support};

/// With the annex's instance numbers, repaired as decision L5 describes.
const ALARM_PANEL: &str = "
#2020=PRODUCT_CONTEXT('',#2030,'');
#2030=APPLICATION_CONTEXT('');
#2070=PRODUCT('supply connector','',$,(#2020));
#2080=PRODUCT('panel connector','',$,(#2020));
#2090=PRODUCT_RELATED_PRODUCT_CATEGORY('interface connector',$,(#2070,#2080));
#2100=INTERFACE_CONNECTOR_DESIGN('panel design',$,#2080);
#2110=INTERFACE_CONNECTOR_AS_REALIZED('supply A',$,#2070);
#2120=INTERFACE_CONNECTOR_AS_REALIZED('panel A',$,#2080);
#2130=INTERFACE_CONNECTOR_DESIGN_TO_REALIZED('','',$,#2100,#2120);
#2140=INTERFACE_CONNECTOR_DEFINITION('',$,#2110,#2220);
#2150=INTERFACE_CONNECTOR_DEFINITION('',$,#2120,#2220);
#2160=PRODUCT_AS_INDIVIDUAL('panel','',$,(#2020));
#2170=PRODUCT_AS_INDIVIDUAL('supply','',$,(#2020));
#2180=PRODUCT_AS_REALIZED('A',$,#2160);
#2190=PRODUCT_AS_REALIZED('A',$,#2170);
#2200=PRODUCT_DEFINITION('',$,#2180,#2220);
#2210=PRODUCT_DEFINITION('',$,#2190,#2220);
#2220=PRODUCT_DEFINITION_CONTEXT('',#2030,'in-service');
#2230=PRODUCT_RELATED_PRODUCT_CATEGORY('physically realized product',$,(#2160,#2170));
#2240=PRODUCT_DEFINITION_RELATIONSHIP('','connector on',$,#2140,#2210);
#2250=PRODUCT_DEFINITION_RELATIONSHIP('','connector on',$,#2150,#2200);";

#[test]
fn one_connector_of_the_alarm_panel_has_no_design() {
    let model = support::model_of(ALARM_PANEL);
    let trace = serde_json::to_value(model.trace(None).unwrap()).unwrap();
    assert_eq!(
        trace["realized"],
        json!([
            {"instance": "#2110", "id": "supply A", "product": "supply connector",
             "planned": [], "designs": [], "status": "no-design"},
            {"instance": "#2120", "id": "panel A", "product": "panel connector",
             "planned": [], "designs": ["#2100"], "status": "traced"},
        ])
    );
    assert_eq!(
        (&trace["unrealized"], &trace["notes"]),
        (&json!([]), &json!([]))
    );
    assert_eq!(
        trace["individuals"]["realized"].as_array().unwrap().len(),
        2
    );
    for item in ["#2100", "#2120", "#2150", "panel connector", "panel"] {
        let realized = model.trace(Some(item)).unwrap().connectors.realized;
        assert_eq!(
            numbers(realized.iter().map(|made| &made.instance)),
            [2120],
            "{item}"
        );
    }
}

#[test]
fn a_stage_without_the_category_is_reported_and_not_traced() {
    let model = support::model_of(&ALARM_PANEL.replace("(#2070,#2080)", "(#2080)"));
    let trace = model.trace(None).unwrap();
    assert_eq!(
        numbers(trace.connectors.realized.iter().map(|made| &made.instance)),
        [2120]
    );
    assert_note(&trace.notes, NoteKind::Finding, &["#2110"]);
}

#[test]
fn a_link_between_products_is_a_design_unless_a_version_says_more() {
    let mut sketch = Sketch::new();
    sketch.parts("trainer glider concept");
    for (name, design) in [("one", "glider"), ("two", "trainer"), ("three", "glider")] {
        sketch.product(
            name,
            "physically realized product",
            ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION", "part"],
        );
        sketch.relate(
            "PRODUCT_DESIGN_TO_INDIVIDUAL",
            "",
            &format!("{design}.product"),
            &format!("{name}.product"),
        );
    }
    for made in ["two.version", "three.version"] {
        sketch.relate(
            "PRODUCT_DESIGN_VERSION_TO_INDIVIDUAL",
            "",
            "trainer.version",
            made,
        );
    }
    sketch.product(
        "four",
        "physically realized product",
        ["PRODUCT_AS_PLANNED", "PRODUCT_DEFINITION", "part"],
    );
    sketch.relate(
        "PRODUCT_DESIGN_TO_INDIVIDUAL",
        "",
        "concept.product",
        "four.product",
    );
    let individuals = sketch.model().trace(None).unwrap().individuals;
    assert_eq!(
        individuals
            .realized
            .iter()
            .map(|made| (numbers(&made.designs), made.status))
            .collect::<Vec<_>>(),
        [
            (sketch.numbers("glider.product"), TraceStatus::Traced),
            (sketch.numbers("trainer.version"), TraceStatus::Traced),
            (
                sketch.numbers("trainer.version glider.product"),
                TraceStatus::Conflict
            ),
        ]
    );
    let open: Vec<_> = individuals
        .unrealized
        .iter()
        .map(|open| (open.product.as_str(), open.stage))
        .collect();
    assert_eq!(open, [("concept", Stage::Design), ("four", Stage::Planned)]);
}
