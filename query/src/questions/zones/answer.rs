use stepgraph_model::InstanceId;

use crate::answers::{Forest, Item, Text};

crate::answers! {
    /// The zones of a model.
    pub answer Zones {
        /// All zones, whatever breakdown they are in. One with two parents appears under both.
        pub roots: Forest<ZoneNode>,
        /// The hierarchy of each version of each breakdown.
        pub breakdowns: Vec<Breakdown>,
    }

    /// A zone in a hierarchy.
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
    pub answer ZonesOf {
        /// The direct ones, then those that enclose them.
        pub zones: Vec<EnclosingZone>,
    }

    /// A zone that an item is in.
    pub struct EnclosingZone {
        /// The zone's view.
        pub instance: InstanceId,
        /// The zone's id.
        pub id: Text,
        /// The zone's name.
        pub name: Text,
        /// The item is located in this very zone, and not only in a subzone of it.
        pub direct: bool,
        /// Where only some uses of the item, or of an assembly that holds it, are located here: those.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub occurrences: Vec<Text>,
    }

    /// What is in a zone.
    pub answer ZoneMembers {
        /// The members. An item that is in two of the zones is listed for each.
        pub items: Vec<ZoneMember>,
        /// The views and usages that implement the zone itself.
        pub realized_by: Vec<Item>,
    }

    /// An item in a zone.
    pub struct ZoneMember {
        /// The located item: a view, or what names one occurrence of it.
        pub instance: InstanceId,
        /// Its id. That of a view or an occurrence is its product's.
        pub id: Text,
        /// Its name. That of a view or an occurrence is its product's.
        pub name: Text,
        /// Where one use of the part is located and not the part as such, its name, as in `WNG/LH`.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub occurrence: Option<Text>,
        /// The zone or subzone that it is located in.
        pub zone: InstanceId,
        /// For a part that is only there as a component, the located assembly that holds it.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub within: Option<InstanceId>,
    }
}

crate::options! {
    /// What counts as being in a zone. By default, what is located in it or in its subzones.
    pub struct ZoneOptions {
        /// Leave out subzones and enclosing zones.
        direct(on: bool => on): bool = false,
        /// Count the parts of a located assembly, at all levels, as being in its zone.
        parts(on: bool => on): bool = false,
        /// Count only the zones of this version of a breakdown, such as `ZB/2`.
        breakdown(item: &str => Some(item.to_owned())): Option<String> = None,
    }
}
