//! The ARM types of joints and conductors, which only some mappings have.

crate::optional_terms! {
    pub struct JointTerms {
        types { joint: "Multipoint_connection", conductor: "Conductor", mating: "Mating", }
        attributes {
            ends: "Multipoint_connection.ends",
            assembly: "Multipoint_connection.assembly",
            materials: "Multipoint_connection.materials",
            conductor_ends: "Conductor.ends",
            wire: "Wired_connection.wire",
            wire_id: "Wired_connection.wire_id",
            wire_length: "Wired_connection.length",
            group_name: "Grouped_connector.group_name",
        }
    }
}
