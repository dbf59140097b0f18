use serde::Serialize;
use stepgraph_model::{InstanceId, Value};

use super::{Note, Text};

/// The properties of a part.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Properties {
    /// Its materials, masses, user attributes and the like.
    pub properties: Vec<Property>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// One property.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Property {
    /// The instance that defines it.
    pub instance: InstanceId,
    /// The view or other instance that has it.
    pub of: InstanceId,
    /// Its name, such as `material property`.
    pub name: Text,
    /// Its description, such as `density`.
    pub description: Text,
    /// Its values.
    pub values: Vec<PropertyValue>,
}

/// One value of a property.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PropertyValue {
    /// The instance that holds it.
    pub instance: InstanceId,
    /// Its name.
    pub name: Text,
    /// A number, a text, a truth value or the coordinates of a point.
    pub value: Value,
    /// The unit, such as `mm` or `kg/m^3`, if the file gives one.
    pub unit: Option<Text>,
}

/// The instances around one instance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Neighbourhood {
    /// The instances, nearest first. The first is the one that was asked for.
    pub nodes: Vec<Neighbour>,
    /// The references between them.
    pub edges: Vec<Edge>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// An instance of a [`Neighbourhood`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Neighbour {
    /// The instance.
    pub instance: InstanceId,
    /// Its entity name in upper case. The parts of a complex instance are joined by `+`.
    pub entity: Text,
    /// Its first text value that is not blank.
    pub label: Text,
    /// The number of references, in either direction, between it and the centre.
    pub distance: usize,
    /// How many of its neighbours were left out to keep within the limits.
    pub omitted: usize,
}

/// A reference from one instance to another.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Edge {
    /// The instance that refers.
    pub from: InstanceId,
    /// The instance that is referred to.
    pub to: InstanceId,
    /// The attribute's name, or its position from 1 if the schema lacks the entity.
    pub attribute: Text,
}

/// How far a [`Neighbourhood`] reaches.
#[derive(Clone, Debug)]
pub struct NeighbourhoodOptions {
    pub(crate) depth: usize,
    pub(crate) limit: usize,
}

impl NeighbourhoodOptions {
    /// Direct neighbours, and at most 60 instances.
    pub fn new() -> Self {
        Self::default()
    }

    /// Follows up to `steps` references in either direction.
    #[must_use]
    pub fn depth(mut self, steps: usize) -> Self {
        self.depth = steps;
        self
    }

    /// Stops at this many instances.
    #[must_use]
    pub fn limit(mut self, instances: usize) -> Self {
        self.limit = instances;
        self
    }
}

impl Default for NeighbourhoodOptions {
    fn default() -> Self {
        Self {
            depth: 1,
            limit: 60,
        }
    }
}
