//! A parsed path: the steps that its many ways of writing come down to.

use std::fmt;
use std::ops::Range;

use stepgraph_model::{InstanceId, Value};

use super::comparison::Comparison;

/// A name in lower case, and where it stands. The place takes no part in comparisons.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Range<usize>,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Named(Name),
    /// Counted from 1.
    Position(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    Any,
    /// Counted from 1.
    Nth(usize),
}

/// `entity.attribute[i]`
#[derive(Clone, Debug, PartialEq)]
pub struct AttributeRef {
    pub entity: Name,
    pub field: Field,
    pub indices: Vec<Index>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemplateKind {
    /// The type's own mapping, without its subtypes.
    Supertype,
    /// Every object of the type.
    Subtype,
    /// Not of the standard: instances of a MIM entity and of none of its subtypes.
    Exactly,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub kind: TemplateKind,
    pub name: Name,
}

/// What the operators around a name say about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameUse {
    /// It has to be known.
    Plain,
    /// It may be a SELECT extension that no long form has (G4).
    Extension,
    /// If it is a SELECT, it is being extended or narrowed, and its neighbour does the filtering.
    Base,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Keeps what has the type.
    Is(Name, NameUse),
    /// Keeps this one instance.
    Instance(InstanceId),
    /// Keeps the objects of an ARM type, or the plain instances of an entity.
    Template(Template),
    /// Goes to the value of an attribute.
    Forward(AttributeRef),
    /// Goes to the instances whose attribute holds the current one.
    Backward(AttributeRef),
    /// Keeps what equals the value, or with `negated` what differs from it.
    Equals { value: Value, negated: bool },
    /// Keeps what is less or greater than a value, or contains a text.
    Compare(Comparison),
    /// `a.x = name`: a hop to a type, or a comparison with an enumeration item.
    ForwardEquals(AttributeRef, Name),
    /// Keeps what the steps have a result from, or with `negated` none.
    Where { steps: Vec<Step>, negated: bool },
    /// The union of the sections.
    Any(Vec<Vec<Step>>),
    /// The steps taken any number of times, none included.
    Repeat(Vec<Step>),
    /// Replaces what has come this far with a value.
    Constant(Value),
}

impl Step {
    pub fn holds(steps: Vec<Step>) -> Self {
        Self::Where {
            steps,
            negated: false,
        }
    }
}

impl fmt::Display for AttributeRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Field::Named(name) => write!(f, "{}.{}", self.entity.text, name.text)?,
            Field::Position(position) => write!(f, "{}.{position}", self.entity.text)?,
        }
        self.indices.iter().try_for_each(|index| match index {
            Index::Any => f.write_str("[i]"),
            Index::Nth(position) => write!(f, "[{position}]"),
        })
    }
}

/// One line for the step, without the steps inside it.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let not = |negated: &bool| if *negated { "!" } else { "" };
        match self {
            Self::Is(name, _) => f.write_str(&name.text),
            Self::Instance(id) => write!(f, "{id}"),
            Self::Template(Template { kind, name }) => match kind {
                TemplateKind::Supertype => write!(f, "/SUPERTYPE({})/", name.text),
                TemplateKind::Exactly => write!(f, "/EXACTLY({})/", name.text),
                TemplateKind::Subtype => write!(f, "/SUBTYPE({})/", name.text),
            },
            Self::Forward(attribute) => write!(f, "{attribute} ->"),
            Self::Backward(attribute) => write!(f, "<- {attribute}"),
            Self::Equals { value, negated } => match value {
                Value::Text(text) => write!(f, "{}= '{}'", not(negated), text.replace('\'', "''")),
                _ => write!(f, "{}= {value}", not(negated)),
            },
            Self::Compare(comparison) => comparison.fmt(f),
            Self::ForwardEquals(attribute, name) => write!(f, "{attribute} = {}", name.text),
            Self::Where { negated, .. } => write!(f, "{}{{ }}", not(negated)),
            Self::Any(_) => f.write_str("( ) ( )"),
            Self::Repeat(_) => f.write_str("( )*"),
            Self::Constant(value) => write!(f, "{value}"),
        }
    }
}
