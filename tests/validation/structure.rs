use stepgraph::validation::Severity;

use crate::support::model_of;
use crate::{NOTHING, found, model_under, validate};

const SCHEMA: &str = "
    TYPE mass = REAL; WHERE positive : SELF > 0; END_TYPE;
    TYPE light = mass; WHERE small : SELF < 10; END_TYPE;
    TYPE count = INTEGER; END_TYPE;
    TYPE side = ENUMERATION OF (port, starboard); END_TYPE;
    TYPE inner = SELECT (mass, bolt); END_TYPE;
    TYPE outer = SELECT (inner, side); END_TYPE;
    ENTITY thing ABSTRACT SUPERTYPE OF (ONEOF (bolt, nut) ANDOR (plated AND tested)); END_ENTITY;
    ENTITY bolt SUBTYPE OF (thing); END_ENTITY; ENTITY nut SUBTYPE OF (thing); END_ENTITY;
    ENTITY plated SUBTYPE OF (thing); END_ENTITY; ENTITY tested SUBTYPE OF (thing); END_ENTITY;
    ENTITY simple; code : STRING(3) FIXED; flag : BOOLEAN; at : OPTIONAL side; bits : OPTIONAL BINARY(5); END_ENTITY;
    ENTITY holder; held : thing; END_ENTITY;
    ENTITY bolt_holder SUBTYPE OF (holder); SELF\\holder.held : bolt; END_ENTITY;
    ENTITY empty_holder SUBTYPE OF (holder); DERIVE SELF\\holder.held : thing := ?; END_ENTITY;
    ENTITY choice; chosen : outer; END_ENTITY;
    ENTITY weighed SUBTYPE OF (choice); SELF\\choice.chosen : mass; END_ENTITY;
    ENTITY amount; size : NUMBER; END_ENTITY;
    ENTITY whole SUBTYPE OF (amount); SELF\\amount.size : INTEGER; END_ENTITY;
    ENTITY weights; all : LIST [1:2] OF SET [0:?] OF light; END_ENTITY;
    ENTITY row; last : INTEGER; cells : ARRAY [0:last] OF OPTIONAL UNIQUE INTEGER; END_ENTITY;
    ENTITY key; INVERSE lock : lock FOR opened_by; END_ENTITY;
    ENTITY lock; opened_by : key; END_ENTITY;";

#[test]
fn each_fault_is_found_and_its_nearest_valid_twin_is_not() {
    let cases = [
        ("BOLT()", "BOLTS()", "structure.unknown_entity"),
        ("BOLT()", "THING()", "structure.abstract_entity"),
        ("BOLT()", "BOLT(1)", "structure.attribute_count"),
        (
            "(BOLT()PLATED()TESTED()THING())",
            "(BOLT()NUT()THING())",
            "structure.complex_entity",
        ),
        (
            "(PLATED()TESTED()THING())",
            "PLATED()",
            "structure.complex_entity",
        ),
        (
            "(BOLT()THING())",
            "(PLATED()TESTED())",
            "structure.complex_entity",
        ),
        (
            "(BOLT()THING())",
            "(BOLT()HOLDER(#1)THING())",
            "structure.complex_entity",
        ),
        (
            "SIMPLE('abc',.T.,$,$)",
            "SIMPLE($,.T.,$,$)",
            "structure.missing_value",
        ),
        (
            "SIMPLE('\\X\\E9bc',.T.,$,$)",
            "SIMPLE('ab',.T.,$,$)",
            "structure.string_width",
        ),
        (
            "SIMPLE('abc',.T.,$,\"31F\")",
            "SIMPLE('abc',.T.,$,\"23F\")",
            "structure.string_width",
        ),
        (
            "SIMPLE('abc',.F.,$,$)",
            "SIMPLE('abc',.U.,$,$)",
            "structure.attribute_type",
        ),
        (
            "SIMPLE('abc',.T.,.PORT.,$)",
            "SIMPLE('abc',.T.,.AFT.,$)",
            "structure.attribute_type",
        ),
        (
            "SIMPLE('123',.T.,$,$)",
            "SIMPLE(123,.T.,$,$)",
            "structure.attribute_type",
        ),
        ("HOLDER(#2)", "HOLDER(#9)", "structure.attribute_type"),
        ("HOLDER(#2)", "HOLDER((#2))", "structure.attribute_type"),
        (
            "BOLT_HOLDER(#1)",
            "BOLT_HOLDER(#2)",
            "structure.attribute_type",
        ),
        ("HOLDER(#1)", "HOLDER(#77)", "structure.dangling_reference"),
        ("EMPTY_HOLDER(*)", "HOLDER(*)", "structure.derived_value"),
        (
            "EMPTY_HOLDER(*)",
            "EMPTY_HOLDER(#1)",
            "structure.derived_value",
        ),
        ("WHOLE(3.)", "WHOLE(3.5)", "structure.attribute_type"),
        (
            "WEIGHED(LIGHT(1.))",
            "WEIGHED(SIDE(.PORT.))",
            "structure.attribute_type",
        ),
        ("CHOICE(#1)", "CHOICE(#2)", "structure.select_member"),
        (
            "CHOICE(SIDE(.PORT.))",
            "CHOICE(COUNT(1))",
            "structure.select_member",
        ),
        ("CHOICE(LIGHT(1.))", "CHOICE(1.)", "structure.select_member"),
        (
            "CHOICE(MASS(1.))",
            "CHOICE(MASS('1'))",
            "structure.attribute_type",
        ),
        (
            "CHOICE(MASS(1.))",
            "CHOICE(MASS(1))",
            "structure.attribute_type",
        ),
        ("CHOICE(MASS(20.))", "CHOICE(LIGHT(20.))", "light.small"),
        (
            "WEIGHTS(((1.),(1.)))",
            "WEIGHTS(((1.),(-1.)))",
            "mass.positive",
        ),
        ("WEIGHTS((()))", "WEIGHTS(())", "structure.aggregate_size"),
        (
            "WEIGHTS(((),()))",
            "WEIGHTS(((),(),()))",
            "structure.aggregate_size",
        ),
        (
            "WEIGHTS(((1.,2.)))",
            "WEIGHTS(((1.,1.0)))",
            "structure.aggregate_unique",
        ),
        (
            "WEIGHTS(((1.)))",
            "WEIGHTS((($)))",
            "structure.missing_value",
        ),
        ("ROW(2,(1,$,$))", "ROW(2,(1,2))", "structure.aggregate_size"),
        ("ROW(1,(1,2))", "ROW(1,(1,1))", "structure.aggregate_unique"),
        ("KEY();#10=LOCK(#9)", "KEY()", "structure.inverse_count"),
        (
            "KEY();#10=LOCK(#9)",
            "KEY();#10=LOCK(#9);#11=LOCK(#9)",
            "structure.inverse_count",
        ),
    ];
    let check = |instance| {
        found(&validate(&model_under(
            SCHEMA,
            &format!("#1=BOLT();#2=NUT();#9={instance};"),
        )))
    };
    for (valid, faulty, rule) in cases {
        assert_eq!(check(valid), NOTHING, "{valid}");
        assert_eq!(check(faulty), [format!("{rule} #9")], "{faulty}");
    }
}

#[test]
fn one_fault_does_not_cause_findings_about_its_neighbours() {
    let data = "#1=BOLTS(); #2=HOLDER(#1); #3=CHOICE(#1); #4=KEY(); #5=LOCK(#4,1);";
    let expected = [
        "structure.attribute_count #5",
        "structure.unknown_entity #1",
    ];
    assert_eq!(found(&validate(&model_under(SCHEMA, data))), expected);
}

#[test]
fn the_built_in_schema_checks_what_it_has_and_warns_of_the_rest() {
    let report = validate(&model_of(
        "#1=APPLICATION_CONTEXT($); #2=PRODUCT('p','',$,(#1)); #3=(LENGTH_UNIT()MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));
         #4=VENDOR_THING(#99); #5=VENDOR_THING(#1);",
    ));
    let expected = [
        "structure.attribute_type #2",
        "structure.complex_entity #3",
        "structure.dangling_reference #4",
        "structure.missing_value #1",
        "structure.unknown_entity #4 #5",
    ];
    assert_eq!(found(&report), expected);
    let unknown = &report.findings[4];
    assert!(unknown.severity == Severity::Warning && unknown.message.contains("long form"));
}

#[test]
fn rules_see_through_an_entity_that_only_the_built_in_schema_has() {
    let schema = "
        ENTITY application_context_element; name : STRING; frame_of_reference : OPTIONAL GENERIC_ENTITY; END_ENTITY;
        ENTITY view; context : application_context_element; WHERE named : context.name <> ''; END_ENTITY;";
    let report = validate(&model_under(
        schema,
        "#1=DESIGN_CONTEXT('',$,'design'); #2=VIEW(#1);",
    ));
    assert_eq!(
        found(&report),
        ["structure.unknown_entity #1", "view.named #2"]
    );
}
