use stepgraph_model::{InstanceId, Result, Value};

use super::{Model, Node};
use crate::page::{Cell, LargeView, RecordsView};

/// A value in place in its page.
#[derive(Clone, Copy)]
pub enum ValueRef<'m> {
    Null,
    Derived,
    Integer(i64),
    Real(f64),
    Text(&'m str),
    Enum(&'m str),
    Binary(&'m str),
    Ref(Node),
    /// A reference to an id that the model has no instance for.
    Dangling(InstanceId),
    List(List<'m>),
    Typed(Typed<'m>),
    External(&'m str),
}

impl<'m> ValueRef<'m> {
    /// Visits the references in the value, at any depth.
    #[inline]
    pub fn for_each_ref(self, mut visit: impl FnMut(Node)) {
        match self {
            Self::Ref(node) => visit(node),
            Self::List(list) => list.for_each_ref(&mut visit),
            Self::Typed(typed) => typed.0.for_each_ref(&mut visit),
            _ => {}
        }
    }

    /// The value inside any typed wrappers.
    #[inline]
    pub fn untyped(mut self) -> Self {
        while let Self::Typed(typed) = self {
            self = typed.value();
        }
        self
    }

    #[inline(always)]
    pub fn as_text(self) -> Option<&'m str> {
        match self.untyped() {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        match self.untyped() {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    #[inline]
    pub fn as_node(self) -> Option<Node> {
        match self {
            Self::Ref(node) => Some(node),
            _ => None,
        }
    }
}

/// A value of one of the kinds that links and names have, which are quick to tell.
pub enum Plain<'m> {
    /// It is unset, or the instance lacks the attribute.
    Nothing,
    Ref(Node),
    Text(&'m str),
    /// A short list of nothing but references.
    Refs(Refs<'m>),
    Other,
}

pub struct Refs<'m>(std::slice::Iter<'m, rkyv::Archived<u32>>);

impl<'m> Refs<'m> {
    #[inline]
    pub(super) fn at(page: &'m RecordsView, opening: u32) -> Option<Self> {
        const LONGEST: u32 = 64;
        let length = Some(page.opening(opening)).filter(|length| *length <= LONGEST)?;
        let cells = page.cells(opening + 1, opening + 1 + length).iter();
        let is_plain = cells
            .clone()
            .all(|cell| Cell::as_ref(cell.to_native()).is_some());
        is_plain.then_some(Self(cells))
    }
}

impl Iterator for Refs<'_> {
    type Item = Node;

    #[inline]
    fn next(&mut self) -> Option<Node> {
        Some(Node(self.0.next()?.to_native()))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cells<'m> {
    pub model: &'m Model,
    pub page: &'m RecordsView,
}

impl<'m> Cells<'m> {
    #[inline]
    pub fn list(self, start: u32, length: u32) -> List<'m> {
        List {
            cells: self,
            start,
            end: start.saturating_add(length),
        }
    }

    #[inline]
    fn name(self, number: u32) -> &'m str {
        self.model
            .root()
            .names
            .get(number as usize)
            .map_or("", String::as_str)
    }

    #[inline(always)]
    pub fn value(self, at: u32) -> ValueRef<'m> {
        let page = self.page;
        let Some(cell) = page.own_cell(at) else {
            return self.member_of_block(at);
        };
        match cell {
            Cell::Ref(node) => ValueRef::Ref(Node(node)),
            Cell::Null | Cell::Opening(_) => ValueRef::Null,
            Cell::Derived => ValueRef::Derived,
            Cell::Natural(number) => ValueRef::Integer(number.into()),
            Cell::Integer(word) => ValueRef::Integer(page.word(word) as i64),
            Cell::Real(word) => ValueRef::Real(f64::from_bits(page.word(word))),
            Cell::ShortText(span) => ValueRef::Text(page.text(Cell::short_span(span))),
            Cell::Text(word) => ValueRef::Text(page.span(word)),
            Cell::Enum(name) => ValueRef::Enum(self.name(name)),
            Cell::Binary(word) => ValueRef::Binary(page.span(word)),
            Cell::Dangling(word) => ValueRef::Dangling(InstanceId::new(page.word(word))),
            Cell::List(at) => ValueRef::List(self.list(at + 1, page.opening(at))),
            Cell::Typed(at) => ValueRef::Typed(Typed(self.list(at + 1, 1))),
            Cell::External(word) => ValueRef::External(page.span(word)),
            Cell::Large(index) => self.large(index),
        }
    }

    pub fn within(self, page: &'m RecordsView) -> Self {
        Self { page, ..self }
    }

    /// The members of a block.
    pub fn members(self) -> List<'m> {
        let members = self.page.members();
        self.list(members.start, members.len() as u32)
    }

    #[inline(never)]
    fn member_of_block(self, index: u32) -> ValueRef<'m> {
        let blocks = self.page.blocks();
        let before = &blocks[..blocks.partition_point(|(first, _)| *first <= index)];
        let member = |(first, block): &'m (u32, RecordsView)| {
            self.within(block).members().get((index - first) as usize)
        };
        before.last().and_then(member).unwrap_or(ValueRef::Null)
    }

    /// An [`Instance`](super::Instance) exists only once its large values have been loaded.
    #[cold]
    #[inline(never)]
    fn large(self, index: u32) -> ValueRef<'m> {
        let content = |large: &'m LargeView| {
            let cells = self.within(large.content.get()?);
            Some(match large.stored.members {
                Some(count) => ValueRef::List(cells.list(0, count)),
                None => cells.member_of_block(0),
            })
        };
        let large = self.page.large().get(index as usize);
        large.and_then(content).unwrap_or(ValueRef::Null)
    }
}

/// The members of an aggregate. It is its own iterator, and a copy starts where it stands.
#[derive(Clone, Copy)]
pub struct List<'m> {
    cells: Cells<'m>,
    start: u32,
    end: u32,
}

impl<'m> List<'m> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<ValueRef<'m>> {
        (index < self.len()).then(|| self.cells.value(self.start + index as u32))
    }

    #[inline]
    pub fn iter(&self) -> Self {
        *self
    }

    #[inline]
    pub(super) fn for_each_ref(self, visit: &mut impl FnMut(Node)) {
        let page = self.cells.page;
        if !page.blocks().is_empty() {
            return self.for_each_ref_by_member(visit);
        }
        for cell in page.cells(self.start, self.end) {
            match Cell::decode(cell.to_native()) {
                Cell::Ref(node) => visit(Node(node)),
                Cell::List(at) => self
                    .cells
                    .list(at + 1, page.opening(at))
                    .for_each_ref(visit),
                Cell::Typed(at) => self.cells.list(at + 1, 1).for_each_ref(visit),
                _ => {}
            }
        }
    }

    #[cold]
    pub(super) fn for_each_ref_by_member(self, visit: &mut dyn FnMut(Node)) {
        self.for_each(|member| member.for_each_ref(&mut *visit));
    }
}

impl<'m> Iterator for List<'m> {
    type Item = ValueRef<'m>;

    #[inline]
    fn next(&mut self) -> Option<ValueRef<'m>> {
        let value = self.get(0)?;
        self.start += 1;
        Some(value)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let length = (self.end - self.start) as usize;
        (length, Some(length))
    }
}

impl ExactSizeIterator for List<'_> {}

/// A value with the name of its type.
#[derive(Clone, Copy)]
pub struct Typed<'m>(List<'m>);

impl<'m> Typed<'m> {
    /// In upper case.
    #[inline]
    pub fn name(&self) -> &'m str {
        self.0
            .cells
            .name(self.0.cells.page.opening(self.0.start - 1))
    }

    #[inline]
    pub fn value(&self) -> ValueRef<'m> {
        self.0.cells.value(self.0.start)
    }
}

impl Model {
    pub fn to_value(&self, value: ValueRef<'_>) -> Result<Value> {
        Ok(match value {
            ValueRef::Null => Value::Null,
            ValueRef::Derived => Value::Derived,
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) => Value::Real(number),
            ValueRef::Text(text) => Value::Text(text.to_owned()),
            ValueRef::Enum(item) => Value::Enum(item.to_owned()),
            ValueRef::Binary(digits) => Value::Binary(digits.to_owned()),
            ValueRef::Ref(node) => Value::Ref(self.id(node)?),
            ValueRef::Dangling(id) => Value::Ref(id),
            ValueRef::List(list) => Value::List(
                list.map(|member| self.to_value(member))
                    .collect::<Result<_>>()?,
            ),
            ValueRef::Typed(typed) => Value::Typed(
                typed.name().to_owned(),
                Box::new(self.to_value(typed.value())?),
            ),
            ValueRef::External(name) => Value::External(name.to_owned()),
        })
    }
}
