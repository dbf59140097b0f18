//! Tables for people and CSV: alignment, width, limits, and text that stays text.

use unicode_width::UnicodeWidthStr;

use crate::folder::{AWKWARD, Folder, assembly, assert_has, finish, numbered};

const NAMES: [(&str, &str); 4] = [
    ("top", "电机安装支架"),
    (
        "Кронштейн",
        "Кронштейн двигателя, левый, в сборе с крепежом",
    ),
    ("ｺﾝﾃﾞﾝｻ", "コンデンサとその取り付け金具の組立品"),
    ("e\u{301}tai", "plain"),
];

#[test]
fn a_tree_has_branches_and_its_columns_align() {
    let out = Folder::empty()
        .with("a.stp", assembly(&NAMES, |index| [0, 0, 1, 0][index]))
        .ok("tree a.stp");
    let lines: Vec<_> = out.lines().skip(1).collect();
    for (line, start) in
        lines
            .iter()
            .zip(["top ", "├─ Кронштейн ", "│  └─ ｺﾝﾃﾞﾝｻ ", "└─ e\u{301}tai "])
    {
        assert!(line.starts_with(start), "{out}");
        assert_eq!(
            line[..line.find('#').unwrap()].width(),
            out.find("instance").unwrap(),
            "{out}"
        );
    }
    assert_eq!(lines.len(), 4);
}

#[test]
fn a_table_wraps_to_the_width_and_loses_nothing() {
    let folder = Folder::empty().with("a.stp", assembly(&NAMES, |_| 0));
    let narrow = finish(folder.command("tree a.stp").env("COLUMNS", "60"), b"").out;
    assert!(narrow.lines().all(|line| line.width() <= 60), "{narrow}");
    let letters = |text: &str| {
        let mut letters: Vec<_> = text.chars().filter(|it| it.is_alphanumeric()).collect();
        letters.sort_unstable();
        letters
    };
    assert_eq!(letters(&narrow), letters(&folder.ok("tree a.stp")));
}

#[test]
fn only_tables_are_cut_and_the_rest_is_counted() {
    let folder = Folder::empty().with("a.stp", numbered(2_050, |_| 0));
    let cut = folder.run("query a.stp product");
    assert_eq!(cut.out.lines().count(), 1 + 2_000 + 1);
    assert_has(&cut.out, &["50 more rows"]);
    assert_has(&cut.err, &["50 rows"]);
    assert_eq!(
        folder
            .ok("query a.stp product --max-rows 0")
            .lines()
            .count(),
        1 + 2_050
    );
    assert_eq!(
        folder
            .ok("query a.stp product --format csv")
            .lines()
            .count(),
        1 + 2_050
    );
}

#[test]
fn no_control_character_of_a_name_reaches_a_terminal() {
    let folder = Folder::empty().with("a.stp", assembly(&AWKWARD, |_| 0));
    let commands = [
        "tree a.stp",
        "tree a.stp --format json",
        "bom a.stp --format csv",
        "query a.stp product",
        "show a.stp red",
    ];
    for line in commands {
        // With colour forced, nothing filters the output on its way.
        let run = finish(folder.command(line).env("CLICOLOR_FORCE", "1"), b"");
        let all = run.out + &run.err;
        assert_has(&all, &["red\\"]);
        assert!(
            !all.contains(['\u{7}', '\u{9b}', '\u{202e}']) && !all.contains("red\u{1b}[31m"),
            "{line}: {all:?}"
        );
    }
    let names = &folder.json("query a.stp product.name")["results"];
    assert_eq!(names, &serde_json::json!(AWKWARD.map(|(_, name)| name)));
}

fn records(csv: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

#[test]
fn csv_holds_no_formula() {
    let rows = records(
        &Folder::empty()
            .with("a.stp", assembly(&AWKWARD, |_| 0))
            .ok("tree a.stp --format csv"),
    );
    assert_eq!(rows[0][..3], ["depth", "id", "name"]);
    assert_eq!(rows[1][..3], ["0", "top", AWKWARD[0].1]);
    assert_eq!(rows[2][..3], ["1", "'=1+1", "'@SUM(A1)"]);
    assert_eq!(rows[3][..3], ["1", "'-2+3", "' +4"]);
    assert_eq!(rows[6][1], "two\nlines");
}

#[test]
fn every_answer_is_one_csv_table() {
    let folder = Folder::with_database();
    let commands = "info db; show db WING; refs db WING; query db product --count; objects db Software; describe db product;
        tree db; bom db; where-used db RIB; properties db SPAR; zones db; zones db --of FUEL-PUMP --parts; zone db Z-500; connectors db;
        nets db; connected db BAT.out; connections db; conformance db; trace db; requirements db; software db; impact db FCC;
        compact db";
    for line in commands.split(';') {
        assert!(
            records(&folder.ok(&format!("{line} --format csv"))).len() > 1,
            "{line}"
        );
    }
    let trace = records(&folder.ok("trace db --format csv"));
    assert_eq!(trace[0][..2], ["section", "id"]);
    assert!(
        trace
            .iter()
            .any(|row| row[..2] == ["unrealized connectors", "PLAN-0302"])
    );
}
