//! A wiring diagram: the boxes are ports, stacked in a block for each part, and the edges are wires.

mod columns;
mod layout;
mod svg;

use super::{Colour, Edge, Kind, Picture};
pub(super) use svg::draw;

/// Fill and line, far enough apart to tell twelve nets from each other.
const NET_COLOURS: [(u32, u32); 12] = [
    (0xfee2e2, 0xdc2626),
    (0xdbeafe, 0x2563eb),
    (0xdcfce7, 0x15803d),
    (0xffedd5, 0xea7a0c),
    (0xede9fe, 0x7c3aed),
    (0xcffafe, 0x0891b2),
    (0xfce7f3, 0xdb2777),
    (0xecfccb, 0x79a410),
    (0xe2e8f0, 0x1e293b),
    (0xf3e4d7, 0x854d0e),
    (0xfef9c3, 0xcaa504),
    (0xe0e7ff, 0x312e81),
];
/// Further nets get hues that lie this far apart, and repeat after so many.
const HUE_STEP: f64 = 137.5;
const HUES: usize = 144;

/// What a wiring diagram has besides its ports and wires.
#[derive(Default)]
pub struct Wiring {
    pub blocks: Vec<Block>,
    /// The name of each net.
    pub nets: Vec<String>,
}

/// A part at one place.
pub struct Block {
    pub title: String,
    pub subtitle: String,
}

/// Where a port is drawn, and how.
pub struct Pin {
    pub block: usize,
    /// The connector that it is a pin of, if the part has such.
    pub connector: String,
    /// Its name within the block.
    pub name: String,
    pub net: usize,
}

impl Kind {
    pub fn port_of(net: usize) -> Self {
        let colours = match NET_COLOURS.get(net) {
            Some(&(fill, line)) => (Colour(fill), Colour(line)),
            None => {
                let hue = (net % HUES) as f64 * HUE_STEP % 360.0;
                let (saturation, lightness) = [(0.45, 0.5), (0.9, 0.26), (0.75, 0.58)][net % 3];
                (
                    Colour::from_hsl(hue, saturation, 0.88),
                    Colour::from_hsl(hue, saturation, lightness),
                )
            }
        };
        Self {
            colours,
            ..Self::PORT
        }
    }
}

impl Picture<'_> {
    /// A line between two ports. `tooltip` says more than there is room for in `label`.
    pub fn wire(&mut self, [from, to]: [usize; 2], label: String, tooltip: String) {
        self.edges.push(Edge {
            from,
            to,
            label,
            is_arrow: false,
            tooltip,
        });
    }
}
