//! The shapes of a wiring diagram.

use std::fmt::Write;

use super::layout::{CONNECTOR_HEADING, Layout, Shape, Wire};
use super::{Block, Pin};
use crate::picture::drawing::{Drawing, FAINT, tooltip};
use crate::picture::layout::{Frame, PADDING, text_width};
use crate::picture::{Edge, Kind, Node, Picture, short};
use crate::text::{clipped, markup};

/// A longer key would not help anyone to find a colour.
const MOST_NETS_IN_KEY: usize = 48;
const KEY_ROW: f64 = 17.0;
const LEAST_KEY_WIDTH: f64 = 640.0;

/// `None` unless the picture is a wiring diagram.
pub fn draw(picture: &Picture<'_>) -> Option<Drawing> {
    let pins: Vec<&Pin> =
        (picture.nodes.iter().map(|node| node.pin.as_ref())).collect::<Option<_>>()?;
    let last_net = pins.last()?.net;
    let layout = Layout::of(picture, pins.clone());
    let mut body = String::new();
    for ((block, frame), stack) in
        (picture.wiring.blocks.iter().zip(&layout.blocks)).zip(&layout.stacks)
    {
        write_block(&mut body, block, frame);
        let mut connector = "";
        for &port in stack {
            if std::mem::replace(&mut connector, &pins[port].connector) != pins[port].connector {
                let (x, y) = (
                    frame.x + PADDING,
                    layout.ports[port].y - CONNECTOR_HEADING + 11.0,
                );
                let name = markup(&short(connector));
                let _ = writeln!(
                    body,
                    r#"<text x="{x}" y="{y}" font-size="10" font-style="italic" fill="{FAINT}">{name}</text>"#
                );
            }
        }
    }
    body.push_str(r#"<g class="edges" fill="none" stroke-width="1.8" font-size="10">"#);
    for (edge, wire) in picture.edges.iter().zip(&layout.wires) {
        write_wire(&mut body, edge, wire, &picture.nodes[edge.from]);
    }
    body.push_str("</g>\n");
    for (index, (node, frame)) in picture.nodes.iter().zip(&layout.ports).enumerate() {
        write_port(&mut body, index, (node, pins[index]), frame);
    }
    let nets = &picture.wiring.nets[..=last_net];
    let (legend, legend_size) = key(nets, layout.width.max(LEAST_KEY_WIDTH));
    Some(Drawing {
        legend,
        legend_size,
        body,
        size: (layout.width, layout.height),
    })
}

fn write_block(out: &mut String, block: &Block, frame: &Frame) {
    let Frame {
        x,
        y,
        width,
        height,
    } = frame;
    let [title, subtitle] = [&block.title, &block.subtitle].map(|text| markup(&short(text)));
    let _ = writeln!(
        out,
        r##"<g class="block" transform="translate({x} {y})"><rect width="{width}" height="{height}" rx="5" fill="#f8fafc" stroke="#64748b"/><text x="{PADDING}" y="16" font-weight="bold">{title}</text><text x="{PADDING}" y="29" font-size="10" fill="{FAINT}">{subtitle}</text></g>"##
    );
}

fn write_wire(out: &mut String, edge: &Edge, wire: &Wire, port: &Node) {
    let [(from_x, from_y), (x, y)] = wire.ends;
    let turn = match wire.shape {
        Shape::Across(start, end) => {
            let middle = (start + end) / 2.0;
            format!("H{start}C{middle} {from_y} {middle} {y} {end} {y}")
        }
        Shape::Back(start, reach) => {
            format!("H{start:.1}C{reach:.1} {from_y} {reach:.1} {y} {start:.1} {y}")
        }
    };
    let (colour, label) = (port.kind.colours.1, markup(&short(&edge.label)));
    let (label_x, label_y) = (wire.label.0, wire.label.1 - 4.0);
    let _ = writeln!(
        out,
        r#"<g><title>{}</title><path d="M{from_x} {from_y}{turn}H{x}" stroke="{colour}"/><text x="{label_x}" y="{label_y}" fill="{FAINT}">{label}</text></g>"#,
        markup(&clipped(&edge.tooltip, 400))
    );
}

fn write_port(out: &mut String, index: usize, (node, pin): (&Node, &Pin), frame: &Frame) {
    let Frame {
        x,
        y,
        width,
        height,
    } = frame;
    let ((fill, outline), baseline) = (node.kind.colours, height / 2.0 + 4.0);
    let [name, remark] = [&pin.name, &node.subtitle].map(|text| markup(&short(text)));
    let _ = writeln!(
        out,
        r#"<g class="node" data-node="{index}" transform="translate({x} {y})"><title>{}</title><rect width="{width}" height="{height}" rx="2" fill="{fill}" stroke="{outline}"/><text x="{PADDING}" y="{baseline}"><tspan font-size="11" font-weight="bold">{name}</tspan><tspan dx="6" font-size="10" fill="{FAINT}">{remark}</tspan></text></g>"#,
        tooltip(node)
    );
}

/// The colour of each net, in rows of about `width`. Also gives its size.
fn key(nets: &[String], width: f64) -> (String, (f64, f64)) {
    let (mut out, mut x, mut y, mut widest) = (String::new(), 0.0, 0.0, 0.0_f64);
    for (net, name) in nets.iter().enumerate().take(MOST_NETS_IN_KEY) {
        let name = short(name);
        let room = (text_width(&name, 11.0) + 34.0).ceil();
        if x > 0.0 && x + room > width {
            (x, y) = (0.0, y + KEY_ROW);
        }
        let _ = write!(
            out,
            r#"<path d="M{x} {}h16" stroke="{}" stroke-width="3"/><text x="{}" y="{}" fill="{FAINT}">{}</text>"#,
            y + 5.5,
            Kind::port_of(net).colours.1,
            x + 21.0,
            y + 9.5,
            markup(&name)
        );
        x += room;
        widest = widest.max(x);
    }
    (out, (widest, y))
}
