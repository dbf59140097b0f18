use std::io::{Read, repeat};

use stepgraph::{Database, Error, ErrorKind, ImportOptions};

use crate::containers::gzip;
use crate::support::model_of;
use crate::{assert_names, file, refusal};

#[track_caller]
fn assert_limit(error: Error, what: &str) {
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert_names(error, &[what, "limit"]);
}

#[test]
fn nesting_is_bounded() {
    let nested = |depth| format!("#1=A({}1{});", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(model_of(&nested(64)).len(), 1);
    assert_limit(refusal(file(&nested(65))), "nesting");
    assert_limit(
        refusal(file(&format!("#1=A({}", "B(".repeat(1_000_000)))),
        "nesting",
    );
}

#[test]
fn tokens_attributes_and_names_are_bounded() {
    assert_limit(
        refusal(file(&format!("#1={}();", "A".repeat(2000)))),
        "token",
    );
    assert_limit(
        refusal(file(&format!("#1=A(1.{});", "0".repeat(2000)))),
        "token",
    );
    assert_limit(
        refusal(file(&format!("#1=A({}$);", "$,".repeat(5000)))),
        "attributes",
    );
    let distinct: String = (0..70_000).map(|id| format!("#{id}=E{id}();")).collect();
    assert_limit(refusal(file(&distinct)), "distinct");
}

#[test]
fn an_endless_string_is_refused() {
    let endless = b"ISO-10303-21;DATA;#1=A('".chain(repeat(b'x'));
    let outcome = Database::in_memory()
        .unwrap()
        .import_reader("a", endless, &ImportOptions::new());
    assert_limit(outcome.unwrap_err(), "string");
}

#[test]
fn a_decompression_bomb_is_refused() {
    let bomb = [
        gzip(b"ISO-10303-21;DATA;"),
        gzip(&[b' '; 1 << 20]).repeat(4096),
    ]
    .concat();
    assert_limit(refusal(bomb), "decompression ratio");
}

#[test]
fn a_statement_over_too_many_lines_is_refused() {
    assert_limit(
        refusal(file(&format!("#1=A('{}", "x\n".repeat(9_000_000)))),
        "lines",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn an_endless_list_is_refused_under_a_memory_cap() {
    const IS_CAPPED: &str = "STEPGRAPH_TEST_IS_CAPPED";
    if std::env::var_os(IS_CAPPED).is_some() {
        let members = "1.,".repeat(1 << 20);
        let start: Box<dyn Read> = Box::new(&b"ISO-10303-21;DATA;#1=A(("[..]);
        let list = (0..50).fold(start, |list, _| Box::new(list.chain(members.as_bytes())));
        let outcome =
            Database::in_memory()
                .unwrap()
                .import_reader("a", list, &ImportOptions::new());
        return assert_limit(outcome.unwrap_err(), "statement");
    }
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", "ulimit -v 800000; exec \"$0\" an_endless_list"]);
    let output = capped
        .arg(std::env::current_exe().unwrap())
        .env(IS_CAPPED, "1")
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("1 passed"),
        "{output:?}"
    );
}
