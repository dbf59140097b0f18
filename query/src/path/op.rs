//! The operations of a plan, with every name resolved for one model.

use std::sync::{Arc, OnceLock};

use stepgraph_model::schema::AttributeId;
use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, Shape, Slots, TypeSet};

use super::ast::Index;
use super::comparison::Comparison;
use super::{NodeAnswers, Nodes};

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
    Passes(Arc<Test>),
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

/// A condition on instances that several plans share, such as being an object of an ARM type.
#[derive(Debug)]
pub struct Test {
    /// The shapes that pass whatever their values are.
    pub certain: TypeSet,
    /// The shapes that can pass, the certain ones included.
    pub possible: TypeSet,
    /// Any one of them is enough.
    pub conditions: Vec<Vec<Op>>,
    pub(super) memo: NodeAnswers,
}
