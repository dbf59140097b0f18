use serde::Serialize;
use stepgraph_model::InstanceId;

use super::{Item, Note, Text};

/// The software of a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Software {
    /// Each piece of software.
    pub software: Vec<SoftwareProduct>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// A piece of software.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SoftwareProduct {
    /// The product.
    pub instance: InstanceId,
    /// Its id.
    pub id: Text,
    /// Its name.
    pub name: Text,
    /// Its versions.
    pub versions: Vec<SoftwareVersion>,
}

/// A version of a piece of software, and where it is.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SoftwareVersion {
    /// The version.
    pub instance: InstanceId,
    /// The version's id.
    pub id: Text,
    /// Its views.
    pub definitions: Vec<InstanceId>,
    /// The assemblies that have one of the views as a direct component.
    pub used_in: Vec<Item>,
    /// The zones that one of the views is directly in.
    pub located_in: Vec<Item>,
    /// The other ends of the connections that end at one of the views.
    pub connected_to: Vec<Item>,
}
