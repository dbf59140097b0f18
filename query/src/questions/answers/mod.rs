//! What the questions return: plain data that serializes as the command line's JSON.

mod assemblies;
mod common;
mod forest;
mod impact;
mod instances;
mod interfaces;
mod lifecycle;
mod quantity;
mod requirements;
mod software;
mod zones;

pub use assemblies::{Bom, BomItem, Connector, Tree, TreeNode, TreeOptions, UsedIn, WhereUsed};
pub use common::{InstanceIds, Item, Measure, Note, NoteKind, Text};
pub use forest::{Branch, Forest};
pub use impact::{Impact, Touched};
pub use instances::{
    Edge, Neighbour, Neighbourhood, NeighbourhoodOptions, Properties, Property, PropertyValue,
};
pub use interfaces::{
    Conformance, Conforming, Connected, DefinitionConnection, DefinitionConnections, Net, Nets,
    Port, PortRoutes, Route, Specification, Wire,
};
pub use lifecycle::{Lineage, Realized, Stage, Trace, TraceLink, TraceStatus, Unrealized};
pub use quantity::Quantity;
pub use requirements::{Allocation, Mating, Requirements};
pub use software::{Software, SoftwareProduct, SoftwareVersion};
pub use zones::{
    Breakdown, EnclosingZone, ZoneMember, ZoneMembers, ZoneNode, ZoneOptions, Zones, ZonesOf,
};
