//! Files written straight from the standard's tables, at both levels and in every edition.

use std::fmt::Write;
use std::sync::LazyLock;

use stepgraph::answers::{Connector, NoteKind, TreeOptions, ZoneOptions};
use stepgraph::{ErrorKind, ImportOptions, Model, Remedy, Schema};

use crate::support::{file_of, import, shared};
use crate::{assert_note, numbers, sorted};

const PLCS: &str = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF";

type Layouts = std::sync::Arc<stepgraph_model::schema::Schema>;

/// The current ARM long forms, where they are at hand.
static EDITIONS: LazyLock<Vec<(Schema, Layouts)>> = LazyLock::new(|| {
    let names = ["ap233", "ap239", "ap242", "ap210"];
    let compile = |name| {
        let path = shared(&format!("schemas/later/{name}_arm_lf.exp"));
        let bytes = std::fs::read(&path).unwrap();
        let text = crate::support::text_of(&bytes);
        let layouts = stepgraph_model::schema::Schema::compile(&text).unwrap();
        (Schema::from_file(path).unwrap(), layouts.into())
    };
    names
        .into_iter()
        .filter(|_| cfg!(shared_data))
        .map(compile)
        .collect()
});

/// The instances of an ARM model as another edition lays them out, if it has all their entities.
fn restated(model: &Model, layouts: &Layouts) -> Option<String> {
    let mut data = String::new();
    for instance in model.instances().unwrap().map(Result::unwrap) {
        let (entity, given) = (instance.type_name(), instance.details().unwrap().attributes);
        // Later editions have dropped categories, to which nothing else refers.
        if entity.starts_with("PRODUCT_CATEGORY") {
            continue;
        }
        let value = |slot: &_| {
            let name = layouts
                .attribute_name(*slot)
                .replace("of_target", "of_view");
            let found = given.iter().find(|(known, _)| *known == name);
            found.map_or("$".to_owned(), |(_, value)| value.to_string())
        };
        let values: Vec<_> = layouts
            .slots(layouts.entity_id(&entity)?)
            .iter()
            .map(value)
            .collect();
        writeln!(data, "{}={entity}({});", instance.id(), values.join(",")).unwrap();
    }
    Some(data)
}

/// Checks the ARM `model` in the first AP239 and in each current edition that can hold it.
fn in_each_edition(model: &Model, check: &impl Fn(&Model)) {
    let first = stepgraph_model::schema::Schema::builtin_for(&[PLCS.to_owned()]);
    let later = EDITIONS
        .iter()
        .map(|(schema, layouts)| (ImportOptions::new().schema(schema), layouts));
    let mut count = 0;
    for (options, layouts) in later.chain([(ImportOptions::new(), &first)]) {
        if let Some(data) = restated(model, layouts) {
            println!("as {}", layouts.name());
            check(&import(file_of(PLCS, &data), &options).unwrap().0);
            count += 1;
        }
    }
    assert!(count > 0 || EDITIONS.is_empty());
}

fn at_both_levels(name: &str, check: impl Fn(&Model)) {
    for folder in ["", "other-level/"] {
        let path = format!(
            "{}/tests/data/modules/{folder}{name}.stp",
            env!("CARGO_MANIFEST_DIR")
        );
        println!("{path}");
        let text = std::fs::read_to_string(path).unwrap();
        let (model, report) = import(&text, &ImportOptions::new()).unwrap();
        assert_eq!(report.warnings, []);
        check(&model);
        if !text.contains("_MIM_LF") {
            in_each_edition(&model, &check);
        }
    }
}

fn arm_model(data: &str) -> Model {
    let file = file_of("ASSEMBLY_PHYSICAL_REQUIREMENT_ALLOCATION_ARM", data);
    import(file, &ImportOptions::new()).unwrap().0
}

fn members(model: &Model, zone: &str, options: ZoneOptions) -> Vec<String> {
    let items = model.zone(zone, &options).unwrap().items.into_iter();
    sorted(items.map(|item| match item.occurrence {
        Some(place) => format!("{} as {place}", item.id),
        None => item.id.to_string(),
    }))
}

fn zones_of(model: &Model, item: &str, options: ZoneOptions) -> Vec<String> {
    let zones = model.zones_of(item, &options).unwrap().zones;
    sorted(zones.iter().map(|zone| zone.id.to_string()))
}

fn with_pins(connectors: &[Connector]) -> String {
    let names = connectors
        .iter()
        .map(|found| match with_pins(&found.connectors) {
            pins if pins.is_empty() => found.name.to_string(),
            pins => format!("{}({pins})", found.name),
        });
    names.collect::<Vec<_>>().join(" ")
}

fn connector_tree(model: &Model) -> Vec<String> {
    let tree = model.connectors(None, &TreeOptions::new()).unwrap();
    assert_eq!(tree.notes, []);
    let line = |node: &stepgraph::answers::TreeNode| {
        let place = node.designator.as_ref().unwrap_or(&node.id);
        format!("{place}:{}", with_pins(node.connectors.as_ref().unwrap()))
    };
    tree.roots.iter().map(|node| line(&node)).collect()
}

/// 1217, 5.1.1.5
#[test]
fn a_zone_holds_one_occurrence_with_its_parts() {
    at_both_levels("zone-holds-one-occurrence", |model| {
        let parts = || ZoneOptions::new().parts(true);
        assert_eq!(members(model, "LEFT", parts()), ["PUMP as P1", "SEAL"]);
        assert_eq!(model.zone("LEFT", &parts()).unwrap().notes, []);
        assert_eq!(zones_of(model, "SEAL", parts()), ["LEFT", "RIGHT"]);
        assert_eq!(zones_of(model, "P2", ZoneOptions::new()), ["RIGHT"]);
        assert_eq!(zones_of(model, "#22", ZoneOptions::new()), ["LEFT"]);
        let zones = model.impact("SEAL").unwrap().zones;
        assert_eq!(
            sorted(zones.iter().map(|zone| zone.id.as_str())),
            ["LEFT", "RIGHT"]
        );
        assert_eq!(model.bom(None).unwrap().items[0].quantity.as_u64(), Some(2));
    });
}

#[test]
fn a_usage_in_a_zone_is_answered_and_reported() {
    at_both_levels("zone-holds-a-usage", |model| {
        assert_eq!(members(model, "LEFT", ZoneOptions::new()), ["PUMP as P1"]);
        let notes = model.zone("LEFT", &ZoneOptions::new()).unwrap().notes;
        assert_note(&notes, NoteKind::Finding, &["#19", "#11"]);
        assert_eq!(
            zones_of(model, "PUMP", ZoneOptions::new()),
            ["LEFT", "RIGHT"]
        );
    });
}

/// 1217, 4.3.3
#[test]
fn membership_is_asked_within_a_breakdown_version() {
    at_both_levels("two-breakdown-versions", |model| {
        let within = |version| ZoneOptions::new().breakdown(version);
        for (version, part) in [("ZB/1", "PUMP"), ("#17", "PUMP"), ("2", "VALVE")] {
            assert_eq!(members(model, "TOP", within(version)), [part]);
            assert_eq!(model.zone("TOP", &within(version)).unwrap().notes, []);
        }
        assert_eq!(zones_of(model, "PUMP", within("ZB/1")), ["OLD", "TOP"]);
        assert_eq!(zones_of(model, "PUMP", within("ZB/2")), [""; 0]);
        assert_eq!(members(model, "TOP", ZoneOptions::new()), ["PUMP", "VALVE"]);
        for notes in [
            model.zone("TOP", &ZoneOptions::new()).unwrap().notes,
            model.zones_of("PUMP", &ZoneOptions::new()).unwrap().notes,
        ] {
            assert_note(&notes, NoteKind::Versions, &["ZB/1", "ZB/2"]);
            assert_eq!(notes[0].remedy, Some(Remedy::Breakdown));
        }
        let refusal = |zone, version| model.zone(zone, &within(version)).unwrap_err().kind();
        assert_eq!(refusal("TOP", "ZB"), ErrorKind::Ambiguous);
        assert_eq!(refusal("TOP", "ZB/3"), ErrorKind::NotFound);
        assert_eq!(refusal("OLD", "ZB/2"), ErrorKind::NotFound);
        assert_eq!(model.zones().unwrap().breakdowns[0].of[0].id, "SHIP");
    });
}

#[test]
fn ids_come_from_their_assignments() {
    at_both_levels("ids-by-assignment", |model| {
        let zones = model.zones().unwrap().roots;
        let words: Vec<_> = zones
            .iter()
            .map(|zone| format!("{}|{}", zone.id, zone.name))
            .collect();
        assert_eq!(words, ["TOP|", "OLD|", "NEW|"]);
        assert_eq!(members(model, "TOP", ZoneOptions::new()), ["PUMP", "VALVE"]);
    });
}

#[test]
fn a_class_tells_an_assigned_name_from_an_id_and_no_id_is_preferred() {
    let model = arm_model(
        "#1=PART('/IGNORE','/IGNORE',$); #2=IDENTIFICATION_ASSIGNMENT('P-1','/IGNORE',$,(#1));
         #3=IDENTIFICATION_ASSIGNMENT('NSN-7','/IGNORE',$,(#1));
         #4=IDENTIFICATION_ASSIGNMENT('Pump','/IGNORE',$,(#1));
         #5=EXTERNAL_CLASS_LIBRARY('urn:plcs:rdl:std',$); #6=EXTERNAL_CLASS('/NULL','Part_name',$,#5);
         #7=CLASSIFICATION_ASSIGNMENT(#6,(#4),'/IGNORE'); #8=ALIAS_IDENTIFICATION('old',*,$,(#1));
         #9=PART('STATED','Valve',$); #10=IDENTIFICATION_ASSIGNMENT('other','',$,(#9));",
    );
    let [pump, valve] = ["P-1", "STATED"].map(|id| model.item(model.find(id).unwrap()).unwrap());
    assert_eq!(
        [&*pump.id, &*pump.name, &*valve.id],
        ["NSN-7, P-1", "Pump", "STATED"]
    );
    assert_eq!(model.find("NSN-7").unwrap().get(), 1);
    let findings = model.object("Product", 1).unwrap().findings;
    assert!(findings[0].message.contains("ambiguous"), "{findings:?}");
}

/// 1251, 5.1.2
#[test]
fn connections_count_whatever_their_ends_are() {
    at_both_levels("ends-without-connectors", |model| {
        let links = |item| {
            let links = model.connected(item).unwrap().links.into_iter();
            links
                .map(|link| format!("{} by {}", link.id, link.connection))
                .collect::<Vec<_>>()
        };
        assert_eq!(links("TANK"), ["PUMP by #32", "PIPE by #45"]);
        assert_eq!(links("PIPE"), ["P.in by #40", "TANK by #45"]);
        assert_eq!(links("P.in"), ["PIPE by #40"]);
        assert_note(
            &model.connected("C-TANK").unwrap().notes,
            NoteKind::LeftOut,
            &["#51"],
        );
        let touched = model.impact("TANK").unwrap().connections;
        assert_eq!(
            numbers(touched.iter().map(|it| &it.instance)),
            [32, 45, 51, 52]
        );
        assert_note(
            &model.nets(Some("TANK")).unwrap().notes,
            NoteKind::Finding,
            &["#45"],
        );
    });
}

/// 1251, 5.1.5
#[test]
fn a_connector_on_a_higher_usage_is_at_that_place_alone() {
    at_both_levels("connector-on-higher-usage", |model| {
        assert_eq!(
            connector_tree(model),
            ["CAR:", "DL:", "M:dl.m", "DR:", "M:", "B:bat"]
        );
        let door = model.connectors(Some("DOOR"), &TreeOptions::new()).unwrap();
        assert_note(&door.notes, NoteKind::LeftOut, &["dl.m"]);
    });
}

#[test]
fn pins_are_on_their_plug() {
    at_both_levels("pins-on-a-plug", |model| {
        assert_eq!(connector_tree(model), ["SYS:", "A:A.plug(pin1 pin2)"]);
    });
}

/// 1251, 4.3.4
#[test]
fn a_connector_without_an_occurrence_is_shown_as_a_definition() {
    at_both_levels("connector-without-occurrence", |model| {
        let tree = model.connectors(Some("PUMP"), &TreeOptions::new()).unwrap();
        let pump = tree.roots.roots().next().unwrap();
        let definitions = pump.definitions.iter().flatten();
        let found: Vec<_> = definitions.map(|it| (&*it.id, &*it.version)).collect();
        assert_eq!(found, [("C-PUMP", "A"), ("C-PUMP", "B")]);
    });
}

#[test]
fn usages_of_later_editions_make_trees_and_nets() {
    at_both_levels("ap233-arm-usages", |model| {
        assert_eq!(
            connector_tree(model),
            ["CAR:", "DL:dl", "M:m", "DR:dr", "M:m", "B:bat"]
        );
        let nets = model.nets(None).unwrap().nets;
        let paths = |net: &stepgraph::answers::Net| {
            sorted(net.ports.iter().map(|port| numbers(&port.path)))
        };
        assert_eq!(
            nets.iter().map(paths).collect::<Vec<_>>(),
            [[vec![14], vec![14, 17], vec![16]]]
        );
    });
}

/// 1648, 4.3
#[test]
fn a_separation_is_read_at_arm_level() {
    at_both_levels("allocation-at-arm-level", |model| {
        for item in [None, Some("U2"), Some("IC"), Some("GAP")] {
            let answer = model.requirements(item).unwrap();
            let [found] = &answer.allocations[..] else {
                panic!("{answer:?}")
            };
            assert_eq!(
                (&*found.id, &*found.types[0]),
                ("sep", "Assembly_separation_requirement_allocation")
            );
            assert_eq!(
                numbers(found.requirement.iter().chain(&found.pairs[0])),
                [7, 8, 9]
            );
            assert_eq!(answer.notes, []);
        }
    });
}

#[test]
fn features_joints_and_matings_are_read_at_arm_level() {
    let model = arm_model(
        "#1=VIEW_DEFINITION_CONTEXT('electrical','design',$); #2=PART('IC','',$); #3=PART_VERSION('A',$,#2);
         #4=PART_VIEW_DEFINITION('',$,$,#1,(),#3); #5=REQUIREMENT('R','',$); #6=REQUIREMENT_VERSION('A',$,#5);
         #7=REQUIREMENT_VIEW_DEFINITION('',$,$,#1,(),#6);
         #8=PHYSICAL_COMPONENT('U1',$,$,#1,(),#3,#4); #9=INTERFACE_COMPONENT('J1',$,$,#1,(),#3,#4);
         #10=PHYSICAL_COMPONENT_FEATURE($,'lead',$,#8,.T.,$); #11=PHYSICAL_COMPONENT_FEATURE($,'pad',$,#9,.T.,$);
         #12=ASSEMBLY_JOINT($,$,#10,#11,$,'solder',$,#4,.T.);
         #13=ASSEMBLY_REQUIREMENT_ALLOCATION('on joint',$,#7,#12);
         #14=ELECTROMAGNETIC_COMPATIBILITY_REQUIREMENT_ALLOCATION('on lead',$,#7,#10);
         #15=MATING_CONNECTOR_USAGE('',$,$,#1,(),#3,#4,'P1'); #16=INTERFACE_COMPONENT_ALLOCATION(#9,#15);",
    );
    let check = |model: &Model| {
        let about = |item| {
            let answer = model.requirements(Some(item)).unwrap();
            assert_eq!(answer.notes, []);
            let allocations = answer.allocations.iter().map(|it| &it.instance);
            numbers(allocations.chain(answer.mating.iter().map(|it| &it.instance)))
        };
        assert_eq!((about("U1"), about("J1")), (vec![13, 14], vec![13, 16]));
    };
    check(&model);
    in_each_edition(&model, &check);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn what_only_the_current_editions_can_say_is_read() {
    let data = "#1=VIEW_DEFINITION_CONTEXT('','',$);
        #2=PART('CAR','',$); #3=PART_VERSION('A',$,#2); #4=PART_VIEW_DEFINITION($,$,$,#1,(),#3,$,$,$);
        #5=PART('NUT','',$); #6=PART_VERSION('A',$,#5); #7=PART_VIEW_DEFINITION($,$,$,#1,(),#6,$,$,$);
        #8=CONTEXT_DEPENDENT_UNIT('each',.F.); #9=VALUE_WITH_UNIT(#8,ANY_NUMBER_VALUE(4.));
        #10=(DEFINITION_BASED_PRODUCT_OCCURRENCE(#7)PRODUCT_OCCURRENCE()PRODUCT_OCCURRENCE_WITH_QUANTITY(#9)
            PRODUCT_VIEW_DEFINITION('N',$,$,*,(),#6,$,$,$)QUANTIFIED_INSTANCE());
        #11=NEXT_ASSEMBLY_USAGE(#4,#10,$,$,$,$,$);
        #12=ZONE_BREAKDOWN('ZB','',$); #13=ZONE_BREAKDOWN_VERSION('1',$,#12); #14=BREAKDOWN_OF('','',$,#13,#3);
        #15=ZONE_ELEMENT('BAY','',$); #16=ZONE_ELEMENT_VERSION('A',$,#15);
        #17=ZONE_ELEMENT_DEFINITION($,$,$,#1,(),#16,$,$,$); #18=ACTIVITY_METHOD('inspect',$,$,'');
        #19=IN_ZONE('','',$,#18,#17); #20=IN_ZONE('','',$,#10,#17);
        #21=ASSIGNED_PROPERTY($,'finish',$,#7); #22=STRING_REPRESENTATION_ITEM('','zinc');
        #23=REPRESENTATION_CONTEXT('',''); #24=REPRESENTATION($,$,$,#23,(#22));
        #25=PROPERTY_REPRESENTATION($,$,#21,#24);";
    let schema = Schema::from_file(shared("schemas/later/ap242_arm_lf.exp")).unwrap();
    let model = import(file_of(PLCS, data), &ImportOptions::new().schema(&schema))
        .unwrap()
        .0;
    assert_eq!(model.bom(None).unwrap().items[0].quantity.as_u64(), Some(4));
    assert_eq!(model.zones().unwrap().breakdowns[0].of[0].instance.get(), 3);
    assert_eq!(
        model.properties("NUT").unwrap().properties[0].values[0].value,
        "zinc".into()
    );
    let bay = model.zone("BAY", &ZoneOptions::new()).unwrap();
    assert_eq!(numbers(bay.items.iter().map(|it| &it.instance)), [10, 18]);
    assert_eq!(
        (bay.items[0].occurrence.as_deref(), &bay.notes[..]),
        (Some("N"), &[][..])
    );
}
