//! Stored layouts, given their meaning by a schema. Nothing here is stored, so a later
//! release's larger built-in schema serves older databases too.

use stepgraph_model::schema::{AttributeId, EntityId, Schema};

use super::Model;
use crate::catalog::StoredShape;
use crate::page::role;

/// An index into [`Model::shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub(crate) u32);

impl ShapeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One combination of entity names and counts of values.
pub struct Shape {
    id: ShapeId,
    parts: Vec<ShapePart>,
    complex: bool,
    section: u32,
    is_used: bool,
    attributes: Vec<Option<AttributeId>>,
    /// Sorted; the entities of all parts with their supertypes.
    ancestors: Vec<EntityId>,
    /// The slots whose `*` stands for the instance itself.
    pub(super) self_slots: Vec<usize>,
}

pub struct ShapePart {
    /// In upper case.
    pub name: String,
    /// How many values it has.
    pub count: usize,
    pub entity: Option<EntityId>,
    /// How many values the schema gives it. If that is not `count`, they get no names.
    pub expected: Option<usize>,
}

impl Shape {
    pub(super) fn bind(id: usize, stored: &StoredShape, names: &[String], schema: &Schema) -> Self {
        let mut shape = Self {
            id: ShapeId(id as u32),
            parts: Vec::new(),
            complex: stored.complex,
            section: stored.section,
            is_used: stored.instances > 0,
            attributes: Vec::new(),
            ancestors: Vec::new(),
            self_slots: Vec::new(),
        };
        let layout = stored.layout();
        for &(name, count) in &stored.parts {
            let (name, count) = (
                names.get(name as usize).cloned().unwrap_or_default(),
                count as usize,
            );
            let entity = schema.entity_id(&name);
            let declared = entity.map(|entity| layout.declared_slots(schema, entity));
            match declared {
                Some(slots) if slots.len() == count => {
                    shape.attributes.extend(slots.iter().copied().map(Some))
                }
                _ => shape.attributes.extend(std::iter::repeat_n(None, count)),
            }
            shape
                .ancestors
                .extend(entity.iter().flat_map(|&entity| schema.ancestors(entity)));
            shape.parts.push(ShapePart {
                name,
                count,
                entity,
                expected: declared.map(<[_]>::len),
            });
        }
        shape.ancestors.sort_unstable();
        shape.ancestors.dedup();
        let entities = shape.parts.iter().filter_map(|part| part.entity);
        let derived = entities.flat_map(|entity| schema.self_references(entity));
        shape.self_slots = derived
            .filter_map(|&attribute| shape.slot_of(attribute))
            .collect();
        shape.self_slots.sort_unstable();
        shape.self_slots.dedup();
        shape
    }

    pub fn id(&self) -> ShapeId {
        self.id
    }

    /// In alphabetical order.
    pub fn parts(&self) -> &[ShapePart] {
        &self.parts
    }

    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// The DATA section, counted from 0.
    pub fn section(&self) -> usize {
        self.section as usize
    }

    /// Whether any instance has it.
    pub fn is_used(&self) -> bool {
        self.is_used
    }

    /// For each slot, over all parts.
    #[inline]
    pub fn attributes(&self) -> &[Option<AttributeId>] {
        &self.attributes
    }

    pub fn slot_of(&self, attribute: AttributeId) -> Option<usize> {
        self.attributes
            .iter()
            .position(|&slot| slot == Some(attribute))
    }

    /// Whether the schema derives the slot as the instance itself, where the file leaves it out.
    pub fn derives_itself(&self, slot: usize) -> bool {
        self.self_slots.contains(&slot)
    }

    /// Whether the schema has every part, with the count of values found.
    pub fn is_known(&self) -> bool {
        self.parts
            .iter()
            .all(|part| part.expected == Some(part.count))
    }

    /// The known entities of all parts with their supertypes, sorted.
    pub fn ancestors(&self) -> &[EntityId] {
        &self.ancestors
    }

    pub fn is_a(&self, entity: EntityId) -> bool {
        self.ancestors.binary_search(&entity).is_ok()
    }

    /// `PRODUCT`, or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT` for a complex instance.
    pub fn name(&self) -> String {
        self.parts
            .iter()
            .map(|part| &*part.name)
            .collect::<Vec<_>>()
            .join("+")
    }
}

/// A set of the shapes of one model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TypeSet(Vec<u64>);

impl TypeSet {
    #[inline]
    pub fn contains(&self, shape: ShapeId) -> bool {
        self.0
            .get(shape.index() / 64)
            .is_some_and(|word| word >> (shape.0 % 64) & 1 == 1)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = ShapeId> + '_ {
        (0..).zip(&self.0).flat_map(|(number, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            (rests.take_while(|rest| *rest != 0))
                .map(move |rest| ShapeId(64 * number + rest.trailing_zeros()))
        })
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.iter().filter(|&shape| other.contains(shape)).collect()
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.iter()
            .filter(|&shape| !other.contains(shape))
            .collect()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|shape| other.contains(shape))
    }
}

impl FromIterator<ShapeId> for TypeSet {
    fn from_iter<I: IntoIterator<Item = ShapeId>>(shapes: I) -> Self {
        let mut words = Vec::new();
        for shape in shapes {
            words.resize(words.len().max(shape.index() / 64 + 1), 0);
            words[shape.index() / 64] |= 1 << (shape.0 % 64);
        }
        Self(words)
    }
}

/// Where each of some shapes keeps one attribute.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Slots {
    by_shape: Vec<u16>,
    /// The same as sorted edge roles.
    pub(super) roles: Vec<u32>,
    /// The shapes in which the slot derives to the instance itself.
    pub(super) reflexive: TypeSet,
}

impl Slots {
    const NONE: u16 = u16::MAX;

    #[inline]
    pub fn of(&self, shape: ShapeId) -> Option<usize> {
        self.by_shape
            .get(shape.index())
            .filter(|&&slot| slot != Self::NONE)
            .map(|&slot| slot.into())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.roles.is_empty()
    }

    pub(super) fn each(&self) -> impl Iterator<Item = (ShapeId, usize)> {
        (self.roles.iter()).map(|role| (ShapeId(role >> 12), *role as usize & 0xfff))
    }

    /// The shapes that have the attribute.
    pub fn shapes(&self) -> TypeSet {
        self.each().map(|(shape, _)| shape).collect()
    }
}

impl Model {
    /// The shapes, of those that have instances, which pass `test`.
    pub fn types_where(&self, test: impl Fn(&Shape) -> bool) -> TypeSet {
        self.shapes()
            .iter()
            .filter(|shape| shape.is_used && test(shape))
            .map(Shape::id)
            .collect()
    }

    /// The shapes that are such an entity: by the schema, or else by the name of a part.
    pub fn types(&self, entity_name: &str) -> TypeSet {
        let is_named = |part: &ShapePart| part.name.eq_ignore_ascii_case(entity_name);
        match self.schema().entity_id(entity_name) {
            Some(entity) => self.types_where(|shape| shape.is_a(entity)),
            None => self.types_where(|shape| shape.parts.iter().any(is_named)),
        }
    }

    /// A distinct name for each slot: the attribute's, with its entity in front if it occurs
    /// twice, or the position counted from 1 where the schema has none.
    pub fn slot_names(&self, shape: &Shape) -> Vec<String> {
        let schema = self.schema();
        let name_of = |(slot, attribute): (usize, &Option<AttributeId>)| {
            let Some(attribute) = *attribute else {
                return (slot + 1).to_string();
            };
            let name = schema.attribute_name(attribute);
            let others = shape
                .attributes
                .iter()
                .flatten()
                .filter(|&&other| other != attribute);
            match others
                .map(|&other| schema.attribute_name(other))
                .any(|other| other == name)
            {
                true => format!(
                    "{}.{name}",
                    schema.entity_name(schema.declaring_entity(attribute))
                ),
                false => name.to_owned(),
            }
        };
        shape.attributes.iter().enumerate().map(name_of).collect()
    }

    pub fn count(&self, types: &TypeSet) -> u64 {
        types.iter().map(|shape| self.count_of(shape)).sum()
    }

    pub fn slots(&self, types: &TypeSet, attribute: AttributeId) -> Slots {
        self.slots_by(types, |shape| shape.slot_of(attribute))
    }

    /// By position from 0: in a simple instance among all its values, in a complex one
    /// among those of the part named.
    pub fn slots_at(&self, types: &TypeSet, entity_name: &str, position: usize) -> Slots {
        self.slots_by(types, |shape| {
            let is_named =
                |part: &ShapePart| !shape.complex || part.name.eq_ignore_ascii_case(entity_name);
            let index = shape.parts.iter().position(is_named)?;
            let before: usize = shape.parts[..index].iter().map(|part| part.count).sum();
            (position < shape.parts[index].count).then(|| before + position)
        })
    }

    pub fn slots_by(&self, types: &TypeSet, find: impl Fn(&Shape) -> Option<usize>) -> Slots {
        let mut slots = Slots::default();
        let mut reflexive = Vec::new();
        for shape in types
            .iter()
            .filter_map(|shape| self.shapes().get(shape.index()))
        {
            if let Some(slot) = find(shape).filter(|&slot| slot < shape.attributes.len()) {
                slots.by_shape.resize(shape.id.index(), Slots::NONE);
                slots.by_shape.push(slot as u16);
                slots.roles.push(role(shape.id.0, slot));
                reflexive.extend(shape.self_slots.contains(&slot).then_some(shape.id));
            }
        }
        slots.reflexive = reflexive.into_iter().collect();
        slots
    }
}
