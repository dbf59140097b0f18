use stepgraph::{Database, ErrorKind, InstanceId, Model, Record, Snapshot, Transaction, Value};

use crate::support::{AP242, file_of};
use crate::{add, assert_sound, content};

const PRODUCT: &str = "#1=APPLICATION_CONTEXT('design'); #2=PRODUCT_CONTEXT('',#1,'');
    #3=PRODUCT('P','Pump',$,(#2)); #4=PRODUCT_DEFINITION_FORMATION('A',$,#77);";

fn database() -> Database {
    let database = Database::in_memory().unwrap();
    add(&database, "m", &file_of(AP242, PRODUCT));
    database
}

fn name(model: &Model) -> String {
    model
        .instance(3)
        .unwrap()
        .text("name")
        .unwrap()
        .unwrap()
        .to_owned()
}

#[test]
fn a_transaction_sees_its_writes_and_nobody_else_does() {
    let database = database();
    let before = database.read().unwrap();
    let mut transaction = database.write().unwrap();
    transaction.set("m", 3.into(), "name", "Valve").unwrap();
    transaction.set("m", 3.into(), "id", "V").unwrap();
    assert_eq!(name(&transaction.model("m").unwrap()), "Valve");
    assert_eq!(name(&database.read().unwrap().model("m").unwrap()), "Pump");
    transaction.commit().unwrap();
    assert_eq!(name(&before.model("m").unwrap()), "Pump");
    assert_eq!(name(&database.read().unwrap().model("m").unwrap()), "Valve");
}

#[test]
fn a_refused_edit_changes_nothing_and_the_transaction_goes_on() {
    let database = database();
    let before = content(&database.read().unwrap().model("m").unwrap());
    let mut transaction = database.write().unwrap();
    let deep = (0..100).fold(Value::Null, |inner, _| Value::List(vec![inner]));
    for (record, kind) in [
        (Record::new("PRODUCT", ["P".into()]), ErrorKind::Invalid),
        (
            Record::new("A", [InstanceId::new(77).into()]),
            ErrorKind::NotFound,
        ),
        (Record::new("A); #9=B(", []), ErrorKind::Invalid),
        (
            Record::new("A", [Value::Enum("a b".into())]),
            ErrorKind::Invalid,
        ),
        (
            Record::new("A", [Value::Binary("xyz".into())]),
            ErrorKind::Invalid,
        ),
        (
            Record::new("A", [Value::External("#1".into())]),
            ErrorKind::Invalid,
        ),
        (Record::new("A", [deep]), ErrorKind::Limit),
    ] {
        assert_eq!(transaction.insert("m", [record]).unwrap_err().kind(), kind);
    }
    assert_eq!(
        transaction
            .insert("other", [Record::new("A", [])])
            .unwrap_err()
            .kind(),
        ErrorKind::NotFound
    );
    assert_eq!(
        transaction
            .delete("m", &[4.into(), 2.into()])
            .unwrap_err()
            .instances(),
        [3.into()]
    );
    assert!(
        transaction
            .set("m", 3.into(), "nmae", "x")
            .unwrap_err()
            .to_string()
            .contains("`name`")
    );
    transaction.commit().unwrap();
    assert_eq!(
        content(&database.read().unwrap().model("m").unwrap()),
        before
    );
}

#[test]
fn a_new_instance_never_captures_a_dangling_reference() {
    let database = database();
    let mut transaction = database.write().unwrap();
    assert_eq!(
        transaction.insert("m", [Record::new("A", [])]).unwrap(),
        78.into()
    );
    transaction.set("m", 4.into(), "id", "B").unwrap();
    transaction.delete("m", &[78.into()]).unwrap();
    assert_eq!(
        transaction.insert("m", [Record::new("A", [])]).unwrap(),
        79.into()
    );
    transaction.commit().unwrap();
    assert_sound(&database);
}

#[test]
fn an_anchored_instance_goes_only_with_its_anchor() {
    let database = Database::in_memory().unwrap();
    add(
        &database,
        "m",
        &file_of(AP242, "#1=A();").replace("DATA;", "ANCHOR;<frame>=#1;ENDSEC;DATA;"),
    );
    let mut transaction = database.write().unwrap();
    assert!(
        transaction
            .delete("m", &[1.into()])
            .unwrap_err()
            .message()
            .contains("<frame>")
    );
    transaction.delete_cascading("m", &[1.into()]).unwrap();
    let mut exported = Vec::new();
    assert_eq!(
        transaction
            .model("m")
            .unwrap()
            .export(&mut exported, &[])
            .unwrap(),
        0
    );
    assert!(!String::from_utf8(exported).unwrap().contains("frame"));
}

#[test]
fn writers_take_turns_and_one_thread_cannot_wait_for_itself() {
    let database = database();
    let first = database.write().unwrap();
    assert_eq!(database.write().unwrap_err().kind(), ErrorKind::InUse);
    drop(first);
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                let mut transaction = database.write().unwrap();
                transaction.insert("m", [Record::new("A", [])]).unwrap();
                transaction.commit().unwrap();
            });
        }
    });
    assert_eq!(database.read().unwrap().model("m").unwrap().len(), 12);
}

const _: () = {
    const fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Database, Snapshot, Model, Transaction, stepgraph::Error)>();
};

#[test]
fn no_edit_adds_what_part_21_forbids_but_what_a_file_came_with_may_stay() {
    let database = Database::in_memory().unwrap();
    add(
        &database,
        "m",
        &file_of(AP242, "#1=ODD-ONE(.A-B.,1.#QNAN,0);"),
    );
    let mut transaction = database.write().unwrap();
    for (text, culprit) in [
        ("FOO-BAR()", "FOO-BAR"),
        ("A((.A-B.))", "A-B"),
        ("A(B-C(1))", "B-C"),
        ("A(<http://x/ü y>)", "<http://x/ü y>"),
        ("A(@A-B)", "@A-B"),
        ("A(1.#QNAN)", "NaN"),
    ] {
        let records = Record::parse_instance(text).unwrap();
        let refusal = transaction.insert("m", records).unwrap_err();
        assert!(
            refusal.message().contains(&format!("`{culprit}`")),
            "{refusal}"
        );
    }
    let mut update = |text| transaction.update("m", 1.into(), Record::parse_instance(text)?);
    update("ODD-ONE(.A-B.,1.#QNAN,5)").unwrap();
    assert_eq!(
        update("ODD-ONE(.C-D.,0,0)").unwrap_err().kind(),
        ErrorKind::Invalid
    );
}
