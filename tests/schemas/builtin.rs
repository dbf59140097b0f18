use stepgraph::validation::ValidateOptions;
use stepgraph::{ImportOptions, Value};
use stepgraph_model::schema::{Schema, long_name};
use stepgraph_query::express::compile_all;

use crate::layout;
use crate::support::{AP242, file_of, import, model_of};

pub fn builtin(file_schema: &str) -> std::sync::Arc<Schema> {
    Schema::builtin_for(&[file_schema.to_owned()])
}

pub const PLCS: &str = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF";
pub const AP210: &str = "AP210_ELECTRONIC_ASSEMBLY_INTERCONNECT_AND_PACKAGING_DESIGN_MIM_LF";
pub const ALLOCATIONS: &str = "ASSEMBLY_PHYSICAL_REQUIREMENT_ALLOCATION_ARM";
pub const AP233: &str = "AP233_SYSTEMS_ENGINEERING_ARM_LF";

#[test]
fn all_their_code_compiles() {
    for name in [
        AP242,
        "CONFIG_CONTROL_DESIGN",
        AP210,
        PLCS,
        AP233,
        ALLOCATIONS,
        "IFC4",
    ] {
        let faults = compile_all(&builtin(name));
        assert!(faults.is_empty(), "{name}: {faults:?}");
    }
}

#[test]
fn the_file_schema_chooses_the_layout() {
    let count = |name: &str| {
        builtin(name)
            .entity_id("product")
            .map(|_| layout(&builtin(name), "product").len())
    };
    for mim in [
        "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
        "ap239_product_life_cycle_support_mim_lf",
        "",
        "FARM",
    ] {
        assert_eq!(count(mim), Some(4), "{mim}");
    }
    for arm in [
        PLCS,
        "ap239_product_life_cycle_support_arm_lf {1 0}",
        AP233,
        "SOFTWARE_ARM",
    ] {
        assert_eq!(count(arm), Some(3), "{arm}");
        assert!(builtin(arm).is_arm_level());
    }
    for other in [
        "IFC2X3",
        "AP233_PBR_ALPHA1",
        "AP210_ARM_LF",
        "ISO13584_25_IEC61360_5_LIBRARY_IMPLICIT_SCHEMA",
    ] {
        assert_eq!(count(other), None, "{other}");
    }
    let second = |name| layout(&builtin(name), "dated_effectivity").remove(1);
    assert_eq!(
        second("CONFIG_CONTROL_DESIGN"),
        "dated_effectivity.effectivity_start_date"
    );
    assert_eq!(second(AP242), "dated_effectivity.effectivity_end_date");
}

#[test]
fn short_names_stand_for_entities_and_hide_none() {
    let (schema, table) = (
        builtin(AP242),
        include_str!("../../model/schemas/short-names.txt"),
    );
    for (short, long) in table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split_once(' ').unwrap())
    {
        assert_eq!(long_name(short), Some(long));
        assert!(
            schema.entity_id(long).is_some() && schema.named(short).is_none(),
            "{short}"
        );
    }
    let model = model_of(
        "#1=INZN('',$); #2=ICAP('A',$,#3); #3=PRDCT('p','',$,()); #4=(LNGUNT()NMDUNT(*)SUNT($,.METRE.));",
    );
    let names: Vec<_> = model
        .instances()
        .unwrap()
        .map(|it| it.unwrap().type_name())
        .collect();
    assert_eq!(
        names,
        [
            "IN_ZONE",
            "INTERFACE_CONNECTOR_AS_PLANNED",
            "PRODUCT",
            "LENGTH_UNIT+NAMED_UNIT+SI_UNIT"
        ]
    );
}

#[test]
fn it_derives_carried_names_dimensions_and_orientations() {
    let model = model_of(
        "#1=GROUP('g',$); #2=ID_ATTRIBUTE('G-1',#1);
         #3=GROUP('h',$); #4=ID_ATTRIBUTE('a',#3); #5=ID_ATTRIBUTE('b',#3);
         #10=(NAMED_UNIT(*)SI_UNIT($,.NEWTON.)); #11=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));
         #12=DERIVED_UNIT((#13,#14)); #13=DERIVED_UNIT_ELEMENT(#10,1.); #14=DERIVED_UNIT_ELEMENT(#11,-2.);
         #15=MEASURE_WITH_UNIT(PRESSURE_MEASURE(6894.757),#12); #16=CONVERSION_BASED_UNIT(*,'psi',#15);
         #20=VERTEX(''); #21=VERTEX(''); #22=EDGE('',#20,#21); #23=ORIENTED_EDGE('',*,*,#22,.F.);
         #24=PATH('',(#23)); #25=ORIENTED_PATH('',*,#24,.F.);",
    );
    let value = |id: u64, attribute: &str| {
        let attributes = model.instance(id).unwrap().details().unwrap().attributes;
        let found = attributes.into_iter().find(|(name, _)| name == attribute);
        found.map_or(Value::Null, |(_, value)| value).to_string()
    };
    assert_eq!(value(1, "id"), "'G-1'");
    assert_eq!(value(3, "id"), "$", "two carriers give no value");
    assert_eq!(
        value(16, "dimensions"),
        "DIMENSIONAL_EXPONENTS((-1.,1.,-2.,0.,0.,0.,0.))"
    );
    assert_eq!(value(23, "edge_start"), "#21");
    assert_eq!(value(25, "edge_list"), "(ORIENTED_EDGE(('',$,$,#22,.T.)))");
}

#[test]
fn what_any_one_protocol_allows_is_no_error() {
    let data = "#1=DIMENSIONAL_EXPONENTS(2.,0.,0.,0.,0.,0.,0.);
        #2=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.)); #3=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.),#2);
        #4=(CONVERSION_BASED_UNIT('a',#3)LENGTH_UNIT()NAMED_UNIT(#1));
        #5=(CONVERSION_BASED_UNIT('b',#3)LENGTH_UNIT()NAMED_UNIT(*));
        #6=(AREA_UNIT()CONVERSION_BASED_UNIT('c',#3)NAMED_UNIT(#1));
        #7=AREA_UNIT((#8)); #8=DERIVED_UNIT_ELEMENT(#2,2.);
        #9=GROUP('',$); #10=APPLIED_GROUP_ASSIGNMENT(#9,(#1,#11)); #11=VENDOR_THING();
        #12=MEASURE_WITH_UNIT(VENDOR_MEASURE(1.),#11);";
    for file_schema in [AP242, "CONFIG_CONTROL_DESIGN"] {
        let (model, _) = import(file_of(file_schema, data), &ImportOptions::new()).unwrap();
        let report = model.validate(&ValidateOptions::new()).unwrap();
        assert_eq!(
            (report.errors(), report.warnings()),
            (0, 1),
            "{:#?}",
            report.findings
        );
    }
}
