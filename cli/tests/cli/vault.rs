//! Folders, updates, `find` and `--all-models`.

use std::fs;

use serde_json::json;

use crate::folder::{AIRCRAFT, Folder, assembly, assert_has, column, member, part21};

fn product(top: &str, parts: &[(&str, &str)]) -> String {
    assembly(&[&[(top, "assembly")], parts].concat(), |_| 0)
}

/// `cad` has three good files, and others that hold no product data.
fn folder() -> Folder {
    let folder = Folder::empty();
    for name in ["cad/sub/deep", "cad/.git"] {
        fs::create_dir_all(folder.path(name)).unwrap();
    }
    folder
        .with(
            "cad/pump.stp",
            product("PUMP", &[("S-4", "Cap SCREW"), ("N-4", "nut")]),
        )
        .with(
            "cad/sub/fan.STEP",
            product("FAN", &[("S-4", "Cap SCREW"), ("S-40", "Maß")]),
        )
        .with("cad/sub/deep/v1.2.p21", product("LID", &[("H-1", "hinge")]))
        .with("cad/notes.txt", "hello")
        .with("cad/build.xml", "<project/>")
        .with("cad/._pump.stp", "\0\u{5}")
        .with("cad/.git/old.stp", "no")
}

fn vault() -> Folder {
    let folder = folder();
    folder.ok("import db cad");
    folder
}

#[test]
fn a_folders_models_are_named_by_their_paths() {
    let folder = folder().with("cad/pump.step", AIRCRAFT);
    let run = folder.run("import db cad --format json");
    let imported: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let names = ["pump.step", "pump.stp", "sub/deep/v1.2", "sub/fan"];
    assert_eq!(column(&imported["models"], "name"), names);
    let ignored = [
        "cad/._pump.stp",
        "cad/.git",
        "cad/build.xml",
        "cad/notes.txt",
    ];
    assert_eq!(imported["ignored"], json!(ignored.map(native)));
    assert_has(&run.err, &["Passed over 4 files"]);
    assert_eq!(folder.ok("check db"), "No problems.\n");
    assert_eq!(
        folder.ok("diff db cad/pump.step --old-model pump.step"),
        "No differences.\n"
    );
    assert_eq!(
        folder.json("history db")["commits"]
            .as_array()
            .unwrap()
            .len(),
        1
    );

    folder.refuses("import db cad", &["already has the models", "--update"]);
    folder.refuses("import db cad --model x", &["several files"]);
    folder.refuses("import db cad --follow", &["--follow", "folder"]);
    fs::create_dir(folder.path("nothing")).unwrap();
    folder.refuses("import new nothing", &["no product data file", ".stp"]);
    assert!(!folder.path("new").exists());
}

#[test]
fn every_bad_file_is_named_and_the_good_ones_are_kept_on_request() {
    let folder = (folder().with("cad/cut.stp", &AIRCRAFT[..3000])).with("cad/sub/empty.stp", "");
    folder.refuses(
        "import db cad",
        &[
            "2 files",
            &native("cad/cut.stp, line"),
            &native("cad/sub/empty.stp"),
            "--keep-going",
        ],
    );
    assert!(!folder.path("db").exists());

    let kept = folder
        .run("import db cad gone.stp --keep-going --format json")
        .findings();
    assert_eq!(
        column(&kept["models"], "name"),
        ["pump", "sub/deep/v1.2", "sub/fan"]
    );
    assert_eq!(
        column(&kept["failed"], "file"),
        ["cad/cut.stp", "cad/sub/empty.stp", "gone.stp"].map(native)
    );
    assert_eq!(folder.ok("check db"), "No problems.\n");

    // A file that has gone bad leaves its model as it was.
    let folder = folder.with("cad/pump.stp", "ISO-10303-21;");
    let again = folder
        .run("import db cad --update --keep-going --format json")
        .findings();
    assert_eq!(column(&again["failed"], "file")[1], native("cad/pump.stp"));
    assert_eq!(
        column(&folder.json("bom db --model pump")["items"], "id"),
        ["N-4", "S-4"]
    );
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_none_hangs_the_import() {
    let folder = folder().with("outside.stp", AIRCRAFT);
    for (target, link) in [
        ("..", "cad/sub/up"),
        ("../outside.stp", "cad/plane.stp"),
        ("gone", "cad/broken.stp"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    assert!(
        folder
            .program("mkfifo")
            .arg("cad/pipe.stp")
            .status()
            .unwrap()
            .success()
    );
    let kept = folder
        .run("import db cad --keep-going --format json")
        .findings();
    assert_eq!(
        column(&kept["models"], "name"),
        ["plane", "pump", "sub/deep/v1.2", "sub/fan"]
    );
    assert_eq!(column(&kept["failed"], "file"), ["cad/broken.stp"]);
}

#[test]
fn an_update_takes_only_what_has_changed() {
    let folder = vault();
    let update = || folder.json("import db cad --update");
    let commits = || {
        folder.json("history db")["commits"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(
        update()["unchanged"],
        json!(["pump", "sub/deep/v1.2", "sub/fan"])
    );
    assert_eq!(commits(), 1);

    // The same size and time, and other content; and the reverse.
    let (pump, fan) = (folder.path("cad/pump.stp"), folder.path("cad/sub/fan.STEP"));
    let modified = pump.metadata().unwrap().modified().unwrap();
    fs::write(&pump, folder.read("cad/pump.stp").replace("nut", "NUT")).unwrap();
    fs::File::options()
        .write(true)
        .open(&pump)
        .unwrap()
        .set_modified(modified)
        .unwrap();
    fs::write(&fan, fs::read(&fan).unwrap()).unwrap();
    fs::rename(
        folder.path("cad/sub/deep/v1.2.p21"),
        folder.path("cad/lid.stp"),
    )
    .unwrap();
    let updated = update();
    assert_eq!(column(&updated["models"], "name"), ["lid", "pump"]);
    assert_eq!(updated["unchanged"], json!(["sub/fan"]));
    assert_eq!(updated["missing"], json!(["sub/deep/v1.2"]));
    assert_eq!(folder.json("item db N-4 --model pump")["name"], "NUT");
    assert_eq!(
        (commits(), folder.ok("check db")),
        (2, "No problems.\n".to_owned())
    );

    // An edit is no change of the file, and another code page is.
    assert_eq!(
        folder
            .feed(
                "repl db --model pump",
                "begin\nset N-4 name 'edited'\ncommit"
            )
            .status,
        Some(0)
    );
    folder.ok("compact db");
    assert_eq!(update()["models"], json!([]));
    let recoded = folder.json("import db cad/pump.stp --update --encoding windows-1251");
    assert_eq!(column(&recoded["models"], "name"), ["pump"]);
}

#[test]
fn find_looks_in_all_models_and_in_any_letter_case() {
    let folder = vault();
    let screws = folder.json("find db screw");
    assert_eq!(column(&screws["matches"], "model"), ["pump", "sub/fan"]);
    let first = &screws["matches"][0];
    assert_eq!(
        [&first["instance"], &first["id"], &first["name"]],
        ["#20", "S-4", "Cap SCREW"]
    );
    let ids = |line: &str| column(&folder.json(line)["matches"], "id").join(" ");
    assert_eq!(ids("find db s-4"), "S-4 S-4 S-40");
    assert_eq!(ids("find db S-4 --exact"), "S-4 S-4");
    assert_eq!(ids("find db s-4 --model pump"), "S-4");
    assert_eq!(ids("find db MASS"), "S-40");
    assert_eq!(ids("find cad/pump.stp NUT"), "N-4");
    // Neighbouring strings lie side by side in a page.
    assert_eq!(folder.ok("find db 4Cap"), "No matches.\n");
    folder.refuses("find db ''", &["empty"]);
}

#[test]
fn find_leaves_out_no_match_in_silence() {
    let long = format!("{} needle", "x".repeat(20_000));
    let body = part21("#9=MANIFOLD_SOLID_BREP('Needle body',$);");
    let folder =
        (Folder::empty().with("long.stp", product("A", &[("B", &long)]))).with("body.stp", body);
    folder.ok("import db long.stp body.stp");
    let run = folder.run("find db needle --format csv");
    assert_has(&run.out, &["long,#20,B,"]);
    assert_has(&run.err, &["in body", "--everything"]);
    let all = folder.json("find db needle --everything");
    assert_eq!(
        member(&all["matches"], "model", "body")["type"],
        "MANIFOLD_SOLID_BREP"
    );
    assert_eq!(
        folder.json(&format!("where-used db '{long}' --all-models"))["models"][0]["model"],
        "long"
    );
}

#[test]
fn all_models_give_what_each_gives_alone() {
    let folder = Folder::new().with("copy.stp", AIRCRAFT);
    folder.ok("import db aircraft.stp copy.stp");
    for question in stepgraph::ask::questions().filter(|it| it.name != "search") {
        let command = question.name.replace("definition_", "").replace('_', "-");
        let subject = question.subject.map(|it| format!("'{}'", it.example));
        let line = format!("{command} db {}", subject.unwrap_or_default());
        let json = |flags| {
            let out = folder.run(&format!("{line} {flags} --format json")).out;
            serde_json::from_str::<serde_json::Value>(&out).expect(&line)
        };
        let (mut alone, all) = (json("--model copy"), json("--all-models"));
        alone["model"] = "copy".into();
        assert_eq!(all["models"][1], alone, "{line}");

        let csv = |flags| folder.run(&format!("{line} {flags} --format csv")).out;
        let (alone, all) = (csv("--model copy"), csv("--all-models"));
        let (header, rows) = alone.split_once('\n').unwrap();
        let header = format!("model,{}", header.replace("model", "from_model"));
        assert_eq!(all.lines().next(), Some(&*header), "{line}");
        let of_copy = all.lines().filter_map(|row| row.strip_prefix("copy,"));
        assert_eq!(
            Vec::from_iter(of_copy),
            Vec::from_iter(rows.lines()),
            "{line}"
        );
        let table = folder.run(&format!("{line} --all-models")).out;
        assert!(rows.is_empty() || table.contains("copy"), "{line}");
    }
}

#[test]
fn a_misspelling_gets_its_suggestion_from_whichever_model_has_one() {
    let harness = include_str!("../../../examples/harness.kbl");
    let folder = Folder::new().with("a.kbl", harness).with("z.kbl", harness);
    folder.ok("import db a.kbl aircraft.stp z.kbl");
    folder.refuses("query db prodcut --all-models", &["did you mean `product`"]);
}

#[test]
fn a_model_without_the_item_is_passed_over_and_one_that_fails_is_named() {
    let folder = vault();
    let users = folder.ok("where-used db S-4 --all-models --format csv");
    let header = "model,id,name,level,instance,from_model\n";
    let rows = "pump,PUMP,assembly,1,#12,\nsub/fan,FAN,assembly,1,#12,\n";
    assert_eq!(users, format!("{header}{rows}"));
    let nowhere = folder.run("where-used db S-5 --all-models --format csv");
    assert_eq!((nowhere.status, &*nowhere.out), (Some(0), header));
    assert_has(&nowhere.err, &["no model has `S-5`"]);

    let folder = folder.with("twice.stp", product("T", &[("S-4", "a"), ("S-4", "b")]));
    folder.ok("import db twice.stp");
    let some = folder
        .run("where-used db S-4 --all-models --format json")
        .findings();
    assert_eq!(column(&some["models"], "model"), ["pump", "sub/fan"]);
    assert_eq!(column(&some["failed"], "model"), ["twice"]);

    folder.refuses("query db prodcut --all-models", &["did you mean `product`"]);
    folder.refuses("tree db --all-models -o t.svg", &["one model"]);
    folder.refuses("tree db --all-models --model pump", &["contradict"]);
    folder.refuses("undo db --all-models", &["does not take"]);
    let script = "use pump\nfind hinge\nproduct.name ~ 'nut' --all-models --select id";
    assert_has(
        &folder.feed("repl db", script).out,
        &["sub/deep/v1.2", "N-4"],
    );
}

#[test]
fn an_output_file_holds_what_its_ending_says_or_stays_as_it_was() {
    let long = product("A", &[("B", &"x".repeat(40_000))]);
    let folder = (Folder::new().with("long.stp", long)).with("old.xlsx", "old");
    for ending in ["xls", "PDF", "ods", "stp"] {
        folder.refuses(
            &format!("bom aircraft.stp -o out.{ending}"),
            &[&ending.to_lowercase(), ".xlsx"],
        );
    }
    folder.refuses("export aircraft.stp -o out.stl", &[".stl", "Part 21"]);
    folder.refuses(
        "bom long.stp -o old.xlsx",
        &["`name` in row 1", "32,767", "Parquet"],
    );
    assert_eq!(folder.read("old.xlsx"), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);

    folder.ok("bom aircraft.stp -o bom.csv --byte-order-mark");
    assert_eq!(
        folder.read("bom.csv"),
        format!("\u{feff}{}", folder.ok("bom aircraft.stp --format csv"))
    );
    folder.refuses("bom aircraft.stp --bom", &["only CSV"]);
}

/// A file's path is shown as the system spells it. A model's name always has slashes.
fn native(path: &str) -> String {
    path.replace('/', std::path::MAIN_SEPARATOR_STR)
}
