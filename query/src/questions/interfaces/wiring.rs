//! Works out in which assembly a connection lies, and where its ends are below that (I15).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::ends::{End, Join, Reading};
use crate::answers::{Note, NoteKind};
use crate::items::{Step, filtered};
use crate::occurrences::{Path, Place, Places};

/// Pins on plugs nest a few levels; more is a cycle.
const DEEPEST_NESTING: usize = 1000;

/// For each assembly above a view: whether it holds the view just once, and a step towards it.
struct Ancestry {
    view: Node,
    above: FxHashMap<Node, (bool, Option<Step>)>,
}

impl Ancestry {
    /// The only path down from `top`.
    fn path_from(&self, mut top: Node) -> Option<Path> {
        let mut path = Path::new();
        while top != self.view {
            let (true, Some(step)) = *self.above.get(&top)? else {
                return None;
            };
            path.push(step);
            top = step.to;
        }
        Some(path)
    }
}

impl Interfaces {
    pub fn wiring(&self, connection: Node) -> Result<&Reading> {
        self.wirings
            .get(connection, || self.read_wiring(connection))
    }

    pub fn read_wiring(&self, connection: Node) -> Result<Reading> {
        if let Some(terms) = self.network_terms(connection)? {
            return self.read_network(connection, terms);
        }
        (self.read_joint(connection)?).map_or_else(|| self.read_connection(connection), Ok)
    }

    fn read_connection(&self, connection: Node) -> Result<Reading> {
        let (t, mut reading) = (&self.terms, Reading::default());
        let (mut ports, mut parts) = (SmallVec::<[_; 2]>::new(), Vec::new());
        for attribute in [t.connecting, t.connected] {
            let Some(source) = self.the_one(attribute, connection, &mut reading.notes)? else {
                continue;
            };
            let ends = self.ends(source, &mut reading.notes)?;
            if !ends.is_empty() {
                ports.push(ends);
                continue;
            }
            let why = format!("its end {} names no port", self.label(source)?.describe());
            let note = self.in_no_net(connection, &why)?;
            if self.is_port(source)? {
                reading.notes.push(note);
            } else {
                reading.portless.push(note);
                parts.push(source);
            }
        }
        match (&ports[..], &parts[..]) {
            ([ends], &[part]) => {
                reading.links = ends.iter().map(|end| (end.clone(), part)).collect()
            }
            ([first, second], _) => {
                reading.joins = self.pair(first, second)?;
                if reading.joins.is_empty() {
                    let why = "its ends lie in different assemblies, \
                               and it does not say which of their places it joins";
                    reading.notes.push(self.in_no_net(connection, why)?);
                }
            }
            _ => {}
        }
        Ok(reading)
    }

    /// Where an end has several places, those in the same assembly as the other end are meant.
    fn pair(&self, first: &[End], second: &[End]) -> Result<SmallVec<[Join; 1]>> {
        if let ([a], [b]) = (first, second) {
            return Ok(self
                .align(a.clone(), b.clone())?
                .map(Join::from)
                .into_iter()
                .collect());
        }
        let mut joins = SmallVec::new();
        for a in first {
            self.model().checkpoint()?;
            let beside = second.iter().filter(|b| b.place.top == a.place.top);
            joins.extend(beside.map(|b| Join::from([a.clone(), b.clone()])));
        }
        Ok(joins)
    }

    /// Whether an end of a connection is meant as a port, and not as a part or a usage.
    pub fn is_port(&self, end: Node) -> Result<bool> {
        self.is_any(&[self.terms.occurrence, self.terms.connector], end)
    }

    pub fn in_no_net(&self, connection: Node, why: &str) -> Result<Note> {
        let label = self.label(connection)?;
        let message = format!("the connection {} is in no net: {why}", label.describe());
        Ok(Note::new(NoteKind::Finding, message, vec![label.instance]))
    }

    /// The ports that an occurrence, a connector definition or a terminal names.
    pub fn ends(&self, source: Node, notes: &mut Vec<Note>) -> Result<SmallVec<[End; 1]>> {
        let (t, mut tag) = (&self.terms, None);
        let (connector, on) = if self.is(t.occurrence, source)? {
            let connector = self.the_one(t.occurrence_of, source, notes)?;
            let Some(found) = connector.zip(self.the_one(t.occurrence_on, source, notes)?) else {
                return Ok(SmallVec::new());
            };
            if let Some(note) = self.carrier(found.1)?.repeat_of(found.0) {
                notes.push(note.clone());
                tag = Some(source);
            }
            found
        } else if self.is(t.connector, source)? {
            match self.the_one(t.connector_owner, source, notes)? {
                Some(owner) => (source, owner),
                None => return Ok(SmallVec::new()),
            }
        } else {
            return self.terminal_ends(source);
        };
        if self.is_plug(on)? && self.arm.reference(t.connector_owner, connector)? != Some(on) {
            tag = tag.or(Some(on));
        }
        let places = self.places_through_plugs(on)?.into_iter();
        Ok(places
            .map(|place| End {
                place,
                connector,
                tag,
            })
            .collect())
    }

    /// The places of what sits on `on`.
    pub fn places_through_plugs(&self, mut on: Node) -> Result<Places> {
        for _ in 0..DEEPEST_NESTING {
            if self.is_plug(on)?
                && let Some(owner) = self.arm.reference(self.terms.connector_owner, on)?
            {
                on = owner;
            } else {
                break;
            }
        }
        self.structure.copy_of_places(on)
    }

    /// A connector definition has its owner's place, unless it is a component in its own right.
    pub fn is_plug(&self, node: Node) -> Result<bool> {
        Ok(self.is(self.terms.connector, node)? && self.structure.parents(node)?.is_empty())
    }

    /// Puts both ends below one view, if the structure leaves only one way to do that.
    fn align(&self, a: End, b: End) -> Result<Option<[End; 2]>> {
        if a.place.top == b.place.top {
            return Ok(Some([a, b]));
        }
        let (above_a, above_b) = (self.ancestry(a.place.top)?, self.ancestry(b.place.top)?);
        if let Some(inner) = nest(&a.place, &b, &above_b) {
            return Ok(inner.map(|b| [a, b]));
        }
        if let Some(inner) = nest(&b.place, &a, &above_a) {
            return Ok(inner.map(|a| [a, b]));
        }
        let is_common =
            |view: &Node| above_a.above.contains_key(view) && above_b.above.contains_key(view);
        let mut lowest = Vec::new();
        for &view in above_a.above.keys().filter(|view| is_common(view)) {
            let mut children = self.structure.view(view)?.children();
            if !children.any(|child| is_common(&child)) {
                lowest.push(view);
            }
        }
        let tops = match lowest[..] {
            [top] => Some((top, top)),
            [] => self.only_root(&above_a)?.zip(self.only_root(&above_b)?),
            _ => None,
        };
        Ok(tops.and_then(|(top_a, top_b)| {
            Some([
                a.below(top_a, &above_a.path_from(top_a)?),
                b.below(top_b, &above_b.path_from(top_b)?),
            ])
        }))
    }

    /// The end below `top`, if it has one place there.
    pub fn seen_from(&self, top: Node, end: End) -> Result<Option<End>> {
        let path = self.ancestry(end.place.top)?.path_from(top);
        Ok(path.map(|path| end.below(top, &path)))
    }

    fn only_root(&self, ancestry: &Ancestry) -> Result<Option<Node>> {
        let views = ancestry.above.keys().copied();
        let roots = filtered(views, |view| Ok(self.structure.parents(view)?.is_empty()))?;
        Ok(roots.first().copied().filter(|_| roots.len() == 1))
    }

    fn ancestry(&self, view: Node) -> Result<Ancestry> {
        let mut above = FxHashMap::from_iter([(view, (true, None))]);
        for lower in self.structure.upwards([view])?.0.into_iter().rev() {
            let is_once = above.get(&lower).is_some_and(|&(is_once, _)| is_once);
            for parent in self.structure.parents(lower)? {
                let step = Step {
                    via: parent.via,
                    to: lower,
                };
                (above.entry(parent.to).and_modify(|(once, _)| *once = false))
                    .or_insert((is_once, Some(step)));
            }
        }
        Ok(Ancestry { view, above })
    }
}

/// If `inner` lies inside something on the way to `outer`, its one place there, if it has one.
fn nest(outer: &Place, inner: &End, above_inner: &Ancestry) -> Option<Option<End>> {
    let view_at = |length: usize| {
        length
            .checked_sub(1)
            .map_or(outer.top, |last| outer.path[last].to)
    };
    let length =
        (0..=outer.path.len()).rfind(|&length| above_inner.above.contains_key(&view_at(length)))?;
    let rest = above_inner.path_from(view_at(length));
    Some(rest.map(|rest| {
        inner
            .clone()
            .below(outer.top, &[&outer.path[..length], &rest].concat())
    }))
}
