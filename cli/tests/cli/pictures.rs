//! DOT and SVG. The HTML page is tested in a browser.

use std::collections::BTreeSet;

use roxmltree::{Document, Node};

use crate::folder::{AWKWARD, Folder, assembly, assert_has, numbered, part21};

/// Each graph-shaped command, and something that its picture has to show.
const PICTURES: [(&str, &str); 16] = [
    ("tree db", "BOLT-M8"),
    ("connectors db WING", "P1.power"),
    ("where-used db RIB", "WING-RH"),
    ("zones db", "Left wing tip"),
    ("zones db --of PITOT", "Z-000"),
    ("zone db Z-500 --parts", "FUEL-PUMP"),
    ("nets db", "#1048"),
    ("connected db BAT.out", "#1004"),
    ("connections db", "DC-1"),
    ("conformance db", "ICD-24V"),
    ("trace db", "SN-0102"),
    ("requirements db", "12.5 mm"),
    ("software db", "SW-POWER"),
    ("impact db FUEL-PUMP", "120 litres"),
    ("show db '#123' --depth 2", "formation"),
    ("refs db '#1300'", "PHYSICAL_COMPONENT"),
];

fn boxes<'a>(image: &'a Document<'_>) -> Vec<Node<'a, 'a>> {
    image
        .descendants()
        .filter(|node| node.attribute("class") == Some("node"))
        .collect()
}

/// Checks that the boxes lie inside the image and apart, and counts them.
#[track_caller]
fn count_boxes(svg: &str) -> usize {
    let image = Document::parse(svg).unwrap();
    let size = |node: Node<'_, '_>| {
        ["width", "height"].map(|name| node.attribute(name).unwrap().parse::<f64>().unwrap())
    };
    let mut placed: Vec<[f64; 4]> = Vec::new();
    for node in boxes(&image) {
        let numbers = node.attribute("transform").unwrap().split(['(', ' ', ')']);
        let corner: Vec<f64> = numbers.filter_map(|text| text.parse().ok()).collect();
        let [width, height] = size(node.children().find(|it| it.has_tag_name("rect")).unwrap());
        let [left, top, right, bottom] =
            [corner[0], corner[1], corner[0] + width, corner[1] + height];
        let page = size(image.root_element());
        assert!(left >= 0.0 && top >= 0.0 && right <= page[0] && bottom <= page[1]);
        assert!(
            placed
                .iter()
                .all(|it| right <= it[0] || bottom <= it[1] || left >= it[2] || top >= it[3])
        );
        placed.push([left, top, right, bottom]);
    }
    placed.len()
}

#[test]
fn every_graph_is_drawn_in_every_format() {
    let folder = Folder::with_database();
    for (line, word) in PICTURES {
        let [dot, svg, html] =
            ["dot", "svg", "html"].map(|format| folder.ok(&format!("{line} --format {format}")));
        [&dot, &svg, &html]
            .iter()
            .for_each(|picture| assert_has(picture, &[word]));
        assert_eq!(
            count_boxes(&svg),
            dot.matches("fillcolor=").count(),
            "{line}"
        );
    }
}

/// The lines of a picture, by the first words of the boxes at their ends.
fn lines(command: &str) -> BTreeSet<String> {
    let dot = Folder::new().ok(&format!("{command} --format dot"));
    let title = |name: &str| {
        let declared = format!("  {name} [label=\"");
        let label = dot.split_once(&declared).unwrap().1;
        label.split(['\\', '"', ' ']).next().unwrap().to_owned()
    };
    let ends = dot
        .lines()
        .filter_map(|line| line.trim().split_once(" -> "));
    ends.map(|(from, to)| {
        format!(
            "{} {}",
            title(from),
            title(to.split([' ', ';']).next().unwrap())
        )
    })
    .collect()
}

#[test]
fn zones_are_drawn_with_their_members() {
    for command in ["zones aircraft.stp", "zone aircraft.stp Z-500"] {
        let drawn = lines(command);
        for line in [
            "Z-500 SPAR",
            "Z-500 Z-520",
            "Z-520 PITOT",
            "Z-510 FUEL-TANK",
        ] {
            assert!(drawn.contains(line), "{line} in {drawn:?}");
        }
        assert!(!drawn.contains("Z-500 PITOT"));
    }
}

#[test]
fn an_impact_is_drawn_along_every_way() {
    let drawn = lines("impact aircraft.stp FUEL-PUMP");
    for line in ["WING-LH WING", "WING-RH WING", "Z-500 Z-000", "Z-600 Z-000"] {
        assert!(drawn.contains(line), "{line} in {drawn:?}");
    }
    assert!(!drawn.contains("FUEL-TANK WING"));
}

#[test]
fn a_net_has_a_box_for_each_port_and_a_line_for_each_wire() {
    let dot = Folder::new().ok("nets aircraft.stp WING --format dot");
    // The root plug, and on each side the panel, the tank, its pump and the light.
    assert_eq!(
        (
            dot.matches("fillcolor=").count(),
            dot.matches(" -> ").count()
        ),
        (9, 8)
    );
}

#[test]
fn a_wiring_diagram_has_parts_named_wires_and_a_colour_for_each_net() {
    let folder = Folder::empty()
        .with(
            "cart.stpx",
            include_str!("../../../tests/data/xml/harness.stpx"),
        )
        .with("horn.kbl", include_str!("../../../examples/harness.kbl"));
    let svg = folder.ok("nets cart.stpx --format svg");
    let image = Document::parse(&svg).unwrap();
    let of_class = |class| {
        image
            .descendants()
            .filter(move |it| it.attribute("class") == Some(class))
    };
    // Fourteen joints have two ends and four have three. Each loom has seven parts with ports.
    assert_eq!((count_boxes(&svg), of_class("block").count()), (40, 17));
    let wires = of_class("edges").flat_map(|it| it.descendants());
    let colours: Vec<_> = wires.filter_map(|it| it.attribute("stroke")).collect();
    assert_eq!(
        (colours.len(), BTreeSet::from_iter(&colours).len()),
        (22, 18)
    );
    assert_has(
        &svg,
        &[">LH/X1<", "PLUG-2 Plug, 2 ways", ">end a<", ">J13<"],
    );
    assert_eq!(
        count_boxes(&folder.ok("nets cart.stpx --through --format svg --max-rows 20")),
        20
    );
    for format in ["svg", "dot"] {
        let picture = folder.ok(&format!("nets horn.kbl --format {format}"));
        assert_has(&picture, &["N4 C1-red (800 mm)", "SPLICE Welded splice"]);
    }
}

#[test]
fn large_and_tangled_graphs_keep_their_boxes_apart() {
    let tangle = part21("#10=KNOT(#10,#11,#11);#11=KNOT(#10,#12,#12);#12=KNOT(#10,#11,#12);");
    let folder = Folder::empty()
        .with("wide.stp", numbered(400, |_| 0))
        .with("tangle.stp", tangle);
    assert_eq!(
        count_boxes(&folder.ok("show wide.stp '#2' --format svg --max-rows 0")),
        402
    );
    assert_eq!(
        count_boxes(&folder.ok("show tangle.stp '#10' --format svg")),
        3
    );
    assert_eq!(count_boxes(&folder.ok("zones tangle.stp --format svg")), 0);
}

#[test]
fn a_tree_that_is_too_large_loses_its_deepest_nodes() {
    let run = Folder::new().run("tree aircraft.stp --format svg --max-rows 5");
    assert_eq!(count_boxes(&run.out), 5);
    assert_has(
        &run.out,
        &["FUSELAGE", "WING", "ENGINE", "BOLT-M8", "leaves out"],
    );
    assert_has(&run.err, &["leaves out"]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::empty().with("a.stp", assembly(&AWKWARD, |_| 0));
    let svg = folder.ok("tree a.stp --format svg");
    let image = Document::parse(&svg).unwrap();
    let texts: Vec<_> = image.descendants().filter_map(|node| node.text()).collect();
    for text in [AWKWARD[0].1, AWKWARD[3].0, AWKWARD[3].1, "red\\u{1b}[31m"] {
        assert!(texts.contains(&text), "{text}");
    }
    let dot = folder.ok("tree a.stp --format dot");
    assert_has(
        &dot,
        &[r#"label="quote\" back\\\n]]><!--\\N""#, "&amp;amp;"],
    );
    let html = folder.ok("tree a.stp --format html");
    assert_eq!(
        (
            html.matches("</script>").count(),
            html.matches("<!--").count()
        ),
        (2, 0)
    );
}

#[test]
fn a_large_tree_is_drawn_without_its_repetitions() {
    // P0 has P1 with its P2, fifty times, and P3, which has P1 once more.
    let usage =
        |id, parent| format!("#{id}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#{parent},#22,$);");
    let usages: String = (100..149).map(|id| usage(id, 12)).collect();
    let file = numbered(4, |index| [0, 0, 1, 0][index])
        .replace("#1=APP", &(usages + &usage(200, 42) + "#1=APP"));
    let folder = Folder::empty().with("a.stp", file);
    let dot = folder.ok("tree a.stp --format dot");
    let labels: Vec<_> = dot
        .split("[label=\"")
        .filter_map(|rest| Some(rest.split_once("\\npart")?.0))
        .collect();
    assert_eq!(labels, ["P0", "P1 × 50", "P2", "P3", "P1 as above"]);
    assert_eq!(
        folder
            .ok("tree a.stp --format html")
            .matches("class=\"node\"")
            .count(),
        104
    );
}
