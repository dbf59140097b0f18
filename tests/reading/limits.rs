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

#[cfg(target_os = "linux")]
fn refusal_of_endless(start: &str, member: &str) -> Error {
    let (start, members) = (
        format!("ISO-10303-21;DATA;{start}"),
        member.repeat((4 << 20) / member.len()),
    );
    let start: Box<dyn Read> = Box::new(start.as_bytes());
    let list = (0..300).fold(start, |list, _| Box::new(list.chain(members.as_bytes())));
    let database = Database::in_memory().unwrap();
    let error = database
        .import_reader("a", list, &ImportOptions::new())
        .unwrap_err();
    assert_eq!(error.instances(), [1.into()]);
    error
}

#[test]
fn a_flat_mesh_is_no_decompression_bomb() {
    let normals = gzip("(0.000000,0.000000,1.000000),".repeat(50_000).as_bytes()).repeat(20);
    let packed = [
        gzip(b"ISO-10303-21;DATA;#1=A(("),
        normals,
        gzip(b"$));ENDSEC;END-ISO-10303-21;"),
    ];
    let model = crate::support::import(packed.concat(), &ImportOptions::new())
        .unwrap()
        .0;
    let normals = model.instance(1).unwrap().values().get(0);
    assert!(matches!(normals, Some(stepgraph::ValueRef::List(list)) if list.len() == 1_000_001));
}

#[test]
#[cfg(target_os = "linux")]
fn an_endless_list_is_refused_under_a_memory_cap() {
    const IS_CAPPED: &str = "STEPGRAPH_TEST_IS_CAPPED";
    if std::env::var_os(IS_CAPPED).is_some() {
        assert_limit(refusal_of_endless("#1=A(((", "1.,"), "statement");
        assert_limit(refusal_of_endless("#1=A((", "$,"), "members in one list");
        return assert_limit(
            refusal_of_endless("#1=A((", &format!("{:999}1,", "")),
            "bytes in one list",
        );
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
