//! Every symbol, and every way in which the standard's paths are written.

use stepgraph::path::QueryOptions;
use stepgraph::{ImportOptions, Model, Schema};

use crate::answer;
use crate::support::{file_of, import, model_of};

const DATA: &str = "
#1=APPLICATION_CONTEXT('design'); #2=PRODUCT_CONTEXT('',#1,''); #3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'');
#10=PRODUCT('A','it''s',$,(#2)); #11=PRODUCT_DEFINITION_FORMATION('1',$,#10); #12=PRODUCT_DEFINITION('a',$,#11,#3);
#20=PRODUCT('B','same','text',(#2)); #21=PRODUCT_DEFINITION_FORMATION('1',$,#20); #22=PRODUCT_DEFINITION('b',$,#21,#3);
#30=PRODUCT('C','same',$,(#2)); #31=PRODUCT_AS_PLANNED('1',$,#30); #32=PRODUCT_DEFINITION('c',$,#31,#3);
#40=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#12,#22,$); #41=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#22,#32,$);
#42=PRODUCT_DEFINITION_RELATIONSHIP('','back',$,#32,#12);
#50=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#20,#10)); #51=PRODUCT_RELATED_PRODUCT_CATEGORY('raw material',$,(#30));
#60=GROUP('g',$); #61=IN_ZONE('z',$); #62=GROUP_RELATIONSHIP('',$,#60,#61); #63=GROUP_RELATIONSHIP('',$,#61,#61);
#64=APPLIED_GROUP_ASSIGNMENT(#61,(#12,#40,#10)); #65=OBJECT_ROLE('zone',$); #66=ROLE_ASSOCIATION(#65,#64);
#67=ID_ATTRIBUTE('Z',#61); #68=ID_ATTRIBUTE('one',#60); #69=ID_ATTRIBUTE('two',#60); #70=NAME_ATTRIBUTE('carried',#22);
#80=REQUIREMENT_ASSIGNMENT('first',$,'second',$);
#81=ASSEMBLY_COMPONENT('',$,#11,#3,'','definition usage',$,#12,*,'',$,*);
#82=SHAPE_ASPECT('',$,#81,.T.);
#90=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.)); #91=MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE(2.),#90);
#92=MEASURE_WITH_UNIT(COUNT_MEASURE(3.),#90); #93=CARTESIAN_POINT('',(0.,0.,5.));
#94=COMPOUND_REPRESENTATION_ITEM('',LIST_REPRESENTATION_ITEM((#95,#93))); #95=CARTESIAN_POINT('',(1.,2.));
#96=WIDGET('w',((#10),(#20,#30)),#999);
";

#[track_caller]
fn check(model: &Model, cases: &[(&[u64], &str, &str)]) {
    for (from, path, expected) in cases {
        assert_eq!(answer(model, from, path), *expected, "{path}");
    }
}

#[test]
fn the_symbols() {
    check(&model_of(DATA), &[
        (&[], "product_definition_formation", "#11 #21 #31"),
        (&[12], "product_definition.formation -> product_definition_formation", "#11"),
        (&[12, 32], "product_definition.formation -> product_as_planned", "#31"),
        (&[10], "product <- product_definition_formation.of_product", "#11"),
        (&[], "group => in_zone", "#61"),
        (&[], "in_zone <= group", "#61"),
        (&[50], "product_related_product_category.products[i] -> product", "#10 #20"),
        (&[50], "product_related_product_category.products[1]", "#20"),
        (&[10, 20], "product <- product_related_product_category.products[2]", "#50"),
        (&[20], "product <- product_related_product_category.products[2]", ""),
        (&[93], "cartesian_point.coordinates[i]", "0. 0. 5."),
        (&[], "product {product.name = 'it''s'}", "#10"),
        (&[], "product {product.id = 'a'}", ""),
        (&[], "product !{product.description = 'text'}", "#10 #30"),
        (&[], "[product.name = 'same'] [product.description = 'text']", "#20"),
        (&[], "<product.name = 'same'> <product.id = 'C'>", "#30"),
        (&[], "(product_context) (object_role)", "#2 #65"),
        (&[], "|group| => in_zone", "#61"),
        (&[12], "product_definition *{product_definition <- next_assembly_usage_occurrence.relating_product_definition
                 product_definition_relationship.related_product_definition}", "#12 #22 #32"),
        (&[], "in_zone \\\n <= group -- clause 5.1.1 {\n group.name", "'z'"),
        (&[], "/SUBTYPE(Part)/ product.id", "'A' 'B' 'C'"),
        (&[], "/SUBTYPE(In_zone)/ /SUBTYPE(Assembly_component)/", "#61 #81"),
        (&[], "/SUPERTYPE(Product_as_individual_version)/", ""),
        (&[], "/SUBTYPE(Product_as_individual_version)/", "#31"),
    ]);
}

#[test]
fn comparisons() {
    let model = model_of(&format!(
        "{DATA} #97=GROUP('Maß ΟΔΟΣ',$); #98=WIDGET(9007199254740993);"
    ));
    check(
        &model,
        &[
            (&[], "measure_with_unit.value_component < 3", "#91"),
            (&[], "measure_with_unit.value_component <= 3", "#91 #92"),
            (
                &[],
                "measure_with_unit {measure_with_unit.value_component > 2.}",
                "#92",
            ),
            (&[], "cartesian_point.coordinates[1] >= .5", "#95"),
            (
                &[],
                "cartesian_point.coordinates>-1 cartesian_point.coordinates<-1",
                "",
            ),
            (&[], "cartesian_point.coordinates {> 1} {< 5}", "2."),
            (&[], "widget.1 > 9007199254740992", "#98"),
            (&[], "product.id > 'A' product.id < 'C'", "#20"),
            (&[], "<product.id > 'A'> <product.id <= 'B'>", "#20"),
            (&[], "product.name ~ 'AM'", "#20 #30"),
            (&[], "product.name ~ ('T''S') ('none')", "#10"),
            (&[], "product !{product.description ~ ''}", "#10 #30"),
            (&[], "group.name ~ 'MASS οδος'", "#97"),
            (&[], "si_unit.prefix ~ 'mil'", "#90"),
            (&[], "product_definition_formation.of_product ~ 'IT'", "#11"),
            // These have a meaning in the standard's notation.
            (&[10], "<product.id> 'constant'", "'constant'"),
            (&[], "<product.id>= 'A'", "'A'"),
            (&[], "product.id = <'A'> <'A'>", "#10"),
        ],
    );
    for path in ["product.id > 1", "cartesian_point.coordinates ~ '5'"] {
        let answer = model.query(path).unwrap();
        assert!(
            answer.count == 0 && answer.notes[0].message.contains("matches nothing"),
            "{path}"
        );
    }
}

#[test]
fn arm_types_and_attributes() {
    let model = model_of(DATA);
    check(
        &model,
        &[
            (&[], "Part", "#10 #20 #30"),
            (&[], "Part.name ~ 'SAME' Part.id", "'B' 'C'"),
            (
                &[10],
                "Part <- Part_version.of_product Product_version.id",
                "'1'",
            ),
            (&[], "Next_assembly_usage.related_view", "#22 #32"),
            (&[22], "<- Next_assembly_usage.relating_view", "#41"),
        ],
    );
    let error = model.query("Part.nmae").unwrap_err().to_string();
    assert!(
        error.contains("column 6") && error.contains("did you mean `name`"),
        "{error}"
    );
}

#[test]
fn the_ways_of_writing() {
    let relationship = "product_definition_relationship";
    let down = format!(
        "<- {relationship}.relating_product_definition {relationship}.related_product_definition"
    );
    check(&model_of(DATA), &[
        (&[], "GROUP=>In_Zone", "#61"),
        (&[12], "product_definition product_definition.formation\n->\nproduct_definition_formation", "#11"),
        (&[10], "product <- product_definition_formation.of_product product_definition_formation.id", "'1'"),
        (&[12], "product_definition.formation product_definition_formation product_definition_formation.of_product", "#10"),
        (&[12], "product_definition.formation product_definition.formation -> product_definition_formation", "#11"),
        (&[], "product.id {product.id = 'B'}", "'B'"),
        (&[], "in_zone -> group.name", "'z'"),
        (&[40, 41], "product_definition_relationship.related_product_definition -> {product_definition.id = 'c'} product_definition", "#32"),
        (&[12], "product_definition <- {product_definition_relationship.name = 'back'} product_definition_relationship.related_product_definition", "#42"),
        (&[], "{in_zone <= group {group.name = 'z'}}", "#61"),
        (&[], "(product_definition_relationship product_definition_relationship.name = 'back')", "#42"),
        (&[64], "applied_group_assignment.items -> groupable_item groupable_item = product", "#10"),
        (&[64], "applied_group_assignment.items groupable_item *> connection_items = product_definition", "#12"),
        (&[64], "applied_group_assignment.items groupable_item *> connection_items", "#12 #40"),
        (&[64], "applied_group_assignment.items groupable_item *> never_heard_of", "#10 #12 #40"),
        (&[], "product = some_item <* groupable_item <- applied_group_assignment.items", "#64"),
        (&[], "requirement_assignment <= [group] [characterized_object] group.name", "'second'"),
        (&[], "requirement_assignment characterized_object.name", "'first'"),
        (&[], "group_relationship [group_relationship.related_group ->] [group_relationship.relating_group ->] group => in_zone", "#61"),
        (&[62], "[group_relationship.related_group ->] [group_relationship.relating_group ->] group => in_zone", ""),
        (&[61], "group <- (group_relationship.related_group) (group_assignment.assigned_group)", "#62 #63 #64"),
        (&[], "(in_zone <-) (product <-) applied_group_assignment.items", "#64"),
        (&[], "product_category (product_category.name='part') (product_category.name='raw material')", "#50 #51"),
        (&[], "product !{(product.id='A') (product.id='B')}", "#30"),
        (&[], "product {product.id = ('A') ('C')}", "#10 #30"),
        (&[12], "[product_definition.formation] [product_definition.frame_of_reference]", "#11"),
        (&[], "#1: if it is a role\n object_role #2: (in_zone)", "#61 #65"),
        (&[], "*> product_as_planned", "#31"),
(&[], "product = some_item some_item <- applied_group_assignment.items", "#64"),
        (&[], "requirement_assigned_item *> apra_requirement_assigned_item apra_requirement_assigned_item = shape_aspect", "#82"),
        (&[], "shape_aspect {shape_aspect.product_definitional = .TRUE.}", "#82"),
        (&[], "si_unit {si_unit.prefix = .milli.} {si_unit.name = metre}", "#90"),
        (&[], "cartesian_point {cartesian_point.coordinates[2] = 2}", "#95"),
        (&[], "product {product.name != 'same'}", "#10"),
        (&[], "product {product.description != 'other'}", "#20"),
        (&[22], &format!("product_definition ({down})*"), "#12 #22 #32 #81"),
        (&[32], "product_definition <- (next_assembly_usage_occurrence.related_product_definition
                 product_definition_relationship.relating_product_definition -> product_definition <-)*
                 name_attribute.named_item", "#70"),
        (&[10, 20], "product {product.id = 'A'} .TRUE.", ".T."),
        (&[], "product {product.id = ‘B’}", "#20"),
        (&[], "product_category.name = 'raw\n   material'", "#51"),
    ]);
}

#[test]
fn values_and_derived_attributes() {
    check(&model_of(DATA), &[
        (&[], "product.name", "'it''s' 'same' 'same'"),
        (&[], "product.description", "'text'"),
        (&[], "(product.id) (product {product.id = 'A'} product.id)", "'A' 'B' 'C'"),
        (&[], "group.id", "'Z'"),
        (&[], "group_assignment {group_assignment.role = 'zone'}", "#64"),
        (&[65], "object_role <- group_assignment.role", "#64"),
        (&[], "product_definition_relationship.related_product_definition -> product_definition = 'carried'", "#22"),
        (&[], "product_definition_formation {product_definition_formation.of_product = 'same'}", "#21 #31"),
        (&[81], "product_definition <- product_definition_relationship.related_product_definition", "#81"),
        (&[81], "property_definition.definition", "#81"),
        (&[], "measure_with_unit.value_component -> measure_value = length_measure", "POSITIVE_LENGTH_MEASURE(2.)"),
        (&[], "measure_with_unit {measure_with_unit.value_component = 3}", "#92"),
        (&[94], "compound_representation_item.item_element -> compound_item_definition = list_representation_item
                 list_representation_item[2] -> representation_item", "#93"),
        (&[], "/EXACTLY(group)/", "#60"),
        (&[], "#21 product_definition_formation.of_product", "#20"),
    ]);
}

#[test]
fn unknown_entities_are_walked_by_position() {
    check(
        &model_of(DATA),
        &[
            (&[], "widget.1", "'w'"),
            (&[], "widget.2[2][1] -> product", "#20"),
            (&[30], "product <- widget.2", "#96"),
            (&[], "widget.3", "#999"),
            (&[], "group.1", "'g' 'z' 'second'"),
        ],
    );
}

#[test]
fn a_long_form_adds_inverse_and_computed_attributes() {
    let schema = Schema::from_text(
        "SCHEMA s; TYPE owner = SELECT (box); END_TYPE;
         ENTITY item; size : INTEGER; INVERSE boxes : SET OF box FOR content; END_ENTITY;
         ENTITY box; content : LIST OF item;
         DERIVE total : INTEGER := SIZEOF(content) * 10; last : item := content[SIZEOF(content)]; END_ENTITY;
         END_SCHEMA;",
    );
    let file = file_of(
        "S",
        "#1=ITEM(1); #2=ITEM(2); #3=BOX((#1,#2)); #4=BOX((#1));",
    );
    check(
        &import(file, &ImportOptions::new().schema(&schema.unwrap()))
            .unwrap()
            .0,
        &[
            (&[1], "item.boxes -> box", "#3 #4"),
            (&[4], "box <- item.boxes", "#1"),
            (&[], "box.total", "20 10"),
            (&[], "box {box.total = 20} box.last item.size", "2"),
            (&[1], "item <- box.last", "#4"),
            (&[], "owner", "#3 #4"),
        ],
    );
}

#[test]
fn explain_shows_where_the_results_went() {
    let path = "product {product.name = 'same'} <- product_definition_formation.of_product product_as_realized product_definition_formation.id";
    let answer = model_of(DATA)
        .query_with(path, &QueryOptions::new().explain(true))
        .unwrap();
    let lines: Vec<_> = answer
        .plan
        .unwrap()
        .iter()
        .map(|it| format!("{}{} {}", " ".repeat(it.depth), it.step, it.count))
        .collect();
    assert_eq!(
        lines,
        [
            "product 3",
            "{ } 2",
            " product.name -> 3",
            " = 'same' 2",
            "<- product_definition_formation.of_product 2",
            "product_as_realized 0",
            "product_definition_formation.id -> 0",
        ]
    );
}

#[test]
fn a_limit_cuts_the_results_and_not_the_count() {
    let model = model_of(DATA);
    for (limit, shown) in [(0, 0), (2, 2), (9, 3)] {
        let answer = model
            .query_with("product", &QueryOptions::new().limit(limit))
            .unwrap();
        assert_eq!((answer.results.len(), answer.count), (shown, 3));
    }
    assert_eq!(
        model.prepare("product.id").unwrap().run_from(20).unwrap(),
        ["B".into()]
    );
}
