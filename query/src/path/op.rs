//! The operations of a plan, with every name resolved for one model.

use std::sync::{Arc, OnceLock};

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, Shape, Slots, TypeSet};

use super::Nodes;
use super::ast::Index;
use super::comparison::Comparison;

#[derive(Clone, Debug)]
pub enum Op {
    /// Keeps instances of these shapes.
    Keep(TypeSet),
    /// Keeps instances of these shapes, values with one of these type names and perhaps bare ones.
    KeepValues {
        shapes: TypeSet,
        typed: Vec<String>,
        untyped: bool,
    },
    Only(Node),
    Forward(Access),
    Backward(Access),
    /// As `Backward`, but only where there is exactly one referrer (G1).
    SoleReferrer(Access),
    /// Evaluates a derived attribute.
    Derived(TypeSet, AttributeId, Vec<Index>),
    /// Goes to the instances whose derived attribute holds the current one. It has to try all.
    DerivedFrom(TypeSet, AttributeId, Vec<Index>),
    /// Reads an ARM attribute of what are known to be objects of its type.
    Mapped(Arc<dyn MappedAttribute>, Vec<Index>),
    /// Goes to the objects whose ARM attribute holds the current instance.
    MappedFrom(Arc<dyn MappedAttribute>, Vec<Index>),
    Equals {
        value: Value,
        negated: bool,
    },
    Compare(Comparison),
    Where {
        ops: Vec<Op>,
        negated: bool,
    },
    Passes(SharedCondition),
    Any(Vec<Vec<Op>>),
    Repeat(Vec<Op>),
    Constant(Value),
    /// Adds the number of current results to a counter, for explaining.
    Count(usize),
}

impl Op {
    pub fn nothing() -> Self {
        Self::Keep(TypeSet::default())
    }

    pub fn holds(ops: Vec<Op>) -> Self {
        Self::Where {
            ops,
            negated: false,
        }
    }

    /// Whether it only drops results, and so may change places with another such.
    pub fn is_filter(&self) -> bool {
        match self {
            Self::Keep(_) | Self::KeepValues { .. } | Self::Only(_) => true,
            Self::Equals { .. } | Self::Compare(_) | Self::Where { .. } | Self::Passes(_) => true,
            Self::Any(sections) => sections.iter().flatten().all(Self::is_filter),
            _ => false,
        }
    }
}

pub trait MappedAttribute: std::fmt::Debug + Send + Sync {
    fn value(&self, object: Node) -> Result<Value>;

    /// At least the objects whose [`value`](Self::value) has this one in it.
    fn possible_owners(&self, value: Node) -> Result<Nodes>;
}

#[derive(Clone, Debug)]
pub enum Place {
    Attribute(AttributeId),
    /// Counted from 0, in the part with this entity name.
    Position(String, usize),
    /// Whichever attribute of a shape has this name.
    Named(String),
}

/// One attribute of some shapes.
#[derive(Clone, Debug)]
pub struct Access {
    pub shapes: TypeSet,
    pub place: Place,
    /// Empty unless one of them picks a member by number.
    pub indices: Vec<Index>,
    /// Made on first use, because the optimizer narrows `shapes` several times.
    slots: OnceLock<Slots>,
}

impl Access {
    pub fn new(shapes: TypeSet, place: Place, indices: &[Index]) -> Self {
        let picks = indices.iter().any(|index| *index != Index::Any);
        Self {
            shapes,
            place,
            indices: if picks { indices.to_vec() } else { Vec::new() },
            slots: OnceLock::new(),
        }
    }

    pub fn narrow(&mut self, shapes: &TypeSet) {
        self.shapes = self.shapes.intersection(shapes);
        self.slots = OnceLock::new();
    }

    #[inline]
    pub fn slots(&self, model: &Model) -> &Slots {
        self.slots.get_or_init(|| match &self.place {
            Place::Attribute(attribute) => model.slots(&self.shapes, *attribute),
            Place::Position(entity, position) => model.slots_at(&self.shapes, entity, *position),
            Place::Named(name) => model.slots_by(&self.shapes, |it| slot_named(model, it, name)),
        })
    }
}

pub fn slot_named(model: &Model, shape: &Shape, name: &str) -> Option<usize> {
    let is_it = |attribute| model.schema().attribute_name(attribute) == name;
    shape
        .attributes()
        .iter()
        .position(|it| it.is_some_and(is_it))
}

/// Something that an instance is or is not, whichever plan asks.
pub trait Condition: std::fmt::Debug + Send + Sync {
    fn passes(&self, model: &Model, node: Node) -> Result<bool>;

    /// The shapes that can pass.
    fn possible(&self) -> &TypeSet;

    /// Whether the text index shows that nothing passes.
    fn is_ruled_out(&self, model: &Model) -> Result<bool>;
}

pub type SharedCondition = Arc<dyn Condition>;
