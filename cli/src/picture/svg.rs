//! A picture as a self-contained SVG image.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::drawing::{Drawing, FAINT, tooltip};
use super::layout::{Frame, Layout, PADDING, Point, bold_width, text_width};
use super::{Node, Picture, short, wiring};
use crate::text::{clipped, markup};

const MARGIN: f64 = 16.0;
const HEADER: f64 = 66.0;
const INK: &str = "#0f172a";

pub fn write(out: &mut dyn Write, picture: &Picture<'_>) -> io::Result<()> {
    let drawing = wiring::draw(picture).unwrap_or_else(|| draw(picture));
    let Drawing { legend, body, .. } = &drawing;
    let title = clipped(&picture.title, 120);
    let footer = match picture.nodes.is_empty() {
        true => Some("nothing to draw".to_owned()),
        false => picture.omission(),
    };
    let footer_width = footer.as_deref().map_or(0.0, |text| text_width(text, 12.0));
    let widths = [
        drawing.legend_size.0,
        footer_width,
        bold_width(&title, 15.0),
    ];
    let width = (widths.into_iter().fold(drawing.size.0, f64::max) + 2.0 * MARGIN).ceil();
    let top = HEADER + drawing.legend_size.1;
    let height = (top + drawing.size.1 + MARGIN + footer.as_ref().map_or(0.0, |_| 24.0)).ceil();
    let title = markup(&title);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{INK}">
<title>{title}</title>
<defs><marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z" fill="#64748b"/></marker></defs>
<rect width="100%" height="100%" fill="#fff"/>
<text x="{MARGIN}" y="27" font-size="15" font-weight="bold">{title}</text>
<g transform="translate({MARGIN} 38)" font-size="11">{legend}</g>
<g transform="translate({MARGIN} {top})">"##
    )?;
    out.write_all(body.as_bytes())?;
    if let Some(footer) = footer {
        let y = drawing.size.1 + 24.0;
        writeln!(
            out,
            r#"<text y="{y:.1}" fill="{FAINT}">{}</text>"#,
            markup(&footer)
        )?;
    }
    writeln!(out, "</g>\n</svg>")
}

fn draw(picture: &Picture<'_>) -> Drawing {
    let layout = Layout::of(picture);
    let mut body =
        r##"<g class="edges" fill="none" stroke="#94a3b8" stroke-width="1.2">"##.to_owned() + "\n";
    for (edge, route) in picture.edges.iter().zip(&layout.routes) {
        let head = if edge.is_arrow {
            r#" marker-end="url(#arrow)""#
        } else {
            ""
        };
        let path = if picture.is_tree {
            elbow(&route.points)
        } else {
            curve(&route.points)
        };
        let _ = writeln!(body, r#"<path d="{path}"{head}/>"#);
    }
    let _ = writeln!(
        body,
        r#"</g><g font-size="10" text-anchor="middle" fill="{FAINT}">"#
    );
    for (edge, route) in picture.edges.iter().zip(&layout.routes) {
        if !edge.label.is_empty() {
            let (label, (x, y)) = (markup(&short(&edge.label)), route.label);
            let _ = writeln!(
                body,
                r#"<text x="{x:.1}" y="{:.1}">{label}</text>"#,
                y - 4.0
            );
        }
    }
    body.push_str("</g>\n");
    for (index, (node, frame)) in picture.nodes.iter().zip(&layout.frames).enumerate() {
        write_box(&mut body, index, node, frame);
    }
    let (legend, legend_width) = legend(picture);
    Drawing {
        legend,
        legend_size: (legend_width, 0.0),
        body,
        size: (layout.width, layout.height),
    }
}

fn write_box(out: &mut String, index: usize, node: &Node, frame: &Frame) {
    let Frame {
        x,
        y,
        width,
        height,
    } = frame;
    let (fill, outline) = node.kind.colours;
    let [title, badge, subtitle] = node.lines().map(|line| markup(&line));
    let tooltip = tooltip(node);
    let _ = write!(
        out,
        r#"<g class="node" data-node="{index}" transform="translate({x:.1} {y:.1})"><title>{tooltip}</title><rect width="{width}" height="{height}" rx="5" fill="{fill}" stroke="{outline}"/><text x="{PADDING}" y="16"><tspan font-weight="bold">{title}</tspan>"#
    );
    if !badge.is_empty() {
        let _ = write!(
            out,
            r#"<tspan dx="6" font-size="11" fill="{FAINT}">{badge}</tspan>"#
        );
    }
    out.push_str("</text>");
    if !subtitle.is_empty() {
        let _ = write!(
            out,
            r#"<text x="{PADDING}" y="30" font-size="11" fill="{FAINT}">{subtitle}</text>"#
        );
    }
    out.push_str("</g>\n");
}

fn legend(picture: &Picture<'_>) -> (String, f64) {
    let (mut markup, mut x) = (String::new(), 0.0);
    for kind in picture.kinds() {
        let ((fill, outline), name) = (kind.colours, kind.name);
        markup += &format!(
            r#"<rect x="{x}" width="11" height="11" rx="2" fill="{fill}" stroke="{outline}"/><text x="{}" y="9.5" fill="{FAINT}">{name}</text>"#,
            x + 16.0
        );
        x += (text_width(name, 11.0) + 30.0).ceil();
    }
    (markup, x)
}

/// Passes through each point level, with an S bend to the next.
fn curve(points: &[Point]) -> String {
    let mut path = format!("M{:.1} {:.1}", points[0].0, points[0].1);
    for pair in points.windows(2) {
        let ((from_x, from_y), (x, y)) = (pair[0], pair[1]);
        let middle = (from_x + x) / 2.0;
        if (from_y - y).abs() > 0.1 {
            path += &format!("C{middle:.1} {from_y:.1} {middle:.1} {y:.1} {x:.1} {y:.1}");
        } else if (from_x - x).abs() > 0.1 {
            path += &format!("H{x:.1}");
        }
    }
    path
}

/// Leaves the parent, drops down a trunk that its children share, and turns to the child.
fn elbow(points: &[Point]) -> String {
    let ((from_x, from_y), (x, y)) = (points[0], points[points.len() - 1]);
    format!(
        "M{from_x:.1} {from_y:.1}H{:.1}V{y:.1}H{x:.1}",
        (from_x + x) / 2.0
    )
}
