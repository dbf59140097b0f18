use serde::Serialize;
use stepgraph_model::InstanceId;

use crate::answers::{InstanceIds, Text};

crate::answers! {
    /// What was made, against what was designed and planned.
    pub answer Trace {
        /// The connectors. In JSON its fields are at the top level.
        #[serde(flatten)]
        pub connectors: Lineage,
        /// Whole products, as individuals.
        pub individuals: Lineage,
    }

    /// Designs, plans and made items, with the links between them.
    pub struct Lineage {
        /// The made items.
        pub realized: Vec<Realized>,
        /// The designs and plans that nothing made traces to.
        pub unrealized: Vec<Unrealized>,
        /// The links that the two lists rest on.
        pub links: Vec<TraceLink>,
    }

    /// A made item.
    pub struct Realized {
        /// The version that was made.
        pub instance: InstanceId,
        /// The version's id, typically a serial number.
        pub id: Text,
        /// Its product's id.
        pub product: Text,
        /// The plans that it is the outcome of.
        pub planned: InstanceIds,
        /// Its designs, whether linked directly or through a plan.
        pub designs: InstanceIds,
        /// Whether it has exactly one design.
        pub status: TraceStatus,
    }

    /// A design or a plan of which nothing was made.
    pub struct Unrealized {
        /// The version.
        pub instance: InstanceId,
        /// The version's id.
        pub id: Text,
        /// Its product's id.
        pub product: Text,
        /// Whether it is a design or a plan.
        pub stage: Stage,
    }

    /// A link from an earlier stage to a later one.
    pub struct TraceLink {
        /// The link.
        pub instance: InstanceId,
        /// The design or plan.
        pub from: InstanceId,
        /// The plan or made item.
        pub to: InstanceId,
    }
}

/// Whether a made item can be traced to its design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TraceStatus {
    /// Every route leads to the same design.
    Traced,
    /// No route leads to a design.
    NoDesign,
    /// The routes lead to different designs.
    Conflict,
}

impl std::fmt::Display for TraceStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Traced => "traced",
            Self::NoDesign => "no-design",
            Self::Conflict => "conflict",
        })
    }
}

/// A stage before something is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// A design.
    Design,
    /// An item that is going to be made.
    Planned,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Design => "design",
            Self::Planned => "planned",
        })
    }
}
