//! Where the boxes and edges of a picture go. It reads from left to right.

use std::collections::{HashMap, VecDeque};

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::{Node, Picture, short};
use crate::text::width;

pub const PADDING: f64 = 9.0;
const ROW_GAP: f64 = 8.0;
const COLUMN_GAP: f64 = 44.0;
const LAYER_GAP: f64 = 56.0;
const PART_GAP: f64 = 16.0;
/// Layering costs far more than linear time, so a part with more boxes and edges than this,
/// or one that comes after the budget is spent, is laid out along a spanning tree.
const LARGEST_LAYERED: usize = 300;
const LAYERING_BUDGET: usize = 3_000;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// Points that an edge passes through level, from its first box to its second.
#[derive(Clone, Default)]
pub struct Route {
    pub points: Vec<Point>,
    pub label: Point,
}

pub struct Layout {
    pub frames: Vec<Frame>,
    pub routes: Vec<Route>,
    pub width: f64,
    pub height: f64,
}

/// Boxes that edges join, and those edges.
#[derive(Default)]
struct Part {
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

/// Room for text of `size` pixels in DejaVu Sans, the widest of the fonts that stand in for Arial.
pub fn text_width(text: &str, size: f64) -> f64 {
    let em = |character: char| match character {
        'i' | 'j' | 'l' | 'I' | 'J' | '.' | ',' | ':' | ';' | '\'' | '|' | '/' | ' ' => 0.33,
        'f' | 'r' | 't' | '-' | '(' | ')' | '[' | ']' | '!' => 0.41,
        'm' | 'W' | '@' | '%' | '…' | '—' | 'ж' | 'ш' | 'щ' | 'æ' | 'œ' => 1.0,
        'w' | 'M' | '#' | '+' | '=' | '<' | '>' | '~' | '^' | '&' | '×' | 'ф' | 'ы' | 'ю' => {
            0.86
        }
        'D' | 'G' | 'H' | 'N' | 'O' | 'Q' | 'U' | 'м' => 0.78,
        'A'..='Z' => 0.69,
        ' '..='~' => 0.635,
        'Ж' | 'Ш' | 'Щ' | 'Ю' | 'Æ' | 'Œ' => 1.25,
        _ => match width(character.encode_utf8(&mut [0; 4])) {
            0 => 0.0,
            1 if character.is_lowercase() => 0.67,
            1 => 0.84,
            _ => 1.02,
        },
    };
    text.chars().map(em).sum::<f64>() * size
}

pub fn bold_width(text: &str, size: f64) -> f64 {
    text_width(text, size) + 0.09 * size * text.chars().count() as f64
}

fn frame_of(node: &Node) -> Frame {
    let [title, badge, subtitle] = node.lines();
    let badge = if badge.is_empty() {
        0.0
    } else {
        6.0 + text_width(&badge, 11.0)
    };
    let text = (bold_width(&title, 12.0) + badge).max(text_width(&subtitle, 11.0));
    Frame {
        width: (text + 2.0 * PADDING).ceil(),
        height: if subtitle.is_empty() { 24.0 } else { 38.0 },
        ..Frame::default()
    }
}

fn label_width(label: &str) -> f64 {
    text_width(&short(label), 10.0)
}

impl Layout {
    pub fn of(picture: &Picture<'_>) -> Self {
        let mut layout = Self {
            frames: picture.nodes.iter().map(frame_of).collect(),
            routes: vec![Route::default(); picture.edges.len()],
            width: 0.0,
            height: 0.0,
        };
        // Stages line up across the parts only if all their boxes are equally wide.
        if picture.nodes.iter().all(|node| node.stage.is_some()) {
            let widest = layout
                .frames
                .iter()
                .map(|frame| frame.width)
                .fold(0.0, f64::max);
            layout
                .frames
                .iter_mut()
                .for_each(|frame| frame.width = widest);
        }
        let mut touching = vec![Vec::new(); picture.nodes.len()];
        for (index, edge) in picture.edges.iter().enumerate() {
            touching[edge.from].push((edge.to, index));
            touching[edge.to].push((edge.from, index));
        }
        let mut budget = if picture.is_tree { 0 } else { LAYERING_BUDGET };
        let mut parents = vec![None; picture.nodes.len()];
        for first in 0..picture.nodes.len() {
            if parents[first].is_some() {
                continue;
            }
            let part = explore(first, &touching, &mut parents);
            let size = part.nodes.len() + part.edges.len();
            if part.nodes.len() > 1 && size <= LARGEST_LAYERED.min(budget) {
                budget -= size;
                layout.layer(picture, &part);
            } else {
                layout.branch(picture, &part, &parents);
            }
            let stage = part
                .nodes
                .iter()
                .filter_map(|&node| picture.nodes[node].stage)
                .min();
            let pitch = layout.frames[first].width + LAYER_GAP;
            layout.append(&part, stage.unwrap_or(0) as f64 * pitch);
        }
        layout
    }

    /// Sugiyama's layered layout, which avoids crossings.
    fn layer(&mut self, picture: &Picture<'_>, part: &Part) {
        let mut graph = Graph::with_options(GraphOptions {
            directed: true,
            multigraph: true,
            compound: false,
        });
        for &node in &part.nodes {
            let Frame { width, height, .. } = self.frames[node];
            let label = NodeLabel {
                width,
                height,
                ..NodeLabel::default()
            };
            graph.set_node(node.to_string(), Some(label));
        }
        let names = |index: usize| {
            let edge = &picture.edges[index];
            [edge.from, edge.to, index].map(|number| number.to_string())
        };
        let is_loop = |index: usize| picture.edges[index].from == picture.edges[index].to;
        for &index in part.edges.iter().filter(|&&index| !is_loop(index)) {
            let [from, to, name] = names(index);
            let edge = &picture.edges[index];
            let stages = [edge.from, edge.to].map(|node| picture.nodes[node].stage.unwrap_or(0));
            let steps = stages[1].saturating_sub(stages[0]).max(1);
            // A blank label keeps the column of a skipped stage open.
            let width = if steps > 1 {
                self.frames[edge.to].width
            } else {
                label_width(&edge.label)
            };
            let label = EdgeLabel {
                width,
                minlen: steps as i32,
                height: if width > 0.0 { 14.0 } else { 0.0 },
                labelpos: dagre::layout::types::LabelPos::Center,
                ..EdgeLabel::default()
            };
            graph.set_edge(from, to, Some(label), Some(&name));
        }
        let options = LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: ROW_GAP + 4.0,
            edgesep: ROW_GAP,
            ranksep: LAYER_GAP,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        // Boxes whose centres share an x are one column, and edges run level across it.
        let mut half_widths: HashMap<i64, f64> = HashMap::new();
        let mut widen = |x: f64, width: f64| {
            let half = half_widths.entry(x.round() as i64).or_default();
            *half = half.max(width / 2.0);
        };
        for &node in &part.nodes {
            let centre = graph.node(&node.to_string()).and_then(|at| at.x.zip(at.y));
            let (frame, (x, y)) = (&mut self.frames[node], centre.unwrap_or_default());
            (frame.x, frame.y) = (x - frame.width / 2.0, y - frame.height / 2.0);
            widen(x, frame.width);
        }
        let placed = |index: usize| {
            let [from, to, name] = names(index);
            graph.edge(&from, &to, Some(&name))
        };
        for edge in part.edges.iter().filter_map(|&index| placed(index)) {
            edge.x.into_iter().for_each(|x| widen(x, edge.width));
        }
        let half_width = |x: f64| half_widths.get(&(x.round() as i64)).copied().unwrap_or(0.0);
        for &node in &part.nodes {
            let (x, frame) = (self.frames[node].centre().0, &mut self.frames[node]);
            frame.width = frame.width.max(2.0 * half_width(x));
            frame.x = x - frame.width / 2.0;
        }
        for &index in &part.edges {
            let edge = &picture.edges[index];
            let (from, to) = (self.frames[edge.from], self.frames[edge.to]);
            let Some(placed) = placed(index).filter(|placed| placed.points.len() > 2) else {
                self.routes[index] = direct(from, to, &edge.label);
                continue;
            };
            let ahead = (to.centre().0 - from.centre().0).signum();
            let mut points = vec![from.side(ahead)];
            for bend in &placed.points[1..placed.points.len() - 1] {
                if half_width(bend.x) > 0.0 {
                    points.extend(
                        [-ahead, ahead].map(|side| (bend.x + side * half_width(bend.x), bend.y)),
                    );
                }
            }
            points.push(to.side(-ahead));
            let label = placed.x.zip(placed.y).unwrap_or_default();
            self.routes[index] = Route { points, label };
        }
    }

    /// A column for each level of the part's spanning tree, each box level with its first child.
    fn branch(&mut self, picture: &Picture<'_>, part: &Part, parents: &[Option<usize>]) {
        let root = part.nodes[0];
        let parent_of = |node: usize| parents[node].unwrap_or(root);
        let mut depths = HashMap::from([(root, 0)]);
        let mut columns = vec![self.frames[root].width];
        let mut children: HashMap<usize, Vec<usize>> = HashMap::new();
        for &node in &part.nodes[1..] {
            let depth = depths[&parent_of(node)] + 1;
            depths.insert(node, depth);
            columns.resize(columns.len().max(depth + 1), 0.0);
            columns[depth] = columns[depth].max(self.frames[node].width);
            children.entry(parent_of(node)).or_default().push(node);
        }
        let labels = part
            .edges
            .iter()
            .map(|&edge| label_width(&picture.edges[edge].label));
        let gap = COLUMN_GAP + labels.fold(0.0, f64::max);
        let lefts: Vec<f64> = (columns.iter())
            .scan(0.0, |x, width| Some(std::mem::replace(x, *x + width + gap)))
            .collect();

        let (mut pending, mut row, mut top) = (vec![root], Vec::new(), 0.0);
        while let Some(node) = pending.pop() {
            row.push(node);
            if let Some(children) = children.get(&node) {
                pending.extend(children.iter().rev());
                continue;
            }
            let height = row
                .iter()
                .map(|&node| self.frames[node].height)
                .fold(0.0, f64::max);
            for node in row.drain(..) {
                let (frame, depth) = (&mut self.frames[node], depths[&node]);
                (frame.x, frame.y) = (lefts[depth], top + (height - frame.height) / 2.0);
                frame.width = columns[depth];
            }
            top += height + ROW_GAP;
        }
        for &index in &part.edges {
            let edge = &picture.edges[index];
            self.routes[index] = direct(self.frames[edge.from], self.frames[edge.to], &edge.label);
        }
    }

    /// Moves a part that was laid out by itself to below the others.
    fn append(&mut self, part: &Part, left: f64) {
        let frames = part.nodes.iter().map(|&node| self.frames[node]);
        let corners = frames.flat_map(|at| [(at.x, at.y), (at.x + at.width, at.y + at.height)]);
        let bends = part
            .edges
            .iter()
            .flat_map(|&edge| self.routes[edge].points.iter().copied());
        let (mut least, mut most) = ((f64::MAX, f64::MAX), (f64::MIN, f64::MIN));
        for (x, y) in corners.chain(bends) {
            least = (least.0.min(x), least.1.min(y));
            most = (most.0.max(x), most.1.max(y));
        }
        let top = if self.height > 0.0 {
            self.height + PART_GAP
        } else {
            0.0
        };
        let shift = |(x, y): Point| (x - least.0 + left, y - least.1 + top);
        for &node in &part.nodes {
            let frame = &mut self.frames[node];
            (frame.x, frame.y) = shift((frame.x, frame.y));
        }
        for &edge in &part.edges {
            let Route { points, label } = &mut self.routes[edge];
            points
                .iter_mut()
                .chain([label])
                .for_each(|point| *point = shift(*point));
        }
        (self.width, self.height) = (self.width.max(shift(most).0), shift(most).1);
    }
}

impl Frame {
    fn centre(&self) -> Point {
        self.side(0.0)
    }

    /// The middle of the left side for -1, and of the right side for 1.
    fn side(&self, side: f64) -> Point {
        (
            self.x + self.width * (side + 1.0) / 2.0,
            self.y + self.height / 2.0,
        )
    }
}

/// A route that does not look where other boxes are. Within a column it swings out to the right.
fn direct(from: Frame, to: Frame, label: &str) -> Route {
    let half_label = label_width(label) / 2.0;
    if from.x == to.x {
        let (start, end) = (from.side(1.0), to.side(1.0));
        let turn = (start.0 + COLUMN_GAP / 2.0, (start.1 + end.1) / 2.0);
        return Route {
            points: vec![(start.0, start.1 - 5.0), turn, (end.0, end.1 + 5.0)],
            label: (turn.0 + half_label + 3.0, turn.1),
        };
    }
    // The label stands by the box on the right, where edges have fanned out.
    let (left, right) = if from.x < to.x {
        (from, to)
    } else {
        (to, from)
    };
    let end = right.side(-1.0);
    let mut points = vec![
        left.side(1.0),
        (end.0 - 2.0 * half_label - 12.0, end.1),
        end,
    ];
    if to.x < from.x {
        points.reverse();
    }
    Route {
        points,
        label: (end.0 - half_label - 10.0, end.1),
    }
}

/// Finds the part that holds `first` breadth first, and notes the way to each of its boxes.
fn explore(first: usize, touching: &[Vec<(usize, usize)>], parents: &mut [Option<usize>]) -> Part {
    let mut part = Part::default();
    let mut queue = VecDeque::from([first]);
    parents[first] = Some(first);
    while let Some(node) = queue.pop_front() {
        part.nodes.push(node);
        for &(neighbour, edge) in &touching[node] {
            part.edges.push(edge);
            if parents[neighbour].is_none() {
                parents[neighbour] = Some(node);
                queue.push_back(neighbour);
            }
        }
    }
    part.edges.sort_unstable();
    part.edges.dedup();
    part
}
