//! Mapping files, schemas and scripts, as editors and shells save them.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::json;

use crate::folder::{Folder, assembly, assert_has};

const NAMES: [(&str, &Encoding); 4] = [
    ("Топливный насос", WINDOWS_1251),
    ("Kühlmittelpumpe", WINDOWS_1252),
    ("燃油泵总成", GBK),
    ("燃料ポンプ", SHIFT_JIS),
];

fn with_part(name: &str) -> Folder {
    Folder::empty().with("a.stp", assembly(&[("TOP", "top"), ("P-1", name)], |_| 0))
}

/// Each form of `text`, and whether its code page has to be detected.
fn as_saved(text: &str, code_page: &'static Encoding) -> Vec<(Vec<u8>, bool)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let utf32 = marked.chars().flat_map(|it| u32::from(it).to_le_bytes());
    vec![
        (text.replace('\n', "\r").into_bytes(), false),
        (utf16(&marked, u16::to_le_bytes), false),
        (utf16(text, u16::to_be_bytes), false),
        (utf32.collect(), false),
        ((marked.clone() + "\u{1a}").into_bytes(), false),
        (code_page.encode(text).0.into_owned(), true),
    ]
}

#[test]
fn a_mapping_file_finds_the_same_in_any_encoding() {
    for (name, code_page) in NAMES {
        let mapping = format!("entity Pump\nmap Pump\n product {{product.name = '{name}'}}\n");
        for (bytes, is_detected) in as_saved(&mapping, code_page) {
            let folder = with_part(name).with("pumps.map", bytes);
            let run = folder.run("query a.stp Pump --count --mapping pumps.map");
            assert_eq!(run.out, "1\n", "{name}: {run:?}");
            assert_eq!(!run.err.is_empty(), is_detected, "{name}: {run:?}");
            if is_detected {
                assert_has(
                    &run.err,
                    &["pumps.map", "line 3", code_page.name(), "--encoding"],
                );
            }
        }
    }
}

#[test]
fn a_chosen_code_page_settles_a_doubt_and_spares_unicode() {
    let mapping = "entity Pump\nmap Pump\n product {product.name = 'Д'}\n";
    for (bytes, _) in as_saved(mapping, WINDOWS_1251) {
        let folder = with_part("Д").with("pumps.map", bytes);
        let run = folder.run("query a.stp Pump --count --mapping pumps.map --encoding cp1251");
        assert_eq!((&*run.out, &*run.err), ("1\n", ""));
    }
}

#[test]
fn a_schema_keeps_its_strings_in_any_encoding() {
    let (name, code_page) = NAMES[0];
    let schema = format!(
        "SCHEMA s;\nENTITY a; n : INTEGER;\nDERIVE word : STRING := '{name}';\nEND_ENTITY;\nEND_SCHEMA;\n"
    );
    let file =
        "ISO-10303-21;HEADER;FILE_SCHEMA(('S'));ENDSEC;DATA;#1=A(1);ENDSEC;END-ISO-10303-21;";
    for (bytes, _) in as_saved(&schema, code_page) {
        let folder = Folder::empty().with("a.stp", file).with("s.exp", bytes);
        assert_eq!(
            folder.json("query a.stp a.word --schema s.exp")["results"],
            json!([name])
        );
    }
}

#[test]
fn a_script_runs_the_same_in_any_encoding() {
    for (name, code_page) in NAMES {
        let script = format!("product --count\nproduct {{product.name = '{name}'}} --count\n");
        for (bytes, is_detected) in as_saved(&script, code_page) {
            let run = with_part(name).feed("repl a.stp", bytes);
            assert_eq!(
                (run.status, &*run.out),
                (Some(0), "2\n1\n"),
                "{name}: {run:?}"
            );
            assert_eq!(run.err.contains(code_page.name()), is_detected, "{run:?}");
        }
    }
}

#[test]
fn the_code_page_of_a_comment_does_not_matter() {
    let script = b"product --count\n# caf\xe9\n-- \xff\x81\nproduct --count -- d\xe9j\xe0\n";
    let run = with_part("pump").feed("repl a.stp", script);
    assert_eq!((run.status, &*run.out, &*run.err), (Some(0), "2\n2\n", ""));
}

#[test]
fn a_statement_with_a_broken_character_edits_nothing() {
    let folder = Folder::with_database();
    let script = b"begin\nset SPAR name 'Sp\xe4r'\ncommit\n";
    let run = folder.feed("repl db --encoding utf-8", script);
    assert_eq!(run.status, Some(2));
    assert_has(&run.err, &["line 2", "UTF-8", "rolled back"]);
    assert_eq!(folder.json("item db SPAR")["name"], "Main spar");
}
