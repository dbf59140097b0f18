//! Pictures: an answer adds boxes and arrows, which are then written as DOT, SVG or HTML.

mod colour;
mod dot;
mod drawing;
mod html;
mod layout;
mod svg;
mod wiring;

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use stepgraph::InstanceId;

use crate::args::Format;
use crate::failure::Result;
use crate::output::Labels;
use crate::text::{both, clipped, counted, printable};
use colour::Colour;
use wiring::Wiring;
pub use wiring::{Block, Pin};

/// The most boxes that a drawing can have and still be read.
const DRAWN_NODES: usize = 2_000;
const LISTED_NODES: usize = 200_000;
const LABEL_COLUMNS: usize = 48;

pub struct Picture<'m> {
    title: String,
    pub labels: Labels<'m>,
    format: Format,
    limit: usize,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// Instances that have been met, with their box unless there was no room.
    boxes: HashMap<InstanceId, Option<usize>>,
    known_edges: HashSet<Edge>,
    omitted: usize,
    /// Whether the boxes are in the order of a printed tree, each with an edge from its parent.
    is_tree: bool,
    pub wiring: Wiring,
}

pub struct Node {
    pub title: String,
    pub subtitle: String,
    pub kind: Kind,
    /// Follows the title, such as a quantity.
    pub badge: String,
    /// Its heading in the outline of a graph, where that is not its kind.
    pub group: Option<String>,
    pub details: Vec<(&'static str, String)>,
    /// The column that it belongs in, where columns have a meaning.
    pub stage: Option<usize>,
    /// Set for a port of a wiring diagram.
    pub pin: Option<Pin>,
    depth: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Edge {
    from: usize,
    to: usize,
    label: String,
    is_arrow: bool,
    tooltip: String,
}

/// What a box stands for: its name in the legend, and its colours.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    pub name: &'static str,
    colours: (Colour, Colour),
}

/// Fill and outline.
mod colours {
    use super::Colour;

    pub const BLUE: (Colour, Colour) = (Colour(0xdbeafe), Colour(0x2563eb));
    pub const GREY: (Colour, Colour) = (Colour(0xf1f5f9), Colour(0x64748b));
    pub const GREEN: (Colour, Colour) = (Colour(0xdcfce7), Colour(0x16a34a));
    pub const AMBER: (Colour, Colour) = (Colour(0xfef3c7), Colour(0xd97706));
    pub const VIOLET: (Colour, Colour) = (Colour(0xede9fe), Colour(0x7c3aed));
    pub const TEAL: (Colour, Colour) = (Colour(0xccfbf1), Colour(0x0d9488));
    pub const PINK: (Colour, Colour) = (Colour(0xfce7f3), Colour(0xdb2777));
    pub const RED: (Colour, Colour) = (Colour(0xfee2e2), Colour(0xdc2626));
    pub const WHITE: (Colour, Colour) = (Colour(0xffffff), Colour(0x94a3b8));
    pub const YELLOW: (Colour, Colour) = (Colour(0xfef08a), Colour(0x0f172a));
}

macro_rules! kinds {
    ($($constant:ident $name:literal $colours:ident,)*) => {
        impl Kind {
            $(pub const $constant: Self = Self { name: $name, colours: colours::$colours };)*
        }
    };
}

kinds! {
    SUBJECT "asked about" YELLOW,
    ASSEMBLY "assembly" BLUE,
    PART "part" GREY,
    ITEM "item" GREY,
    CYCLE "contains itself" RED,
    ZONE "zone" GREEN,
    MEMBER "member" GREY,
    CONNECTOR "connector" AMBER,
    PORT "port" AMBER,
    NET "net" AMBER,
    CONNECTION "connection" AMBER,
    SPECIFICATION "specification" VIOLET,
    REQUIREMENT "requirement" VIOLET,
    SOFTWARE "software" TEAL,
    VERSION "version" WHITE,
    DESIGN "design" BLUE,
    PLAN "plan" VIOLET,
    UNMADE_DESIGN "design, never made" WHITE,
    UNMADE_PLAN "plan, never made" GREY,
    MADE "made" PINK,
    TRACED "made, traced" GREEN,
    NO_DESIGN "made, no design" AMBER,
    CONFLICT "made, conflict" RED,
    REFERRER "refers to it" BLUE,
    REFERRED "it refers to" GREEN,
    FURTHER "further away" GREY,
}

impl Node {
    /// A box with two names, of which a blank or repeated one is left out.
    pub fn new(kind: Kind, title: &str, subtitle: &str) -> Self {
        let (title, subtitle) = match (title.trim(), subtitle.trim()) {
            ("", "") => ("(no name)", ""),
            ("", only) => (only, ""),
            (title, subtitle) if title == subtitle => (title, ""),
            both => both,
        };
        Self {
            title: title.to_owned(),
            subtitle: subtitle.to_owned(),
            kind,
            badge: String::new(),
            group: None,
            details: Vec::new(),
            stage: None,
            pin: None,
            depth: 0,
        }
    }

    /// A box with the words that the model has for an instance.
    pub fn of(id: InstanceId, kind: Kind, labels: Labels<'_>) -> Result<Self> {
        Ok(match labels.item(id)? {
            Some(item) if !both(&item.id, &item.name).is_empty() => {
                Self::new(kind, &item.id, &item.name)
            }
            _ => Self::new(kind, &id.to_string(), &labels.type_name(id)?),
        })
    }

    /// Adds a line to what a click shows, if there is a value.
    pub fn detail(mut self, name: &'static str, value: Option<impl ToString>) -> Self {
        self.details
            .extend(value.map(|value| (name, value.to_string())));
        self
    }

    /// Its title, badge and subtitle, each short enough for a box.
    fn lines(&self) -> [String; 3] {
        [&self.title, &self.badge, &self.subtitle].map(|text| short(text))
    }
}

fn short(text: &str) -> String {
    printable(&clipped(text, LABEL_COLUMNS)).into_owned()
}

impl<'m> Picture<'m> {
    pub fn new(title: &str, labels: Labels<'m>, format: Format, limit: Option<usize>) -> Self {
        let most = if format == Format::Svg {
            DRAWN_NODES
        } else {
            LISTED_NODES
        };
        Self {
            title: title.to_owned(),
            labels,
            format,
            limit: limit.unwrap_or(most),
            nodes: Vec::new(),
            edges: Vec::new(),
            boxes: HashMap::new(),
            known_edges: HashSet::new(),
            omitted: 0,
            is_tree: false,
            wiring: Wiring::default(),
        }
    }

    /// Adds a box, unless the picture is full.
    pub fn add(&mut self, node: impl FnOnce(Labels<'m>) -> Result<Node>) -> Result<Option<usize>> {
        if self.nodes.len() >= self.limit {
            self.omitted += 1;
            return Ok(None);
        }
        self.nodes.push(node(self.labels)?);
        Ok(Some(self.nodes.len() - 1))
    }

    /// The one box of an instance, which `node` makes when it is first asked for.
    pub fn once(
        &mut self,
        id: InstanceId,
        node: impl FnOnce(Labels<'m>) -> Result<Node>,
    ) -> Result<Option<usize>> {
        if let Some(&known) = self.boxes.get(&id) {
            return Ok(known);
        }
        let added = self.add(|labels| {
            let node = node(labels)?.detail("instance", Some(id));
            Ok(node.detail("entity", Some(labels.type_name(id)?)))
        })?;
        self.boxes.insert(id, added);
        Ok(added)
    }

    /// As [`once`](Self::once), with the words that the model has for the instance.
    pub fn instance(&mut self, id: InstanceId, kind: Kind) -> Result<Option<usize>> {
        self.once(id, |labels| Node::of(id, kind, labels))
    }

    pub fn arrow(&mut self, from: Option<usize>, to: Option<usize>, label: &str) {
        self.join(from.zip(to), label, true);
    }

    /// An edge whose direction only says which end is drawn on the left.
    pub fn line(&mut self, from: Option<usize>, to: Option<usize>, label: &str) {
        self.join(from.zip(to), label, false);
    }

    fn join(&mut self, ends: Option<(usize, usize)>, label: &str, is_arrow: bool) {
        let Some((from, to)) = ends else { return };
        let edge = Edge {
            from,
            to,
            label: label.to_owned(),
            is_arrow,
            tooltip: String::new(),
        };
        if self.known_edges.insert(edge.clone()) {
            self.edges.push(edge);
        }
    }

    /// Makes it a picture of trees, from nodes with their depth, each before its children.
    ///
    /// When there are too many, the deepest are left out.
    pub fn trees<T>(
        &mut self,
        nodes: impl Iterator<Item = (usize, T)> + Clone,
        draw: impl Fn(T) -> Node,
    ) {
        self.is_tree = true;
        let mut room = room_by_depth(nodes.clone().map(|(depth, _)| depth), self.limit);
        let mut ancestors: Vec<usize> = Vec::new();
        for (depth, node) in nodes {
            if room[depth] == 0 {
                self.omitted += 1;
                continue;
            }
            room[depth] -= 1;
            ancestors.truncate(depth);
            self.edges.extend(ancestors.last().map(|&parent| Edge {
                from: parent,
                to: self.nodes.len(),
                label: String::new(),
                is_arrow: false,
                tooltip: String::new(),
            }));
            ancestors.push(self.nodes.len());
            self.nodes.push(Node {
                depth,
                ..draw(node)
            });
        }
    }

    /// What to say of the nodes that there was no room for.
    pub fn omission(&self) -> Option<String> {
        let nodes = counted(self.omitted, "node");
        (self.omitted > 0)
            .then(|| format!("the picture leaves out {nodes} (--max-rows 0 draws all)"))
    }

    /// The kinds in use, in order of first use.
    fn kinds(&self) -> Vec<Kind> {
        let mut kinds = Vec::new();
        for node in &self.nodes {
            if !kinds.contains(&node.kind) {
                kinds.push(node.kind);
            }
        }
        kinds
    }

    /// Whether its reader can fold what is too much.
    pub fn can_fold(&self) -> bool {
        self.format == Format::Html
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.format {
            Format::Dot => dot::write(out, self),
            Format::Html => html::write(out, self),
            _ => svg::write(out, self),
        }
    }
}

/// How many nodes of each depth fit within `limit`, when the upper levels are served first.
fn room_by_depth(depths: impl Iterator<Item = usize>, mut limit: usize) -> Vec<usize> {
    let mut counts = Vec::new();
    for depth in depths {
        counts.resize(counts.len().max(depth + 1), 0);
        counts[depth] += 1;
    }
    for count in &mut counts {
        *count = limit.min(*count);
        limit -= *count;
    }
    counts
}
