//! Columns, their order and the limit.

use stepgraph::arm::ObjectOptions;
use stepgraph::path::{QueryOptions, Selection};
use stepgraph::{ErrorKind, Model};

use crate::support::model_of;

fn model() -> Model {
    model_of(
        "#1=APPLICATION_CONTEXT(''); #2=PRODUCT_CONTEXT('',#1,'');
        #10=PRODUCT('B','nut','steel',(#2)); #20=PRODUCT('A','screw',$,(#2)); #30=PRODUCT('C','nut','brass',(#2));
        #11=PRODUCT_DEFINITION_FORMATION('1',$,#10); #12=PRODUCT_DEFINITION_FORMATION('2',$,#10);
        #21=PRODUCT_DEFINITION_FORMATION('7',$,#20);
        #40=MEASURE_WITH_UNIT(LENGTH_MEASURE(10.),$); #41=MEASURE_WITH_UNIT(COUNT_MEASURE(9),$);
        #42=MEASURE_WITH_UNIT(LENGTH_MEASURE(-0.5),$); #50=REQUIREMENT_ASSIGNMENT('first',$,'second',$);",
    )
}

fn printed(selection: Option<Selection>) -> String {
    let Selection { columns, rows, .. } = selection.unwrap();
    let cells = |row: &Vec<_>| Vec::from_iter(row.iter().map(ToString::to_string)).join(" ");
    let lines = std::iter::once(columns.join(" ")).chain(rows.iter().map(cells));
    Vec::from_iter(lines).join(" | ")
}

#[test]
fn a_row_has_null_for_no_value_and_a_list_for_several() {
    let options = QueryOptions::new().select([
        "instance",
        "what=product.description",
        "versions=<- product_definition_formation.of_product product_definition_formation.id",
        "ID",
    ]);
    assert_eq!(
        printed(model().query_with("product", &options).unwrap().selection),
        "instance what versions ID | #10 'steel' ('1','2') 'B' | #20 $ '7' 'A' | #30 'brass' $ 'C'"
    );
}

#[test]
fn the_order_comes_before_the_limit_and_nulls_come_last() {
    let model = model();
    let order = |path, keys: &[&str], limit| {
        let options = QueryOptions::new()
            .order_by(keys.iter().copied())
            .limit(limit);
        let answer = model.query_with(path, &options).unwrap();
        assert_eq!((answer.count, &answer.selection), (3, &None));
        Vec::from_iter(answer.instances().map(|id| id.get()))
    };
    assert_eq!(order("product", &["id"], 2), [20, 10]);
    assert_eq!(order("product", &["description"], 9), [30, 10, 20]);
    assert_eq!(
        order("product", &["product.description:desc"], 9),
        [10, 30, 20]
    );
    assert_eq!(order("product", &["name", "id:DESC"], 9), [30, 10, 20]);
    assert_eq!(
        order("measure_with_unit", &["value_component"], 9),
        [42, 41, 40]
    );
    let names = QueryOptions::new().order_by(["instance:desc"]).limit(1);
    assert_eq!(
        model.query_with("product.name", &names).unwrap().results,
        ["screw".into()]
    );
}

#[test]
fn objects_are_selected_from_as_instances_are() {
    let options = ObjectOptions::new()
        .select(["id", "part=Product_version.of_product product.name"])
        .order_by(["id:desc"])
        .limit(2);
    let versions = model().objects_with("Product_version", &options).unwrap();
    assert_eq!(
        (versions.count, versions.objects[0].instance.get()),
        (3, 21)
    );
    assert_eq!(
        printed(versions.selection),
        "id part | '7' 'screw' | '2' 'nut'"
    );
}

#[test]
fn a_column_that_makes_no_sense_is_refused() {
    use ErrorKind::*;
    for (path, columns, kind, words) in [
        ("product", &["nmae"][..], NotFound, "did you mean `name`"),
        (
            "product",
            &["label"],
            NotFound,
            "no result has an attribute `label`",
        ),
        ("product", &["a=product.nmae"], NotFound, "the column `a`"),
        ("product", &["a=id", "A=name"], Invalid, "two columns"),
        ("product", &["=id"], Invalid, "no name"),
        ("product.name", &["id"], Invalid, "simple values"),
        ("requirement_assignment", &["name"], Ambiguous, "group.name"),
    ] {
        let options = QueryOptions::new().select(columns.iter().copied());
        let error = model().query_with(path, &options).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(words),
            "{error:?}"
        );
    }
}
