use stepgraph_query::items::{Items, PerModel};
use stepgraph_query::questions::{
    assemblies::Assemblies, header::HeaderReader, impact::LinkedImpacts, interfaces::Interfaces,
    lifecycle::Lifecycle, neighbourhood::Surroundings, parts::Inventory, pmi::Inspection,
    properties::LinkedProperties, requirements::Allocations, software::Programs, zones::Zoning,
};

use super::*;
use crate::{InstanceId, Model, Result};

/// The domain questions. See [`answers`](crate::answers).
impl Model {
    /// The instance that `item` names: `#12`, or a product by its id or name.
    ///
    /// Words that name no product may name a version (a serial number, say), a connector
    /// occurrence, a connection, an allocation, a component or a network. With several matches the error
    /// lists them; with none it suggests near ones.
    pub fn find(&self, item: &str) -> Result<InstanceId> {
        match item.parse::<InstanceId>() {
            Ok(id) => self.reference(id)?.id(),
            Err(_) => Items::of(self)?.find(item),
        }
    }

    /// The id and name by which people know any instance.
    pub fn item(&self, id: InstanceId) -> Result<Item> {
        Items::of(self)?.item(id)
    }

    /// The ids of all products, sorted.
    pub fn product_ids(&self) -> Result<Vec<Text>> {
        Items::of(self)?.product_ids()
    }

    /// The assembly tree of `item`, or of every root. It goes on through followed files.
    ///
    /// A tree of more nodes than the options allow is an error of kind
    /// [`Limit`](crate::ErrorKind::Limit).
    pub fn tree(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        Assemblies::of(self)?.tree(item, options)
    }

    /// As [`tree`](Self::tree), with the connector occurrences of each node.
    pub fn connectors(&self, item: Option<&str>, options: &TreeOptions) -> Result<Tree> {
        Assemblies::of(self)?.connectors(item, options)
    }

    /// The leaf parts of `item`, or of all roots, with their total quantities.
    ///
    /// Its cost follows the number of usages, not of occurrences. A cycle is an error that names it.
    pub fn bom(&self, item: Option<&str>) -> Result<Bom> {
        self.bom_with(item, &BomOptions::new())
    }

    /// As [`bom`](Self::bom), for some levels only, indented, or with products of one id added up.
    pub fn bom_with(&self, item: Option<&str>, options: &BomOptions) -> Result<Bom> {
        Assemblies::of(self)?.bom(item, options)
    }

    /// `item` and all in it, or every part and assembly: each with its quantity, material, mass,
    /// colours, layers, bodies and properties. A cycle is an error that names it.
    pub fn parts(&self, item: Option<&str>) -> Result<Parts> {
        Inventory::of(self)?.parts(item)
    }

    /// The dimensions, tolerances and datums of `item` and all in it, or of every part.
    pub fn pmi(&self, item: Option<&str>) -> Result<Pmi> {
        Inspection::of(self)?.pmi(item)
    }

    /// The [`header`](Self::header) by the names of its entries, and the length units of the shapes.
    pub fn file_facts(&self) -> Result<FileFacts> {
        HeaderReader::of(self)?.header()
    }

    /// The assemblies that contain `item`, at all levels and in all followed files.
    pub fn where_used(&self, item: &str) -> Result<WhereUsed> {
        Assemblies::of(self)?.where_used(item)
    }

    /// The hierarchy of zones, as a whole and for each version of a breakdown.
    pub fn zones(&self) -> Result<Zones> {
        Zoning::of(self)?.zones()
    }

    /// The zones that `item` is in.
    pub fn zones_of(&self, item: &str, options: &ZoneOptions) -> Result<ZonesOf> {
        Zoning::of(self)?.zones_of(item, options)
    }

    /// What is in the zone `item`.
    pub fn zone(&self, item: &str, options: &ZoneOptions) -> Result<ZoneMembers> {
        Zoning::of(self)?.zone(item, options)
    }

    /// All nets; or those inside an assembly, which then is the root of their paths; or those
    /// that touch a part, usage, connector, occurrence or connection.
    ///
    /// Nets that would not fit in memory are an error of kind [`Limit`](crate::ErrorKind::Limit).
    pub fn nets(&self, item: Option<&str>) -> Result<Nets> {
        self.nets_with(item, &NetOptions::new())
    }

    /// As [`nets`](Self::nets), with options.
    pub fn nets_with(&self, item: Option<&str>, options: &NetOptions) -> Result<Nets> {
        Interfaces::of(self)?.nets(item, options)
    }

    /// What a port or a part is connected to, and by which connections.
    ///
    /// `port` is an item that has ports, or a port's [name](super::Port::name).
    pub fn connected(&self, port: &str) -> Result<Connected> {
        Interfaces::of(self)?.connected(port)
    }

    /// The connections between definitions: all, or those at `item` and its connectors.
    pub fn definition_connections(&self, item: Option<&str>) -> Result<DefinitionConnections> {
        Interfaces::of(self)?.definition_connections(item)
    }

    /// What conforms to which interface specification. `item` is a specification or a component.
    pub fn conformance(&self, item: Option<&str>) -> Result<Conformance> {
        Interfaces::of(self)?.conformance(item)
    }

    /// Made items with their plans and designs, and the designs and plans never made.
    ///
    /// A made `item` is traced back, and a design or plan forward. A part stands for its own
    /// versions and for those of the connectors on it.
    pub fn trace(&self, item: Option<&str>) -> Result<Trace> {
        Lifecycle::of(self)?.trace(item)
    }

    /// The allocations and mating connectors: all, those of a requirement, or those on a part,
    /// component, feature or joint and on what is part of it.
    pub fn requirements(&self, item: Option<&str>) -> Result<Requirements> {
        Allocations::of(self)?.requirements(item)
    }

    /// The software, its versions, and where each is used or located.
    pub fn software(&self) -> Result<Software> {
        Programs::of(self)?.software()
    }

    /// What a change to `item` touches, in all followed files, each with the instances that show why.
    pub fn impact(&self, item: &str) -> Result<Impact> {
        LinkedImpacts::of(self)?.impact(item)
    }

    /// The material, mass, user attributes and other properties of `item`, of its solids and of its
    /// usages.
    pub fn properties(&self, item: &str) -> Result<Properties> {
        LinkedProperties::of(self)?.properties(Some(item))
    }

    /// The [`properties`](Self::properties) of every part.
    pub fn all_properties(&self) -> Result<Properties> {
        LinkedProperties::of(self)?.properties(None)
    }

    /// The instances that `item` refers to and those that refer to it.
    pub fn neighbourhood(
        &self,
        item: &str,
        options: &NeighbourhoodOptions,
    ) -> Result<Neighbourhood> {
        Surroundings::of(self)?.neighbourhood(item, options)
    }
}
