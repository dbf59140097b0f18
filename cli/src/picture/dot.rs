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
    write_blocks(out, picture)?;
    for edge in &picture.edges {
        let direction = if edge.is_arrow { "forward" } else { "none" };
        let label = escaped(&short(&edge.label));
        let from = &picture.nodes[edge.from];
        let as_wire = from.pin.as_ref().map(|_| {
            let (colour, tooltip) = (from.kind.colours.1, escaped(&short(&edge.tooltip)));
            format!(", color=\"{colour}\", penwidth=2, tooltip=\"{tooltip}\"")
        });
        let as_wire = as_wire.unwrap_or_default();
        writeln!(
            out,
            "  n{} -> n{} [label=\"{label}\", dir={direction}{as_wire}];",
            edge.from, edge.to
        )?;
    }
    writeln!(out, "}}")
}

/// Groups the ports of a wiring diagram by their parts.
fn write_blocks(out: &mut dyn Write, picture: &Picture<'_>) -> io::Result<()> {
    let mut members = vec![String::new(); picture.wiring.blocks.len()];
    for (index, node) in picture.nodes.iter().enumerate() {
        if let Some(pin) = &node.pin {
            members[pin.block] += &format!(" n{index};");
        }
    }
    for (index, (block, members)) in picture.wiring.blocks.iter().zip(members).enumerate() {
        let [title, subtitle] = [&block.title, &block.subtitle].map(|text| escaped(&short(text)));
        let label = format!("label=\"{title}\\n{subtitle}\"; fontsize=11; style=rounded;");
        writeln!(out, "  subgraph cluster_{index} {{ {label}{members} }}")?;
    }
    Ok(())
}

/// Graphviz gives a meaning to backslashes and to HTML entities in a quoted string.
fn escaped(text: &str) -> String {
    printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
