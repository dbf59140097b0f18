//! Plans and the text index outlive a commit, and still have to give each snapshot its own answers.

use stepgraph::answers::TreeOptions;
use stepgraph::{Database, ErrorKind, ImportOptions, InstanceId, Model, Record, Value};

use crate::support::{AP242, file_of};

const PARTS: &str = "
    #1=PRODUCT('A','Axle',$,());#2=PRODUCT_DEFINITION_FORMATION('1',$,#1);
    #3=PRODUCT_DEFINITION('',$,#2,$);
    #4=PRODUCT('B','Bolt',$,());#5=PRODUCT_DEFINITION_FORMATION('1',$,#4);
    #6=PRODUCT_DEFINITION('',$,#5,$);
    #7=PRODUCT_RELATED_PRODUCT_CATEGORY('tools',$,(#4));";

fn database(data: &str) -> Database {
    let database = Database::in_memory().unwrap();
    let (file, options) = (file_of(AP242, data), ImportOptions::new().model("m"));
    (database.import_reader("", file.as_bytes(), &options)).unwrap();
    database
}

fn latest(database: &Database) -> Model {
    database.read().unwrap().only_model().unwrap()
}

fn set(database: &Database, id: u64, attribute: &str, value: impl Into<Value>) -> Model {
    let mut transaction = database.write().unwrap();
    transaction.set("m", id.into(), attribute, value).unwrap();
    transaction.commit().unwrap();
    latest(database)
}

fn found(model: &Model, path: &str) -> Vec<u64> {
    let answer = model.query(path).unwrap();
    answer.instances().map(InstanceId::get).collect()
}

#[test]
fn a_name_is_found_from_its_commit_until_the_next() {
    let database = database(PARTS);
    let before = latest(&database);
    let long = "long ".repeat(60);
    for name in ["Pin", "pin", "Stift, gehärtet", &long] {
        let after = set(&database, 4, "name", name);
        assert_eq!(after.find(name).unwrap().get(), 4);
        assert_eq!(found(&after, &format!("{{product.name = '{name}'}}")), [4]);
        for (model, name) in [(&after, "Bolt"), (&after, "PIN"), (&before, name)] {
            assert_eq!(model.find(name).unwrap_err().kind(), ErrorKind::NotFound);
        }
    }
    assert_eq!(before.find("Bolt").unwrap().get(), 4);
    assert!(
        database
            .read()
            .unwrap()
            .check()
            .unwrap()
            .problems
            .is_empty()
    );
}

#[test]
fn a_type_that_a_missing_text_ruled_out_is_found_once_the_text_is_there() {
    let database = database(PARTS);
    let parts = |model: &Model| model.objects("Part").unwrap().objects.len();
    let before = latest(&database);
    assert_eq!(parts(&before), 0);
    assert_eq!(parts(&set(&database, 7, "name", "tool")), 1);
    assert_eq!(parts(&before), 0);
}

#[test]
fn the_first_instance_of_an_entity_is_seen_by_the_next_snapshot() {
    let database = database(PARTS);
    let size = |model: &Model| {
        model
            .tree(Some("A"), &TreeOptions::new())
            .unwrap()
            .roots
            .len()
    };
    let before = latest(&database);
    assert_eq!(size(&before), 1);
    let [parent, child] = [3, 6].map(|id| Value::from(InstanceId::new(id)));
    let values = [
        "U".into(),
        "".into(),
        Value::Null,
        parent,
        child,
        Value::Null,
    ];
    let mut transaction = database.write().unwrap();
    let usage = vec![Record::new("NEXT_ASSEMBLY_USAGE_OCCURRENCE", values)];
    transaction.insert("m", usage).unwrap();
    transaction.commit().unwrap();
    assert_eq!((size(&latest(&database)), size(&before)), (2, 1));
}

/// A string also equals an enumeration item, and an instance with that name.
#[test]
fn what_is_no_string_but_equals_one_is_not_lost_to_the_index() {
    for name in [".BOLT.", "#4", "('Nut','Bolt')", "LABEL('Bolt')"] {
        let model = latest(&database(&format!("{PARTS}#8=PRODUCT('C',{name},$,());")));
        assert_eq!(found(&model, "{product.name = 'Bolt'}"), [4, 8], "{name}");
    }
}
