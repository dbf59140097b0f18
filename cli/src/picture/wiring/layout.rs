//! Where the blocks, ports and wires of a wiring diagram go.
//!
//! Each wire has a lane of its own at each of its ports, so that its label has room above it.

use super::Pin;
use super::columns::{Columns, Link, arrange};
use crate::picture::layout::{Frame, PADDING, Point, bold_width, text_width};
use crate::picture::{Picture, short};

const LANE: f64 = 15.0;
const PORT_HEIGHT: f64 = 22.0;
const PORT_GAP: f64 = 3.0;
pub const CONNECTOR_HEADING: f64 = 16.0;
const BLOCK_GAP: f64 = 14.0;
const GROUP_GAP: f64 = 26.0;
const LEAST_BEND: f64 = 36.0;
const MOST_BEND: f64 = 220.0;
const LABEL_MARGIN: f64 = 7.0;
/// How far a wire that returns to its own column swings out, besides its label.
const SWING: f64 = 22.0;

pub enum Shape {
    /// Level to the first x, bent to the second, and level again.
    Across(f64, f64),
    /// Level to the first x, and back in a bow that reaches the second.
    Back(f64, f64),
}

pub struct Wire {
    pub ends: [Point; 2],
    pub shape: Shape,
    /// Where the text starts.
    pub label: Point,
}

#[derive(Default)]
pub struct Layout {
    pub blocks: Vec<Frame>,
    /// The ports of each block, from the top.
    pub stacks: Vec<Vec<usize>>,
    pub ports: Vec<Frame>,
    pub wires: Vec<Wire>,
    pub width: f64,
    pub height: f64,
}

/// The space to the right of a column.
#[derive(Clone, Copy, Default)]
struct Channel {
    /// Where the wires that return to the column turn, past all their labels.
    turn: f64,
    /// Where those to the next column start and end their bend.
    bend: (f64, f64),
}

struct Plan<'p> {
    picture: &'p Picture<'p>,
    pins: Vec<&'p Pin>,
    /// By port: its wires, each with the port at the other end.
    wires: Vec<Vec<(usize, usize)>>,
    /// By block.
    column_of: Vec<usize>,
    /// A port's frame is relative to its block until that has its place.
    layout: Layout,
}

impl Layout {
    pub fn of<'p>(picture: &'p Picture<'p>, pins: Vec<&'p Pin>) -> Self {
        let blocks = picture.wiring.blocks.len();
        let mut plan = Plan {
            picture,
            wires: vec![Vec::new(); pins.len()],
            column_of: vec![0; blocks],
            layout: Self {
                blocks: vec![Frame::default(); blocks],
                stacks: vec![Vec::new(); blocks],
                ports: vec![Frame::default(); pins.len()],
                ..Self::default()
            },
            pins,
        };
        for (index, edge) in picture.edges.iter().enumerate() {
            plan.wires[edge.from].push((index, edge.to));
            plan.wires[edge.to].push((index, edge.from));
        }
        plan.stack_ports();
        let mut channels = vec![Channel::default(); blocks];
        for columns in arrange(&plan.links()) {
            plan.place(&columns, &mut channels);
        }
        plan.route(&channels);
        plan.layout
    }
}

impl Plan<'_> {
    fn stack_ports(&mut self) {
        for (port, pin) in self.pins.iter().enumerate() {
            self.layout.stacks[pin.block].push(port);
        }
        for stack in &mut self.layout.stacks {
            let key = |pin: &Pin| [&pin.connector, &pin.name].map(|name| natural_key(name));
            stack.sort_by_cached_key(|&port| key(self.pins[port]));
        }
    }

    fn links(&self) -> Vec<Vec<Link>> {
        let mut fractions = vec![0.0; self.pins.len()];
        for stack in &self.layout.stacks {
            for (row, &port) in stack.iter().enumerate() {
                fractions[port] = (row as f64 + 0.5) / stack.len() as f64;
            }
        }
        let links_of = |&port: &usize| {
            let far = self.wires[port].iter().map(move |&(_, far)| (port, far));
            far.filter(|&(port, far)| self.pins[port].block != self.pins[far].block)
        };
        let link = |(port, far): (usize, usize)| Link {
            own_end: fractions[port],
            block: self.pins[far].block,
            far_end: fractions[far],
        };
        let stacks = self.layout.stacks.iter();
        stacks
            .map(|stack| stack.iter().flat_map(links_of).map(link).collect())
            .collect()
    }

    fn column(&self, port: usize) -> usize {
        self.column_of[self.pins[port].block]
    }

    /// Whether the wire from `port` to `far` leaves on the left.
    fn leaves_left(&self, port: usize, far: usize) -> bool {
        self.column(far) < self.column(port)
    }

    /// The middle of a port, while its frame is relative to its block.
    fn middle(&self, port: usize) -> f64 {
        let frame = self.layout.ports[port];
        self.layout.blocks[self.pins[port].block].y + frame.y + frame.height / 2.0
    }

    fn measure(&mut self, block: usize) {
        let heading = &self.picture.wiring.blocks[block];
        let mut width = f64::max(
            bold_width(&short(&heading.title), 12.0),
            text_width(&short(&heading.subtitle), 10.0),
        );
        let (mut y, mut connector) = (
            if heading.subtitle.is_empty() {
                23.0
            } else {
                35.0
            },
            "",
        );
        for &port in &self.layout.stacks[block] {
            let (pin, wires) = (self.pins[port], &self.wires[port]);
            if std::mem::replace(&mut connector, &pin.connector) != pin.connector {
                y += CONNECTOR_HEADING;
            }
            let left = wires
                .iter()
                .filter(|it| self.leaves_left(port, it.1))
                .count();
            let height = PORT_HEIGHT + LANE * (left.max(wires.len() - left).max(1) - 1) as f64;
            (self.layout.ports[port].y, self.layout.ports[port].height) = (y, height);
            y += height + PORT_GAP;
            let remark = text_width(&short(&self.picture.nodes[port].subtitle), 10.0);
            let name = bold_width(&short(&pin.name), 11.0) + remark + 6.0;
            width = width
                .max(name)
                .max(text_width(&short(&pin.connector), 10.0));
        }
        self.layout.blocks[block].width = (width + 2.0 * PADDING).ceil();
        self.layout.blocks[block].height = y + PORT_GAP;
    }

    /// Puts joined blocks below those so far. Each gets the channel on its right.
    fn place(&mut self, columns: &Columns, channels: &mut [Channel]) {
        for (at, column) in columns.iter().enumerate() {
            column.iter().for_each(|&block| self.column_of[block] = at);
        }
        let all = columns.concat();
        all.iter().for_each(|&block| self.measure(block));
        let forwards = (0..columns.len()).map(|at| (at, at.wrapping_sub(1)));
        let backwards = (0..columns.len() - 1).rev().map(|at| (at, at + 1));
        let sweep = forwards.clone().chain(backwards);
        for (at, fixed) in sweep.clone().chain(sweep).chain(forwards.skip(1)) {
            self.level(&columns[at], fixed);
        }
        let tops = all.iter().map(|&block| self.layout.blocks[block].y);
        let gap = if self.layout.height > 0.0 {
            GROUP_GAP
        } else {
            0.0
        };
        let shift = self.layout.height + gap - tops.fold(f64::MAX, f64::min);
        let mut x = 0.0;
        for column in columns {
            let widths = column.iter().map(|&block| self.layout.blocks[block].width);
            let width = widths.fold(0.0, f64::max);
            let [near_labels, back, bend, labels] = self.room_after(column);
            let turn = x + width + near_labels;
            for &block in column {
                let frame = &mut self.layout.blocks[block];
                (frame.x, frame.width) = (x, width);
                channels[block] = Channel {
                    turn,
                    bend: (turn + back, turn + back + bend),
                };
            }
            x = turn + back + bend + labels;
        }
        for &block in &all {
            let frame = &mut self.layout.blocks[block];
            frame.y += shift;
            self.layout.height = self.layout.height.max(frame.y + frame.height);
            for &port in &self.layout.stacks[block] {
                let own = &mut self.layout.ports[port];
                (own.x, own.y, own.width) = (frame.x, frame.y + own.y, frame.width);
            }
        }
        self.layout.width = self.layout.width.max(x);
    }

    /// Moves the blocks of a column to where their wires into the column `fixed` run level,
    /// as nearly as they can in their order. Blocks that would overlap move as one.
    fn level(&mut self, column: &[usize], fixed: usize) {
        // The sum of the tops that its blocks want for it, their number, and its height.
        let mut runs: Vec<(f64, usize, f64)> = Vec::new();
        for &block in column {
            let mut drops = Vec::new();
            for &port in &self.layout.stacks[block] {
                let wires = self.wires[port]
                    .iter()
                    .filter(|it| self.column(it.1) == fixed);
                drops.extend(wires.map(|it| self.middle(it.1) - self.middle(port)));
            }
            drops.sort_by(f64::total_cmp);
            let Frame { y, height, .. } = self.layout.blocks[block];
            let mut run = (
                y + drops.get(drops.len() / 2).unwrap_or(&0.0),
                1,
                height + BLOCK_GAP,
            );
            let top = |run: &(f64, usize, f64)| run.0 / run.1 as f64;
            while let Some(above) = runs.pop_if(|above| top(above) + above.2 > top(&run)) {
                run = (
                    above.0 + run.0 - above.2 * run.1 as f64,
                    above.1 + run.1,
                    above.2 + run.2,
                );
            }
            runs.push(run);
        }
        let mut blocks = column.iter();
        for (sum, count, _) in runs {
            let mut y = (sum / count as f64).round();
            for &block in blocks.by_ref().take(count) {
                self.layout.blocks[block].y = y;
                y += self.layout.blocks[block].height + BLOCK_GAP;
            }
        }
    }

    /// The widths for the labels and the bows of wires that return to the column, and for the bends
    /// and the labels of the others.
    fn room_after(&self, column: &[usize]) -> [f64; 4] {
        let mut room = [0.0_f64; 4];
        for &port in column.iter().flat_map(|&block| &self.layout.stacks[block]) {
            for &(wire, far) in &self.wires[port] {
                let drop = (self.middle(far) - self.middle(port)).abs();
                if self.column(far) == self.column(port) {
                    room[0] = room[0].max(self.label_room(wire));
                    room[1] = room[1].max(swing(drop));
                } else if !self.leaves_left(port, far) {
                    room[2] = room[2].max((drop * 0.45).clamp(LEAST_BEND, MOST_BEND));
                    room[3] = room[3].max(self.label_room(wire));
                }
            }
        }
        room.map(f64::ceil)
    }

    fn label_room(&self, wire: usize) -> f64 {
        text_width(&short(&self.picture.edges[wire].label), 10.0) + 2.0 * LABEL_MARGIN
    }

    fn route(&mut self, channels: &[Channel]) {
        let (edges, ports) = (&self.picture.edges, &self.layout.ports);
        let mut ends = vec![Vec::new(); edges.len()];
        for (port, frame) in ports.iter().enumerate() {
            for is_left in [true, false] {
                let mut side = self.wires[port].clone();
                side.retain(|it| self.leaves_left(port, it.1) == is_left);
                // Wires that return to the column take the outer lanes, and cross the fewest others.
                let rank = |far: usize| match self.column(far) == self.column(port) {
                    true => (ports[far].y - frame.y).signum() * 1e9 - ports[far].y,
                    false => ports[far].y,
                };
                side.sort_by(|a, b| rank(a.1).total_cmp(&rank(b.1)));
                let first = frame.y + (frame.height - LANE * (side.len() as f64 - 1.0)) / 2.0;
                let x = if is_left {
                    frame.x
                } else {
                    frame.x + frame.width
                };
                for (lane, (wire, _)) in side.into_iter().enumerate() {
                    ends[wire].push((port, (x, first + LANE * lane as f64)));
                }
            }
        }
        for mut ends in ends {
            ends.sort_by(|a, b| (a.1.0.total_cmp(&b.1.0)).then(a.1.1.total_cmp(&b.1.1)));
            let ((port, from), (far, to)) = (ends[0], ends[1]);
            let (shape, label) = if self.column(port) == self.column(far) {
                let x = channels[self.pins[port].block].turn;
                (
                    Shape::Back(x, x + swing(to.1 - from.1)),
                    (from.0 + LABEL_MARGIN, from.1),
                )
            } else {
                let (start, end) = channels[self.pins[port].block].bend;
                (Shape::Across(start, end), (end + LABEL_MARGIN, to.1))
            };
            self.layout.wires.push(Wire {
                ends: [from, to],
                shape,
                label,
            });
        }
    }
}

/// A longer wire swings further out, so that those beside each other stay apart.
fn swing(drop: f64) -> f64 {
    (drop * 0.3).clamp(SWING / 2.0, 5.0 * SWING)
}

/// Orders `pin2` before `pin10`.
fn natural_key(name: &str) -> (String, usize, String) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = name[stem.len()..].trim_start_matches('0');
    (stem.to_owned(), digits.len(), digits.to_owned())
}
