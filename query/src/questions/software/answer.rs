use stepgraph_model::InstanceId;

use crate::answers::{Item, Text};

crate::answers! {
    /// The software of a model.
    pub answer Software {
        /// Each piece of software.
        pub software: Vec<SoftwareProduct>,
    }

    /// A piece of software.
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
}
