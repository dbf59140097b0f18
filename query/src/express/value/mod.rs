//! Values as EXPRESS code sees them.

mod many;

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashSet};
use stepgraph_model::schema::{AggregateKind, AttributeId, TypeId};
use stepgraph_model::{Result, limits};
use stepgraph_storage::Node;

/// Members of one value, at all levels.
pub const MEMBERS: usize = 1 << 24;

/// Ordered so that `AND` is the minimum and `OR` the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logic {
    False,
    Unknown,
    True,
}

impl From<bool> for Logic {
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Logic {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

#[derive(Clone, Default)]
pub struct Val {
    pub data: Data,
    /// The defined type that the value was declared or written with.
    pub ty: Option<TypeId>,
}

#[derive(Clone, Default)]
pub enum Data {
    /// `?`.
    #[default]
    Unset,
    Logical(Logic),
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
    /// The bits, as `0` and `1`.
    Binary(Arc<str>),
    /// In upper case.
    Enum(Arc<str>),
    Stored(Node),
    Built(Arc<Built>),
    Many(Arc<Many>),
}

pub const UNSET: Val = Val {
    data: Data::Unset,
    ty: None,
};

macro_rules! val_from {
    ($($source:ty => $make:expr,)*) => {$(
        impl From<$source> for Val {
            fn from(source: $source) -> Self {
                Self { data: $make(source), ty: None }
            }
        }
    )*};
}

val_from! {
    Data => |data| data,
    Logic => Data::Logical,
    bool => |truth: bool| Data::Logical(truth.into()),
    i64 => Data::Integer,
    usize => |count| Data::Integer(count as i64),
    // A result outside the reals, as of a division by zero, is indeterminate.
    f64 => |number: f64| if number.is_finite() { Data::Real(number) } else { Data::Unset },
    &str => |text: &str| Data::Text(text.into()),
    Node => Data::Stored,
    Built => |built| Data::Built(Arc::new(built)),
    Many => |many| Data::Many(Arc::new(many)),
}

impl<T: Into<Val>> From<Option<T>> for Val {
    fn from(value: Option<T>) -> Self {
        value.map_or(UNSET, Into::into)
    }
}

impl Val {
    pub fn is_unset(&self) -> bool {
        matches!(self.data, Data::Unset)
    }

    pub fn number(&self) -> Option<f64> {
        match self.data {
            Data::Integer(number) => Some(number as f64),
            Data::Real(number) => Some(number),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        match self.data {
            Data::Integer(number) => Some(number),
            Data::Real(number) if number.fract() == 0.0 => Some(number as i64),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.data {
            Data::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn many(&self) -> Option<&Many> {
        match &self.data {
            Data::Many(many) => Some(many),
            _ => None,
        }
    }

    /// Of an aggregate; none of anything else.
    pub fn members(&self) -> &[Val] {
        self.many().map_or(&[], Many::members)
    }

    /// The instance in the file that this is, or that this ARM object is mapped to.
    pub fn node(&self) -> Option<Node> {
        match &self.data {
            Data::Stored(node) => Some(*node),
            Data::Built(built) => built.origin,
            _ => None,
        }
    }

    /// Instance equality, `:=:`, in two-valued logic.
    pub fn same(&self, other: &Val) -> bool {
        match (&self.data, &other.data) {
            (Data::Stored(a), Data::Stored(b)) => a == b,
            (Data::Built(a), Data::Built(b)) => Arc::ptr_eq(a, b),
            (Data::Logical(a), Data::Logical(b)) => a == b,
            (Data::Integer(a), Data::Integer(b)) => a == b,
            (Data::Text(a), Data::Text(b))
            | (Data::Binary(a), Data::Binary(b))
            | (Data::Enum(a), Data::Enum(b)) => a == b,
            (Data::Many(a), Data::Many(b)) => a.same(b),
            _ => self.number().is_some() && self.number() == other.number(),
        }
    }

    /// Equal for values that are the [`same`](Self::same). No other value has a stored instance's.
    pub fn fingerprint(&self) -> u64 {
        let hash = match &self.data {
            Data::Stored(node) => return node.index() as u64,
            Data::Unset => 0,
            Data::Logical(truth) => *truth as u64,
            Data::Integer(number) => FxBuildHasher.hash_one((*number as f64).to_bits()),
            // Adding zero makes -0 into 0.
            Data::Real(number) => FxBuildHasher.hash_one((number + 0.0).to_bits()),
            Data::Text(text) | Data::Binary(text) | Data::Enum(text) => {
                FxBuildHasher.hash_one(text)
            }
            Data::Built(built) => Arc::as_ptr(built) as u64,
            Data::Many(many) => (many.members().iter())
                .map(|member| FxBuildHasher.hash_one(member.fingerprint()))
                .fold(0, u64::wrapping_add),
        };
        hash | 1 << 63
    }

    pub fn kind_name(&self) -> &'static str {
        match self.data {
            Data::Unset => "`?`",
            Data::Logical(_) => "a logical",
            Data::Integer(_) | Data::Real(_) => "a number",
            Data::Text(_) => "a string",
            Data::Binary(_) => "a binary",
            Data::Enum(_) => "an enumeration item",
            Data::Stored(_) | Data::Built(_) => "an instance",
            Data::Many(_) => "an aggregate",
        }
    }

    fn bulk(&self) -> Bulk {
        match &self.data {
            Data::Many(many) => many.bulk,
            Data::Built(built) => built.bulk,
            Data::Text(text) | Data::Binary(text) => Bulk {
                depth: 0,
                weight: text.len() / 32,
            },
            _ => Bulk::default(),
        }
    }
}

/// What a value holds at all levels. Bounding it bounds every recursion over values, drops included.
#[derive(Clone, Copy, Default)]
struct Bulk {
    depth: usize,
    weight: usize,
}

impl Bulk {
    fn add(&mut self, member: &Val) -> Result<()> {
        let inner = member.bulk();
        self.depth = self.depth.max(inner.depth + 1);
        self.weight += inner.weight + 1;
        if self.depth > 2 * limits::NESTING {
            return Err(limits::exceeded(2 * limits::NESTING, "levels in a value"));
        }
        if self.weight > MEMBERS {
            return Err(limits::exceeded(MEMBERS, "members in a value"));
        }
        Ok(())
    }

    fn remove(&mut self, member: &Val) {
        self.weight = self.weight.saturating_sub(member.bulk().weight + 1);
    }
}

/// An aggregate.
#[derive(Clone)]
pub struct Many {
    pub kind: AggregateKind,
    /// The declared bounds. An array's are its first and last index.
    pub lower: Option<i64>,
    pub upper: Option<i64>,
    members: Vec<Val>,
    bulk: Bulk,
    /// Made by the first search of a long aggregate, and kept up by `push`.
    fingerprints: OnceLock<Box<FxHashSet<u64>>>,
}

/// An instance that a constructor made, or an ARM object read through the mappings.
#[derive(Clone)]
pub struct Built {
    /// Its entities, as a position in the evaluator's table.
    pub layout: usize,
    pub origin: Option<Node>,
    values: Vec<(AttributeId, Val)>,
    bulk: Bulk,
}

impl Built {
    pub fn new(layout: usize, origin: Option<Node>) -> Self {
        Self {
            layout,
            origin,
            values: Vec::new(),
            bulk: Bulk::default(),
        }
    }

    pub fn values(&self) -> &[(AttributeId, Val)] {
        &self.values
    }

    pub fn get(&self, attribute: AttributeId) -> Val {
        let found = self.values.iter().find(|(id, _)| *id == attribute);
        found.map(|(_, value)| value.clone()).into()
    }

    pub fn take(&mut self, attribute: AttributeId) -> Val {
        let position = self.values.iter().position(|(id, _)| *id == attribute);
        let taken = position.map(|position| self.values.remove(position).1);
        taken.inspect(|value| self.bulk.remove(value)).into()
    }

    pub fn set(&mut self, attribute: AttributeId, value: Val) -> Result<()> {
        self.take(attribute);
        self.bulk.add(&value)?;
        self.values.push((attribute, value));
        Ok(())
    }
}
