//! Mapping files that users write.

use stepgraph::arm::Mappings;
use stepgraph::{Database, ErrorKind, Model};

use crate::support::{AP242, model_of};
use crate::{BASE, numbers, shown};

const SLOTS: &str = include_str!("attachment-slot.map");

fn pylon(mapping: impl AsRef<[u8]>) -> Model {
    let data = "#20=PRODUCT('S','pylon',$,(#2)); #21=PRODUCT_DEFINITION_FORMATION('A',$,#20);
        #22=PRODUCT_DEFINITION('s',$,#21,#3); #23=PRODUCT_RELATED_PRODUCT_CATEGORY('attachment slot',$,(#20));
        #24=PRODUCT_DEFINITION_USAGE('u','mont\\X\\E9 sur',$,#12,#22); #25=PRODUCT_DEFINITION_USAGE('v','',$,#12,#22);";
    let mappings = Mappings::builtin().with_text("slots.map", mapping).unwrap();
    model_of(&format!("{BASE}{data}")).with_mappings(&mappings)
}

fn assert_reads_the_pylon(model: &Model) {
    assert_eq!(
        numbers(&model.objects("Attachment_slot_version").unwrap()),
        [21]
    );
    assert_eq!(
        numbers(&model.objects("Attachment_slot_definition").unwrap()),
        [22]
    );
    let mounted = model.objects("Product_in_attachment_slot").unwrap();
    assert_eq!(numbers(&mounted), [24]);
    assert_eq!(
        ["product", "attachment_slot", "id"].map(|it| shown(&mounted.objects[0], it)),
        ["#12", "#22", "'u'"]
    );
}

#[test]
fn a_sixth_module_is_only_a_file() {
    let model = pylon(SLOTS);
    assert_eq!(model.mapping_problems(), []);
    assert_reads_the_pylon(&model);
    assert_eq!(
        model.object("Product", 20).unwrap().types,
        ["Attachment_slot", "Product"]
    );
    assert_eq!(
        model
            .query("/SUBTYPE(Attachment_slot)/ product.name")
            .unwrap()
            .results,
        ["pylon".into()]
    );
}

#[test]
fn its_objects_can_be_written() {
    let mappings = Mappings::builtin()
        .with_file(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/objects/attachment-slot.map"
        ))
        .unwrap();
    let mut tx = Database::in_memory().unwrap().write().unwrap();
    tx.create_model("m", AP242).unwrap();
    let mut objects = tx.objects("m").with_mappings(&mappings);
    let slot = objects
        .create(
            "Attachment_slot",
            &[("id", "S".into()), ("name", "pylon".into())],
        )
        .unwrap();
    let version = objects
        .create(
            "Attachment_slot_version",
            &[("id", "A".into()), ("of_product", slot.into())],
        )
        .unwrap();
    let view = objects
        .create(
            "Attachment_slot_definition",
            &[("defined_version", version.into())],
        )
        .unwrap();
    let usage = objects
        .create(
            "Product_in_attachment_slot",
            &[("product", view.into()), ("attachment_slot", view.into())],
        )
        .unwrap();
    let model = tx.model("m").unwrap();
    assert_eq!(
        model.instance(usage).unwrap().text("name").unwrap(),
        Some("monté sur")
    );
}

#[test]
fn it_reads_the_same_however_it_was_saved() {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{SLOTS}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<_>>()
    };
    for bytes in [
        format!("\u{feff}{SLOTS}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        SLOTS.chars().map(|it| it as u8).collect(),
        SLOTS.replace('\n', "\r\n").into_bytes(),
        SLOTS.replace('\n', "\r").into_bytes(),
        SLOTS.replace("    ", "").into_bytes(),
        SLOTS
            .replace("    ", "\t")
            .replace('\n', " \n\n")
            .into_bytes(),
        SLOTS
            .replace("entity", "ENTITY")
            .replace("map ", "MAP\u{a0}")
            .into_bytes(),
    ] {
        let model = pylon(bytes);
        assert_eq!(model.mapping_problems(), []);
        assert_reads_the_pylon(&model);
    }
}

#[test]
fn a_bad_statement_is_reported_by_line_and_the_rest_loads() {
    let first = SLOTS.lines().count();
    for (statement, line, words) in [
        (
            "map 5.9 Attachment_slot.name\nproduct\nproduct.name ->",
            3,
            "5.9 Attachment_slot.name: an entity or a type has to follow",
        ),
        (
            "map 5.9 Attachment_slot\nprodcut",
            2,
            "did you mean `product`",
        ),
        (
            "map Attachment_slot.nme\nproduct.name",
            1,
            "did you mean `name`",
        ),
        (
            "map Atachment_slot\nproduct",
            1,
            "did you mean `Attachment_slot`",
        ),
        (
            "map Attachment_slot (literl)\nproduct",
            1,
            "did you mean `literal`",
        ),
        (
            "map Attachment_slot product",
            1,
            "the path starts on the next line",
        ),
        ("entity Product", 1, "declares it already"),
        (
            "entity A subtype of B\nentity B subtype of A",
            2,
            "its own subtype",
        ),
        ("entity A\nsize STRING", 2, "`name : TYPE`"),
        ("entity A\nsize : Strnig", 1, "no ARM type `Strnig`"),
        (
            "entity A\nmap A\nproduct /SUBTYPE(A)/",
            2,
            "lead back to it",
        ),
        (
            "resolve Attachment_slot.name by magic",
            1,
            "no resolver `magic`",
        ),
        ("module 2\nentiy A", 2, "a statement starts with"),
    ] {
        let model = pylon(format!("{SLOTS}{statement}\n"));
        let problems = model.mapping_problems();
        assert_eq!(
            problems
                .iter()
                .map(|it| it.line - first)
                .collect::<Vec<_>>(),
            [line],
            "{problems:?}"
        );
        assert!(problems[0].to_string().contains(words), "{problems:?}");
        assert_reads_the_pylon(&model);
    }
}

#[test]
fn asking_for_a_type_that_was_left_out_gives_the_reason() {
    let error = pylon(format!("entity Rack subtyp of Part\n{SLOTS}"))
        .objects("Rack")
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("slots.map, line 1: Rack: expected `subtype of`"),
        "{error}"
    );
}

#[test]
fn what_is_no_mapping_file_is_refused() {
    let builtin = Mappings::builtin();
    for text in ["", "ISO-10303-21;\nHEADER;", "\0\u{1}\u{2}"] {
        assert_eq!(
            builtin.with_text("x", text).unwrap_err().kind(),
            ErrorKind::Syntax
        );
    }
    assert_eq!(
        builtin
            .with_text("x", "entity A\n".repeat(50_001))
            .unwrap_err()
            .kind(),
        ErrorKind::Limit
    );
    assert_eq!(
        builtin.with_file("no such file").unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn damaged_mapping_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(1246);
    let words: Vec<_> = SLOTS.split_inclusive([' ', '\n', '.']).collect();
    let mut loaded = 0;
    for _ in 0..60 {
        let mut damaged = words.clone();
        for _ in 0..4 {
            damaged[random.usize(..words.len())] = words[random.usize(..words.len())];
        }
        let model = pylon(damaged.concat());
        loaded += usize::from(model.mapping_problems().is_empty());
        assert!(model.objects("Product").unwrap().count >= 2);
    }
    assert!(loaded < 60);
}
