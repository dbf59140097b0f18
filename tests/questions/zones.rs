//! The decisions of ISO/TS 10303-1217 as they show in answers.

use stepgraph::answers::{Forest, NoteKind, ZoneNode, ZoneOptions};

use crate::sketch::Sketch;
use crate::{assert_note, sorted};

fn outline(zones: &Forest<ZoneNode>) -> Vec<String> {
    zones
        .iter()
        .map(|zone| format!("{}{}", "-".repeat(zone.depth()), zone.id))
        .collect()
}

fn members(sketch: &Sketch, zone: &str, options: ZoneOptions) -> Vec<String> {
    sorted(
        sketch
            .model()
            .zone(zone, &options)
            .unwrap()
            .items
            .iter()
            .map(|item| item.id.to_string()),
    )
}

#[test]
fn a_usage_belongs_to_the_breakdowns_that_have_both_its_ends() {
    let mut sketch = Sketch::new();
    sketch.parts("ship bulkhead").zones("hull bow stern");
    sketch
        .relate("ZONE_ELEMENT_USAGE", "", "hull", "bow")
        .relate("ZONE_ELEMENT_USAGE", "", "hull", "stern");
    sketch.add(
        "",
        "PRODUCT_DEFINITION_USAGE('','decomposition',$,{hull},{stern})",
    );
    sketch.add(
        "",
        "PRODUCT_DEFINITION_USAGE('','realization',$,{bow},{bulkhead})",
    );
    for (breakdown, zones) in [("fire", ["hull", "bow"]), ("paint", ["bow", "stern"])] {
        sketch.product(
            breakdown,
            "zone breakdown",
            ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION", "part"],
        );
        sketch.relate("BREAKDOWN_OF", "", breakdown, "ship");
        for zone in zones {
            sketch.relate("ZONE_BREAKDOWN_CONTEXT", "", breakdown, zone);
        }
    }
    let zones = sketch.model().zones().unwrap();
    assert_eq!(outline(&zones.roots), ["hull", "-bow", "-stern"]);
    let [fire, paint] = &zones.breakdowns[..] else {
        panic!("{zones:#?}")
    };
    assert_eq!(
        (outline(&fire.roots), outline(&paint.roots)),
        (
            vec!["hull".into(), "-bow".into()],
            vec!["bow".into(), "stern".into()]
        )
    );
    assert_eq!(
        (fire.instance.get(), fire.of[0].id.as_str()),
        (sketch.number("fire.version"), "ship")
    );
    assert_eq!(
        zones.roots.iter().nth(1).unwrap().realized_by[0].id,
        "bulkhead"
    );
}

#[test]
fn the_parts_of_a_located_assembly_count_only_when_asked_for() {
    let mut sketch = Sketch::new();
    sketch
        .parts("rack card chip")
        .usage("1", "rack", "card")
        .usage("2", "card", "chip")
        .zones("deck bay");
    sketch
        .relate("ZONE_ELEMENT_USAGE", "", "deck", "bay")
        .group("IN_ZONE", "3", &["rack", "bay"]);
    assert_eq!(members(&sketch, "deck", ZoneOptions::new()), ["rack"]);
    assert_eq!(
        members(&sketch, "deck", ZoneOptions::new().direct(true)),
        [""; 0]
    );
    assert_eq!(
        members(&sketch, "deck", ZoneOptions::new().parts(true)),
        ["card", "chip", "rack"]
    );
    let model = sketch.model();
    assert!(
        model
            .zones_of("chip", &ZoneOptions::new())
            .unwrap()
            .zones
            .is_empty()
    );
    let zones = model
        .zones_of("chip", &ZoneOptions::new().parts(true))
        .unwrap()
        .zones;
    assert_eq!(
        zones
            .iter()
            .map(|zone| (zone.id.as_str(), zone.direct))
            .collect::<Vec<_>>(),
        [("bay", false), ("deck", false)]
    );
}

#[test]
fn an_ambiguous_location_is_a_finding_and_no_member() {
    let mut sketch = Sketch::new();
    sketch.parts("pump valve pipe").zones("left right");
    sketch
        .group("IN_ZONE", "unclear", &["pump", "left", "right"])
        .group("IN_ZONE", "pair", &["valve", "pipe", "left"]);
    assert_eq!(
        members(&sketch, "left", ZoneOptions::new()),
        ["pipe", "valve"]
    );
    let model = sketch.model();
    let notes = model.zone("left", &ZoneOptions::new()).unwrap().notes;
    assert_note(&notes, NoteKind::Finding, &[&sketch.item("unclear")]);
    assert_note(&notes, NoteKind::Finding, &[&sketch.item("pair")]);
    let pump = model.zones_of("pump", &ZoneOptions::new()).unwrap();
    assert!(pump.zones.is_empty());
    assert_note(&pump.notes, NoteKind::Finding, &[&sketch.item("unclear")]);
}

#[test]
fn a_zone_cycle_is_named_and_hides_nothing() {
    let mut sketch = Sketch::new();
    sketch
        .parts("pump")
        .zones("leaf yin yang")
        .group("IN_ZONE", "1", &["pump", "leaf"]);
    for (parent, child) in [("yin", "yang"), ("yang", "yin"), ("yang", "leaf")] {
        sketch.relate("ZONE_ELEMENT_USAGE", "", parent, child);
    }
    let (model, words) = (sketch.model(), ["cycle", "yin", "yang"]);
    let zones = model.zones().unwrap();
    assert_eq!(outline(&zones.roots), ["yin", "-yang", "--leaf", "--yin"]);
    assert_note(&zones.notes, NoteKind::Cycle, &words);
    let inside = model.zone("yin", &ZoneOptions::new()).unwrap();
    assert_eq!(inside.items.len(), 1);
    assert_note(&inside.notes, NoteKind::Cycle, &words);
    let around = model.zones_of("pump", &ZoneOptions::new()).unwrap();
    assert_eq!(around.zones.len(), 3);
    assert_note(&around.notes, NoteKind::Cycle, &words);
}

#[test]
fn each_breakdown_version_has_its_own_version_of_a_zone() {
    let mut sketch = Sketch::new();
    let entities = ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION", "part"];
    sketch
        .parts("pump valve")
        .zones("bay")
        .product("plan", "zone breakdown", entities);
    for (name, context) in [("bay", "zone"), ("plan", "part")] {
        sketch
            .add(
                "version",
                &format!("PRODUCT_DEFINITION_FORMATION('B',$,{{{name}.product}})"),
            )
            .add(
                &format!("new {name}"),
                &format!("PRODUCT_DEFINITION('',$,{{version}},{{{context}}})"),
            );
    }
    sketch
        .relate("ZONE_BREAKDOWN_CONTEXT", "", "plan", "bay")
        .relate("ZONE_BREAKDOWN_CONTEXT", "", "new plan", "new bay")
        .group("IN_ZONE", "1", &["pump", "bay"])
        .group("IN_ZONE", "2", &["valve", "new bay"]);
    let within = |version| ZoneOptions::new().breakdown(version);
    assert_eq!(members(&sketch, "bay", within("plan/A")), ["pump"]);
    assert_eq!(members(&sketch, "bay", within("plan/B")), ["valve"]);
    let both = sketch.model().zone("bay", &ZoneOptions::new()).unwrap();
    assert_eq!(both.items.len(), 2);
    assert_note(&both.notes, NoteKind::Versions, &["plan/A", "plan/B"]);
}

#[test]
fn a_place_is_named_from_as_high_as_only_one_way_leads() {
    let mut sketch = Sketch::new();
    sketch.parts("plane wing panel tank truck").zones("left");
    sketch
        .usage("WNG", "plane", "wing")
        .usage("LH", "wing", "panel")
        .usage("RH", "wing", "panel");
    sketch
        .usage("TK", "panel", "tank")
        .usage("SPARE", "truck", "panel");
    sketch.add(
        "deep",
        "SPECIFIED_HIGHER_USAGE_OCCURRENCE('','',$,{wing},{tank},$,{LH},{TK})",
    );
    sketch
        .group("IN_ZONE", "1", &["deep", "left"])
        .group("IN_ZONE", "2", &["TK", "left"]);
    let model = sketch.model();
    let items = model.zone("left", &ZoneOptions::new()).unwrap().items;
    assert_eq!(
        sorted(items.iter().map(|item| item.occurrence.as_deref().unwrap())),
        ["TK", "WNG/LH/TK"]
    );
    let above = model.where_used(&sketch.item("deep")).unwrap().assemblies;
    assert_eq!(
        above.iter().map(|it| &*it.id).collect::<Vec<_>>(),
        ["panel", "wing", "plane"]
    );
}
