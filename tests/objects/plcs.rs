//! AP239 files at ARM level hold the objects themselves.

use stepgraph::arm::FindingKind;
use stepgraph::{ImportOptions, Model};

use crate::support::{file_of, import};
use crate::{id, kinds, numbers, shown};

pub const PLCS: &str = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF";

pub fn model(data: &str) -> Model {
    import(file_of(PLCS, data), &ImportOptions::new())
        .unwrap()
        .0
}

const DATA: &str = "
#1=VIEW_DEFINITION_CONTEXT('mechanical','design',$);
#2=PART('P',$,$); #3=PART_VERSION('A',$,#2); #4=PART_VIEW_DEFINITION('v','pump',$,#1,(),#3);
#5=ZONE_ELEMENT('Z','bay',$); #6=ZONE_ELEMENT_VERSION('A',$,#5);
#7=ZONE_ELEMENT_DEFINITION('outer',$,$,#1,(),#6); #8=ZONE_ELEMENT_DEFINITION('inner',$,$,#1,(),#6);
#9=ZONE_ELEMENT_USAGE($,$,$,#7,#8,'holds');
#10=IN_ZONE('I','in',$,#8,#7); #11=IN_ZONE('J','in',$,#15,#4);
#12=INTERFACE_CONNECTOR('C','plug',$); #13=INTERFACE_CONNECTOR_DESIGN('A',$,#12);
#14=INTERFACE_CONNECTOR_DEFINITION('c',$,$,#1,(),#13,#4);
#15=INTERFACE_CONNECTOR_OCCURRENCE('O','o',$,#14,#4);
#16=PRODUCT_CATEGORY($,'software',$); #17=PRODUCT_CATEGORY_ASSIGNMENT(#16,(#2));
";

#[test]
fn entities_are_read_by_their_arm_layout() {
    let model = model(DATA);
    for (ty, object, attribute, value) in [
        ("Product", 5, "name", "'bay'"),
        ("Part_view_definition", 4, "name", "'pump'"),
        ("Zone_element_usage", 9, "parent_element", "#7"),
        ("Zone_element_usage", 9, "name", "'holds'"),
        ("In_zone", 10, "located_item", "#8"),
        ("In_zone", 11, "located_item", "#15"),
        ("Interface_connector_definition", 14, "connector_on", "#4"),
        (
            "Interface_connector_definition",
            14,
            "defined_version",
            "#13",
        ),
        ("Software_definition", 4, "defined_version", "#3"),
    ] {
        assert_eq!(
            shown(&model.object(ty, object).unwrap(), attribute),
            value,
            "{ty}.{attribute}"
        );
    }
    assert_eq!(
        numbers(&model.objects("Breakdown_element_definition").unwrap()),
        [7, 8]
    );
    assert_eq!(
        model.objects_referring("In_zone.zone", 7).unwrap(),
        [id(10)]
    );
    assert_eq!(
        model
            .objects("Thermal_requirement_allocation")
            .unwrap()
            .count,
        0
    );
}

#[test]
fn findings_follow_the_files_schema() {
    let model = model(DATA);
    assert_eq!(model.object("Part", 2).unwrap().findings, []);
    assert_eq!(model.object("In_zone", 10).unwrap().findings, []);
    assert_eq!(
        kinds(&model.object("In_zone", 11).unwrap(), "zone"),
        [FindingKind::WrongType]
    );
}
