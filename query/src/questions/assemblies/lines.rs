//! The components of each assembly, as lines on their way into a bill of materials.

use std::cell::RefCell;

use stepgraph_model::Result;

use super::Assemblies;
use super::levels::Reader;
use crate::answers::{Note, Notes, Quantity, Text};
use crate::items::PerNode;
use crate::occurrences::graph::Graph;
use crate::occurrences::{LinkedNode, Usage, View};

#[derive(Clone, Copy)]
pub(super) struct Line<'f> {
    pub place: LinkedNode,
    pub view: &'f View,
    pub unit: Option<&'f Text>,
    pub quantity: Quantity,
    pub is_leaf: bool,
    /// Its components are listed below it.
    pub is_open: bool,
}

impl<'f> Line<'f> {
    fn new(place: LinkedNode, view: &'f View, usage: Option<&'f Usage>) -> Self {
        Self {
            place,
            view,
            unit: usage.and_then(|usage| usage.unit.as_ref()),
            quantity: usage.map_or(Quantity::ONE, |usage| usage.quantity),
            is_leaf: view.usages.is_empty(),
            is_open: false,
        }
    }

    /// The line in `count` assemblies.
    pub fn times(self, count: Quantity) -> Self {
        let quantity = count.times(self.quantity);
        Self { quantity, ..self }
    }
}

type Components<'f> = (Vec<Line<'f>>, Vec<Note>);

/// The assemblies as a graph of lines. It gathers the notes of those that it is asked for.
pub(super) struct LineGraph<'f> {
    assemblies: &'f Assemblies,
    /// For each linked model.
    components: Vec<PerNode<Components<'f>>>,
    pub notes: RefCell<Notes>,
}

fn components<'g, 'f>(
    all: &'g [PerNode<Components<'f>>],
    reader: Reader<'f, '_>,
    parent: LinkedNode,
) -> Result<&'g Components<'f>> {
    all[parent.member as usize].get(parent.node, || {
        reader.components(parent, |(_, usage), place, notes| {
            Ok(Line::new(place, reader.view(place, notes)?, Some(usage)))
        })
    })
}

impl<'f> LineGraph<'f> {
    pub fn below(
        assemblies: &'f Assemblies,
        tops: (&[LinkedNode], bool),
        notes: Notes,
    ) -> Result<Self> {
        let all = Vec::from_iter(assemblies.members.iter().map(|_| PerNode::default()));
        assemblies.read_ahead(tops, (usize::MAX, false), |reader, parent, below| {
            let lines = components(&all, reader, parent)?.0.iter();
            below.extend(lines.filter(|line| !line.is_leaf).map(|line| line.place));
            Ok(())
        })?;
        Ok(Self {
            assemblies,
            components: all,
            notes: RefCell::new(notes),
        })
    }

    pub fn root(&self, place: LinkedNode) -> Result<Line<'f>> {
        let mut notes = Vec::new();
        let view = self.assemblies.reader().view(place, &mut notes)?;
        self.notes.borrow_mut().add_all(&notes);
        Ok(Line::new(place, view, None))
    }
}

/// A walk meets no leaf.
impl<'g, 'f> Graph<'g> for &'g LineGraph<'f> {
    type Vertex = LinkedNode;
    type Edge = Line<'f>;

    #[inline]
    fn edges(&self, place: LinkedNode) -> Result<&'g [Line<'f>]> {
        let (lines, notes) = components(&self.components, self.assemblies.reader(), place)?;
        self.notes.borrow_mut().add_all(notes);
        Ok(lines)
    }

    #[inline]
    fn target(&self, _: LinkedNode, line: &Line<'f>) -> Option<LinkedNode> {
        (!line.is_leaf).then_some(line.place)
    }
}
