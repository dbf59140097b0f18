//! Models and transactions that several of these tests start from.

use std::sync::LazyLock;

use stepgraph::{Database, ImportOptions, Model, Transaction};

use crate::support::import;

pub fn aircraft() -> Model {
    import(stepgraph::answers::AIRCRAFT, &ImportOptions::new())
        .unwrap()
        .0
}

pub static BUILT: LazyLock<Model> = LazyLock::new(|| {
    let mut tx = Database::in_memory().unwrap().write().unwrap();
    crate::aircraft::build(&mut tx, "m").unwrap();
    tx.model("m").unwrap()
});

pub fn exported(model: &Model) -> Vec<u8> {
    let mut bytes = Vec::new();
    model.export(&mut bytes, &[]).unwrap();
    bytes
}

/// A transaction on the model `m`, imported from a whole file.
pub fn editing(file: impl AsRef<[u8]>) -> Transaction {
    let database = Database::in_memory().unwrap();
    database
        .import_reader("m", file.as_ref(), &ImportOptions::new())
        .unwrap();
    database.write().unwrap()
}

pub fn editing_the_built_aircraft() -> Transaction {
    editing(exported(&BUILT))
}

pub fn module_types(model: &Model) -> Vec<String> {
    let mut names = model.arm_type_names().unwrap();
    names.retain(|it| {
        ["1217", "1251", "1294", "1648", "1746"]
            .contains(&&model.describe_arm_type(it).unwrap().module[..4])
    });
    names
}
