use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::{Arc, Mutex};

use stepgraph::{CancelToken, Database, ErrorKind, ImportOptions, Phase, Schema, ValueRef};

use crate::support::{file_of, model_of};
use crate::{add, assert_sound, star};

#[test]
fn a_failed_or_cancelled_import_leaves_the_database_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path()).unwrap();
    add(&database, "star", &star(5, 0));
    let (large, replace) = (star(50_000, 100), ImportOptions::new().replace(true));
    let attempt = |file: &str, options: &ImportOptions| {
        database
            .import_reader("star", file.as_bytes(), options)
            .unwrap_err()
            .kind()
    };
    assert_eq!(
        attempt(&large, &ImportOptions::new()),
        ErrorKind::AlreadyExists
    );
    assert_eq!(
        attempt(&large.replace("#50000=", "#49999="), &replace),
        ErrorKind::Syntax
    );
    for phase in [Phase::Reading, Phase::Storing] {
        let token = CancelToken::new();
        let options = replace.clone().cancel(&token).progress(move |progress| {
            if progress.phase == phase && progress.done > 0 {
                token.cancel();
            }
        });
        assert_eq!(attempt(&large, &options), ErrorKind::Cancelled);
    }
    assert_eq!(database.read().unwrap().only_model().unwrap().len(), 5);
    assert_sound(&database);
}

#[test]
fn progress_rises_to_the_total_of_each_phase() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = star(50_000, 100);
    std::fs::write(&file, &text).unwrap();
    let reports = Arc::new(Mutex::new(Vec::new()));
    let seen = reports.clone();
    let options =
        ImportOptions::new().progress(move |progress| seen.lock().unwrap().push(progress));
    Database::in_memory()
        .unwrap()
        .import_file(&file, &options)
        .unwrap();
    for (phase, total) in [
        (Phase::Reading, text.len() as u64),
        (Phase::Storing, 50_000),
    ] {
        let reports: Vec<_> = reports
            .lock()
            .unwrap()
            .iter()
            .filter(|report| report.phase == phase)
            .map(|report| (report.done, report.total))
            .collect();
        assert!(reports.len() > 1 && reports.is_sorted());
        assert_eq!(reports.last(), Some(&(total, Some(total))));
    }
}

#[test]
fn a_schema_is_stored_with_its_models_and_outlives_one_of_them() {
    let schema = "SCHEMA zoo; ENTITY animal; legs : INTEGER; END_ENTITY; ENTITY cat SUBTYPE OF (animal); END_ENTITY; END_SCHEMA;";
    let options = ImportOptions::new().schema(&Schema::from_text(schema).unwrap());
    let folder = tempfile::tempdir().unwrap();
    {
        let database = Database::create(folder.path()).unwrap();
        for name in ["first", "second"] {
            database
                .import_reader(name, file_of("ZOO", "#1=CAT(4);").as_bytes(), &options)
                .unwrap();
        }
        let error = database.read().unwrap().only_model().unwrap_err();
        assert!(error.message().contains("first, second"));
        let mut transaction = database.write().unwrap();
        transaction.drop_model("first").unwrap();
        transaction.commit().unwrap();
    }
    let model = Database::open(folder.path())
        .unwrap()
        .read()
        .unwrap()
        .only_model()
        .unwrap();
    let animal = model
        .instances_of("Animal")
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(animal.get("legs").unwrap().as_number(), Some(4.0));
}

#[test]
fn a_component_refers_to_itself_through_its_derived_slots() {
    let model = model_of(
        "#1=PRODUCT_DEFINITION('part',$,$,$);
        #2=ASSEMBLY_COMPONENT('C1',$,$,$,'C1','definition usage',$,#1,*,'',$,*);",
    );
    let component = model.instance(2).unwrap();
    let attributes: Vec<_> = component
        .referrers()
        .unwrap()
        .into_iter()
        .map(|referrer| (referrer.instance.get(), referrer.attribute))
        .collect();
    assert_eq!(
        attributes,
        [
            (2, "related_product_definition".to_owned()),
            (2, "definition".to_owned())
        ]
    );
    let related = model
        .attribute(
            "product_definition_relationship",
            "related_product_definition",
        )
        .unwrap();
    let mut referrers = Vec::new();
    related
        .for_each_referrer(component.reference(), |found| {
            referrers.push(found.id().unwrap())
        })
        .unwrap();
    assert_eq!(referrers, [2.into()]);
    assert_eq!(
        component.follow("definition").unwrap().unwrap().id(),
        2.into()
    );
    assert_eq!(
        component.get("id").unwrap_err().kind(),
        ErrorKind::Ambiguous
    );
    assert_eq!(
        component
            .text("product_definition_relationship.name")
            .unwrap(),
        Some("definition usage")
    );
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn warm_reads_allocate_nothing() {
    let database = Database::in_memory().unwrap();
    add(&database, "star", &star(5000, 4));
    let model = database.read().unwrap().only_model().unwrap();
    let padding = model.attribute("ray", "3").unwrap();
    let read_all = || {
        let (mut bytes, mut referrers) = (0, 0);
        for id in 1..=5000 {
            let instance = model.instance(id).unwrap();
            bytes += padding
                .of(instance)
                .unwrap()
                .and_then(ValueRef::as_text)
                .unwrap()
                .len();
            instance
                .reference()
                .for_each_referrer(|_| referrers += 1)
                .unwrap();
        }
        (bytes, referrers)
    };
    read_all();
    let before = ALLOCATIONS.get();
    assert_eq!(read_all(), (20_000, 5000));
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn details_give_derived_attributes_beside_the_explicit_ones() {
    let model = model_of("#1=IN_ZONE('bay',$); #2=ID_ATTRIBUTE('Z-7',#1);");
    let details = serde_json::to_value(model.instance(1).unwrap().details().unwrap()).unwrap();
    assert_eq!(
        details["attributes"],
        serde_json::json!({"name": "bay", "description": null, "id": "Z-7"})
    );
    assert_eq!(details["derived"], serde_json::json!(["id"]));
}
