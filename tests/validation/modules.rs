//! A passing and a failing case of each rule of the five modules, with no long form.

use stepgraph::ImportOptions;
use stepgraph::validation::{Severity, Validation};

use crate::support::{file_of, import, model_of};
use crate::{NOTHING, found, validate};

const PLCS: &str = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF";

fn mim(data: &str) -> Validation {
    let contexts = "#1=APPLICATION_CONTEXT('design'); #2=PRODUCT_CONTEXT('',#1,'');
        #3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
        #4=PRODUCT_DEFINITION_CONTEXT('zone definition',#1,'design');";
    validate(&model_of(&format!("{contexts}{data}")))
}

fn arm(file_schema: &str, data: &str) -> Validation {
    validate(
        &import(file_of(file_schema, data), &ImportOptions::new())
            .unwrap()
            .0,
    )
}

/// A product `#n` in a category, with the version `#n+1` and the view `#n+2`.
fn product(n: u32, category: &str, context: u32) -> String {
    let (version, view, assignment) = (n + 1, n + 2, n + 3);
    let (version_entity, view_entity) = match category {
        "interface connector" => (
            "INTERFACE_CONNECTOR_VERSION",
            "INTERFACE_CONNECTOR_DEFINITION",
        ),
        "requirement" => (
            "PRODUCT_DEFINITION_FORMATION",
            "PREDEFINED_REQUIREMENT_VIEW_DEFINITION",
        ),
        _ => ("PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION"),
    };
    format!(
        "#{n}=PRODUCT('P{n}','',$,(#2)); #{version}={version_entity}('A',$,#{n});
         #{view}={view_entity}('',$,#{version},#{context});
         #{assignment}=PRODUCT_RELATED_PRODUCT_CATEGORY('{category}',$,(#{n}));"
    )
}

#[test]
fn the_example_aircraft_has_no_errors_and_meets_every_rule() {
    let report = validate(
        &import(stepgraph::answers::AIRCRAFT, &ImportOptions::new())
            .unwrap()
            .0,
    );
    assert!(report.is_valid(), "{:#?}", report.findings);
    assert_eq!((report.rules.evaluated, report.rules.skipped), (9, 0));
}

const LINKS: [(&str, &str, &str); 3] = [
    ("design_to_planned", "DESIGN", "AS_PLANNED"),
    ("design_to_realized", "DESIGN", "AS_REALIZED"),
    ("planned_to_realized", "AS_PLANNED", "AS_REALIZED"),
];

#[test]
fn the_ends_of_a_lifecycle_link_are_versions_of_one_product() {
    for (link, from, to) in LINKS {
        let versions = |of| {
            format!(
                "#30=INTERFACE_CONNECTOR_{from}('1',$,#10); #31=INTERFACE_CONNECTOR_{to}('2',$,#{of});
                 #32=INTERFACE_CONNECTOR_{link}('','',$,#30,#31);"
            )
        };
        // Equal in every attribute, which is not enough.
        let products = "#10=PRODUCT('c','',$,(#2)); #20=PRODUCT('c','',$,(#2));
            #21=PRODUCT_RELATED_PRODUCT_CATEGORY('interface connector',$,(#10,#20));";
        assert_eq!(found(&mim(&format!("{products}{}", versions(10)))), NOTHING);
        let report = mim(&format!("{products}{}", versions(20)));
        assert_eq!(
            found(&report),
            [format!("interface_connector_{link}.WR1 #32")]
        );
        assert!(!report.is_valid());

        let products = "#10=INTERFACE_CONNECTOR('c',$,$); #20=INTERFACE_CONNECTOR('c',$,$);";
        assert_eq!(
            found(&arm(PLCS, &format!("{products}{}", versions(10)))),
            NOTHING
        );
        let report = arm(PLCS, &format!("{products}{}", versions(20)));
        assert_eq!(
            found(&report),
            [format!("Interface_connector_{link}.WR1 #32")]
        );
        assert_eq!(
            report.findings[0].severity,
            Severity::Warning,
            "the ARM has no such rule"
        );
    }
}

/// The allocation `#30`, of a requirement `#12` in `domain`, to a component `#25`.
fn allocation(allocation: &str, component: &str, domain: &str) -> String {
    format!(
        "#5=APPLICATION_CONTEXT('{domain}'); #6=PRODUCT_DEFINITION_CONTEXT('',#5,'design'); {} {}
         #25={component}('C1','thermal component',#21,#3,'C1','definition usage',$,#22,*,'',$,*);
         #30={allocation}; #31=ID_ATTRIBUTE('A1',#30);
         #32=ASSIGNED_REQUIREMENT(#30,(#12)); #33=REQUIREMENT_ASSIGNED_OBJECT(#30,(#25));",
        product(10, "requirement", 6),
        product(20, "part", 3),
    )
}

#[test]
fn thermal_and_shield_requirements_are_of_their_domain() {
    let cases = [
        (
            "Thermal_requirement_allocation",
            "THERMAL_COMPONENT",
            "thermal",
        ),
        (
            "Assembly_shield_allocation",
            "PHYSICAL_SHIELD",
            "electrical",
        ),
    ];
    for (entity, component, domain) in cases {
        let instance = format!("{entity}('assembly requirement allocation',$,'',$)");
        let passing = mim(&allocation(&instance, component, domain));
        assert_eq!((found(&passing), passing.rules.skipped), (vec![], 0));
        let failing = mim(&allocation(&instance, component, "mechanical"));
        assert_eq!(found(&failing), [format!("{entity}.WR1 #30")]);
        assert_eq!(failing.findings[0].values[0].value, "mechanical".into());
        assert!(
            failing.findings[0]
                .text
                .ends_with(&format!("application_domain = '{domain}'"))
        );
    }
}

#[test]
fn a_separation_requires_a_length_that_is_not_negative() {
    let instance = "REQUIREMENT_ASSIGNMENT('assembly requirement allocation','assembly separation requirement','',$)";
    let separation = allocation(instance, "ASSEMBLY_COMPONENT", "electrical")
        + "#26=ASSEMBLY_COMPONENT('C2',$,#21,#3,'C2','definition usage',$,#22,*,'',$,*);
           #34=APPLIED_GROUP_ASSIGNMENT(#30,(#26)); #35=OBJECT_ROLE('disjoint assignment',$); #36=ROLE_ASSOCIATION(#35,#34);";
    let requiring = |measure: &str, unit: &str| {
        mim(&format!(
            "{separation} #40=PROPERTY_DEFINITION('required characteristic',$,#12);
             #41=PROPERTY_DEFINITION_REPRESENTATION(#40,#42); #42=REPRESENTATION('',(#44),#43);
             #43=REPRESENTATION_CONTEXT('',''); #44=MEASURE_REPRESENTATION_ITEM('',{measure},#45); #45={unit};"
        ))
    };
    let metre = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.))";
    let gram = "(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.))";
    let rule = "Assembly_separation_requirement_allocation.IP1";
    let passing = requiring("LENGTH_MEASURE(0.)", metre);
    assert_eq!((found(&passing), passing.rules.skipped), (vec![], 0));
    for failing in [
        requiring("LENGTH_MEASURE(-1.)", metre),
        requiring("MASS_MEASURE(1.)", gram),
    ] {
        assert_eq!(
            (found(&failing), failing.warnings()),
            (vec![format!("{rule} #30")], 1)
        );
    }
    let absent = mim(&separation);
    assert_eq!((found(&absent), &*absent.skipped[0].rule), (vec![], rule));
}

#[test]
fn software_ids_are_unique_among_software() {
    let twins =
        |category| product(10, "software", 3) + &product(20, category, 3).replace("P20", "P10");
    assert_eq!(found(&mim(&twins("part"))), NOTHING);
    assert_eq!(
        found(&mim(&twins("software").replacen("P10", "p10", 1))),
        NOTHING
    );
    assert_eq!(found(&mim(&twins("software"))), ["Software.UR1 #10 #20"]);
}

/// On MIM data these two cannot fail, since the mapping makes them true.
#[test]
fn versions_and_views_of_software_are_software() {
    let check = |version: &str, view: &str| {
        let data = format!(
            "#1=VIEW_DEFINITION_CONTEXT('','',$); #2=SOFTWARE('s',$,$); #3={version}('1',$,#2);
             #4={view}('',$,$,#1,(),#3);"
        );
        let mut lines = found(&arm("SOFTWARE_ARM", &data));
        lines.retain(|line| line.contains("_constraint"));
        lines
    };
    assert_eq!(check("SOFTWARE_VERSION", "SOFTWARE_DEFINITION"), NOTHING);
    assert_eq!(
        check("PART_VERSION", "PART_VIEW_DEFINITION"),
        ["software_version_constraint.WR1 #3"]
    );
    assert_eq!(
        check("SOFTWARE_VERSION", "PRODUCT_VIEW_DEFINITION"),
        ["software_definition_constraint.WR1 #4"]
    );
}

#[test]
fn cycles_are_named_and_shared_children_are_not() {
    let links = |entity: &str, tail: &str, pairs: &[(u32, u32)]| {
        let link = |((from, to), n): (&(u32, u32), u32)| {
            format!("#{n}={entity}('','',$,#{from},#{to}{tail});")
        };
        pairs
            .iter()
            .zip(50..)
            .map(link)
            .collect::<Vec<_>>()
            .concat()
    };
    let kinds = [
        (
            "zone element",
            4,
            "ZONE_ELEMENT_USAGE",
            "",
            "Zone_element_usage",
        ),
        (
            "part",
            3,
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
            ",$",
            "Assembly_component_relationship",
        ),
    ];
    for (category, context, entity, tail, owner) in kinds {
        let views = [10, 20, 30].map(|n| product(n, category, context)).concat();
        let check = |pairs| found(&mim(&format!("{views}{}", links(entity, tail, pairs))));
        assert_eq!(check(&[(12, 22), (12, 32), (22, 32)]), NOTHING);
        assert_eq!(
            check(&[(12, 22), (22, 32), (32, 22)]),
            [format!("{owner}.cycle #51 #52 #22 #32")]
        );
    }
}

#[test]
fn ambiguous_memberships_and_missing_categories_are_warnings() {
    let membership = |second_category, context| {
        let group = "#40=IN_ZONE('',$); #41=ID_ATTRIBUTE('m',#40); #42=APPLIED_GROUP_ASSIGNMENT(#40,(#12,#22));";
        mim(&(product(10, "zone element", 4) + &product(20, second_category, context) + group))
    };
    assert_eq!(found(&membership("part", 3)), NOTHING);
    let ambiguous = membership("zone element", 4);
    assert_eq!(
        found(&ambiguous),
        [
            "In_zone.located_item #40 #12 #22",
            "In_zone.zone #40 #12 #22"
        ]
    );
    assert!(ambiguous.is_valid());
    assert_eq!(
        found(&mim(&product(10, "part", 4))),
        ["Zone_element_definition.defined_version #12 #11"]
    );
}

#[test]
fn a_connector_occurrence_sits_on_something_that_has_the_connector() {
    let parts = [product(10, "part", 3), product(20, "part", 3)].concat();
    let connectors = [
        product(30, "interface connector", 3),
        product(40, "interface connector", 3),
    ]
    .concat();
    // The plug #32 is on the part #22, the pin #42 on the plug, and #52 uses the part in #12.
    let model = format!(
        "{parts}{connectors} #50=PRODUCT_DEFINITION_RELATIONSHIP('','connector on',$,#32,#22);
         #51=PRODUCT_DEFINITION_RELATIONSHIP('','connector on',$,#42,#32);
         #52=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#12,#22,$); #53=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#62,#12,$); {}",
        product(60, "part", 3)
    );
    let occurrence = |n: u32, connector: u32, place: u32| {
        let (id, assignment) = (n + 1, n + 2);
        format!(
            "#{n}=INTERFACE_CONNECTOR_OCCURRENCE('',$); #{id}=ID_ATTRIBUTE('o',#{n});
             #{assignment}=APPLIED_GROUP_ASSIGNMENT(#{n},(#{connector},#{place}));"
        )
    };
    let check = |occurrences: String| found(&mim(&format!("{model}{occurrences}")));
    for (connector, place) in [(32, 22), (32, 52), (42, 32), (42, 52)] {
        assert_eq!(
            check(occurrence(70, connector, place)),
            NOTHING,
            "{connector} on {place}"
        );
    }
    for place in [12, 53] {
        let expected = format!("Interface_connector_occurrence.lacks_connector #70 #{place} #32");
        assert_eq!(check(occurrence(70, 32, place)), [expected]);
    }
    let twice = occurrence(70, 32, 52) + &occurrence(80, 32, 52);
    assert_eq!(
        check(twice),
        ["Interface_connector_occurrence.repeated #70 #80 #52 #32"]
    );
}

#[test]
fn a_made_connector_has_the_design_of_its_plan() {
    let made_to = |design| {
        found(&mim(&format!(
            "{} #20=INTERFACE_CONNECTOR_DESIGN('1',$,#10); #21=INTERFACE_CONNECTOR_DESIGN('2',$,#10);
             #22=INTERFACE_CONNECTOR_AS_PLANNED('3',$,#10); #23=INTERFACE_CONNECTOR_AS_REALIZED('4',$,#10);
             #24=INTERFACE_CONNECTOR_DESIGN_TO_PLANNED('','',$,#20,#22);
             #25=INTERFACE_CONNECTOR_PLANNED_TO_REALIZED('','',$,#22,#23);
             #26=INTERFACE_CONNECTOR_DESIGN_TO_REALIZED('','',$,#{design},#23);",
            "#10=PRODUCT('c','',$,(#2)); #11=PRODUCT_RELATED_PRODUCT_CATEGORY('interface connector',$,(#10));"
        )))
    };
    assert_eq!(made_to(20), NOTHING);
    assert_eq!(
        made_to(21),
        ["Interface_connector_as_realized.design_conflict #23 #21 #20"]
    );
}
