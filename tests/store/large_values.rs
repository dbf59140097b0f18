//! Meshes and other values that are too large to lie among the records.

use std::fmt::Write;

use stepgraph::{
    Database, ErrorKind, ImportOptions, InstanceId, Record, Value, ValueRef, WarningKind,
};

use crate::support::{AP242, file_of, import, model_of};
use crate::{add, assert_sound, content, size_of_folder};

fn point(index: usize) -> Value {
    let x = index as f64;
    vec![x + 0.25, -x - 0.5, 1.0 / (x + 3.0)].into()
}

fn points(count: usize) -> Value {
    Value::List((0..count).map(point).collect())
}

/// Breaks the lines at any place, as Part 21 allows.
fn wrapped(text: &str) -> String {
    let lines = text
        .as_bytes()
        .chunks(71)
        .map(|line| str::from_utf8(line).unwrap());
    lines.collect::<Vec<_>>().join("\r\n")
}

fn exported(model: &stepgraph::Model, items: &[InstanceId]) -> String {
    let mut text = Vec::new();
    model.export(&mut text, items).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn values_of_every_size_and_form_come_back_as_they_were_written() {
    let references = |count: u64| {
        Value::List(
            (0..count)
                .map(|n| InstanceId::new(1 + n % 2).into())
                .collect(),
        )
    };
    let typed = |value| Value::Typed("WRAP".into(), Box::new(value));
    let texts = (0..40_000).map(|n| format!("é, it's ({n});").as_str().into());
    let mut values = vec![
        Value::List(texts.collect()),
        references(300_000),
        typed(references(50_000)),
        Value::List(vec![points(20_000), points(3)]),
        "x".repeat(700_000).as_str().into(),
        Value::Binary(format!("0{}", "AF".repeat(9000))),
    ];
    values.extend([0, 1, 64, 255, 256, 2000, 9000, 60_000].map(points));
    let mut expected = crate::Content::from([(1, vec![Record::new("TARGET", [])])]);
    for (id, value) in (2..).zip(&values) {
        expected.insert(
            id,
            vec![Record::new("HOLDER", ["a".into(), value.clone(), 7.into()])],
        );
    }
    let (first, second) = (
        Record::new("A", [points(30_000), points(50_000)]),
        Record::new("B", [points(40_000)]),
    );
    // The parts of the complex instance are written out of order.
    let mut data = format!("#99=({second}{first});");
    for (id, records) in expected.iter().rev() {
        write!(data, "#{id}={};", records[0]).unwrap();
    }
    expected.insert(99, vec![first, second]);

    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "read", &file_of("S", &wrapped(&data)));
    let mut transaction = database.write().unwrap();
    transaction.create_model("edited", "S").unwrap();
    for records in expected.values() {
        transaction.insert("edited", records.clone()).unwrap();
    }
    transaction.commit().unwrap();
    assert_sound(&database);

    let snapshot = database.read().unwrap();
    let model = snapshot.model("read").unwrap();
    assert!(content(&model) == expected);
    assert!(
        content(&snapshot.model("edited").unwrap())
            .values()
            .eq(expected.values())
    );
    let again = import(exported(&model, &[]), &ImportOptions::new())
        .unwrap()
        .0;
    assert!(content(&again) == expected);
    let part = import(exported(&model, &[4.into()]), &ImportOptions::new())
        .unwrap()
        .0;
    assert!(
        content(&part)
            .into_iter()
            .eq([1, 2, 4].map(|id| (id, expected[&id].clone())))
    );

    let referrers = model.instance(1).unwrap().referrers().unwrap();
    assert!(referrers.iter().map(|it| it.instance.get()).eq([3, 4]));
    let mut count = 0;
    model
        .instance(3)
        .unwrap()
        .for_each_reference(|_| count += 1);
    assert_eq!(count, 300_000);
    let Some(ValueRef::List(list)) = model.instance(15).unwrap().values().get(1) else {
        panic!("#15 has no list");
    };
    assert_eq!(list.len(), 60_000);
    assert_eq!(list.get(41_234).unwrap().to_value().unwrap(), point(41_234));
    assert!(list.get(60_000).is_none());
}

#[test]
fn renaming_beside_or_in_a_mesh_rewrites_none_of_it() {
    let mesh = |id| format!("#{id}=COORDINATES_LIST('mesh',100000,{});", points(100_000));
    let data = format!("#1=PRODUCT('P','old',$,());{}{}", mesh(2), mesh(3));
    let folder = tempfile::tempdir().unwrap();
    add(
        &Database::create(folder.path()).unwrap(),
        "a",
        &file_of(AP242, &data),
    );
    let before = size_of_folder(folder.path());
    let database = Database::open(folder.path()).unwrap();
    let mut transaction = database.write().unwrap();
    for id in [1, 2] {
        transaction.set("a", id.into(), "name", "new").unwrap();
    }
    transaction.commit().unwrap();
    assert!(before > 8_000_000 && size_of_folder(folder.path()) < before + 1_000_000);
    let expected = data
        .replace("'old'", "'new'")
        .replacen("'mesh'", "'new'", 1);
    assert!(
        content(&database.read().unwrap().only_model().unwrap()) == content(&model_of(&expected))
    );
    assert_sound(&database);
}

#[test]
fn a_fault_in_or_after_a_long_list_has_its_line_and_column() {
    let (one_line, many_lines) = ("1.5,".repeat(400_000), "1.5,\n".repeat(400_000));
    let cases = [
        (format!("#1=A(({one_line}?));"), 8, 1_600_007),
        (format!("#1=A(({one_line}));"), 8, 1_600_007),
        (
            format!("#1=A(({one_line}1),({one_line}1),?);"),
            8,
            3_200_014,
        ),
        (format!("#1=A(({many_lines} ?));"), 400_008, 2),
        (format!("#1=A(({many_lines}1));\n#2=B(?);"), 400_009, 6),
    ];
    for (data, line, column) in cases {
        let error = import(file_of("S", &data), &ImportOptions::new()).unwrap_err();
        let at = error.location().unwrap();
        assert_eq!(
            (error.kind(), at.line(), at.column()),
            (ErrorKind::Syntax, line, column),
            "{error}"
        );
    }
}

#[test]
fn warnings_and_repeated_ids_reach_into_the_beginning_of_a_long_list() {
    let instance = |first| format!("#1=A(({first},{}1));\n", "1.5,".repeat(400_000));
    let read = |data: String| import(file_of("S", &data), &ImportOptions::new());
    let kinds = |data| -> Vec<_> {
        read(data)
            .unwrap()
            .1
            .warnings
            .iter()
            .map(|it| it.kind)
            .collect()
    };
    assert!(kinds(instance("#7")).contains(&WarningKind::DanglingReference));
    assert!(kinds(instance("1.E999")).contains(&WarningKind::NonFinite));
    assert!(kinds(instance("1") + &instance("1")).contains(&WarningKind::RepeatedInstance));
    let error = read(instance("1") + &instance("2")).unwrap_err();
    assert!(
        error.message().contains("duplicate id"),
        "{}",
        error.message()
    );
}
