//! A picture in Graphviz's language.

use std::io::{self, Write};

use super::{Picture, short};
use crate::text::{both, printable};

pub fn write(out: &mut dyn Write, picture: &Picture<'_>) -> io::Result<()> {
    let mut heading = escaped(&picture.title);
    heading.extend(
        picture
            .omission()
            .map(|text| format!("\\n{}", escaped(&text))),
    );
    writeln!(out, "digraph stepgraph {{")?;
    writeln!(
        out,
        "  graph [label=\"{heading}\", labelloc=t, rankdir=LR, fontname=Helvetica, nodesep=0.15];\n  \
         node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11];\n  \
         edge [color=\"#64748b\", fontname=Helvetica, fontsize=9];"
    )?;
    for (index, node) in picture.nodes.iter().enumerate() {
        let [title, badge, subtitle] = node.lines();
        let mut label = escaped(&both(&title, &badge));
        if !subtitle.is_empty() {
            label += &format!("\\n{}", escaped(&subtitle));
        }
        let (fill, outline) = node.kind.colours;
        let details = node
            .details
            .iter()
            .map(|(name, value)| escaped(&format!("{name}: {}", short(value))));
        let tooltip = details.collect::<Vec<_>>().join("\\n");
        writeln!(
            out,
            "  n{index} [label=\"{label}\", tooltip=\"{tooltip}\", fillcolor=\"{fill}\", color=\"{outline}\"];"
        )?;
    }
    for edge in &picture.edges {
        let direction = if edge.is_arrow { "forward" } else { "none" };
        let label = escaped(&short(&edge.label));
        writeln!(
            out,
            "  n{} -> n{} [label=\"{label}\", dir={direction}];",
            edge.from, edge.to
        )?;
    }
    writeln!(out, "}}")
}

/// Graphviz gives a meaning to backslashes and to HTML entities in a quoted string.
fn escaped(text: &str) -> String {
    printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
