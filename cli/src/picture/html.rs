//! A picture as one offline page: an outline to fold and search, the drawing, and details.

use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{DRAWN_NODES, Picture, svg};
use crate::text::{is_active, markup};

/// What the page's script reads. Tuples keep a page of many nodes small.
#[derive(Serialize)]
struct Data<'a> {
    /// Name, fill and outline.
    kinds: Vec<(&'a str, String, String)>,
    nodes: Vec<NodeData<'a>>,
    /// From, to, label and whether it is an arrow.
    edges: Vec<(usize, usize, &'a str, bool)>,
    /// Depth, and a node or a heading.
    outline: Vec<(usize, Entry<'a>)>,
    is_tree: bool,
}

/// Title, badge, subtitle, kind and details.
type NodeData<'a> = (&'a str, &'a str, &'a str, usize, &'a [(&'a str, String)]);

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Node(usize),
    Heading(&'a str),
}

pub fn write(out: &mut dyn Write, picture: &Picture<'_>) -> io::Result<()> {
    let title = markup(&picture.title);
    let omission = markup(&picture.omission().unwrap_or_default());
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1><span>{omission}</span></header>
<nav>
<div class="tools">
<input id="search" type="search" placeholder="Search ids, names, #12" aria-label="Search">
<button id="expand">Expand all</button><button id="collapse">Collapse all</button>
</div>
<div id="outline" role="tree" aria-label="Outline" tabindex="0"><div id="rows"></div></div>
<div id="status" role="status"></div>
</nav>
"#,
        style = include_str!("page.css"),
    )?;
    if picture.nodes.len() <= DRAWN_NODES {
        let tools = r#"<button id="smaller" aria-label="Zoom out">−</button><button id="fit">Fit</button><button id="larger" aria-label="Zoom in">+</button>"#;
        writeln!(
            out,
            r#"<main><div class="tools">{tools}</div><div id="drawing">"#
        )?;
        svg::write(out, picture)?;
        writeln!(out, "</div></main>")?;
    }
    write!(
        out,
        r#"<aside id="details">Click a node for its details.</aside>
<script id="data" type="application/json">{}</script>
<script>
{}</script>
</body>
</html>
"#,
        embedded(&data(picture))?,
        include_str!("page.js"),
    )
}

fn data<'a>(picture: &'a Picture<'_>) -> Data<'a> {
    let kinds = picture.kinds();
    let nodes = picture.nodes.iter().map(|node| -> NodeData<'a> {
        let kind = kinds
            .iter()
            .position(|&kind| kind == node.kind)
            .unwrap_or(0);
        (
            &node.title,
            &node.badge,
            &node.subtitle,
            kind,
            &node.details,
        )
    });
    let edges = picture.edges.iter();
    Data {
        nodes: nodes.collect(),
        kinds: kinds
            .iter()
            .map(|kind| {
                (
                    kind.name,
                    kind.colours.0.to_string(),
                    kind.colours.1.to_string(),
                )
            })
            .collect(),
        edges: edges
            .map(|edge| (edge.from, edge.to, &*edge.label, edge.is_arrow))
            .collect(),
        outline: outline(picture),
        is_tree: picture.is_tree,
    }
}

/// The trees themselves, or the nodes of a graph under the headings of their groups.
fn outline<'a>(picture: &'a Picture<'_>) -> Vec<(usize, Entry<'a>)> {
    let nodes = picture.nodes.iter().enumerate();
    if picture.is_tree {
        return nodes
            .map(|(index, node)| (node.depth, Entry::Node(index)))
            .collect();
    }
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (index, node) in nodes {
        let heading = node.group.as_deref().unwrap_or(node.kind.name);
        let place = *places.entry(heading).or_insert_with(|| {
            groups.push(vec![(0, Entry::Heading(heading))]);
            groups.len() - 1
        });
        groups[place].push((1, Entry::Node(index)));
    }
    groups.into_iter().flatten().collect()
}

/// JSON in which no text can end the script element that holds it.
fn embedded(data: &Data<'_>) -> io::Result<String> {
    let mut safe = String::new();
    for character in serde_json::to_string(data)?.chars() {
        match matches!(character, '<' | '>' | '&') || is_active(character) {
            true => safe += &format!("\\u{:04x}", u32::from(character)),
            false => safe.push(character),
        }
    }
    Ok(safe)
}
