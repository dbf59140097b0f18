//! Works out in which assembly a connection lies, and where its ends are below that (I15).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::ends::{End, Path, Reading};
use crate::answers::{Note, NoteKind};
use crate::items::{Step, filtered};

/// Pins on plugs and usages in usages nest a few levels; more is a cycle.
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
        self.wirings.get(connection, || {
            let (mut notes, mut ends) = (Vec::new(), Vec::new());
            for attribute in [self.terms.connecting, self.terms.connected] {
                let Some(source) = self.the_one(attribute, connection, &mut notes)? else {
                    continue;
                };
                match self.end(source, &mut notes)? {
                    Some(end) => ends.push(end),
                    None => {
                        let why = format!("its end {} names no port", self.label(source)?.describe());
                        notes.push(self.in_no_net(connection, &why)?);
                    }
                }
            }
            let Ok([a, b]) = <[End; 2]>::try_from(ends) else {
                return Ok(Reading { ends: None, notes: notes.into() });
            };
            let ends = self.align(a, b)?;
            if ends.is_none() {
                let why = "its ends lie in different assemblies, and it does not say which of their places it joins";
                notes.push(self.in_no_net(connection, why)?);
            }
            Ok(Reading { ends, notes: notes.into() })
        })
    }

    fn in_no_net(&self, connection: Node, why: &str) -> Result<Note> {
        let label = self.label(connection)?;
        let message = format!("the connection {} is in no net: {why}", label.describe());
        Ok(Note::new(NoteKind::Finding, message, vec![label.instance]))
    }

    /// The port that an occurrence or a connector definition names.
    pub fn end(&self, source: Node, notes: &mut Vec<Note>) -> Result<Option<End>> {
        let (t, mut tag) = (&self.terms, None);
        let (connector, mut on) = if self.is(t.occurrence, source)? {
            let connector = self.the_one(t.occurrence_of, source, notes)?;
            let (Some(connector), Some(on)) =
                (connector, self.the_one(t.occurrence_on, source, notes)?)
            else {
                return Ok(None);
            };
            let carrier = self.carrier(on)?;
            if carrier.occurrences_of(connector).len() > 1 {
                let id = self.id(source)?;
                let mut known = carrier.notes.iter();
                notes.extend(known.find(|note| note.instances.contains(&id)).cloned());
                tag = Some(source);
            }
            (connector, on)
        } else if self.is(t.connector, source)? {
            match self.the_one(t.connector_owner, source, notes)? {
                Some(owner) => (source, owner),
                None => return Ok(None),
            }
        } else {
            return Ok(None);
        };
        if self.is_plug(on)? && self.arm.reference(t.connector_owner, connector)? != Some(on) {
            tag = tag.or(Some(on));
        }
        for _ in 0..DEEPEST_NESTING {
            match self.is_plug(on)? {
                true => match self.arm.reference(t.connector_owner, on)? {
                    Some(owner) => on = owner,
                    None => break,
                },
                false => break,
            }
        }
        Ok(self.place_of(on)?.map(|(top, path)| End {
            top,
            path,
            connector,
            tag,
        }))
    }

    /// A connector definition has its owner's place, unless it is a component in its own right.
    fn is_plug(&self, node: Node) -> Result<bool> {
        Ok(self.is(self.terms.connector, node)? && self.structure.parents(node)?.is_empty())
    }

    fn place_of(&self, mut on: Node) -> Result<Option<(Node, Path)>> {
        let t = &self.terms;
        if self.is(t.component, on)?
            && let [usage] = self.arm.references(t.component_usages, on)?[..]
        {
            on = usage;
        }
        if self.is(t.view, on)? {
            return Ok(Some((on, Path::new())));
        }
        let mut usages = SmallVec::<[Option<Node>; 2]>::new();
        let mut upper = Some(on);
        while let Some(deep) = upper
            && usages.len() < DEEPEST_NESTING
            && self.is(t.deep_usage, deep)?
        {
            usages.push(self.arm.reference(t.lower_usage, deep)?);
            upper = self.arm.reference(t.upper_usage, deep)?;
        }
        usages.push(upper);
        let (mut top, mut path) = (None, Path::new());
        for usage in usages.into_iter().rev() {
            let Some(via) = usage else { return Ok(None) };
            if !self.is(t.usage, via)? {
                return Ok(None);
            }
            let parent = self.arm.reference(t.parent, via)?;
            let child = self.arm.reference(t.child, via)?;
            match (parent, child) {
                (Some(parent), Some(to)) if path.last().is_none_or(|above| above.to == parent) => {
                    top.get_or_insert(parent);
                    path.push(Step { via, to });
                }
                _ => return Ok(None),
            }
        }
        Ok(top.map(|top| (top, path)))
    }

    /// Puts both ends below one view, if the structure leaves only one way to do that.
    fn align(&self, a: End, b: End) -> Result<Option<[End; 2]>> {
        if a.top == b.top {
            return Ok(Some([a, b]));
        }
        let (above_a, above_b) = (self.ancestry(a.top)?, self.ancestry(b.top)?);
        if let Some(inner) = nest(&a, &b, &above_b) {
            return Ok(inner.map(|b| [a, b]));
        }
        if let Some(inner) = nest(&b, &a, &above_a) {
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
fn nest(outer: &End, inner: &End, above_inner: &Ancestry) -> Option<Option<End>> {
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
