//! What a new user tries first, and what must not come of it.

use crate::folder::{AIRCRAFT, Folder, assert_has, column, finish, part21};

#[test]
fn no_output_replaces_an_input() {
    let mapping = "entity Pump\nmap Pump\n product\n";
    let folder = Folder::with_database()
        .with("b.stp", AIRCRAFT)
        .with("m.txt", mapping);
    for line in [
        "export aircraft.stp SPAR -o aircraft.stp",
        "export aircraft.stp SPAR -o ./db/../aircraft.stp",
        "export air*.stp SPAR -o aircraft.stp",
        "diff b.stp aircraft.stp -o aircraft.stp --format json",
        "import db2 aircraft.stp -o aircraft.stp --format json",
        "tree db --mapping m.txt -o m.txt",
        "tree db -o db/stepgraph.head",
    ] {
        folder.refuses(line, &["would overwrite"]);
    }
    let run = folder.feed("repl aircraft.stp", "export SPAR -o aircraft.stp");
    assert_has(&run.err, &["would overwrite"]);
    assert_eq!(
        (&*folder.read("aircraft.stp"), &*folder.read("m.txt")),
        (AIRCRAFT, mapping)
    );
    folder.ok("check db");

    let saving = "begin\nset SPAR name 'Front spar'\ncommit\nexport -o aircraft.stp";
    assert_eq!(folder.feed("repl aircraft.stp", saving).status, Some(0));
    assert_eq!(folder.json("item aircraft.stp SPAR")["name"], "Front spar");
}

#[test]
fn wildcards_expand_without_a_shell() {
    let folder = Folder::new().with("b [2].stp", AIRCRAFT).with("c.txt", "");
    let imported = folder.json("import db *.stp");
    assert_eq!(column(&imported["models"], "name"), ["aircraft", "b [2]"]);
    assert_eq!(folder.ok("query 'b [?].stp' product --count"), "61\n");
    folder.refuses("tree *.stp", &["several", "aircraft.stp", "b [2].stp"]);
    folder.refuses("import db *.step", &["no file matches *.step"]);
    let run = folder.feed("repl", "import a*.stp\nproduct --count");
    assert!(run.out.ends_with("61\n"), "{run:?}");
}

#[test]
fn describe_needs_no_argument() {
    assert_has(&Folder::empty().ok("describe"), &["In_zone", "Software"]);
}

#[test]
fn an_unknown_word_leads_to_the_commands() {
    let run = Folder::new().feed("repl aircraft.stp", "hello\nlist parts\nprodcut");
    assert_has(
        &run.err,
        &[
            "`hello` is no command",
            "`list` is no",
            "`help`",
            "mean `product`",
        ],
    );
    assert!(!run.err.contains("--schema"), "{run:?}");

    let folder = Folder::empty().with("a.stp", part21("#9=REVOLUTE_PAIR('');"));
    let run = folder.feed("repl a.stp", "low_order_kinematic_pair");
    assert_has(&run.err, &["`help` lists the commands; for an entity"]);
}

#[test]
fn a_folder_that_cannot_be_used_is_named() {
    let folder = Folder::new();
    let mut command = folder.command("info -");
    let missing = folder.path("no-such-folder");
    command.env("TMPDIR", &missing).env("TMP", &missing);
    let run = finish(&mut command, b"PK\x03\x04");
    assert_has(&run.err, &["temporary file", "no-such-folder", "TMP"]);
    folder.refuses(
        "tree aircraft.stp -o nowhere/tree.csv",
        &["nowhere/tree.csv"],
    );
}

#[test]
fn a_finding_is_explained_once() {
    let schema =
        "SCHEMA s; ENTITY pipe; bore : REAL; WHERE wr1 : bore > 0; END_ENTITY; END_SCHEMA;";
    let file =
        "ISO-10303-21;HEADER;FILE_SCHEMA(('S'));ENDSEC;DATA;#7=PIPE(-2.5);ENDSEC;END-ISO-10303-21;";
    let folder = Folder::empty().with("s.exp", schema).with("a.stp", file);
    let table = folder.run("validate a.stp --schema s.exp").out;
    assert_eq!(
        ["-2.5", "#7"].map(|it| table.matches(it).count()),
        [1, 1],
        "{table}"
    );
}

#[test]
fn the_questions_say_that_they_do_not_read_ifc() {
    let file = part21("#9=IFCPROJECT('a');").replace("AUTOMOTIVE_DESIGN", "IFC4");
    let folder = Folder::empty().with("a.ifc", file);
    for command in ["tree", "bom", "parts", "zones", "nets", "pmi", "properties"] {
        let notes = folder.json(&format!("{command} a.ifc"))["notes"].to_string();
        assert_has(&notes, &["IFC, whose structure is not read"]);
    }
}
