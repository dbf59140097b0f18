//! The HTML page in headless Chromium, which is found on PATH or named by STEPGRAPH_CHROMIUM.

use serde_json::{Value as Json, json};

use crate::folder::{AWKWARD, Folder, assembly, finish, numbered};

/// What a user does and sees, for the steps of a test to call.
const ACTIONS: &str = r##"
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const titles = () => all(".row .title").map((it) => it.textContent);
const rowOf = (title) => all(".row")[titles().indexOf(title)];
const type = (text) => { one("#search").value = text; one("#search").dispatchEvent(new Event("input")); };
const press = (key) => one("#outline").dispatchEvent(new KeyboardEvent("keydown", { key }));
const heading = () => one("#details h2").textContent;
"##;

/// Opens the page that `line` draws, runs `steps` in it and gives what they return.
fn in_browser(folder: &Folder, line: &str, steps: &str) -> Json {
    let script = format!(
        "<script>{{{ACTIONS} let seen; try {{ seen = (() => {{ {steps} }})(); }} catch (error) {{ seen = error.stack; }}
         document.title = 'SEEN ' + encodeURIComponent(JSON.stringify(seen)).replaceAll('%', ' %') + ' END'; }}</script>"
    );
    let page = folder.path("page.html");
    std::fs::write(&page, folder.ok(&format!("{line} --format html")) + &script).unwrap();
    let mut browser =
        folder.program(std::env::var_os("STEPGRAPH_CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--window-size=1400,1400",
    ]);
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&page.metadata().unwrap()) == 0 {
        // Chromium does not start as root otherwise.
        browser.arg("--no-sandbox");
    }
    browser.arg(format!(
        "--user-data-dir={}",
        folder.path("profile").display()
    ));
    let run = finish(browser.arg("--dump-dom").arg(&page), b"");
    let title = run
        .out
        .split_once("<title>SEEN ")
        .unwrap_or_else(|| panic!("{}", run.err))
        .1;
    let mut bytes = Vec::new();
    for piece in title.split_once(" END").unwrap().0.split(' ') {
        let (code, rest) = piece
            .strip_prefix('%')
            .map_or(("", piece), |piece| piece.split_at(2));
        bytes.extend(u8::from_str_radix(code, 16).into_iter().chain(rest.bytes()));
    }
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn a_tree_folds_searches_and_shows_details() {
    let steps = r##"
        one("#collapse").click();
        const collapsed = titles();
        rowOf("AIRCRAFT").querySelector(".toggle").click();
        const opened = titles();
        type("heated");
        const found = [titles(), all(".node").filter((it) => it.style.display === "").length];
        rowOf("PITOT").click();
        const details = all("#details dd").map((it) => it.textContent);
        press("ArrowUp");
        return [collapsed, opened, found, details, heading(), one(".node.selected tspan").textContent];"##;
    let seen = json!([
        ["AIRCRAFT"],
        ["AIRCRAFT", "FUSELAGE", "WING", "ENGINE", "BOLT-M8"],
        [["AIRCRAFT", "WING", "WING-LH", "PITOT"], 4],
        ["part", "#129", "#327", "1", "WING-LH LH"],
        "WING-LH",
        "WING-LH",
    ]);
    assert_eq!(in_browser(&Folder::new(), "tree aircraft.stp", steps), seen);
}

#[test]
#[ignore = "needs Chromium"]
fn a_box_of_a_graph_leads_to_its_neighbours() {
    let steps = r##"
        all(".node").find((it) => it.textContent.includes("SN-0102")).dispatchEvent(new MouseEvent("click"));
        const links = all("#details button").map((it) => it.textContent);
        one("#details button").click();
        return [links, heading()];"##;
    let seen = json!([["PLAN-0102", "PUMP-PWR/B"], "PLAN-0102"]);
    assert_eq!(
        in_browser(&Folder::new(), "trace aircraft.stp", steps),
        seen
    );
}

#[test]
#[ignore = "needs Chromium"]
fn twenty_thousand_nodes_put_only_a_screenful_in_the_document() {
    let folder = Folder::empty().with("large.stp", numbered(20_000, |index| (index - 1) / 10));
    let steps = r##"
        one("#expand").click();
        one("#outline").scrollTop = 1e9;
        one("#outline").dispatchEvent(new Event("scroll"));
        const atEnd = [titles().at(-1), all("*").length < 1000];
        type("P19999");
        return [atEnd, titles(), one("#status").textContent];"##;
    let seen = json!([
        ["P11110", true],
        ["P0", "P1", "P19", "P199", "P1999", "P19999"],
        "1 of 20,000 nodes"
    ]);
    assert_eq!(in_browser(&folder, "tree large.stp", steps), seen);
}

#[test]
#[ignore = "needs Chromium"]
fn names_stay_text_in_the_page() {
    let folder = Folder::empty().with("a.stp", assembly(&AWKWARD, |_| 0));
    let steps = r##"
        rowOf("top").click();
        return [titles(), one("#details .faint").textContent, one("#bold"), performance.getEntriesByType("resource")];"##;
    let seen = json!([AWKWARD.map(|(id, _)| id), AWKWARD[0].1, null, []]);
    assert_eq!(in_browser(&folder, "tree a.stp", steps), seen);
}

#[test]
#[ignore = "needs Chromium"]
fn labels_stay_in_their_boxes_in_a_wide_font() {
    let steps = r##"
        one("#drawing svg").style.fontFamily = "'DejaVu Sans'";
        const ruler = document.createElement("canvas").getContext("2d");
        ruler.font = "1000px 'DejaVu Sans'";
        const overflows = (text) => {
            const { x, width } = text.getBBox();
            return x + width + 3 > text.parentNode.querySelector("rect").width.baseVal.value;
        };
        const texts = all(".node text, .block text");
        return [Math.round(ruler.measureText("0").width), texts.length > 0, texts.filter(overflows).map((it) => it.textContent)];"##;
    let long = ["W", "m", "M", "O", "il", "#", "0", "Щ", "ю", "Ä", "nut "].map(|it| it.repeat(48));
    let parts = long.each_ref().map(|text| (text, &text[text.len() / 2..]));
    let folder = Folder::new().with("long.stp", assembly(&parts, |_| 0));
    for line in [
        "tree long.stp",
        "nets aircraft.stp",
        "impact aircraft.stp FUEL-PUMP",
    ] {
        // The width of a digit shows that the font is installed.
        assert_eq!(
            in_browser(&folder, line, steps),
            json!([636, true, []]),
            "{line}"
        );
    }
}
