//! `history`, `undo`, `redo`, `--at`, and the removals of the REPL. Each command is a new process.

use serde_json::{Value as Json, json};

use crate::folder::{Folder, assert_has, column};

fn script(folder: &Folder, statements: &str) -> Vec<Json> {
    let run = folder.feed("repl db --format json", statements);
    assert_eq!(run.err, "");
    run.out.lines().map(|line| line.parse().unwrap()).collect()
}

fn name_of_spar(folder: &Folder, options: &str) -> Json {
    folder.json(&format!("item db SPAR {options}"))["name"].clone()
}

#[test]
fn a_commit_is_listed_read_compared_undone_and_redone() {
    let folder = Folder::with_database();
    script(
        &folder,
        "begin\nset SPAR name 'Front spar'\ncommit -m Renamed",
    );
    let commits = &folder.json("history db")["commits"];
    assert_eq!(
        column(commits, "summary"),
        ["added aircraft", "aircraft: 1 changed"]
    );
    assert_eq!(
        (&commits[1]["number"], &commits[1]["message"]),
        (&json!(2), &json!("Renamed"))
    );
    assert!(commits[1]["time"].as_str().unwrap().ends_with('Z'));
    assert_eq!(name_of_spar(&folder, "--at 1"), "Main spar");
    for sides in [
        "diff db --at 1",
        "--at 1 diff db db",
        "diff db --at 2 --new-at 1",
    ] {
        let diff = folder.run(&format!("{sides} --format json")).findings();
        assert_eq!(column(&diff["changed"], "instance"), ["#133"], "{sides}");
    }

    assert_eq!(folder.json("undo db"), json!({"number": 1}));
    assert_eq!(name_of_spar(&folder, ""), "Main spar");
    folder.ok("backup db copy --at 2");
    assert_eq!(folder.json("item copy SPAR")["name"], "Front spar");
    assert_eq!(folder.json("redo db"), json!({"number": 2}));
    assert_eq!(name_of_spar(&folder, ""), "Front spar");

    folder.refuses("redo db", &["nothing to redo"]);
    folder.refuses("tree db --at 7", &["no commit 7", "newest 2"]);
    folder.refuses("drop db --model aircraft --at 1", &["earlier commit"]);
    folder.refuses("undo aircraft.stp", &["aircraft.stp"]);
    assert_has(
        &folder.feed("repl db --at 1", "begin").err,
        &["earlier commit"],
    );
    assert_has(&folder.ok("compact db"), &["history"]);
    folder.refuses("undo db", &["nothing to undo"]);
}

#[test]
fn the_limit_lasts() {
    let folder = Folder::with_database();
    folder.ok("history db --keep 2 --keep-mb 5");
    script(&folder, "remove-part RIB\nbegin\nset SPAR name 'a'\ncommit");
    let history = folder.json("history db");
    assert_eq!(history["limit"], json!({"commits": 2, "bytes": 5_000_000}));
    assert_eq!(history["commits"][0]["message"], "Remove RIB");
}

#[test]
fn a_preview_says_what_the_removal_takes() {
    let folder = Folder::with_database();
    let said = script(
        &folder,
        "delete RIB --cascade --preview\nbegin\ndelete RIB --cascade\ncommit",
    );
    assert_eq!(
        said[0]["deleted"],
        json!(["#130", "#131", "#132", "#324", "#330"])
    );
    assert_eq!(
        (&said[1]["deleted"], &said[1]["changed"]),
        (&said[0]["deleted"], &json!(["#1400"]))
    );
    assert_eq!(
        folder.json("objects db Part")["objects"]
            .as_array()
            .unwrap()
            .len(),
        24
    );

    let refused = folder.feed("repl db", "remove-part FUEL-TANK");
    assert_has(&refused.err, &["In_zone #594", "--with-dependents"]);
    let said = script(
        &folder,
        "remove-part FUEL-TANK --preview\nremove-part FUEL-TANK --with-dependents",
    );
    assert_eq!(said[0]["dependents"], said[1]["dependents"]);
    folder.refuses("show db FUEL-TANK", &["FUEL-TANK"]);
}

#[test]
fn a_validated_commit_refuses_a_new_error() {
    let folder = Folder::with_database();
    let run = folder.feed("repl db", "begin\nset SPAR name 7\ncommit --validate");
    assert_has(&run.err, &["1 error", "structure.attribute_type"]);
    assert_eq!(name_of_spar(&folder, ""), "Main spar");
}
