//! A model reduced to what a comparison needs: digests of values, and labelled links.

use std::collections::{HashMap, HashSet};
use std::num::NonZero;

use stepgraph_model::express::ast::{AggregateKind, Type};
use stepgraph_model::{InstanceId, Result, mix};
use stepgraph_storage::{Instance, Model, Node, Shape, ShapeId, ValueRef};

use super::sides::both;

pub struct Graph<'m> {
    pub model: &'m Model,
    /// By shape: a digest of its entities, and which slots hold a set or a bag.
    shapes: Vec<(u64, Vec<bool>)>,
    /// By shape and slot, for XML: a digest of the attribute's name, or `None` for the uid.
    /// There an entity has the slots that its file uses, and a uid is only a kind of number.
    named: Vec<Vec<Option<u64>>>,
    external: HashMap<InstanceId, String>,
    /// By node. `None` for a deleted one.
    pub own: Vec<Option<Own>>,
    pub ids: Vec<InstanceId>,
    pub forward: Links,
    pub backward: Links,
}

/// Digests of an instance that look past none of its references.
#[derive(Clone, Copy)]
pub struct Own {
    pub kind: u64,
    /// The kind and the label; `None` if it has no label.
    pub identity: Option<NonZero<u64>>,
    pub values: u64,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub node: Node,
    /// A digest of the referrer's kind and the reference's place in it.
    pub place: u64,
    pub slot: u16,
}

#[derive(Default)]
pub struct Links {
    ends: Vec<usize>,
    links: Vec<Link>,
}

impl Links {
    pub fn of(&self, node: Node) -> &[Link] {
        let previous = node.index().checked_sub(1);
        let start = previous.map_or(0, |previous| self.ends[previous]);
        &self.links[start..self.ends[node.index()]]
    }

    /// A digest of the colours that `node` links to, and of where it does.
    pub fn digest(&self, node: Node, colours: &[u64]) -> u64 {
        let neighbours = self
            .of(node)
            .iter()
            .map(|link| mix(link.place, colours[link.node.index()]));
        neighbours.fold(0, u64::wrapping_add)
    }

    fn reversed(&self) -> Self {
        let mut ends = vec![0; self.ends.len()];
        self.links
            .iter()
            .for_each(|link| ends[link.node.index()] += 1);
        ends.iter_mut()
            .fold(0, |start, count| start + std::mem::replace(count, start));
        let mut links = self.links.clone();
        for node in (0..self.ends.len()).map(Node::from_index) {
            for link in self.of(node) {
                let end = &mut ends[link.node.index()];
                links[*end] = Link { node, ..*link };
                *end += 1;
            }
        }
        Self { ends, links }
    }
}

fn text_digest(tag: u64, text: &str) -> u64 {
    let word = |chunk: &[u8]| {
        chunk
            .iter()
            .fold(0, |word, &byte| word << 8 | u64::from(byte))
    };
    let words = text.as_bytes().chunks(8).map(word);
    words.fold(mix(tag, text.len() as u64), mix)
}

fn kind_digest(shape: &Shape) -> u64 {
    shape.parts().iter().fold(0, |digest, part| {
        mix(text_digest(digest, &part.name), part.count as u64)
    })
}

fn is_xml(model: &Model) -> bool {
    model.schema().xml_format().is_some()
}

pub fn label<'m>(instance: Instance<'m>) -> &'m str {
    let mut texts = instance.values().filter_map(ValueRef::as_text);
    texts
        .find(|text| !text.trim().is_empty())
        .unwrap_or_default()
}

/// The kind and slot of each set or bag that the model's schema knows of.
fn unordered_slots(model: &Model) -> impl Iterator<Item = (u64, usize)> {
    let schema = model.schema();
    let is_unordered = move |attribute| {
        matches!(schema.resolved(&schema.attribute(attribute).ty), Type::Aggregate(aggregate)
            if matches!(aggregate.kind, AggregateKind::Set | AggregateKind::Bag))
    };
    model.shapes().iter().flat_map(move |shape| {
        let slots = shape.attributes().iter().enumerate();
        slots
            .filter(move |(_, attribute)| attribute.is_some_and(is_unordered))
            .map(|(slot, _)| (kind_digest(shape), slot))
    })
}

impl<'m> Graph<'m> {
    /// What either schema knows is applied to both, or one file would differ from itself.
    pub fn both(old: &'m Model, new: &'m Model) -> Result<[Self; 2]> {
        let unordered = unordered_slots(old).chain(unordered_slots(new)).collect();
        let [old, new] = both(old.node_bound(), |side| {
            Self::new([old, new][side], &unordered)
        });
        Ok([old?, new?])
    }

    fn new(model: &'m Model, unordered: &HashSet<(u64, usize)>) -> Result<Self> {
        let describe = |shape: &Shape| {
            let kind = match is_xml(model) {
                true => text_digest(0, &shape.name()),
                false => kind_digest(shape),
            };
            let slots = 0..shape.attributes().len();
            let are_unordered = slots.map(|slot| unordered.contains(&(kind, slot)));
            (kind, are_unordered.collect())
        };
        let named = |shape: &Shape| {
            let names = model.slot_names(shape).into_iter();
            Vec::from_iter(names.map(|name| (name != "uid").then(|| text_digest(0, &name))))
        };
        let references = model.preamble()?.references.into_iter();
        let mut graph = Self {
            model,
            shapes: model.shapes().iter().map(describe).collect(),
            named: (model.shapes().iter().filter(|_| is_xml(model)).map(named)).collect(),
            external: references
                .filter_map(|external| Some((external.instance()?, external.uri)))
                .collect(),
            own: Vec::with_capacity(model.node_bound()),
            ids: Vec::with_capacity(model.node_bound()),
            forward: Links::default(),
            backward: Links::default(),
        };
        let (mut forward, mut pages) = (Links::default(), model.clone());
        for node in (0..model.node_bound()).map(Node::from_index) {
            model.checkpoint()?;
            if node.index().is_multiple_of(1024) && pages.is_full() {
                pages = model.unpinned();
            }
            let own = (pages.live(node)?).map(|instance| graph.read(instance, &mut forward.links));
            graph.ids.push(pages.id(node)?);
            graph.own.push(own);
            forward.ends.push(forward.links.len());
        }
        (graph.backward, graph.forward) = (forward.reversed(), forward);
        Ok(graph)
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone {
        let nodes = (0..self.own.len()).map(Node::from_index);
        nodes.filter(|node| self.own[node.index()].is_some())
    }

    /// The digest of all its values but its references.
    pub fn values(&self, node: Node) -> Option<u64> {
        self.own[node.index()].map(|own| own.values)
    }

    fn read(&self, instance: Instance<'_>, links: &mut Vec<Link>) -> Own {
        let (shape, label) = (instance.shape_id(), label(instance));
        let kind = self.shapes[shape.index()].0;
        let values = instance
            .values()
            .enumerate()
            .fold(kind, |digest, (slot, value)| {
                let Some(key) = self.slot_key(shape, slot, value) else {
                    return digest;
                };
                let mut link = |node, place| {
                    links.push(Link {
                        node,
                        place: mix(kind, place),
                        slot: key as u16,
                    });
                    0
                };
                let own = self.slot_digest(shape, slot, value, &mut link);
                match self.named.is_empty() {
                    true => mix(digest, own),
                    false => digest.wrapping_add(mix(key, own)),
                }
            });
        Own {
            kind,
            identity: NonZero::new(if label.is_empty() {
                0
            } else {
                text_digest(kind, label)
            }),
            values,
        }
    }

    /// What stands for a slot in both models. `None` if its value does not count.
    #[inline]
    pub fn slot_key(&self, shape: ShapeId, slot: usize, value: ValueRef<'_>) -> Option<u64> {
        match self.named.get(shape.index()) {
            None => Some(slot as u64),
            Some(keys) => keys[slot].filter(|_| !matches!(value, ValueRef::Null)),
        }
    }

    /// A digest of one attribute, in which `name` says what a reference at a place stands for.
    pub fn slot_digest(
        &self,
        shape: ShapeId,
        slot: usize,
        value: ValueRef<'_>,
        name: &mut dyn FnMut(Node, u64) -> u64,
    ) -> u64 {
        let key = self.slot_key(shape, slot, value).unwrap_or_default();
        match value {
            ValueRef::List(members) if self.shapes[shape.index()].1[slot] => members
                .map(|member| self.digest(member, key, name))
                .fold(0, u64::wrapping_add),
            _ => self.digest(value, key, name),
        }
    }

    fn digest(
        &self,
        value: ValueRef<'_>,
        place: u64,
        name: &mut dyn FnMut(Node, u64) -> u64,
    ) -> u64 {
        match value {
            ValueRef::Null => mix(0, 0),
            ValueRef::Derived => mix(1, 0),
            ValueRef::Integer(number) => mix(2, number as u64),
            // Adding zero makes -0 and 0 one number.
            ValueRef::Real(number) => mix(3, (number + 0.0).to_bits()),
            ValueRef::Text(text) => text_digest(4, text),
            ValueRef::Enum(item) => text_digest(5, item),
            ValueRef::Binary(digits) => text_digest(6, digits),
            ValueRef::External(text) => text_digest(7, text),
            ValueRef::Dangling(id) => {
                text_digest(8, self.external.get(&id).map_or("", String::as_str))
            }
            ValueRef::Ref(node) => mix(9, name(node, place)),
            ValueRef::Typed(typed) => mix(
                text_digest(10, typed.name()),
                self.digest(typed.value(), place, name),
            ),
            ValueRef::List(members) => (0..)
                .zip(members)
                .fold(mix(11, 0), |digest, (index, member)| {
                    mix(digest, self.digest(member, mix(place, index), name))
                }),
        }
    }
}
