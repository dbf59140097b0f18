use serde::Serialize;
use stepgraph_model::InstanceId;

use super::{Forest, Item, Note, Text};

/// The zones of a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Zones {
    /// All zones, whatever breakdown they are in. One with two parents appears under both.
    pub roots: Forest<ZoneNode>,
    /// The hierarchy of each version of each breakdown.
    pub breakdowns: Vec<Breakdown>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// A zone in a hierarchy.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ZoneNode {
    /// The zone's view.
    pub instance: InstanceId,
    /// The zone's id.
    pub id: Text,
    /// The zone's name.
    pub name: Text,
    /// The views and usages that implement the zone, such as its bulkheads.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub realized_by: Vec<Item>,
    /// The zone is one of its own ancestors here, so its subzones are not repeated.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cycle: bool,
}

/// One version of a zonal breakdown.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// The version.
    pub instance: InstanceId,
    /// The breakdown's id.
    pub id: Text,
    /// The breakdown's name.
    pub name: Text,
    /// The version's id.
    pub version: Text,
    /// The views of the products that it divides.
    pub of: Vec<Item>,
    /// Its zones.
    pub roots: Forest<ZoneNode>,
}

/// The zones that an item is in.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ZonesOf {
    /// The direct ones, then those that enclose them.
    pub zones: Vec<EnclosingZone>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// A zone that an item is in.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EnclosingZone {
    /// The zone's view.
    pub instance: InstanceId,
    /// The zone's id.
    pub id: Text,
    /// The zone's name.
    pub name: Text,
    /// The item is located in this very zone, and not only in a subzone of it.
    pub direct: bool,
}

/// What is in a zone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ZoneMembers {
    /// The members. An item that is in two of the zones is listed for each.
    pub items: Vec<ZoneMember>,
    /// The views and usages that implement the zone itself.
    pub realized_by: Vec<Item>,
    /// What to know before trusting the answer.
    pub notes: Vec<Note>,
}

/// An item in a zone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ZoneMember {
    /// The located item, usually a view.
    pub instance: InstanceId,
    /// Its id. That of a view is its product's.
    pub id: Text,
    /// Its name. That of a view is its product's.
    pub name: Text,
    /// The zone or subzone that it is located in.
    pub zone: InstanceId,
    /// For a part that is only there as a component, the located assembly that holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<InstanceId>,
}

/// What counts as being in a zone. By default, what is located in it or in its subzones.
#[derive(Clone, Debug, Default)]
pub struct ZoneOptions {
    pub(crate) direct: bool,
    pub(crate) parts: bool,
}

impl ZoneOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out the subzones.
    #[must_use]
    pub fn direct(mut self, direct: bool) -> Self {
        self.direct = direct;
        self
    }

    /// Counts the components of a located assembly, at all levels, as being in its zone.
    #[must_use]
    pub fn parts(mut self, parts: bool) -> Self {
        self.parts = parts;
        self
    }
}
