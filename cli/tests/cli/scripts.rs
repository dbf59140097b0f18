//! The REPL, fed from a pipe.

use serde_json::{Value as Json, json};

use crate::folder::{Folder, Run, assert_has, column, member};

/// One JSON answer for each statement that prints.
fn answers(run: &Run) -> Vec<Json> {
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[track_caller]
fn script(folder: &Folder, statements: &str) -> Vec<Json> {
    let run = folder.feed("repl db --format json", statements);
    assert_eq!(run.status, Some(0), "{run:?}");
    answers(&run)
}

#[test]
fn commands_answer_as_on_the_command_line() {
    let folder = Folder::with_database();
    let commands = [
        "info",
        "show '#123'",
        "tree 'Left wing panel' --depth 1",
        "zones --of PITOT",
        "software",
        "check",
    ];
    let expected = commands.map(|line| {
        let (command, rest) = line.split_once(' ').unwrap_or((line, ""));
        folder.json(&format!("{command} db {rest}"))
    });
    let as_windows_saves_it = format!("\u{feff}# a comment\r\n{}\r\n", commands.join("\r\n"));
    assert_eq!(script(&folder, &as_windows_saves_it), expected);
}

#[test]
fn paths_go_on_from_the_last_or_a_named_result() {
    let statements = "
        let spar = product {product.id = 'SPAR'}
        <- product_definition_formation.of_product
        _ <-   -- the view
           product_definition.formation
        let view
        query \"product {product.id = 'RIB'}\"
        $view {product_definition.formation ->
               product_definition_formation} --count
        query product.name --from $spar
        show $view
        where-used _";
    let answers = script(&Folder::with_database(), statements);
    for (answer, id) in answers.iter().zip(["#133", "#134", "#135", "#130"]) {
        assert_eq!(answer["results"], json!([{"ref": id}]));
    }
    assert_eq!(answers[4], json!({"count": 1}));
    assert_eq!(answers[5]["results"], json!(["Main spar"]));
    assert_eq!(answers[6]["instance"], "#135");
    assert_eq!(
        column(&answers[7]["assemblies"], "id"),
        ["AIRCRAFT", "WING", "WING-LH", "WING-RH"]
    );
}

#[test]
fn a_mistake_is_underlined_and_the_script_goes_on() {
    let statements = "tre WING\ntree WNIG\ntree --dept 1\n#133 product.nmae\nproduct {\nshow $none\nin_zone --count";
    let run = Folder::with_database().feed("repl db", statements);
    assert_eq!((run.status, &*run.out), (Some(2), "12\n"));
    assert_has(
        &run.err,
        &[
            "  | tre WING\n  | ^^^\nhelp: did you mean `tree`?",
            "  | tree WNIG\n  |      ^^^^\n",
            "  | tree --dept 1\n  |      ^^^^^^\n",
            "--depth",
            "  | #133 product.nmae\n",
            "`name`",
            "  | show $none\n  |      ^^^^^\n",
            "6 statements failed",
        ],
    );
}

#[test]
fn edits_last_only_if_they_are_committed() {
    let folder = Folder::with_database();
    let name = || folder.json("show db SPAR")["attributes"]["name"].take();
    let undone = script(
        &folder,
        "begin\nset SPAR name 'Beam'\n#133 product.name\nrollback\n#133 product.name",
    );
    assert_eq!(
        (&undone[1]["results"], &undone[3]["results"]),
        (&json!(["Beam"]), &json!(["Main spar"]))
    );
    assert_has(
        &folder.feed("repl db", "set SPAR name 'Beam'").err,
        &["`begin`"],
    );
    assert_has(
        &folder.feed("repl db", "begin\nset SPAR name 'Beam'").err,
        &["rolled back"],
    );
    assert_has(
        &folder
            .feed(
                "repl db",
                "begin\nset SPAR name 'Beam'\ndelete SPAR\ncommit",
            )
            .err,
        &["#134", "rolled back"],
    );
    assert_eq!(name(), "Main spar");

    let statements = "begin
        let flap = insert PRODUCT('FLAP', 'It''s a $flap', $,
                                  (#2))
        insert PRODUCT_DEFINITION_FORMATION('A', $, $flap);
        update SPAR PRODUCT('SPAR', 'Лонжерон', $, (#2))
        delete #327
        commit";
    let answers = script(&folder, statements);
    assert_eq!(name(), "Лонжерон");
    assert_eq!(
        folder.json("show db FLAP")["attributes"]["name"],
        "It's a $flap"
    );
    assert_eq!(
        folder.json("refs db FLAP")["referrers"][0]["instance"],
        answers[1]["inserted"]
    );
    assert_eq!(folder.json("where-used db PITOT")["assemblies"], json!([]));
}

#[test]
fn objects_are_edited_in_the_standards_terms() {
    let statements = "begin
        let logger = create Software id='SW-LOG' name='Flight logger, a=b'
        create Software_version of_product=$logger id='0.9'
        change In_zone #606 zone=#535
        remove #600
        commit";
    let folder = Folder::with_database();
    script(&folder, statements);
    let software = &folder.json("software db")["software"];
    let logger = member(software, "name", "Flight logger, a=b");
    assert_eq!(column(&logger["versions"], "id"), ["0.9"]);
    assert_eq!(
        column(&folder.json("zone db Z-510")["items"], "id"),
        ["FUEL-TANK", "PITOT"]
    );
    assert_eq!(folder.json("zone db Z-520")["items"], json!([]));
}

#[test]
fn it_starts_with_no_source_and_changes_models() {
    let statements =
        "import aircraft.stp --model a\nimport aircraft.stp --model b\nuse b\n#133\nuse a\nshow _
        backup db\nopen db\ndrop --model b\ninfo\nquit\ninfo";
    let run = Folder::new().feed("repl --format json", statements);
    assert_has(
        &run.err,
        &["`_` is a result in the model b", "1 statement failed"],
    );
    let answers = answers(&run);
    assert_eq!(
        (answers.len(), column(&answers[5]["models"], "name")),
        (6, vec!["a"])
    );
}

#[test]
fn help_has_an_example_of_every_command() {
    let folder = Folder::empty();
    let overview = folder.feed("repl", "help").out;
    let listed = overview.lines().skip(1).take_while(|line| !line.is_empty());
    let statements: String = listed
        .map(|line| format!("help {}\n", line.split(' ').next().unwrap()))
        .collect();
    assert_has(&statements, &["help where-used\n", "help rollback\n"]);
    let details = folder.feed("repl", &statements).out;
    assert_eq!(
        details.matches("\nExamples\n").count(),
        statements.lines().count()
    );
}
