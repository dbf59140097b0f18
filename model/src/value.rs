use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::InstanceId;

/// An attribute value that owns its data.
///
/// It prints as Part 21 and serializes as the command line's JSON.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `$`: no value.
    Null,
    /// `*`: a subtype derives the value.
    Derived,
    /// `12`.
    Integer(i64),
    /// `2.5`.
    Real(f64),
    /// `'text'`, with its escapes decoded.
    Text(String),
    /// `.MILLI.`, in upper case and without the dots. Booleans are `T`, `F` and `U`.
    Enum(String),
    /// `"0FF"`: the hexadecimal digits, after one that counts the unused leading bits.
    Binary(String),
    /// `#12`.
    Ref(InstanceId),
    /// `(a, b)`: any aggregate.
    List(Vec<Value>),
    /// `LENGTH_MEASURE(2.5)`: a value and the upper-case name of its type.
    Typed(String, Box<Value>),
    /// `@12`, `#NAME`, `@NAME` or `<uri>` as written: edition 3 names for things held elsewhere.
    External(String),
}

/// For the inner crates; it is no part of the public API.
pub trait VisitRefs {
    /// Visits the references in the value, at any depth.
    fn for_each_ref(&self, visit: &mut dyn FnMut(InstanceId));
}

impl VisitRefs for Value {
    fn for_each_ref(&self, visit: &mut dyn FnMut(InstanceId)) {
        match self {
            Self::Ref(id) => visit(*id),
            Self::List(members) => members.iter().for_each(|member| member.for_each_ref(visit)),
            Self::Typed(_, value) => value.for_each_ref(visit),
            _ => {}
        }
    }
}

/// An entity name with its values: a whole simple instance, or one part of a complex one.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The entity's name, in upper case.
    #[serde(rename = "type")]
    pub entity: String,
    /// The values in Part 21 order.
    pub values: Vec<Value>,
}

impl Record {
    /// A record of `entity`, whose name may be in any letter case.
    pub fn new(entity: &str, values: impl IntoIterator<Item = Value>) -> Self {
        Self {
            entity: entity.to_ascii_uppercase(),
            values: values.into_iter().collect(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Real(number)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Enum(if truth { "T" } else { "F" }.to_owned())
    }
}

impl From<InstanceId> for Value {
    fn from(id: InstanceId) -> Self {
        Self::Ref(id)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(members: Vec<T>) -> Self {
        Self::List(members.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Derived => serializer.collect_map([("derived", true)]),
            Self::Integer(number) => serializer.serialize_i64(*number),
            Self::Real(number) if number.is_finite() => serializer.serialize_f64(*number),
            // JSON has no such numbers, and null would read as `$`.
            Self::Real(number) => serializer.collect_map([("real", number.to_string())]),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Enum(item) => serializer.collect_map([("enum", item)]),
            Self::Binary(digits) => serializer.collect_map([("binary", digits)]),
            Self::Ref(id) => serializer.collect_map([("ref", id)]),
            Self::List(members) => serializer.collect_seq(members),
            Self::External(name) => serializer.collect_map([("external", name)]),
            Self::Typed(name, value) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("type", name)?;
                map.serialize_entry("value", value)?;
                map.end()
            }
        }
    }
}
