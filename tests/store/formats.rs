//! A database of each format version, as a release wrote it, has to open whole.
//!
//! Never regenerate a kept one. For a new version, call `build` once and keep its result too.

use std::path::{Path, PathBuf};

use stepgraph::{Database, ImportOptions, InstanceId, Record, Schema, Value};

use crate::support::{file_of, import};
use crate::{add, assert_sound, content, copy_folder, star};

const VALUES: &str = "ISO-10303-21;HEADER;FILE_SCHEMA(('ZOO'));ENDSEC;ANCHOR;<tom>=#1;ENDSEC;
    REFERENCE;#90=<other.stp#x>;ENDSEC;DATA('one',('ZOO'));#1=CAT(4);
    #5=ALL($,*,7,-7,2.5,'','\\X2\\0416\\X0\\',.T.,\"0F\",#1,#90,((#5),()),LEN(1.),@3);ENDSEC;
    DATA('two',('ZOO'));#9007199254740993=(A(#1)B());ENDSEC;END-ISO-10303-21;";
const SCHEMA: &str = "SCHEMA zoo; ENTITY animal; legs : INTEGER; END_ENTITY;
    ENTITY cat SUBTYPE OF (animal); END_ENTITY; END_SCHEMA;";

const VERSION: u8 = 2;

pub fn kept(version: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/formats/{version}"))
}

fn version_of(folder: &Path) -> u8 {
    std::fs::read(folder.join("stepgraph.head")).unwrap()[12]
}

/// Since version 2: a list of two blocks, a list of references and a text, all kept apart.
fn mesh() -> Record {
    let (hub, text) = (InstanceId::new(1), "t".repeat(9000));
    Record::new(
        "MESH",
        [
            vec![0.5; 23_000].into(),
            vec![hub; 2000].into(),
            text.as_str().into(),
        ],
    )
}

/// Uses every kind of page and cell, a hub, a long form, a deleted instance and a dropped model.
fn build(folder: &Path) {
    let database = Database::create(folder).unwrap();
    let options = ImportOptions::new().schema(&Schema::from_text(SCHEMA).unwrap());
    database
        .import_reader("values", VALUES.as_bytes(), &options)
        .unwrap();
    add(&database, "star", &star(1100, 0));
    add(
        &database,
        "mesh",
        &file_of("ZOO", &format!("#1={};", mesh())),
    );
    add(&database, "dropped", &file_of("ZOO", "#1=A();"));
    let mut transaction = database.write().unwrap();
    transaction.delete("star", &[7.into()]).unwrap();
    transaction.drop_model("dropped").unwrap();
    transaction.commit().unwrap();
}

fn ray(id: u64) -> Vec<Record> {
    let values = [
        InstanceId::new(1).into(),
        Value::Integer(id as i64),
        "".into(),
    ];
    vec![Record::new("RAY", values)]
}

/// Other models than those of `build` may have been added.
pub fn assert_whole(database: &Database, version: u8) {
    assert_sound(database);
    let snapshot = database.read().unwrap();
    assert!(!snapshot.model_names().contains(&"dropped"));
    if version >= 2 {
        assert!(content(&snapshot.model("mesh").unwrap())[&1] == [mesh()]);
    }

    let values = snapshot.model("values").unwrap();
    let [kept, fresh] = [&values, &import(VALUES, &ImportOptions::new()).unwrap().0].map(|model| {
        let mut text = Vec::new();
        model.export(&mut text, &[]).unwrap();
        String::from_utf8(text).unwrap()
    });
    assert_eq!(kept, fresh);
    assert_eq!(
        values.instance(1).unwrap().get("legs").unwrap().as_number(),
        Some(4.0)
    );

    let star = snapshot.model("star").unwrap();
    assert!(
        content(&star)
            .into_iter()
            .eq((1..=1100).filter(|&id| id != 7).map(|id| (id, ray(id))))
    );
    assert_eq!(star.instance(1).unwrap().referrers().unwrap().len(), 1099);
}

fn assert_whole_before_and_after_a_write(original: &Path, version: u8) {
    let copy = tempfile::tempdir().unwrap();
    copy_folder(original, copy.path());
    let database = Database::open(copy.path()).unwrap();
    assert_whole(&database, version);
    assert_eq!(version_of(copy.path()), version);

    let mut transaction = database.write().unwrap();
    assert_eq!(transaction.insert("star", ray(0)).unwrap(), 1101.into());
    transaction.commit().unwrap();
    assert_eq!(version_of(copy.path()), VERSION);
    assert_sound(&database);
    let mut transaction = database.write().unwrap();
    transaction.delete("star", &[1101.into()]).unwrap();
    transaction.commit().unwrap();
    drop(database);
    assert_whole(&Database::open(copy.path()).unwrap(), version);
}

#[test]
fn the_current_format_opens_whole() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("STEPGRAPH_TEST_KEEP_FORMAT")
        .map_or(scratch.path().join("built"), Into::into);
    build(&folder);
    assert_whole_before_and_after_a_write(&folder, VERSION);
}

#[test]
fn every_kept_format_opens_whole() {
    (1..=VERSION)
        .for_each(|version| assert_whole_before_and_after_a_write(&kept(version), version));
}
