//! `export`, `diff`, `check`, `drop`, `backup` and `compact`.

use serde_json::json;

use crate::folder::{AIRCRAFT, Folder, assert_has, column};

#[test]
fn an_export_does_not_differ_from_its_model() {
    let folder = Folder::with_database();
    folder.ok("export db -o whole.stp");
    assert_eq!(folder.ok("export db -o -"), folder.read("whole.stp"));
    let diff = folder.json("diff db whole.stp");
    assert_eq!(
        [&diff["added"], &diff["removed"], &diff["changed"]],
        [&json!([]); 3]
    );

    folder.ok("export db -o tank.stp FUEL-TANK");
    assert_eq!(
        column(&folder.json("bom tank.stp")["items"], "id"),
        ["FUEL-PUMP", "TANK-SHELL"]
    );
    folder.refuses("export db", &["-o FILE"]);
    folder.refuses("export db -o db.json", &["Part 21"]);
}

#[test]
fn diff_names_a_model_on_each_side() {
    let folder = Folder::new().with("next.stp", AIRCRAFT.replace("Main spar", "Front spar"));
    folder.ok("import db aircraft.stp next.stp");
    for sides in [
        "aircraft.stp next.stp",
        "db next.stp --old-model aircraft",
        "db db --old-model aircraft --new-model next",
        "db --model aircraft --new-model next",
    ] {
        let diff = folder
            .run(&format!("diff {sides} --format json"))
            .findings();
        assert_eq!(column(&diff["changed"], "instance"), ["#133"], "{sides}");
    }
    assert_has(
        &folder.run("diff aircraft.stp next.stp").out,
        &["Main spar -> Front spar"],
    );
}

#[test]
fn backup_drop_and_compact_keep_what_they_should() {
    let folder = Folder::with_database();
    folder.ok("import db aircraft.stp --model second");
    folder.ok("backup db copy");
    folder.refuses("backup db copy", &["copy"]);
    folder.refuses("drop db", &["--model"]);
    folder.refuses("drop db --model third", &["third"]);
    assert_eq!(
        folder.json("drop db --model aircraft"),
        json!({"dropped": "aircraft"})
    );
    folder.ok("compact db");
    assert_eq!(folder.json("check db"), json!({"problems": []}));
    assert_eq!(
        column(&folder.json("info db")["models"], "name"),
        ["second"]
    );
    assert_eq!(
        column(&folder.json("info copy")["models"], "name"),
        ["aircraft", "second"]
    );
    folder.ok("diff db copy --old-model second --new-model aircraft");
}

#[test]
fn damage_is_reported_and_the_other_models_are_salvaged() {
    let folder = Folder::with_database().with("next.stp", AIRCRAFT.replace("Main spar", "Beam"));
    folder.ok("import db next.stp");
    let mut pending = vec![folder.path("db")];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let mut bytes = std::fs::read(&path).unwrap();
            while let Some(at) = bytes.windows(9).position(|window| window == b"Main spar") {
                bytes[at] ^= 1;
                std::fs::write(&path, &bytes).unwrap();
            }
        }
    }
    let run = folder.run("check db");
    assert!(
        matches!(run.status, Some(1 | 2)) && !run.err.contains("panicked"),
        "{run:?}"
    );
    assert_has(&(run.out + &run.err), &["damaged"]);
    let report = folder.run("salvage db saved --format json").findings();
    assert_eq!(report["saved"], json!(["next"]));
    assert_eq!(column(&report["problems"], "model"), ["aircraft"]);
    folder.ok("diff saved next.stp");
}
