use stepgraph::validation::ValidateOptions;
use stepgraph::{Database, ErrorKind, ImportOptions, InstanceId, Value};

use crate::support::{AP242, file_of};

const FLAWED: InstanceId = InstanceId::new(4);

/// Two pieces of software, the second of which already lacks a name.
fn database() -> Database {
    let data = "#1=APPLICATION_CONTEXT(''); #2=PRODUCT_CONTEXT('',#1,'');
        #3=PRODUCT('a','',$,(#2)); #4=PRODUCT('b',$,$,(#2));
        #5=PRODUCT_RELATED_PRODUCT_CATEGORY('software',$,(#3,#4));";
    let database = Database::in_memory().unwrap();
    database
        .import_reader("m", file_of(AP242, data).as_bytes(), &ImportOptions::new())
        .unwrap();
    database
}

fn set_id(
    database: &Database,
    id: impl Into<Value>,
    options: &ValidateOptions,
) -> stepgraph::Result<()> {
    let mut transaction = database.write()?;
    transaction.set("m", FLAWED, "id", id)?;
    transaction.commit_if_valid(options)
}

fn stored_id(database: &Database) -> String {
    let model = database.read().unwrap().only_model().unwrap();
    model
        .instance(FLAWED)
        .unwrap()
        .text("id")
        .unwrap()
        .unwrap()
        .to_owned()
}

#[test]
fn an_edit_that_adds_an_error_is_undone() {
    let (database, options) = (database(), ValidateOptions::new());
    let refusal = set_id(&database, "a", &options).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Invalid);
    assert!(refusal.message().contains("Software.UR1"), "{refusal}");
    assert_eq!(refusal.instances(), [InstanceId::new(3), FLAWED]);

    let same_rule_again = set_id(&database, Value::Null, &options).unwrap_err();
    assert!(
        same_rule_again.message().contains("`id` of #4"),
        "{same_rule_again}"
    );
    assert_eq!(stored_id(&database), "b");
}

#[test]
fn old_errors_and_rules_left_out_do_not_stop_a_commit() {
    let database = database();
    set_id(&database, "c", &ValidateOptions::new()).unwrap();
    assert_eq!(stored_id(&database), "c");
    set_id(&database, "a", &ValidateOptions::new().skip("Software")).unwrap();
    assert_eq!(stored_id(&database), "a");
}

#[test]
fn every_error_of_a_new_model_is_new() {
    let database = database();
    let mut transaction = database.write().unwrap();
    let file = file_of(AP242, "#1=APPLICATION_CONTEXT($);");
    transaction
        .import_reader("n", file.as_bytes(), &ImportOptions::new())
        .unwrap();
    let errors = transaction.new_errors(&ValidateOptions::new()).unwrap();
    let errors: Vec<_> = errors
        .iter()
        .map(|(model, error)| (&**model, &*error.rule))
        .collect();
    assert_eq!(errors, [("n", "structure.missing_value")]);
}
