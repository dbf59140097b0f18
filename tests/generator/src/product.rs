//! A generated product as plain lists.

/// An instance id as written in the file.
pub type Id = u64;

#[derive(Debug, Default)]
pub struct Product {
    /// How many instances the file has.
    pub instances: u64,
    pub root: Id,
    pub root_zone: Id,
    /// Parts, assemblies and software.
    pub parts: Vec<Part>,
    pub usages: Vec<Usage>,
    pub zones: Vec<Zone>,
    pub locations: Vec<Location>,
    pub connectors: Vec<Connector>,
    pub occurrences: Vec<Occurrence>,
    pub connections: Vec<Link>,
    pub definition_connections: Vec<Link>,
    /// From a specification's view to a connector definition.
    pub conformances: Vec<Link>,
    pub connector_stages: Stages,
    pub individual_stages: Stages,
    pub allocations: Vec<Allocation>,
    /// From a mating connector to the component that meets it.
    pub matings: Vec<Link>,
    pub software: Vec<Part>,
    pub hub: Hub,
    /// Only a recipe with a spelling has any.
    pub placed: Placed,
}

/// What is at one place and not at every use of a part. A place is a chain of usages.
#[derive(Debug, Default)]
pub struct Placed {
    /// A place and its zone.
    pub locations: Vec<(Vec<Id>, Id)>,
    /// A place and a connector occurrence.
    pub occurrences: Vec<(Vec<Id>, Id)>,
    /// The two places that a connection has as its ends, and that connection.
    pub connections: Vec<([Vec<Id>; 2], Id)>,
}

/// A product with one version and one view.
#[derive(Clone, Debug)]
pub struct Part {
    pub id: String,
    pub name: String,
    pub product: Id,
    pub version: Id,
    pub view: Id,
}

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub instance: Id,
    pub parent: Id,
    pub child: Id,
    pub quantity: u64,
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub id: String,
    pub view: Id,
    pub parent: Option<Id>,
}

#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub item: Id,
    pub zone: Id,
}

#[derive(Clone, Copy, Debug)]
pub struct Connector {
    pub definition: Id,
    pub design: Id,
    pub on: Id,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub instance: Id,
    pub connector: Id,
    /// A view or a usage.
    pub on: Id,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub instance: Id,
    pub from: Id,
    pub to: Id,
}

#[derive(Debug, Default)]
pub struct Stages {
    pub designs: Vec<Id>,
    pub plans: Vec<Id>,
    pub made: Vec<Id>,
    /// From an earlier stage to a later one.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub struct Allocation {
    pub instance: Id,
    /// The most specific ARM type.
    pub kind: &'static str,
    pub requirement: Id,
    pub target: Id,
    /// The view that the target is, or is a component or feature of.
    pub part: Id,
    pub disjoint: Vec<Id>,
    pub millimetres: Option<f64>,
}

/// A representation context with many referrers: 100,000 from a million instances on.
#[derive(Debug, Default)]
pub struct Hub {
    pub instance: Id,
    /// How many plain representations refer to it.
    pub common: u64,
    /// The few shape representations that do.
    pub rare: Vec<Id>,
}
