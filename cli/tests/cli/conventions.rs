//! What holds for every command: sources, models, options, streams and exit statuses.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::folder::{AIRCRAFT, Folder, assert_has, column, finish, numbered, part21};

const BOLT: &str = "#10=PRODUCT('B','Bolt',$,(#2));";

#[test]
fn import_and_info_name_the_models() {
    let folder = Folder::new().with("bolt.stp", part21(BOLT));
    let imported = folder.json("import db bolt.stp aircraft.stp");
    let instances = AIRCRAFT
        .lines()
        .filter(|line| line.starts_with('#'))
        .count();
    assert_eq!(imported["models"][0]["name"], "bolt");
    assert_eq!(imported["models"][1]["instances"], instances);
    let header = json!({"name": "", "description": [""], "time_stamp": "", "author": [""],
        "organization": [""], "preprocessor_version": "", "originating_system": "",
        "authorization": ""});
    assert_eq!(
        folder.json("info db")["models"][1],
        json!({"name": "bolt", "schemas": ["AUTOMOTIVE_DESIGN"], "instances": 4,
            "header": header, "length_units": []})
    );
    assert_eq!(
        folder.json("info db --model bolt --types")["models"][0]["types"]["PRODUCT"],
        1
    );
    folder.refuses("query db product", &["aircraft, bolt", "--model"]);
    folder.refuses("tree db --model blot", &["blot", "bolt"]);
}

#[test]
fn options_stand_anywhere() {
    let folder = Folder::with_database().with("bolt.stp", part21(BOLT));
    folder.ok("--model fastener import db bolt.stp");
    for line in [
        "--format json --model fastener query db product --count",
        "query --count --format json db --model fastener product",
        "query db product --model=fastener --count --format=json",
    ] {
        assert_eq!(folder.ok(line), "{\"count\":1}\n");
    }
}

#[test]
fn an_existing_model_needs_replace() {
    let folder = Folder::with_database().with("aircraft.step", part21(BOLT));
    folder.refuses("import db aircraft.step", &["aircraft", "--replace"]);
    folder.refuses(
        "import db aircraft.step aircraft.stp --replace",
        &["two of the files"],
    );
    folder.refuses(
        "import db aircraft.step aircraft.stp --model one",
        &["--model"],
    );
    folder.ok("import db aircraft.step --replace");
    assert_eq!(folder.json("info db")["models"][0]["instances"], 4);
}

#[test]
fn a_failed_import_leaves_nothing() {
    let folder = Folder::with_database()
        .with("bolt.stp", part21(BOLT))
        .with("bad.stp", part21("#10=A(7.25.5);"));
    folder.refuses(
        "import db bolt.stp bad.stp",
        &["bad.stp", "line 8", "#10=A(7.25.5);", "^"],
    );
    assert_eq!(
        column(&folder.json("info db")["models"], "name"),
        ["aircraft"]
    );

    folder.refuses("import new/inner bolt.stp bad.stp", &["bad.stp"]);
    assert!(!folder.path("new").exists());
    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.refuses("import empty missing.stp", &["missing.stp"]);
    assert_eq!(folder.path("empty").read_dir().unwrap().count(), 0);
}

#[test]
fn reading_never_makes_a_database() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("plain")).unwrap();
    for command in ["info", "tree", "check", "compact", "repl", "drop --model a"] {
        folder.refuses(&format!("{command} missing"), &["missing"]);
        folder.refuses(&format!("{command} plain"), &["plain"]);
    }
    folder.ok("tree aircraft.stp");
    assert_eq!(folder.path("plain").read_dir().unwrap().count(), 0);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::empty();
    assert_eq!(
        folder.feed("query - product.name", part21(BOLT)).out,
        "result\n'Bolt'\n"
    );
    assert_eq!(folder.feed("import db -", part21(BOLT)).status, Some(0));
    assert_eq!(column(&folder.json("info db")["models"], "name"), ["stdin"]);
}

#[test]
fn warnings_name_the_file_and_stay_out_of_the_result() {
    let folder = Folder::empty().with("loose.stp", part21("#10=PRODUCT('B','Bolt',$,(#77));"));
    for line in [
        "import db loose.stp --format json",
        "info loose.stp --format json",
    ] {
        let run = folder.run(line);
        assert_eq!(run.status, Some(0));
        assert_has(&run.err, &["warning: loose.stp", "#77"]);
        serde_json::from_str::<serde_json::Value>(&run.out).unwrap();
    }
}

#[test]
fn encoding_overrides_the_detected_code_page() {
    let file = part21("#10=PRODUCT('B','?',$,(#2));")
        .replace('?', "\u{1}")
        .into_bytes();
    let raw: Vec<_> = file
        .iter()
        .map(|&byte| if byte == 1 { 0xc4 } else { byte })
        .collect();
    let folder = Folder::empty().with("raw.stp", raw);
    for (encoding, name) in [("windows-1251", "Д"), ("windows-1252", "Ä")] {
        let shown = folder.json(&format!("show --encoding {encoding} raw.stp B"));
        assert_eq!(shown["attributes"]["name"], name);
    }
    folder.refuses("info raw.stp --encoding klingon", &["klingon"]);
}

#[test]
fn a_schema_names_attributes_at_import_or_later() {
    let folder = Folder::empty()
        .with("gear.stp", part21("#10=GEAR(40);"))
        .with(
            "gear.exp",
            "SCHEMA gears; ENTITY gear; teeth: INTEGER; END_ENTITY; END_SCHEMA;",
        )
        .with("bad.exp", "SCHEMA gears;\nENTITY gear teeth; END_SCHEMA;");
    folder.ok("import plain gear.stp");
    folder.ok("import stored gear.stp --schema gear.exp");
    assert_eq!(folder.json("show plain '#10'")["attributes"], json!({}));
    for source in [
        "stored",
        "plain --schema gear.exp",
        "--schema gear.exp gear.stp",
    ] {
        assert_eq!(
            folder.json(&format!("show {source} '#10'"))["attributes"],
            json!({"teeth": 40})
        );
    }
    folder.refuses("show plain '#10' --schema bad.exp", &["bad.exp", "line 2"]);
}

#[test]
fn an_item_that_is_unknown_or_ambiguous_is_explained() {
    let twins = part21("#10=PRODUCT('A','Twin',$,(#2));#11=PRODUCT('B','Twin',$,(#2));");
    let folder = Folder::new().with("twins.stp", twins);
    folder.refuses("show aircraft.stp FUEL-PUMB", &["FUEL-PUMB", "FUEL-PUMP"]);
    folder.refuses("show aircraft.stp '#99999'", &["#99999"]);
    folder.refuses("show twins.stp Twin", &["#10", "#11"]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::empty().with("wide.stp", numbered(4000, |_| 0));
    folder.ok("import db wide.stp");
    for format in ["table --max-rows 0", "json", "csv", "dot", "html"] {
        assert_ends_quietly(&folder, &format!("tree db --format {format}"));
    }
    assert_ends_quietly(&folder, "export db -o -");
}

fn assert_ends_quietly(folder: &Folder, line: &str) {
    let mut child = folder
        .command(line)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &*output.stderr),
        (Some(0), &b""[..]),
        "{line}"
    );
}

#[test]
fn output_goes_to_a_file_whose_ending_sets_the_format() {
    let folder = Folder::new();
    assert_eq!(folder.ok("bom aircraft.stp -o bom.csv"), "");
    assert_eq!(
        folder.read("bom.csv"),
        folder.ok("bom aircraft.stp --format csv")
    );
    folder.refuses("bom aircraft.stp -o bom.svg", &["`bom`", "csv"]);
    assert!(!folder.path("bom.svg").exists());
    folder.refuses(
        "bom aircraft.stp -o aircraft.stp --format csv",
        &["overwrite"],
    );
    assert_eq!(folder.read("aircraft.stp"), AIRCRAFT);
}

#[test]
fn spans_are_shown_on_request() {
    let folder = Folder::new();
    let line = "query aircraft.stp product --count";
    assert_eq!(folder.run(line).err, "");
    assert_has(
        &folder.run(&format!("{line} -v")).err,
        &["import{", "query{", "time.busy"],
    );
    assert_has(
        &finish(folder.command(line).env("RUST_LOG", "stepgraph=info"), b"").err,
        &["import{", "query{"],
    );
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(
            &Folder::empty().ok(&format!("completions {shell}")),
            &["where-used", "syntax-only"],
        );
    }
}

#[test]
fn the_demo_needs_no_file() {
    let folder = Folder::empty();
    assert_has(
        &folder.ok("demo"),
        &["PITOT", "P1.power", "SN-0102", "conflict"],
    );
    assert_eq!(folder.json("demo")["connectors"]["roots"][0]["id"], "WING");
    folder.ok("demo -o plane.stp");
    assert_eq!(folder.read("plane.stp"), AIRCRAFT);
}
