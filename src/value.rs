use std::fmt;

use stepgraph_storage as storage;

use crate::{InstanceId, Reference, Result, Value};

/// A value that borrows from its page. [`Value`] is the owned form.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ValueRef<'m> {
    /// `$`: no value.
    Null,
    /// `*`: a subtype derives the value.
    Derived,
    /// `12`.
    Integer(i64),
    /// `2.5`.
    Real(f64),
    /// `'text'`, with its escapes decoded.
    Text(&'m str),
    /// `.MILLI.`, in upper case and without the dots.
    Enum(&'m str),
    /// `"0FF"`, without the quotes.
    Binary(&'m str),
    /// A reference to an instance of the model.
    Ref(Reference<'m>),
    /// A reference to an id that the file lacks, or that its REFERENCE section puts elsewhere.
    Dangling(InstanceId),
    /// Any aggregate.
    List(List<'m>),
    /// `LENGTH_MEASURE(2.5)`.
    Typed(Typed<'m>),
    /// `@12`, `#NAME`, `@NAME` or `<uri>`, as written.
    External(&'m str),
}

impl<'m> ValueRef<'m> {
    #[inline(always)]
    pub(crate) fn new(model: &'m storage::Model, value: storage::ValueRef<'m>) -> Self {
        use storage::ValueRef as Stored;
        match value {
            Stored::Null => Self::Null,
            Stored::Derived => Self::Derived,
            Stored::Integer(number) => Self::Integer(number),
            Stored::Real(number) => Self::Real(number),
            Stored::Text(text) => Self::Text(text),
            Stored::Enum(item) => Self::Enum(item),
            Stored::Binary(digits) => Self::Binary(digits),
            Stored::Ref(node) => Self::Ref(Reference::new(model, node)),
            Stored::Dangling(id) => Self::Dangling(id),
            Stored::List(members) => Self::List(List::new(model, members)),
            Stored::Typed(stored) => Self::Typed(Typed { model, stored }),
            Stored::External(name) => Self::External(name),
        }
    }

    /// The string, also from inside a typed value.
    #[inline(always)]
    pub fn as_text(self) -> Option<&'m str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Typed(typed) => typed.stored.value().as_text(),
            _ => None,
        }
    }

    /// The integer or real, also from inside a typed value.
    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            Self::Typed(typed) => typed.stored.value().as_number(),
            _ => None,
        }
    }

    /// A copy that owns its data.
    pub fn to_value(self) -> Result<Value> {
        Ok(match self {
            Self::Null => Value::Null,
            Self::Derived => Value::Derived,
            Self::Integer(number) => number.into(),
            Self::Real(number) => number.into(),
            Self::Text(text) => text.into(),
            Self::Enum(item) => Value::Enum(item.into()),
            Self::Binary(digits) => Value::Binary(digits.into()),
            Self::Ref(reference) => reference.id()?.into(),
            Self::Dangling(id) => id.into(),
            Self::List(list) => list.model.to_value(storage::ValueRef::List(list.members))?,
            Self::Typed(typed) => typed
                .model
                .to_value(storage::ValueRef::Typed(typed.stored))?,
            Self::External(name) => Value::External(name.into()),
        })
    }
}

/// The members of an aggregate, or the values of an instance.
#[derive(Clone, Copy)]
pub struct List<'m> {
    model: &'m storage::Model,
    members: storage::List<'m>,
}

impl<'m> List<'m> {
    #[inline(always)]
    pub(crate) fn new(model: &'m storage::Model, members: storage::List<'m>) -> Self {
        Self { model, members }
    }

    /// How many members there are.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The member at `index`, counted from 0.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<ValueRef<'m>> {
        Some(ValueRef::new(self.model, self.members.get(index)?))
    }

    /// The members in their written order.
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ValueRef<'m>> + use<'m> {
        let model = self.model;
        self.members.map(move |member| ValueRef::new(model, member))
    }
}

impl fmt::Debug for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// A value with the name of its type.
#[derive(Clone, Copy)]
pub struct Typed<'m> {
    model: &'m storage::Model,
    stored: storage::Typed<'m>,
}

impl<'m> Typed<'m> {
    /// The type's name, in upper case.
    pub fn name(&self) -> &'m str {
        self.stored.name()
    }

    /// The value inside.
    pub fn value(&self) -> ValueRef<'m> {
        ValueRef::new(self.model, self.stored.value())
    }
}

impl fmt::Debug for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.name()).field(&self.value()).finish()
    }
}
