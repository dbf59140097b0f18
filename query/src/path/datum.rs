//! Results that are not instances.

use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, ValueRef};

/// A simple value: in place in its page, or computed.
#[derive(Clone)]
pub enum Datum<'m> {
    Stored(ValueRef<'m>),
    Computed(Box<Value>),
}

impl<'m> Datum<'m> {
    /// The value inside any typed wrappers.
    pub fn untyped(&self) -> ValueRef<'_> {
        let mut value = match self {
            Self::Stored(value) => return value.untyped(),
            Self::Computed(value) => &**value,
        };
        while let Value::Typed(_, inner) = value {
            value = inner;
        }
        match value {
            Value::Integer(number) => ValueRef::Integer(*number),
            Value::Real(number) => ValueRef::Real(*number),
            Value::Text(text) => ValueRef::Text(text),
            Value::Enum(item) => ValueRef::Enum(item),
            _ => ValueRef::Null,
        }
    }

    /// Text that outlives this datum. A computed one does not.
    pub fn stored_text(&self) -> Option<&'m str> {
        match self {
            Self::Stored(value) => value.as_text(),
            Self::Computed(_) => None,
        }
    }

    pub fn type_name(&self) -> Option<&str> {
        match self {
            Self::Stored(ValueRef::Typed(typed)) => Some(typed.name()),
            Self::Computed(value) => match &**value {
                Value::Typed(name, _) => Some(name),
                _ => None,
            },
            Self::Stored(_) => None,
        }
    }

    pub fn to_value(&self, model: &Model) -> Result<Value> {
        match self {
            Self::Stored(value) => model.to_value(*value),
            Self::Computed(value) => Ok(Value::clone(value)),
        }
    }

    /// Strings compare exactly (G10). An enumeration item may also be written as a string.
    pub(super) fn equals(&self, literal: &Value) -> bool {
        match (self.untyped(), literal) {
            (ValueRef::Text(text), Value::Text(wanted)) => text == wanted,
            (ValueRef::Enum(item), Value::Enum(wanted) | Value::Text(wanted)) => {
                item.eq_ignore_ascii_case(wanted) || item.eq_ignore_ascii_case(abbreviated(wanted))
            }
            (ValueRef::Integer(number), Value::Integer(wanted)) => number == *wanted,
            (value, Value::Integer(wanted)) => value.as_number() == Some(*wanted as f64),
            (value, Value::Real(wanted)) => value.as_number() == Some(*wanted),
            _ => false,
        }
    }
}

/// Part 21 writes the logical values with one letter.
pub(crate) fn abbreviated(item: &str) -> &str {
    let is_logical = ["TRUE", "FALSE", "UNKNOWN"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(item));
    if is_logical { &item[..1] } else { item }
}
