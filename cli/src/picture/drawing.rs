//! What goes inside an SVG image, below its title.

use super::Node;
use crate::text::{both, clipped, markup};

pub const FAINT: &str = "#475569";

pub struct Drawing {
    pub legend: String,
    /// Its width, and its height beyond the first row.
    pub legend_size: (f64, f64),
    pub body: String,
    pub size: (f64, f64),
}

pub fn tooltip(node: &Node) -> String {
    let mut tooltip = markup(&clipped(&both(&node.title, &node.subtitle), 400));
    for (name, value) in &node.details {
        tooltip += &format!("&#10;{name}: {}", markup(&clipped(value, 400)));
    }
    tooltip
}
