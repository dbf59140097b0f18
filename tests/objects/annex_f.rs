//! The alarm panel of ISO/TS 10303-1294, Annex F.

use stepgraph::ImportOptions;
use stepgraph::arm::ObjectOptions;

use crate::support::{AP242, file_of, import, model_of};
use crate::{numbers, shown};

const COMMON: &str = "
#2100=INTERFACE_CONNECTOR_DESIGN('Panel RG 431 - connector design',$,#2080);
#2110=INTERFACE_CONNECTOR_AS_REALIZED('420V 50Hz - A',$,#2070);
#2120=INTERFACE_CONNECTOR_AS_REALIZED('Panel RG 431 - A',$,#2080);
#2130=INTERFACE_CONNECTOR_DESIGN_TO_REALIZED('Panel RG 431 - A design',' ',$,#2100,#2120);
#2180=PRODUCT_AS_REALIZED('Panel RG 431 - A',$,#2160);
#2190=PRODUCT_AS_REALIZED('420V 50Hz - A',$,#2170);
#2200=PRODUCT_DEFINITION('Panel RG 431 - A',$,#2180,#2220);
#2210=PRODUCT_DEFINITION('420V 50Hz - A',$,#2190,#2220);
#2220=PRODUCT_DEFINITION_CONTEXT('operational configuration',#2030,'in-service');
";

const AS_PUBLISHED: &str = "
#2140=PRODUCT_DEFINITION('420V 50Hz - A',$,#2110,#2220);
#2150=PRODUCT_DEFINITION('Panel RG 431 - A',$,#2120,#2220);
#2160=PRODUCT('Panel RG 431','alarm panel',$,(#2020));
#2170=PRODUCT('420V 50Hz','power supply',$,(#2020));
#2230=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#2160,#2170));
#2240=CONNECTOR_ON('420V 50Hz - A',' ',$,#2140,#2210);
#2250=CONNECTOR_ON('Panel RG 431 - A',' ',$,#2150,#2200);
";

const REPAIRED: &str = "
#2020=PRODUCT_CONTEXT('marine',#2030,'interface management');
#2030=APPLICATION_CONTEXT('Product life-cycle support');
#2070=PRODUCT('420V 50Hz','power supply connector',$,(#2020));
#2080=PRODUCT('Panel RG 431','alarm panel connector',$,(#2020));
#2090=PRODUCT_RELATED_PRODUCT_CATEGORY('interface connector',$,(#2070,#2080));
#2140=INTERFACE_CONNECTOR_DEFINITION('420V 50Hz - A',$,#2110,#2220);
#2150=INTERFACE_CONNECTOR_DEFINITION('Panel RG 431 - A',$,#2120,#2220);
#2160=PRODUCT_AS_INDIVIDUAL('Panel RG 431','alarm panel',$,(#2020));
#2170=PRODUCT_AS_INDIVIDUAL('420V 50Hz','power supply',$,(#2020));
#2230=PRODUCT_RELATED_PRODUCT_CATEGORY('physically realized product',$,(#2160,#2170));
#2240=PRODUCT_DEFINITION_RELATIONSHIP('420V 50Hz - A','connector on',$,#2140,#2210);
#2250=PRODUCT_DEFINITION_RELATIONSHIP('Panel RG 431 - A','connector on',$,#2150,#2200);
";

#[test]
fn repaired_it_gives_the_listed_objects() {
    let model = model_of(&format!("{COMMON}{REPAIRED}"));
    let of = |ty| model.objects(ty).unwrap();
    assert_eq!(numbers(&of("Interface_connector")), [2070, 2080]);
    assert_eq!(numbers(&of("Interface_connector_design")), [2100]);
    assert_eq!(of("Interface_connector_as_planned").count, 0);
    assert_eq!(
        numbers(&of("Interface_connector_as_realized")),
        [2110, 2120]
    );
    assert_eq!(
        numbers(&of("Interface_connector_version")),
        [2100, 2110, 2120]
    );
    assert_eq!(numbers(&of("Product_as_realized")), [2180, 2190]);
    let literal = ObjectOptions::new().literal(true);
    assert_eq!(
        model
            .objects_with("Interface_connector_version", &literal)
            .unwrap()
            .count,
        0
    );

    let link = model
        .object("Interface_connector_design_to_realized", 2130)
        .unwrap();
    assert_eq!(
        [shown(&link, "design"), shown(&link, "realized")],
        ["#2100", "#2120"]
    );
    let views = of("Interface_connector_definition").objects;
    let read: Vec<_> = views
        .iter()
        .map(|it| [shown(it, "connector_on"), shown(it, "defined_version")])
        .collect();
    assert_eq!(read, [["#2210", "#2110"], ["#2200", "#2120"]]);
    assert!(
        views
            .iter()
            .chain(&of("Interface_connector_version").objects)
            .all(|it| it.findings.is_empty())
    );
}

#[test]
fn as_published_it_loads_with_warnings_and_says_why_it_has_no_stages() {
    let (model, report) = import(
        file_of(AP242, &format!("{COMMON}{AS_PUBLISHED}")),
        &ImportOptions::new(),
    )
    .unwrap();
    assert!(!report.warnings.is_empty());
    let made = model.objects("Interface_connector_as_realized").unwrap();
    assert_eq!(made.count, 0);
    let missed: Vec<_> = made
        .near_misses
        .iter()
        .map(|it| it.instances[0].get())
        .collect();
    assert_eq!(missed, [2110, 2120]);
    let link = model
        .object("Interface_connector_design_to_realized", 2130)
        .unwrap();
    assert_eq!(
        (shown(&link, "design"), link.findings.len()),
        ("$".to_owned(), 2)
    );
    assert!(
        model.objects("View_definition_relationship").unwrap().notes[0]
            .message
            .contains("CONNECTOR_ON")
    );
}
